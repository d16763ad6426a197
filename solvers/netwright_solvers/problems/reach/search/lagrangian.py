"""Lagrangian relaxation of the coverage model by the volume algorithm, and reduced-cost fixing.

The row "a set is covered only if it holds a seed" gets a multiplier, and a node is worth the multipliers of its sets.
No plan covers more than the sets' weights less their multipliers, plus the greatest worth of seeds within the tighter
limit, which is a fractional knapsack. The other limit and the rules have multipliers too. A node whose choice would
bring this bound down to the best plan is ruled out, and the model is solved on the rest.
"""

import numpy as np
from scipy.sparse import diags_array, vstack

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.formulation import solve_formulation, with_rules
from netwright_solvers.engines.subgradient import ascent_from, step
from netwright_solvers.problems.reach.instance import Instance
from netwright_solvers.problems.reach.model import CoverageModel
from netwright_solvers.problems.reach.search.heuristic import seed_rows
from netwright_solvers.runtime.search import Search

STEPS, ROUNDS, PACE, HASTE = 60, 20, 0.1, 0.3
"""The bound has stalled when a round of so many steps closes under a tenth of the gap."""

FEW_CANDIDATES, MOST_CANDIDATES = 4, 5000
"""The model takes over at so many candidates for each seed; or, when the bound stalls, at so many in all."""


def solve(instance: Instance, search: Search) -> None:
    if search.decisions is None or search.over:
        return
    sample, seeds = instance.sample, np.asarray(search.decisions.nodes["seed"], np.bool_)
    relaxation = Relaxation(instance, search, seeds)
    ascent, candidates = ascent_from(relaxation.start, PACE), ~instance.barred
    for _ in range(ROUNDS):
        before = search.bound - search.best
        for _ in range(STEPS):
            bound, subgradient, loss = relaxation.at(ascent.trial)
            search.prove(sample.unit * bound)
            search.spend(3e-4 + 1.5e-9 * sample.sets.nnz + 3e-8 * len(subgradient))
            candidates &= instance.forced | (sample.unit * (bound - loss) >= search.cutoff)
            if search.over or not step(ascent, -bound, -subgradient, -search.best / sample.unit, HASTE):
                break
        stalled = search.bound - search.best > 0.9 * before
        if search.over or stalled or candidates.sum() <= FEW_CANDIDATES * seeds.sum():
            break
    if not search.over and candidates.sum() <= min(MOST_CANDIDATES, len(candidates) / 2):
        formulation = CoverageModel(instance, search, candidates).formulation()
        solve_formulation(with_rules(formulation, search), search)


class Relaxation:
    """It counts in draws. Its multipliers are those of the sets, and then those of `rows` · seeds ≤ `most`."""

    def __init__(self, instance: Instance, search: Search, seeds: Flags) -> None:
        self._instance, self._sample = instance, instance.sample
        matrix, lower, upper = search.once(seed_rows)
        most, self._free = np.r_[upper, -lower], np.flatnonzero(~(instance.forced | instance.barred))
        rows = vstack([matrix, -matrix], format="csr")[most < np.inf]
        # A step moves a seed's worth once for each of its sets. Scaled so, the rows keep pace with that.
        sets = np.median(np.diff(self._sample.by_node.indptr)[seeds]) if seeds.any() else 1.0
        factor = np.sqrt(sets + 1) * np.diff(rows.indptr) / abs(rows).sum(axis=1).clip(1)
        self.rows, self.most = diags_array(factor) @ rows, factor * most[most < np.inf]
        limit = min(
            instance.limits, key=lambda limit: (limit.most - limit.weight @ seeds) / max(1, limit.most)
        )
        self._size, self._room = limit.weight, limit.most - limit.weight @ instance.forced
        # A set that was drawn many times moves as all its draws together would.
        # The multiplier of a set with a single node stays at its weight.
        self._scale, self._moves = np.sqrt(self._sample.weight), np.diff(self._sample.sets.indptr) > 1
        share = np.where(self._moves, (1 - self._sample.sets @ seeds / 2).clip(0), 1)
        self.start = np.r_[self._scale * share, np.zeros(len(self.most))]

    def at(self, multipliers: Floats) -> tuple[float, Floats, Floats]:
        """The bound, a subgradient, and by how much the bound falls if a node is made a seed."""
        sample, size, duals = self._sample, self._size, multipliers[len(self._scale) :]
        shares, seed = self._scale * multipliers[: len(self._scale)], self._instance.forced.astype(np.float64)
        worth = shares @ sample.sets - duals @ self.rows
        ranked = self._free[worth[self._free] > 0]
        ranked = ranked[np.argsort(size[ranked] / worth[ranked])]
        left = self._room - np.cumsum(size[ranked])
        seed[ranked[left >= 0]], rate = 1, 0.0
        for node, lack in zip(ranked[left < 0][:1], left[left < 0][:1], strict=True):
            seed[node], rate = 1 + lack / size[node], worth[node] / size[node]
        bound = (sample.weight - shares).clip(0).sum() + duals @ self.most + worth @ seed
        times = sample.by_node[:, seed > 0] @ seed[seed > 0]
        of_sets = self._moves * self._scale * (times - (shares < sample.weight))
        return (
            float(bound + 1e-6),
            np.r_[of_sets, self.most - self.rows @ seed],
            (rate * size - worth).clip(0),
        )
