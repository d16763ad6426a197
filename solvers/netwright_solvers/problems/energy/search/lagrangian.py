"""Lagrangian relaxation: traffic takes any paths, and the capacities and cut sets move into the objective.

What is left falls into two parts: shortest paths for the traffic, and a Steiner tree for the equipment.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import path_tree, pop, push
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.search.graph import Fabric
from netwright_solvers.problems.energy.search.routing import route


class Cuts(NamedTuple):
    """Rows Σ share × awake ≥ 1 over links; row r holds the entries `first[r]` to `first[r + 1]`."""

    first: Ints
    link: Ints
    share: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Cuts":
        row, link = np.nonzero(rows)
        return cls(np.searchsorted(row, np.arange(len(rows) + 1)), link.copy(), rows[row, link])


@kernel
def _dual_ascent(fabric: Fabric, reduced: Floats) -> float:
    """Wong's dual ascent: a bound on the cheapest lanes that lead from the first terminal to all the others.

    It leaves the lanes' reduced costs. Where every node is a terminal it is exact.
    """
    first, entering, tail = fabric.backwards.first, fabric.backwards.link, fabric.tail
    distance, _, order, keys, items = path_tree(fabric.backwards, reduced)
    active, total = np.full(len(distance), 0, np.int64), 0.0
    distance.fill(np.inf)
    for terminal in fabric.terminals:
        active[terminal] = 1
    for terminal in fabric.terminals[1:]:
        active[terminal], distance[terminal], keys[0], items[0] = 0, 0.0, 0.0, terminal
        size: Any = np.int64(1)
        reached, radius = 0, np.inf
        while size:
            here, node = keys[0], items[0]
            size = pop(keys, items, size)
            if active[node]:
                radius = here
                break
            if here > distance[node]:
                continue
            order[reached] = node
            reached += 1
            for index in range(first[node], first[node + 1]):
                lane = entering[index]
                if here + reduced[lane] < distance[tail[lane]]:
                    distance[tail[lane]] = here + reduced[lane]
                    size = push(keys, items, size, here + reduced[lane], tail[lane])
        total += radius
        if radius == np.inf:
            break
        for node in order[:reached]:
            for index in range(first[node], first[node + 1]):
                lane = entering[index]
                paid = min(distance[tail[lane]], radius) - distance[node]
                reduced[lane] = max(0.0, reduced[lane] - max(0.0, paid))
        distance.fill(np.inf)
    return total


@kernel
def _steiner_tree(fabric: Fabric, cost: Floats, reduced: Floats, chosen: Floats) -> None:
    """Mark a tree that joins the terminals: Prim's, favouring the lanes that the ascent paid for, pruned."""
    first, entering, tail = fabric.backwards.first, fabric.backwards.link, fabric.tail
    needed, via, order, keys, items = path_tree(fabric.backwards, reduced)
    via.fill(-1)
    needed.fill(0.0)
    for terminal in fabric.terminals:
        needed[terminal] = 1.0
    size: Any = np.int64(0)
    reached, node = 0, fabric.terminals[0]
    via[node] = 0
    while node >= 0:
        for index in range(first[node], first[node + 1]):
            lane = entering[index] ^ 1
            if via[tail[lane ^ 1]] < 0 and cost[lane] < np.inf:
                size = push(keys, items, size, cost[lane] + 1e3 * reduced[lane], lane)
        node = -1
        while size and node < 0:
            lane = items[0]
            size = pop(keys, items, size)
            if via[tail[lane ^ 1]] < 0:
                node = tail[lane ^ 1]
                via[node], order[reached] = lane, node
                reached += 1
    for place in range(reached - 1, -1, -1):
        if needed[order[place]]:
            lane = via[order[place]]
            chosen[lane >> 1] = needed[tail[lane]] = 1.0


@kernel
def _equipment_bound(fabric: Fabric, state: State, cost: Floats, chosen: Floats) -> float:
    """A bound on what the equipment costs, with `chosen` a choice of links that comes near it.

    Each free link's `cost` becomes what waking it would add to the bound or, if negative, what its sleep would.
    """
    tail, links, total = fabric.tail, len(chosen), 0.0
    for link in range(links):
        chosen[link] = state[link] == AWAKE or (state[link] == FREE and cost[link] < 0)
        if chosen[link]:
            total += cost[link]
        elif state[link] == FREE and not fabric.link_sleep:
            for lane in (2 * link, 2 * link + 1):
                # The link wakes with its other end, so that pays for it.
                if state[links + tail[lane]] == AWAKE:
                    cost[links + tail[lane ^ 1]] += cost[link]
                    cost[link] = 0.0
    for node in range(links, len(state)):
        if state[node] == AWAKE:
            total += cost[node]
    if len(fabric.terminals) < 2:
        return total
    step = np.empty(len(tail))
    for lane in range(len(tail)):
        link, head = lane >> 1, links + tail[lane ^ 1]
        own = np.inf if state[link] == ASLEEP else 0.0 if chosen[link] else cost[link]
        step[lane] = own + (cost[head] if state[head] == FREE else 0.0)
    reduced = step.copy()
    total += _dual_ascent(fabric, reduced)
    _steiner_tree(fabric, step, reduced, chosen)
    for link in range(links):
        cost[link] = min(cost[link], reduced[2 * link], reduced[2 * link + 1])
    return total


@kernel
def relax(
    fabric: Fabric, cuts: Cuts, state: State, multipliers: Floats, load: Floats, chosen: Floats, cost: Floats
) -> float:
    """The bound at these multipliers: one for each lane's whole limit, then one for each cut. Any that are ≥ 0 hold."""
    limit, lanes, total = fabric.limit, len(fabric.limit), 0.0
    for item, power in enumerate(fabric.power):
        cost[item] = power
    length = np.full(lanes, np.inf)
    for lane in range(lanes):
        if state[lane >> 1] != ASLEEP and limit[lane] > 0:
            length[lane] = fabric.per_unit[lane] + multipliers[lane] / limit[lane]
            cost[lane >> 1] -= multipliers[lane]
    first, link, share = cuts
    for row in range(len(first) - 1):
        if multipliers[lanes + row] > 0:
            total += multipliers[lanes + row]
            for entry in range(first[row], first[row + 1]):
                cost[link[entry]] -= multipliers[lanes + row] * share[entry]
    by_rule: Any = np.bool_(False)
    total += route(fabric, fabric.volume, length, by_rule, load)
    return total + _equipment_bound(fabric, state, cost, chosen)


@kernel
def subgradient(fabric: Fabric, cuts: Cuts, load: Floats, chosen: Floats, slope: Floats) -> None:
    """By how much these loads and links break each relaxed constraint."""
    limit, lanes = fabric.limit, len(fabric.limit)
    first, link, share = cuts
    for lane in range(lanes):
        slope[lane] = load[lane] / limit[lane] - chosen[lane >> 1] if limit[lane] > 0 else 0.0
    for row in range(len(first) - 1):
        short = 1.0
        for entry in range(first[row], first[row + 1]):
            short -= share[entry] * chosen[link[entry]]
        slope[lanes + row] = short
