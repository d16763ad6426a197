"""The follower's problem, solved incrementally: every shipment's path is kept up to date while links open and close.

A change is made in `is_open`, tried with `reroute`, and then either kept or undone.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Ints2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR, pop, push, shortest_paths
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.hazmat.graph import CLOSED, Roads

GUIDE_CELLS = 2 * 10**7
"""The most distances to keep for guiding searches towards their targets."""

SECONDS_A_STEP = 2.5e-8
"""Work is counted in steps, each about the time that Dijkstra's algorithm takes for one arc."""


class Guides(NamedTuple):
    """Lower bounds on distances: for each shipment, a row from its source to every node, and one to its target."""

    distance: Ints2
    from_source: Ints
    to_target: Ints


class Paths(NamedTuple):
    """By shipment: its links from the target backwards, their number, their length and volume × risk."""

    links: Ints2
    steps: Ints
    length: Ints
    cost: Floats


class Routing(NamedTuple):
    is_open: Flags
    was_open: Flags
    users: Ints
    """The number of shipments on each link."""
    taken: Paths
    spare: Paths
    """Where `route` writes. After `reroute`, the earlier paths of the `moved` shipments."""
    moved: Flags
    guides: Guides
    tallies: Tallies
    work: Ints
    distance: Ints
    danger: Floats
    via: Ints
    keys: Ints
    items: Ints

    def seconds(self) -> float:
        """The work since this was last asked."""
        steps, self.work[0] = self.work[0], 0
        return float(SECONDS_A_STEP * steps)


def guides_for(roads: Roads) -> Guides:
    nodes = len(roads.out.first) - 1
    places, row = np.unique(np.append(roads.target, nodes + roads.source), return_inverse=True)
    guided = places[: GUIDE_CELLS // max(nodes, 1)]
    distance = np.zeros((len(guided) + 1, nodes), dtype=np.int64)
    for number, place in enumerate(guided):
        arcs = roads.back if place < nodes else roads.out
        distance[number] = shortest_paths(arcs, roads.length, roads.pins != CLOSED, place % nodes, FAR)[0]
    to_target, from_source = np.split(np.minimum(row, len(guided)), 2)
    return Guides(distance, from_source, to_target)


def routing_for(roads: Roads, guides: Guides, tallies: Tallies) -> Routing:
    """With no path yet: call `reset`."""
    nodes, shipments, heap = len(roads.out.first) - 1, len(roads.source), len(roads.out.head) + 1

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)  # Memory is taken only where it is written to.

    def paths() -> Paths:
        return Paths(ints(shipments, nodes), ints(shipments), ints(shipments), np.zeros(shipments))

    links = roads.pins != CLOSED, roads.pins != CLOSED, ints(len(roads.pins))
    moved = np.zeros(shipments, dtype=np.bool_)
    scratch = ints(nodes), np.zeros(nodes), ints(nodes), ints(heap), ints(heap)
    return Routing(links[0], links[1], links[2], paths(), paths(), moved, guides, tallies, ints(1), *scratch)


def reset(roads: Roads, routing: Routing, is_open: Flags) -> float:
    """Route everything on these links; gives the objective, infinite if a shipment has no path that it may take."""
    routing.is_open[:], routing.was_open[:], routing.moved[:] = is_open, is_open, True
    cost = reroute(roads, routing)
    routing.moved[:] = False
    return cost


@kernel
def route(roads: Roads, routing: Routing, k: int) -> bool:
    """Put the path that shipment k takes on the open links into `spare`; False if it has none within its detour.

    This is A* with 15/16 of the guide. Each step then raises the key, so a node has seen all ties when it is left.
    """
    arcs, is_open, length, risk = roads.out, routing.is_open, roads.length, roads.risk[roads.material[k]]
    distance, danger, via, keys, items = routing[-5:]
    guide, source, target = (
        routing.guides.distance[routing.guides.to_target[k]],
        roads.source[k],
        roads.target[k],
    )
    distance.fill(FAR)
    distance[source], danger[source] = 0, 0.0
    keys[0], items[0], size, work = 0, source, 1, 10 + len(distance) // 64
    while size and items[0] != target:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if node != source and key > 16 * distance[node] + 15 * guide[node]:
            continue
        work += arcs.first[node + 1] - arcs.first[node]
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            reached = distance[node] + length[link]
            if not is_open[link] or reached > distance[head] or reached + guide[head] > roads.longest[k]:
                continue
            if reached < distance[head]:
                size = push(keys, items, size, 16 * reached + 15 * guide[head], head)
            elif (
                roads.tie * (danger[node] + risk[link] - danger[head] or float(link - arcs.link[via[head]]))
                > 0
            ):
                continue
            distance[head], danger[head], via[head] = reached, danger[node] + risk[link], arc
    routing.work[0] += work
    if not size:
        return False
    spare, node, steps = routing.spare, target, 0
    while node != source:
        spare.links[k, steps] = arcs.link[via[node]]
        node, steps = arcs.tail[via[node]], steps + 1
    spare.steps[k], spare.length[k], spare.cost[k] = steps, distance[target], roads.volume[k] * danger[target]
    return True


@kernel
def set_open(roads: Roads, is_open: Flags, link: int, value: bool) -> None:
    """Open a link to its class and the later ones, or close it to its class and the earlier ones."""
    while 0 <= link < len(is_open):
        is_open[link] = value
        link += roads.width if value else -roads.width


@entry_point
def reroute(roads: Roads, routing: Routing) -> float:
    """Route the shipments that the change may move. Gives the objective, which is infinite if one is stranded."""
    is_open, was_open, moved, taken = routing.is_open, routing.was_open, routing.moved, routing.taken
    opened, cut, tempted = 0, False, 0
    for link in range(len(is_open)):
        cut |= was_open[link] and not is_open[link] and routing.users[link] > 0
        if is_open[link] and not was_open[link]:
            opened, tempted = opened + 1, tempted + mark_tempted(roads, routing, link, opened < 0)
    if tempted > 16 * opened:  # Only then does it pay to find out exactly.
        moved.fill(False)
        for link in range(len(is_open)):
            if is_open[link] and not was_open[link]:
                mark_tempted(roads, routing, link, opened > 0)
    routing.work[0] += 20 + len(is_open) // 4
    for k in range(len(moved)):
        for step in range(taken.steps[k] if cut else 0):
            moved[k] |= not is_open[taken.links[k, step]]
        if moved[k] and not route(roads, routing, k):
            moved.fill(False)
            return np.inf
    exchange_paths(routing)
    return objective(roads, routing)


@kernel
def mark_tempted(roads: Roads, routing: Routing, link: int, exactly: bool) -> int:
    """Mark as `moved` the shipments to which this link may offer a path as short as theirs; gives how many are new."""
    (guide, from_source, to_target), moved, marked = routing.guides, routing.moved, 0
    before = after = routing.distance
    for side in range(2):
        tail, head = roads.ends[link, side, 0], roads.ends[link, side, 1]
        if tail < 0:
            continue
        if exactly:
            before = shortest_paths(roads.back, roads.length, routing.is_open, tail, FAR)[0]
            after = shortest_paths(roads.out, roads.length, routing.is_open, head, FAR)[0]
        routing.work[0] += len(moved) // 4 + exactly * len(roads.out.head) // roads.layers
        for k in range(len(moved)):
            if exactly:
                rest = before[roads.source[k]] + after[roads.target[k]]
            else:
                rest = guide[from_source[k], tail] + guide[to_target[k], head]
            if not moved[k] and rest + roads.length[link] <= routing.taken.length[k]:
                moved[k], marked = True, marked + 1
    return marked


@kernel
def exchange_paths(routing: Routing) -> None:
    taken, spare, users = routing.taken, routing.spare, routing.users
    for k in range(len(routing.moved)):
        if routing.moved[k]:
            for step in range(max(taken.steps[k], spare.steps[k])):
                old, new = taken.links[k, step], spare.links[k, step]
                users[old] -= step < taken.steps[k]
                users[new] += step < spare.steps[k]
                taken.links[k, step], spare.links[k, step] = new, old
            taken.steps[k], spare.steps[k] = spare.steps[k], taken.steps[k]
            taken.length[k], spare.length[k] = spare.length[k], taken.length[k]
            taken.cost[k], spare.cost[k] = spare.cost[k], taken.cost[k]


@kernel
def copy_flags(flags: Flags, into: Flags) -> None:
    for place in range(len(flags)):
        into[place] = flags[place]


@kernel
def conclude(routing: Routing, keep: bool) -> None:
    """Keep the change, or undo it."""
    if keep:
        copy_flags(routing.is_open, routing.was_open)
    else:
        exchange_paths(routing)
        copy_flags(routing.was_open, routing.is_open)
    routing.moved.fill(False)


@entry_point
def objective(roads: Roads, routing: Routing) -> float:
    total = 0.0
    for cost in routing.taken.cost:
        total += cost
    for link in range(len(routing.is_open)):
        total += roads.fixed_cost[link] * routing.is_open[link]
    return total


@kernel
def count_bans(routing: Routing) -> float:
    """Bring the tallies up to date; gives the rules' violation."""
    return recount(routing.tallies, np.logical_not(routing.is_open)) if len(routing.tallies.total) else 0.0


@entry_point
def violation(roads: Roads, routing: Routing) -> float:
    """Of rules and ceilings: about 1 for each ban too many, and up to that for each link with too much risk."""
    excess, load, taken = count_bans(routing), np.zeros(len(roads.ceiling)), routing.taken
    for k in range(len(taken.steps) if len(load) else 0):
        for link in taken.links[k, : taken.steps[k]]:
            load[link % roads.width] += roads.volume[k] * roads.risk[roads.material[k], link]
    for link in range(len(load)):
        if load[link] > roads.ceiling[link]:
            excess += 1 - 0.8 * roads.ceiling[link] / load[link]
    return excess
