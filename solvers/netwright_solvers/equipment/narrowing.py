"""Compiled reasoning about a branch: strike out the types that no cheaper, feasible plan in it can have."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.arcs import Arcs
from netwright_solvers.equipment.cuts import Cuts
from netwright_solvers.equipment.routing import Data, all_distances
from netwright_solvers.kernels import kernel
from netwright_solvers.network import Flags, Floats, Ints

MOST_LINKS = 63
"""A set of links is the bits of one integer."""


class Rules(NamedTuple):
    """Each can be turned off, to test that it loses no plan."""

    cuts: bool = True
    idle_cards: bool = True
    forced_loads: bool = True
    carrying_cost: bool = True


class Scratch(NamedTuple):
    crossing: Ints
    """By link and cut: all bits set if the link crosses."""
    slack: Ints
    """By cut: what the capacities in `most` leave over."""
    most: Ints
    least: Ints
    """By link: the largest capacity that it can still get, and the smallest that will do."""
    metric: Floats
    distance: Floats
    """Both twice: with every link at its lowest metric, and at its highest."""
    traffic: Ints
    """By origin and destination."""
    toll: Floats
    blame: Floats


def scratch_for(data: Data, cuts: Cuts) -> Scratch:
    links, nodes = len(data.cost), len(data.arcs.first) - 1
    traffic = np.zeros((nodes, nodes), dtype=np.int64)
    np.add.at(traffic, (data.origin, data.destination), data.volume)
    if len(data.arcs.link) == 2 * np.count_nonzero(data.arcs.forward):
        traffic = np.triu(traffic + traffic.T)
    toll = (data.cost[:, 1:] / data.capacity[1:]).min(axis=1)
    tightness = (cuts.volume / np.maximum(1, cuts.crossing.sum(axis=1))) ** 4.0
    blame = tightness @ cuts.crossing / (tightness.sum() or 1)
    return Scratch(
        -np.ascontiguousarray(cuts.crossing.T, dtype=np.int64),
        -cuts.volume,
        np.zeros(links, dtype=np.int64),
        np.zeros(links, dtype=np.int64),
        np.zeros((2, links)),
        np.zeros((2, nodes, nodes)),
        traffic,
        toll,
        blame,
    )


@kernel
def narrow(data: Data, scratch: Scratch, sets: Ints, budget: float, rules: Rules) -> bool:
    """Apply the rules, the quickest first, until none strikes anything out. False at a dead end."""
    least, carried, routed = scratch.least, 0.0, False
    least.fill(0)
    while True:
        if not _afford(data.cost, data.capacity, scratch.toll, least, sets, carried, budget):
            return False
        if rules.cuts:
            if not _cross_cuts(data.capacity, scratch.crossing, scratch.slack, scratch.most, least, sets):
                return False
            if _too_small(data.capacity, least, sets):
                continue
        moved = _measure(data.arcs, data.metric, sets, scratch.metric, scratch.distance)
        if rules.idle_cards and _strike_idle(data.arcs, data.metric, data.allowed, scratch.distance[1], sets):
            routed = False
            continue
        if (routed and not moved) or not rules.forced_loads:
            return True
        carried, routed = _force_loads(data.arcs, scratch), True
        if carried == np.inf:
            return False
        carried *= rules.carrying_cost


@kernel
def _too_small(capacity: Ints, least: Ints, sets: Ints) -> bool:
    for link in range(len(sets)):
        for kind in range(len(capacity)):
            if sets[link] >> kind & 1 and capacity[kind] < least[link]:
                return True
    return False


@kernel
def _afford(
    cost: Floats, capacity: Ints, toll: Floats, least: Ints, sets: Ints, carried: float, budget: float
) -> bool:
    """Strike out the types that are too small, and those that would take the cost over the budget.

    Capacity weighted by `toll` must add up to `carried`. That is a knapsack; any rate of exchange between
    weighted capacity and cost gives a bound, and the rate is raised until the capacity is enough.
    """
    for link in range(len(sets)):
        for kind in range(len(capacity)):
            if capacity[kind] < least[link]:
                sets[link] &= ~(1 << kind)
        if not sets[link]:
            return False
    rate, lowest = 0.0, np.empty(len(sets))
    for _ in range(6):
        bound, supplied, next_rate = rate * carried, 0.0, np.inf
        for link in range(len(sets)):
            lowest[link], best = np.inf, 0
            for kind in range(len(capacity)):
                net = cost[link, kind] - rate * toll[link] * capacity[kind]
                if sets[link] >> kind & 1 and net < lowest[link]:
                    lowest[link], best = net, kind
            bound += lowest[link]
            supplied += toll[link] * capacity[best]
            for kind in range(len(capacity)):
                gain = toll[link] * (capacity[kind] - capacity[best])
                if sets[link] >> kind & 1 and gain > 0:
                    next_rate = min(next_rate, (cost[link, kind] - cost[link, best]) / gain)
        if bound > budget or (next_rate == np.inf and supplied < carried):
            return False
        for link in range(len(sets)):
            for kind in range(len(capacity)):
                if cost[link, kind] - rate * toll[link] * capacity[kind] - lowest[link] > budget - bound:
                    sets[link] &= ~(1 << kind)
        if supplied >= carried:
            break
        rate = next_rate * 1.000001 + 1e-9
    return True


@kernel
def _cross_cuts(capacity: Ints, crossing: Ints, slack: Ints, most: Ints, least: Ints, sets: Ints) -> bool:
    """A link must carry what the others across a cut cannot, even with their largest types."""
    widest = 0
    for link in range(len(sets)):
        top = bottom = -1
        for kind in range(len(capacity)):
            if sets[link] >> kind & 1:
                top = max(top, capacity[kind])
                bottom = capacity[kind] if bottom < 0 else min(bottom, capacity[kind])
        widest = max(widest, top - bottom)
        change, most[link] = top - most[link], top
        if change:
            for cut in range(len(slack)):
                slack[cut] += change & crossing[link, cut]
    for cut in range(len(slack)):
        if slack[cut] < widest:
            if slack[cut] < 0:
                return False
            for link in range(len(sets)):
                least[link] = max(least[link], (most[link] - slack[cut]) & crossing[link, cut])
    return True


@kernel
def _measure(arcs: Arcs, metric: Floats, sets: Ints, extremes: Floats, distance: Floats) -> bool:
    """Bring the shortest and the longest possible distances up to date; True if a link's metrics moved."""
    lows = highs = False
    for link in range(len(sets)):
        low, high = np.inf, 0.0
        for kind in range(len(metric)):
            if sets[link] >> kind & 1:
                low, high = min(low, metric[kind]), max(high, metric[kind])
        lows, highs = lows or low != extremes[0, link], highs or high != extremes[1, link]
        extremes[0, link], extremes[1, link] = low, high
    if lows:
        all_distances(arcs, extremes[0], distance[0])
    if highs:
        all_distances(arcs, extremes[1], distance[1])
    return lows or highs


@kernel
def _strike_idle(arcs: Arcs, metric: Floats, allowed: Flags, longest: Floats, sets: Ints) -> bool:
    """A card with a higher metric than a sure way round carries nothing, so the plan is no worse without it."""
    detour = np.zeros(len(sets))
    for arc in range(len(arcs.link)):
        detour[arcs.link[arc]] = max(detour[arcs.link[arc]], longest[arcs.tail[arc], arcs.head[arc]])
    struck = False
    for link in range(len(sets)):
        for kind in range(1, len(metric)):
            if allowed[link, 0] and sets[link] >> kind & 1 and metric[kind] > detour[link]:
                sets[link] &= ~(1 << kind)
                struck = True
    return struck


@kernel
def _force_loads(arcs: Arcs, scratch: Scratch) -> float:
    """Load each link with the traffic that cannot avoid it; gives the least toll that all traffic pays.

    An arc can be on a shortest path from an origin only if, at best, it gets to its head as soon as the origin
    does at worst. Along such arcs, `forced` finds the links that every way to a node has in common.
    """
    first, _, heads, links, _ = arcs
    _, _, _, least, metric, distance, traffic, toll, _ = scratch
    nodes, total = len(traffic), 0.0
    forced, paid = np.empty(nodes, np.int64), np.empty(nodes)
    queue, load = np.empty(64, np.int64), np.zeros(len(least), np.int64)
    for origin in range(nodes):
        sent = 0
        for node in range(nodes):
            forced[node], paid[node] = -1, np.inf
            sent += traffic[origin, node]
        forced[origin], paid[origin], queue[0] = 0, 0.0, origin
        done, added, waiting = 0, int(sent > 0), 0
        while done < added:
            tail = queue[done & 63]
            done, waiting = done + 1, waiting & ~(1 << tail)
            for arc in range(first[tail], first[tail + 1]):
                link, head = links[arc], heads[arc]
                soonest = distance[0, origin, tail] + metric[0, link]
                if soonest > distance[1, origin, head] or soonest == np.inf:
                    continue
                common, price = forced[head] & (forced[tail] | 1 << link), paid[tail] + toll[link]
                if common != forced[head] or price < paid[head]:
                    forced[head], paid[head] = common, min(price, paid[head])
                    if not waiting >> head & 1:
                        queue[added & 63] = head
                        added, waiting = added + 1, waiting | 1 << head
        for node in range(nodes):
            volume = traffic[origin, node]
            if volume:
                total += volume * paid[node]
                if forced[node]:
                    for link in range(len(load)):
                        load[link] += volume & -(forced[node] >> link & 1)
    for link in range(len(load)):
        least[link] = max(least[link], load[link])
    return total * (1 - 1e-12)
