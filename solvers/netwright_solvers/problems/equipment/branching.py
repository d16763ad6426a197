"""Compiled depth-first branch and bound over the links' types."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.equipment.candidates import Candidates, force_loads, sift, traffic_on
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.narrowing import (
    cross_cuts,
    measure,
    strike_dear,
    strike_idle,
    strike_small,
)
from netwright_solvers.problems.equipment.routing import Data


class Rules(NamedTuple):
    """Each can be turned off, to test that it loses no plan."""

    cuts: bool = True
    idle_cards: bool = True
    forced_loads: bool = True
    carrying_cost: bool = True


class Stack(NamedTuple):
    """The open branches are the first `size[0]` rows."""

    size: Ints
    sets: Ints
    """By link: the types that it may still get, as bits."""
    barred: Ints
    """By demand: the links that have no room for it, as bits."""
    span: Ints
    """Where in `pool` the paths that its parent left possible begin and end."""
    pool: NDArray[np.int32]


class Scratch(NamedTuple):
    crossing: Ints
    """By link and cut: all bits set if the link crosses."""
    slack: Ints
    """By cut: what the capacities in `most` leave over."""
    most: Ints
    least: Ints
    lowest: Floats
    highest: Floats
    """By link: the range of its capacity, and of its metric."""
    longest: Floats
    """By origin and destination: the distance with every link at its highest metric."""
    length: Floats
    """By candidate path."""
    cheapest: Ints
    """By demand: the links of its possible path with the least toll."""
    toll: Floats
    rank: Ints
    """By type: its place by capacity."""
    traffic: Ints
    """By node: what starts or ends there."""


def deepest(data: Data) -> int:
    """Each branching strikes out a type."""
    return int(data.allowed.sum()) - len(data.allowed) + 2


def workspace(data: Data, candidates: Candidates, cuts: Cuts, toll: Floats) -> tuple[Stack, Scratch]:
    links, nodes, paths, demands = (
        len(toll),
        len(data.arcs.first) - 1,
        len(candidates.links),
        len(data.volume),
    )
    pool = np.empty((deepest(data) + 1) * paths, dtype=np.int32)
    pool[:paths] = np.arange(paths)
    sets, barred, span = (np.zeros((deepest(data), width), dtype=np.int64) for width in (links, demands, 2))
    traffic = np.zeros(nodes, dtype=np.int64)
    np.add.at(traffic, np.r_[data.origin, data.destination], np.tile(data.volume, 2))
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
        toll=toll,
        rank=np.argsort(np.lexsort((-data.metric, data.capacity))),
        traffic=traffic,
    )


@kernel
def explore(
    data: Data,
    candidates: Candidates,
    stack: Stack,
    scratch: Scratch,
    types: Ints,
    budget: float,
    branches: int,
    rules: Rules,
) -> tuple[bool, int]:
    """Search for `types` within the budget that no rule excludes. Gives whether it found any, and the branches left."""
    arcs, _, cost, allowed, metric, capacity, _, _, volume, _ = data
    size, all_sets, barred, span, pool = stack
    crossing, slack, most, least, lowest, highest, longest, length, cheapest, toll, rank, traffic = scratch
    by_ends, optional = longest.reshape(-1), 0
    for link in range(len(types)):
        optional |= (allowed[link, 0] and rules.idle_cards) << link

    while size[0] and branches:
        branches -= 1
        size[0] -= 1
        top = size[0]
        sets, begin, end, own = all_sets[top], span[top, 0], span[top, 1], span[top, 1]
        carried, used, routed, settled = 0.0, -1, False, False
        least.fill(0)
        while not settled and carried < np.inf:  # Apply the rules, the quickest first, until none bites.
            if not strike_dear(cost, capacity, toll, sets, carried if rules.carrying_cost else 0.0, budget):
                break
            if not cross_cuts(capacity, crossing, slack, most, least, sets):
                break
            if strike_small(capacity, least, sets):
                continue
            if measure(arcs, metric, sets, lowest, highest, longest):
                routed = False
            if strike_idle(arcs, metric, longest, optional, used, sets):
                continue
            settled = routed or not rules.forced_loads
            if not settled:
                begin, end = own, sift(candidates.parts, lowest, by_ends, length, pool, begin, end, own)
                carried, used = force_loads(
                    candidates, pool[begin:end], volume, most, least, barred[top], cheapest
                )
                routed = True
                strike_small(capacity, least, sets)
        if not settled:
            continue

        link = _choose(arcs, sets, rank, traffic, cheapest, volume, types)
        if link < 0:
            return True, branches
        for other in range(len(sets)):
            all_sets[top + 1, other] = sets[other]
        for demand in range(len(volume)):
            barred[top + 1, demand] = barred[top, demand]
        span[top, 0] = span[top + 1, 0] = begin
        span[top, 1] = span[top + 1, 1] = end
        sets[link] = 1 << types[link]
        all_sets[top + 1, link] ^= sets[link]
        size[0] += 2
    return False, branches


@kernel
def _choose(
    arcs: Arcs, sets: Ints, rank: Ints, traffic: Ints, cheapest: Ints, volume: Ints, types: Ints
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

    cluster, weight = np.empty(len(traffic), np.int64), np.empty(len(traffic), np.int64)
    for node in range(len(traffic)):
        cluster[node], weight[node] = node, traffic[node]
    for arc in range(len(arcs.link)):
        link, kept, merged = arcs.link[arc], cluster[arcs.tail[arc]], cluster[arcs.head[arc]]
        if kept != merged and sets[link] == 1 << types[link] and rank[types[link]] >= level:
            weight[kept] += weight[merged]
            for node in range(len(traffic)):
                cluster[node] = kept if cluster[node] == merged else cluster[node]

    chosen, heaviest, busiest = -1, -1, -1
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
