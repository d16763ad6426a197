"""Kernels that route traffic over what is awake."""

from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import pop, push
from netwright_solvers.problems.energy.graph import Fabric, Lanes
from netwright_solvers.problems.energy.infeasibility import ASLEEP, State
from netwright_solvers.problems.energy.instance import FULL


class Tree(NamedTuple):
    """Shortest paths to one node, and the room in which to find them."""

    distance: Floats
    tie: Floats
    via: Ints
    order: Ints
    keys: Floats
    items: Ints


@kernel
def new_tree(lanes: Lanes) -> Tree:
    nodes, room = len(lanes.first) - 1, len(lanes.tail) + 1
    via, order, items = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty(room, np.int64)
    return Tree(np.empty(nodes), np.empty(nodes), via, order, np.empty(room), items)


@kernel
def grow(lanes: Lanes, length: Floats, second: Floats, sink: int, tree: Tree) -> int:
    """Dijkstra towards the sink, with ties broken by `second`. Gives how many nodes it put in `order`."""
    first, entering, tail = lanes
    distance, tie, via, order, keys, items = tree
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[sink], tie[sink], keys[0], items[0] = 0.0, 0.0, 0.0, sink
    size: Any = np.int64(1)  # A plain 1 would have the heap compiled once more, for that literal.
    reached = 0
    while size:
        here, node = keys[0], items[0]
        size = pop(keys, items, size)
        if here > distance[node]:
            continue
        order[reached] = node
        reached += 1
        for index in range(first[node], first[node + 1]):
            lane = entering[index]
            other, there = tail[lane], here + length[lane]
            if there < distance[other]:
                distance[other], tie[other], via[other] = there, tie[node] + second[lane], lane
                size = push(keys, items, size, there, other)
            elif there == distance[other] and here < there < np.inf and tie[node] + second[lane] < tie[other]:
                tie[other], via[other] = tie[node] + second[lane], lane
    return reached


@kernel
def _pour(lanes: Lanes, tree: Tree, reached: int, held: Floats, load: Floats) -> None:
    """Send what each node holds down the tree, farthest first."""
    tail, via, order = lanes.tail, tree.via, tree.order
    for place in range(reached - 1, 0, -1):
        node = order[place]
        load[via[node]] += held[node]
        held[tail[via[node] ^ 1]] += held[node]


@kernel
def _share_out(lanes: Lanes, length: Floats, tree: Tree, reached: int, held: Floats, load: Floats) -> None:
    """As `_pour`, but each node divides what it holds equally among its lanes on shortest paths."""
    (first, entering, tail), distance = lanes, tree.distance
    for place in range(reached - 1, 0, -1):
        node, ways = tree.order[place], 0
        for back in entering[first[node] : first[node + 1]]:
            ways += distance[tail[back]] + length[back ^ 1] == distance[node]
        for back in entering[first[node] : first[node + 1]]:
            if distance[tail[back]] + length[back ^ 1] == distance[node]:
                load[back ^ 1] += held[node] / ways
                held[tail[back]] += held[node] / ways


@kernel
def _peel(lanes: Lanes, length: Floats, volume: Floats, sinks: Ints, load: Floats) -> float:
    """Fold each node with one link left into its neighbour, as traffic has no choice there.

    It loads that link and takes it out of `length`, and merges the nodes' volumes; a sink that has been merged
    into another becomes -1. Gives Σ load × length. Good designs are nearly trees, so little remains.
    """
    first, entering, tail = lanes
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
def route(fabric: Fabric, length: Floats, second: Floats, ecmp: bool, load: Floats) -> float:
    """Fill `load` by shortest paths. Gives Σ volume × distance, which is infinite if a demand has no path."""
    lanes, volume, sinks, length = fabric.lanes, fabric.volume.copy(), fabric.sinks.copy(), length.copy()
    load.fill(0.0)
    tree, total = new_tree(lanes), _peel(lanes, length, volume, sinks, load)
    distance = tree.distance
    for row, sink in enumerate(sinks):
        if sink < 0 or total == np.inf:
            continue
        reached, held = grow(lanes, length, second, sink, tree), volume[row]
        for node in range(len(held)):
            if held[node] > 0:
                total += held[node] * distance[node]
        if ecmp:
            _share_out(lanes, length, tree, reached, held, load)
        else:
            _pour(lanes, tree, reached, held, load)
    return total


@kernel
def route_each(fabric: Fabric, length: Floats, second: Floats) -> Floats:
    """The loads of shortest paths, in a row for each sink."""
    loads, tree = np.full((len(fabric.sinks), len(length)), 0.0), new_tree(fabric.lanes)
    for row, sink in enumerate(fabric.sinks):
        reached = grow(fabric.lanes, length, second, sink, tree)
        _pour(fabric.lanes, tree, reached, fabric.volume[row].copy(), loads[row])
    return loads


@kernel
def weights(fabric: Fabric, state: State) -> Floats:
    """The routing rule's length of each lane; infinite where it is asleep or does not exist."""
    length, limit = fabric.weight.copy(), fabric.limit
    for lane in range(len(length)):
        if state[lane >> 1] == ASLEEP or limit[lane] == 0:
            length[lane] = np.inf
    return length


@kernel
def overflow(fabric: Fabric, state: State, load: Floats) -> float:
    """Route by the rule, blind to capacity, over all that is not asleep. Gives the traffic beyond the limits.

    If that is 0, these are the loads of the real routing. It is infinite if a demand has no path.
    """
    if route(fabric, weights(fabric, state), fabric.per_unit, fabric.ecmp, load) == np.inf:
        return np.inf
    excess = 0.0
    for lane, limit in enumerate(fabric.limit):
        if load[lane] > FULL * limit:
            excess += load[lane] - limit
    return excess


@kernel
def squeeze(fabric: Fabric, state: State, load: Floats, hopeless: float) -> float:
    """Fit the demands one by one, largest first, around the full lanes. Gives the traffic that found no room.

    It gives up once that is more than `hopeless`.
    """
    lanes, limit, tail = fabric.lanes, fabric.limit, fabric.lanes.tail
    tree, length, nodes = new_tree(lanes), weights(fabric, state), fabric.volume.shape[1]
    via = np.full((len(fabric.sinks), nodes), -1, np.int64)
    roomy, left_out = np.empty(len(length)), 0.0
    load.fill(0.0)
    for place in fabric.largest_first:
        row, source = place // nodes, place % nodes
        sink, left = fabric.sinks[row], fabric.volume[row, source]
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
            grow(lanes, roomy, fabric.per_unit, sink, tree)
            for node in range(nodes):
                via[row, node] = tree.via[node] if tree.distance[node] < np.inf else -1
            via[row, sink] = 0
            if via[row, source] < 0:
                left_out, left = left_out + left, 0.0
        if left_out > hopeless:
            break
    return left_out
