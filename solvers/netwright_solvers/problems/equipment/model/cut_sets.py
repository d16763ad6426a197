"""Cut-set inequalities (Magnanti, Mirchandani and Vachani 1993), by mixed-integer rounding.

The cards across a cut must carry its traffic. Counted in cards of one size, that need can be rounded up.
"""

import numpy as np
from scipy.sparse import csr_array

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Constraints
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.instance import Instance

SIZES, A_ROUND = 4, 30
"""So many of the largest capacities are rounded by, and so many rows are added at once."""


class CutSets:
    """Row r says that the cards across `crossing[r]`, each counted at its type's `worth[r]`, add up to 1."""

    def __init__(self, instance: Instance, cuts: Cuts) -> None:
        capacity = instance.capacity
        sizes = np.minimum(np.unique(capacity[1:])[-SIZES:], cuts.volume[:, None])
        cut, place = np.nonzero(np.diff(sizes, prepend=0))
        size, volume = sizes[cut, place][:, None], cuts.volume[cut, None]
        cards, rest = -(-volume // size), (volume - 1) % size + 1
        worth = np.minimum(cards, capacity // size + np.minimum(1, capacity % size / rest))
        self.worth = np.where(capacity > 0, np.maximum(worth / cards, 1e-6), 0)
        self.crossing, self.alone = csr_array(cuts.crossing)[cut], cuts.inside.sum(axis=1)[cut] == 1

    def around_nodes(self) -> Constraints:
        return self._rows(np.flatnonzero(self.alone))

    def most_violated(self, has: Floats) -> Constraints:
        return self._rows(np.argsort((self.crossing @ has * self.worth).sum(axis=1), kind="stable")[:A_ROUND])

    def _rows(self, rows: Ints) -> Constraints:
        across, kinds = self.crossing[rows], self.worth.shape[1]
        worth = np.repeat(self.worth[rows], np.diff(across.indptr), axis=0).ravel()
        columns = (across.indices[:, None] * kinds + np.arange(kinds)).ravel()
        matrix = csr_array((worth, columns, across.indptr * kinds), (len(rows), across.shape[1] * kinds))
        return Constraints(matrix, np.ones(len(rows)), np.full(len(rows), np.inf))
