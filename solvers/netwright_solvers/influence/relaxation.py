"""The linear programme that bounds the branch and bound: nearest-seed inequalities, circles and limits.

For n nodes, variable v is seed(v) and variable n + v is inverted(v). A constraint is known by a code:

    j                        variable j at its lower bound, for j < 2n
    2n + j                   variable j at its upper bound
    4n + (n + 1) k + place   the nearest-seed inequality for that place in node k's list; at the end of the
                             list, that k is inverted unless one of its senders that is not hostile is a seed
    beyond those             a row of `side`
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.influence.distances import Distances
from netwright_solvers.influence.instance import Instance
from netwright_solvers.kernels import kernel
from netwright_solvers.network import Flags, Floats, Ints

VIOLATED = 1e-6


class Relaxation(NamedTuple):
    cost: Floats
    source: Ints
    hostile: Flags
    senders: Ints
    side: Floats
    """Rows over the seeds that are at least their last entry."""


def relaxation_of(instance: Instance, distances: Distances) -> Relaxation:
    side = [np.append(instance.circle == circle, 1.0) for circle in range(instance.circle.max() + 1)]
    if instance.max_seeds < instance.size:
        side.append(-np.append(np.ones(instance.size), instance.max_seeds))
    if instance.budget < instance.seed_cost.sum():
        side.append(-np.append(instance.seed_cost, instance.budget) / instance.seed_cost.max())
    cost = np.concatenate([instance.seed_cost, instance.penalty]).astype(np.float64)
    source, hostile = np.ascontiguousarray(distances.source), np.ascontiguousarray(distances.hostile)
    return Relaxation(cost, source, hostile, distances.senders, np.array(side))


@kernel
def spell(lp: Relaxation, code: int, index: Ints, value: Floats) -> tuple[int, float]:
    """Write out a constraint as Σ value × x[index] ≥ least; gives its length and that least value."""
    _, source, hostile, senders, side = lp
    nodes = len(senders)
    if code < 4 * nodes:
        index[0], value[0] = code % (2 * nodes), 1.0 if code < 2 * nodes else -1.0
        return 1, 0.0
    node, place = divmod(code - 4 * nodes, nodes + 1)
    if node >= nodes:
        row = code - 4 * nodes - nodes * (nodes + 1)
        for seed in range(nodes):
            index[seed], value[seed] = seed, side[row, seed]
        return nodes, side[row, nodes]
    index[0], value[0], length = nodes + node, 1.0, 1
    for before in range(place):
        index[length], value[length] = source[node, before], 1.0
        length += not hostile[node, before]
    if place == senders[node]:
        return length, 1.0
    index[length], value[length] = source[node, place], -1.0
    return length + 1, 0.0


@kernel
def most_violated(lp: Relaxation, x: Floats, low: Floats, high: Floats) -> tuple[int, float]:
    """The code of the constraint that x breaks most for its length, or -1; and by how much it breaks it."""
    _, source, hostile, senders, side = lp
    nodes, code, score, shortfall = len(senders), -1, 0.0, 0.0
    for variable in range(2 * nodes):
        under, over = low[variable] - x[variable], x[variable] - high[variable]
        if max(under, over) > max(shortfall, VIOLATED):
            code, shortfall = variable if under > over else 2 * nodes + variable, max(under, over)
    if code >= 0:
        return code, shortfall
    for node in range(nodes):
        cover, worst, at = x[nodes + node], VIOLATED, -1
        for place in range(senders[node]):
            share = x[source[node, place]]
            if share > 1e-9:
                if not hostile[node, place]:
                    cover += share
                elif share - cover > worst:
                    worst, at = share - cover, place
                if cover + worst >= 1.0:
                    break
        if 1.0 - cover > worst:
            worst, at = 1.0 - cover, senders[node]
        if at >= 0 and worst * worst > score * (at + 4):
            code, score, shortfall = 4 * nodes + (nodes + 1) * node + at, worst * worst / (at + 4), worst
    for row in range(len(side)):
        lack = side[row, nodes]
        for seed in range(nodes):
            lack -= side[row, seed] * x[seed]
        if lack > VIOLATED and lack * lack > score * nodes:
            code, score, shortfall = 4 * nodes + nodes * (nodes + 1) + row, lack * lack / nodes, lack
    return code, shortfall
