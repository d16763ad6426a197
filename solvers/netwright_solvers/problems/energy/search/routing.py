"""Kernels that route traffic over what is awake."""

from typing import Any

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import PathTree, dijkstra, path_tree
from netwright_solvers.problems.energy.infeasibility import ASLEEP, State
from netwright_solvers.problems.energy.instance import FULL
from netwright_solvers.problems.energy.search.graph import Fabric


@kernel
def grow(fabric: Fabric, length: Floats, sink: int, tree: PathTree) -> int:
    """Shortest paths to the sink. Gives how many nodes have one."""
    no_goal: Any = np.int64(-1)
    return dijkstra(fabric.backwards, length, fabric.every_lane, sink, no_goal, np.inf, tree)


@kernel
def _break_ties_by_power(fabric: Fabric, length: Floats, tree: PathTree, reached: int) -> None:
    """Among paths that are equally short, take the one that draws least power."""
    (first, _, origin, entering, _), per_unit = fabric.backwards, fabric.per_unit
    distance, via, order = tree.distance, tree.via, tree.order
    power = np.full(len(via), np.inf)
    power[order[0]] = 0.0
    for place in range(reached):
        node = order[place]
        for arc in range(first[node], first[node + 1]):
            lane, other = entering[arc], origin[arc]
            if (
                distance[node] + length[lane] == distance[other]
                and power[node] + per_unit[lane] < power[other]
            ):
                power[other], via[other] = power[node] + per_unit[lane], arc


@kernel
def _load_tree(fabric: Fabric, tree: PathTree, reached: int, held: Floats, load: Floats) -> None:
    """Send what each node holds down the tree, farthest first."""
    onward, lane, via, order = fabric.backwards.tail, fabric.backwards.link, tree.via, tree.order
    for place in range(reached - 1, 0, -1):
        node = order[place]
        load[lane[via[node]]] += held[node]
        held[onward[via[node]]] += held[node]


@kernel
def _load_ecmp(
    fabric: Fabric, length: Floats, tree: PathTree, reached: int, held: Floats, load: Floats
) -> None:
    """As `_load_tree`, but each node divides what it holds equally among its lanes on shortest paths."""
    (first, _, other, back, _), distance, order = fabric.backwards, tree.distance, tree.order
    for place in range(reached - 1, 0, -1):
        node, ways = order[place], 0
        for arc in range(first[node], first[node + 1]):
            ways += distance[other[arc]] + length[back[arc] ^ 1] == distance[node]
        for arc in range(first[node], first[node + 1]):
            if distance[other[arc]] + length[back[arc] ^ 1] == distance[node]:
                load[back[arc] ^ 1] += held[node] / ways
                held[other[arc]] += held[node] / ways


@kernel
def _fold_leaves(fabric: Fabric, length: Floats, volume: Floats, sinks: Ints, load: Floats) -> float:
    """Fold each node with one link left into its neighbour, as traffic has no choice there.

    It loads that link and takes it out of `length`, and merges the nodes' volumes; a sink that has been merged
    into another becomes -1. Gives Σ load × length. Good designs are nearly trees, so little remains.
    """
    first, entering, tail = fabric.backwards.first, fabric.backwards.link, fabric.tail
    nodes, total = len(first) - 1, 0.0
    degree, row_of = np.full(nodes, 0, np.int64), np.full(nodes, -1, np.int64)
    for lane in entering:
        degree[tail[lane]] += min(length[lane], length[lane ^ 1]) < np.inf
    for row, sink in enumerate(sinks):
        row_of[sink] = row
    for start in range(nodes):
        leaf = np.int64(start)
        while degree[leaf] == 1:
            index = first[leaf]
            while min(length[entering[index]], length[entering[index] ^ 1]) == np.inf:
                index += 1
            inward, own = entering[index], row_of[leaf]
            stem = tail[inward]
            if own >= 0:
                volume[own, leaf] = 0.0
                for node in range(nodes):
                    load[inward] += volume[own, node]
            for row in range(len(sinks)):
                if sinks[row] >= 0:
                    load[inward ^ 1] += volume[row, leaf]
                    volume[row, stem], volume[row, leaf] = volume[row, stem] + volume[row, leaf], 0.0
            if own >= 0 and row_of[stem] >= 0:
                sinks[own] = -1
                for node in range(nodes):
                    volume[row_of[stem], node] += volume[own, node]
            elif own >= 0:
                sinks[own], row_of[stem] = stem, own
            for lane in (inward, inward ^ 1):
                total += load[lane] * length[lane] if load[lane] else 0.0
                length[lane] = np.inf
            degree[leaf], degree[stem], leaf = 0, degree[stem] - 1, stem
    return total


@kernel
def route(fabric: Fabric, volume: Floats, length: Floats, by_rule: bool, load: Floats) -> float:
    """Fill `load` by shortest paths. Gives Σ volume × distance, which is infinite if a demand has no path."""
    volume, sinks, length = volume.copy(), fabric.sinks.copy(), length.copy()
    load.fill(0.0)
    tree, total = path_tree(fabric.backwards, length), _fold_leaves(fabric, length, volume, sinks, load)
    distance = tree.distance
    for row, sink in enumerate(sinks):
        if sink < 0 or total == np.inf:
            continue
        reached, held = grow(fabric, length, sink, tree), volume[row]
        for node in range(len(held)):
            if held[node] > 0:
                total += held[node] * distance[node]
        if by_rule and fabric.ecmp:
            _load_ecmp(fabric, length, tree, reached, held, load)
            continue
        if by_rule:
            _break_ties_by_power(fabric, length, tree, reached)
        _load_tree(fabric, tree, reached, held, load)
    return total


@kernel
def weights(fabric: Fabric, limit: Floats, state: State) -> Floats:
    """The routing rule's length of each lane; infinite where it is asleep or has no limit."""
    length = fabric.weight.copy()
    for lane in range(len(length)):
        if state[lane >> 1] == ASLEEP or limit[lane] == 0:
            length[lane] = np.inf
    return length


@entry_point
def overflow(fabric: Fabric, limit: Floats, volume: Floats2, state: State, load: Floats) -> float:
    """Route by the rule, blind to capacity, over all that is not asleep. Gives the traffic beyond the limits.

    If that is 0, these are the loads of the real routing. It is infinite if a demand has no path.
    """
    by_rule: Any = np.bool_(True)
    if route(fabric, volume, weights(fabric, limit, state), by_rule, load) == np.inf:
        return np.inf
    excess = 0.0
    for lane in range(len(limit)):
        if load[lane] > FULL * limit[lane]:
            excess += load[lane] - limit[lane]
    return excess


@entry_point
def route_greedily(
    fabric: Fabric, limit: Floats, volume: Floats2, state: State, load: Floats, hopeless: float
) -> float:
    """Fit the demands one by one, largest first, around the full lanes. Gives the traffic that found no room.

    It gives up once that is more than `hopeless`.
    """
    tail, entering, length, nodes = (
        fabric.tail,
        fabric.backwards.link,
        weights(fabric, limit, state),
        volume.shape[1],
    )
    tree, via = path_tree(fabric.backwards, length), np.full((len(fabric.sinks), nodes), -1, np.int64)
    roomy, left_out = np.empty(len(length)), 0.0
    load.fill(0.0)
    for place in fabric.largest_first:
        row, source = place // nodes, place % nodes
        sink, left = fabric.sinks[row], volume[row, source]
        while left > 0:
            least = 1e-6 * left if fabric.split else left
            node, amount = source, left
            while node != sink and via[row, node] >= 0:
                amount = min(amount, limit[via[row, node]] - load[via[row, node]])
                node = tail[via[row, node] ^ 1]
            if node == sink and amount >= least:
                node, left = source, left - amount
                while node != sink:
                    load[via[row, node]] += amount
                    node = tail[via[row, node] ^ 1]
                continue
            # It had no way when there was more room.
            if fabric.split and via[row, source] < 0 <= via[row, sink]:
                left_out += left
                break
            for lane in range(len(length)):
                roomy[lane] = length[lane] if limit[lane] - load[lane] >= least else np.inf
            grow(fabric, roomy, sink, tree)
            for node in range(nodes):
                via[row, node] = entering[tree.via[node]] if tree.via[node] >= 0 else -1
            via[row, sink] = 0
            if via[row, source] < 0:
                left_out, left = left_out + left, 0.0
        if left_out > hopeless:
            break
    return left_out
