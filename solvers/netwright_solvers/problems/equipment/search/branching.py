"""Depth-first search over the links' types, with constraint propagation at each node."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.arrays import (
    Floats2,
    Ints2,
    Shorts,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.search import propagation
from netwright_solvers.problems.equipment.search.paths import (
    Candidates,
    filter_paths,
    force_loads,
    traffic_on,
)
from netwright_solvers.problems.equipment.search.routing import Data


class Stack(NamedTuple):
    """The open nodes are the first `size[0]` rows."""

    size: Ints
    sets: Ints2
    """By link: the types that it may still get, as bits."""
    barred: Ints2
    """By demand: the links that have no room for it, as bits."""
    span: Ints2
    """Where in `pool` the paths that its parent left possible begin and end."""
    pool: Shorts


class Scratch(NamedTuple):
    crossing: Ints2
    """By link and cut: all bits set if the link crosses."""
    slack: Ints
    """By cut: what the capacities in `most` leave over."""
    most: Ints
    least: Ints
    lowest: Floats
    highest: Floats
    """By link: the range of its capacity, and of its metric."""
    longest: Floats2
    """By origin and destination: the distance with every link at its highest metric."""
    length: Floats
    """By candidate path."""
    cheapest: Ints
    """By demand: the links of its cheapest possible path."""
    rank: Ints
    """By type: its place by capacity."""


def deepest(data: Data) -> int:
    """Each branching prunes a type."""
    return int(data.allowed.sum()) - len(data.allowed) + 2


def workspace(data: Data, candidates: Candidates, cuts: Cuts) -> tuple[Stack, Scratch]:
    links, nodes, paths, demands = map(len, (data.cost, data.traffic, candidates.links, data.volume))
    pool = np.empty((deepest(data) + 1) * paths, dtype=np.int32)
    pool[:paths] = np.arange(paths)
    sets, barred, span = (np.zeros((deepest(data), width), dtype=np.int64) for width in (links, demands, 2))
    return Stack(np.zeros(1, dtype=np.int64), sets, barred, span, pool), Scratch(
        crossing=-np.ascontiguousarray(cuts.crossing.T, dtype=np.int64),
        slack=-cuts.volume,
        most=np.zeros(links, dtype=np.int64),
        least=np.zeros(links, dtype=np.int64),
        lowest=np.zeros(links),
        highest=np.zeros(links),
        longest=np.zeros((nodes, nodes)),
        length=np.zeros(paths),
        cheapest=np.zeros(demands, dtype=np.int64),
        rank=np.argsort(np.lexsort((-data.metric, data.capacity))),
    )


@entry_point
def explore(
    data: Data,
    candidates: Candidates,
    stack: Stack,
    scratch: Scratch,
    tallies: Tallies,
    types: Ints,
    budget: float,
    most_steps: int,
) -> tuple[bool, int]:
    """Search for a leaf within the budget, and put it in `types`. Gives whether there is one, and the steps taken."""
    arcs, _, cost, _, metric, capacity, _, _, volume, _, _, removable, unit_cost, traffic = data
    size, all_sets, barred, span, pool = stack
    crossing, slack, most, least, lowest, highest, longest, length, cheapest, rank = scratch
    by_ends, optional, steps = longest.reshape(-1), 0, 0
    for link in range(len(types)):
        optional |= removable[link] << link

    while size[0] and steps < most_steps:
        size[0] -= 1
        top = size[0]
        sets, begin, end, own = all_sets[top], span[top, 0], span[top, 1], span[top, 1]
        carried, used, routed, stable = 0.0, -1, False, False
        least.fill(0)
        while not stable and carried < np.inf:  # Propagate, the quickest first, until nothing changes.
            steps += 100 + 2 * cost.size
            if len(tallies.total) and not propagation.propagate_rules(tallies, sets):
                break
            if not propagation.prune_by_cost(cost, capacity, unit_cost, sets, carried, budget):
                break
            if not propagation.propagate_cuts(capacity, crossing, slack, most, least, sets):
                break
            if propagation.prune_small(capacity, least, sets):
                continue
            if propagation.bound_metrics(arcs, metric, sets, lowest, highest, longest):
                routed = False
            if propagation.prune_idle(arcs, metric, longest, optional, used, sets):
                continue
            stable = routed
            if not stable:
                steps += 2 * (end - begin) + len(sets) * len(volume) // 4
                begin, end = (
                    own,
                    filter_paths(candidates.parts, lowest, by_ends, length, pool, begin, end, own),
                )
                carried, used = force_loads(
                    candidates, pool[begin:end], volume, most, least, barred[top], cheapest
                )
                routed = True
                propagation.prune_small(capacity, least, sets)
        if not stable:
            continue

        link = _choose(arcs, sets, rank, traffic, cheapest, volume, types)
        if link < 0:
            if recount(tallies, types):
                continue
            return True, steps
        for other in range(len(sets)):
            all_sets[top + 1, other] = sets[other]
        for demand in range(len(volume)):
            barred[top + 1, demand] = barred[top, demand]
        span[top, 0] = span[top + 1, 0] = begin
        span[top, 1] = span[top + 1, 1] = end
        sets[link] = 1 << types[link]
        all_sets[top + 1, link] ^= sets[link]
        size[0] += 2
    return False, steps


@kernel
def _choose(
    arcs: Arcs, sets: Ints, rank: Ints, traffic: Floats, cheapest: Ints, volume: Ints, types: Ints
) -> int:
    """Fill `types` with each link's largest, and pick the link to branch on; -1 if none is in doubt.

    The largest type in doubt goes first, on the busiest link that touches the busiest cluster of links which
    are sure to be that large. Within a cluster distances are known, so that overloads show early.
    """
    level = -1
    for link in range(len(sets)):
        types[link] = -1
        for kind in range(len(rank)):
            if sets[link] >> kind & 1 and (types[link] < 0 or rank[kind] > rank[types[link]]):
                types[link] = kind
        if sets[link] != 1 << types[link]:
            level = max(level, rank[types[link]])

    cluster, weight = np.empty(len(traffic), np.int64), np.empty(len(traffic))
    for node in range(len(traffic)):
        cluster[node], weight[node] = node, traffic[node]
    for arc in range(len(arcs.link)):
        link, kept, merged = arcs.link[arc], cluster[arcs.tail[arc]], cluster[arcs.head[arc]]
        if kept != merged and sets[link] == 1 << types[link] and rank[types[link]] >= level:
            weight[kept] += weight[merged]
            for node in range(len(traffic)):
                cluster[node] = kept if cluster[node] == merged else cluster[node]

    chosen, heaviest, busiest = -1, -1.0, -1
    for arc in range(len(arcs.link)):
        link, near = arcs.link[arc], max(weight[cluster[arcs.tail[arc]]], weight[cluster[arcs.head[arc]]])
        if (
            arcs.forward[arc]
            and near >= heaviest
            and sets[link] != 1 << types[link]
            and rank[types[link]] == level
        ):
            load = traffic_on(link, cheapest, volume)
            if near > heaviest or load > busiest:
                chosen, heaviest, busiest = link, near, load
    return chosen
