"""The linear programme that bounds the branch and bound: nearest-seed inequalities and side rows.

For n nodes, variable v is seed(v) and variable n + v is inverted(v). A constraint is known by a code:

    j                        variable j at its lower bound, for j < 2n
    2n + j                   variable j at its upper bound
    4n + (n + 1) k + place   the nearest-seed inequality for that place in node k's list; at the end of the
                             list, that k is inverted unless one of its senders that is not hostile is a seed
    beyond those             a side row
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import diags_array, vstack

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Flags2, Ints2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.linear import Model, joined
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.instance import Instance

VIOLATED = 1e-6


class Rows(NamedTuple):
    """The side rows are sparse: row r has the terms from `start[r]`, and is at least `least[r]`."""

    cost: Floats
    source: Ints2
    hostile: Flags2
    senders: Ints
    start: Ints
    variable: Ints
    weight: Floats
    least: Floats


def rows_of(instance: Instance, distances: Distances, model: Model) -> Rows:
    """The side rows are the model's constraints, each scaled to weights of at most 1."""
    matrix, lower, upper = joined(model.constraints, 2 * instance.size)
    least = np.r_[lower, -upper]
    side, least = vstack([matrix, -matrix], format="csr")[least > -np.inf], least[least > -np.inf]
    factor = 1 / abs(side).max(axis=1).toarray().ravel().clip(1e-12)
    side = diags_array(factor) @ side
    return Rows(
        cost=np.concatenate([instance.seed_cost, instance.penalty]).astype(np.float64),
        source=np.ascontiguousarray(distances.source),
        hostile=np.ascontiguousarray(distances.hostile),
        senders=distances.senders,
        start=side.indptr.astype(np.int64),
        variable=side.indices.astype(np.int64),
        weight=side.data.astype(np.float64),
        least=least * factor,
    )


@kernel
def write_row(lp: Rows, code: int, index: Ints, value: Floats) -> tuple[int, float]:
    """Write out a constraint as Σ value × x[index] ≥ least; gives its length and that least value."""
    _, source, hostile, senders, start, variable, weight, least = lp
    nodes = len(senders)
    if code < 4 * nodes:
        index[0], value[0] = code % (2 * nodes), 1.0 if code < 2 * nodes else -1.0
        return 1, 0.0
    node, place = divmod(code - 4 * nodes, nodes + 1)
    if node >= nodes:
        row = code - 4 * nodes - nodes * (nodes + 1)
        for term in range(start[row], start[row + 1]):
            index[term - start[row]], value[term - start[row]] = variable[term], weight[term]
        return start[row + 1] - start[row], least[row]
    index[0], value[0], length = nodes + node, 1.0, 1
    for before in range(place):
        index[length], value[length] = source[node, before], 1.0
        length += not hostile[node, before]
    if place == senders[node]:
        return length, 1.0
    index[length], value[length] = source[node, place], -1.0
    return length + 1, 0.0


@kernel
def most_violated(lp: Rows, x: Floats, low: Floats, high: Floats) -> tuple[int, float, float]:
    """The code of the constraint that x breaks most for its length, or -1, and by how much it breaks it.

    The third number is the cost of meeting the nearest-seed inequalities by raising inverted(k) alone, or infinity
    if x breaks a bound or a side row.
    """
    cost, source, hostile, senders, start, variable, weight, least = lp
    nodes, code, score, shortfall, repair = len(senders), -1, 0.0, 0.0, 0.0
    for bounded in range(2 * nodes):
        under, over = low[bounded] - x[bounded], x[bounded] - high[bounded]
        if max(under, over) > max(shortfall, VIOLATED):
            code, shortfall = bounded if under > over else 2 * nodes + bounded, max(under, over)
    if code >= 0:
        return code, shortfall, np.inf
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
        repair += cost[nodes + node] * worst * (at >= 0)
        if at >= 0 and worst * worst > score * (at + 4):
            code, score, shortfall = 4 * nodes + (nodes + 1) * node + at, worst * worst / (at + 4), worst
    for row in range(len(least)):
        lack, length = least[row], start[row + 1] - start[row] + 2
        for term in range(start[row], start[row + 1]):
            lack -= weight[term] * x[variable[term]]
        repair = np.inf if lack > VIOLATED else repair
        if lack > VIOLATED and lack * lack > score * length:
            code, score, shortfall = 4 * nodes + nodes * (nodes + 1) + row, lack * lack / length, lack
    return code, shortfall, repair


@kernel
def harm_of_seeds(lp: Rows, x: Floats, high: Floats, harm: Floats) -> None:
    """Fill in, for each node, the further penalties if it became a whole seed and the rest of x stayed as it is.

    A penalty counts for less with each nearer friendly sender that may still become a seed and so avert it.
    """
    cost, source, hostile, senders, _, _, _, _ = lp
    nodes = len(senders)
    for node in range(nodes):
        harm[node] = 0.0
    for node in range(nodes):
        uncovered, friends = 1.0 - x[nodes + node], 0.0
        for place in range(senders[node]):
            if uncovered < VIOLATED:
                break
            sender = source[node, place]
            if hostile[node, place]:
                harm[sender] += cost[nodes + node] * uncovered / (2.0 + friends)
            else:
                uncovered, friends = uncovered - x[sender], friends + high[sender]
