"""Flow conservation as matrices, for the linear programmes of the replay."""

from typing import Any

import numpy as np
from scipy import sparse

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.energy.instance import Instance


def conservation(
    instance: Instance, arcs: Ints, demands: Ints, group: Ints, volume: Floats
) -> tuple[Any, Floats]:
    """Both sides of "out less in is what starts here", with a variable for each group of demands and arc."""
    nodes, groups, columns = len(instance.node_power), group.max() + 1, np.arange(len(arcs))
    ends = np.concatenate([instance.arcs.tail[arcs], instance.arcs.head[arcs]])
    incidence = sparse.coo_array(
        (np.repeat([1.0, -1.0], len(arcs)), (ends, np.tile(columns, 2))), shape=(nodes, len(arcs))
    )
    supply = np.zeros((groups, nodes))
    np.add.at(supply, (group, instance.source[demands]), volume)
    # The destination's row follows from the others, and with it rounding could make them contradict.
    stated = np.ones((groups, nodes), np.bool_)
    stated[group, instance.target[demands]] = False
    matrix = sparse.kron(sparse.eye_array(groups), incidence, format="csr")
    return matrix[np.flatnonzero(stated)], supply[stated]


def totals(sizes: Floats, arcs: int) -> Any:
    """The matrix that adds up the groups on each arc, each counted at its size."""
    return sparse.kron(sizes[None, :], sparse.eye_array(arcs), format="csr")
