"""Keep every shipment's path up to date while links are opened and closed."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import FAR, pop, push, shortest_paths
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, Roads

GUIDE_CELLS = 2 * 10**7
"""The most distances to keep for guiding searches towards their targets."""


class Paths(NamedTuple):
    """By shipment: its links from the target backwards, their number, their length and volume × risk."""

    links: Ints
    steps: Ints
    length: Ints
    cost: Floats


class Routing(NamedTuple):
    """A set of open links with the paths taken on it, and the paths that a change on trial would bring."""

    is_open: Flags
    users: Ints
    """The number of shipments on each link."""
    taken: Paths
    trial: Paths
    moved: Flags
    """The shipments that have a path in `trial`."""
    guide: Ints
    guide_row: Ints
    """`guide[guide_row[k]]` never overstates the distance from each node to the target of shipment k."""
    distance: Ints
    danger: Floats
    via: Ints
    keys: Ints
    items: Ints


def routing_for(roads: Roads) -> Routing:
    """With no path yet: call `reset`."""
    nodes, shipments, heap = len(roads.out.first) - 1, len(roads.source), len(roads.out.head) + 1
    allowed = roads.pins != CLOSED
    targets, guide_row = np.unique(roads.target, return_inverse=True)
    guided = targets[: GUIDE_CELLS // max(nodes, 1)]
    guide = np.zeros((len(guided) + 1, nodes), dtype=np.int64)
    for row, target in enumerate(guided):
        guide[row] = shortest_paths(roads.back, roads.length, allowed, target, FAR)[0]

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)  # Memory is taken only where it is written to.

    def paths() -> Paths:
        return Paths(ints(shipments, nodes), ints(shipments), ints(shipments), np.zeros(shipments))

    moved, guide_row = np.zeros(shipments, dtype=np.bool_), np.minimum(guide_row, len(guided))
    scratch = ints(nodes), np.zeros(nodes), ints(nodes), ints(heap), ints(heap)
    return Routing(allowed, ints(len(allowed)), paths(), paths(), moved, guide, guide_row, *scratch)


@kernel
def route(roads: Roads, routing: Routing, k: int) -> bool:
    """Put the path that shipment k takes on the open links into `trial`; False if it has none.

    This is A* with 15/16 of the guide. Each step then raises the key, so a node has seen all ties when it is left.
    """
    arcs, is_open, length, risk = roads.out, routing.is_open, roads.length, roads.risk[roads.material[k]]
    distance, danger, via, keys, items = (
        routing.distance,
        routing.danger,
        routing.via,
        routing.keys,
        routing.items,
    )
    guide, source, target = routing.guide[routing.guide_row[k]], roads.source[k], roads.target[k]
    distance.fill(FAR)
    distance[source], danger[source] = 0, 0.0
    keys[0], items[0], size = 0, source, 1
    while size and items[0] != target:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if node != source and key > 16 * distance[node] + 15 * guide[node]:
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            reached = distance[node] + length[link]
            if not is_open[link] or reached > distance[head] or guide[head] == FAR:
                continue
            if reached < distance[head]:
                size = push(keys, items, size, 16 * reached + 15 * guide[head], head)
            elif roads.tie * (danger[node] + risk[link]) >= roads.tie * danger[head]:
                continue
            distance[head], danger[head], via[head] = reached, danger[node] + risk[link], arc
    if not size:
        return False
    trial, node, steps = routing.trial, target, 0
    while node != source:
        trial.links[k, steps] = arcs.link[via[node]]
        node, steps = arcs.tail[via[node]], steps + 1
    trial.steps[k], trial.length[k], trial.cost[k] = steps, distance[target], roads.volume[k] * danger[target]
    return True


@kernel
def reroute(roads: Roads, routing: Routing) -> float:
    """Route the `moved` shipments on trial; gives the rise in risk, infinite if one is stranded."""
    rise = 0.0
    for k in range(len(routing.moved)):
        if routing.moved[k]:
            if not route(roads, routing, k):
                return np.inf
            rise += routing.trial.cost[k] - routing.taken.cost[k]
    return rise


@kernel
def keep_trial(routing: Routing) -> None:
    taken, trial = routing.taken, routing.trial
    for k in range(len(routing.moved)):
        if routing.moved[k]:
            for step in range(taken.steps[k]):
                routing.users[taken.links[k, step]] -= 1
            for step in range(trial.steps[k]):
                routing.users[trial.links[k, step]] += 1
                taken.links[k, step] = trial.links[k, step]
            taken.steps[k], taken.length[k], taken.cost[k] = trial.steps[k], trial.length[k], trial.cost[k]


def reset(roads: Roads, routing: Routing, is_open: Flags) -> float:
    """Route everything on these links; gives the objective, infinite if a shipment is stranded."""
    routing.is_open[:], routing.moved[:] = is_open, True
    if reroute(roads, routing) == np.inf:
        return np.inf
    keep_trial(routing)
    return objective(roads, routing)


@kernel
def objective(roads: Roads, routing: Routing) -> float:
    total = 0.0
    for cost in routing.taken.cost:
        total += cost
    for link in range(len(routing.is_open)):
        total += roads.fixed_cost[link] * routing.is_open[link]
    return total


@kernel
def mark_tempted(roads: Roads, routing: Routing, link: int) -> None:
    """Mark as `moved` the shipments to which this open link offers a path as short as their own."""
    for side in range(2):
        tail, head = roads.ends[link, side, 0], roads.ends[link, side, 1]
        if tail < 0:
            continue
        before = shortest_paths(roads.back, roads.length, routing.is_open, tail, FAR)[0]
        after = shortest_paths(roads.out, roads.length, routing.is_open, head, FAR)[0]
        for k in range(len(routing.moved)):
            if (
                before[roads.source[k]] + roads.length[link] + after[roads.target[k]]
                <= routing.taken.length[k]
            ):
                routing.moved[k] = True


@kernel
def try_flips(roads: Roads, routing: Routing, flipped: Ints) -> float:
    """The rise in the objective now that these links have been flipped in `is_open`."""
    is_open, taken, rise, opened, cut = routing.is_open, routing.taken, 0.0, 0, False
    for link in flipped:
        rise += roads.fixed_cost[link] if is_open[link] else -roads.fixed_cost[link]
        opened += is_open[link]
        cut |= routing.users[link] > 0
    everyone = 16 * opened > len(routing.moved)  # Then finding out who moves costs more than it saves.
    routing.moved.fill(everyone)
    if not everyone:
        for link in flipped:
            if is_open[link]:
                mark_tempted(roads, routing, link)
        for k in range(len(routing.moved) if cut else 0):
            for step in range(taken.steps[k]):
                routing.moved[k] |= not is_open[taken.links[k, step]]
    return rise + reroute(roads, routing)


@kernel
def lift_needless_bans(roads: Roads, routing: Routing) -> None:
    """Open links one by one until opening any other would raise the objective."""
    flipped, noise, links = np.zeros(1, np.int64), 1e-14 * objective(roads, routing), len(routing.is_open)
    link, unchanged = 0, 0
    while unchanged < links:
        unchanged += 1
        if not routing.is_open[link] and roads.pins[link] == FREE:
            routing.is_open[link], flipped[0] = True, link
            if try_flips(roads, routing, flipped) <= noise:
                keep_trial(routing)
                unchanged = 0
            else:
                routing.is_open[link] = False
        link = (link + 1) % links
