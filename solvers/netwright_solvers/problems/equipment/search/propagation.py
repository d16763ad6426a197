"""Constraint propagation: prune the types that no cheaper plan below a node can have.

`sets` holds, for each link, the types that it may still get, as bits.
"""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.arrays import Floats2, Ints2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.tallies import FREE, IN, OUT, Tallies, propagate
from netwright_solvers.problems.equipment.search.data import all_distances


@kernel
def propagate_rules(tallies: Tallies, sets: Ints) -> bool:
    """Fit or leave empty each link that the planner's rules leave no choice. False at a dead end."""
    domain = np.empty(len(sets), np.int64)
    for link in range(len(sets)):
        domain[link] = OUT if sets[link] == 1 else FREE if sets[link] & 1 else IN
    possible = propagate(tallies, domain)
    for link in range(len(sets)):
        sets[link] &= 1 if domain[link] == OUT else ~1 if domain[link] == IN else -1
    return possible


@kernel
def prune_small(capacity: Ints, least: Ints, sets: Ints) -> bool:
    """Prune the types that are too small for the `least` that a link must carry. True if there were any."""
    pruned = 0
    for kind in range(len(capacity)):
        for link in range(len(sets)):
            small = sets[link] & (capacity[kind] < least[link]) << kind
            sets[link] ^= small
            pruned |= small
    return pruned != 0


@kernel
def prune_by_cost(
    cost: Floats2, capacity: Ints, weight: Floats, sets: Ints, carried: float, budget: float, rate: float
) -> bool:
    """Prune the types that would take the cost over the budget. False at a dead end.

    The links' capacities, each times its `weight`, must add up to `carried`: a metric inequality. In the Lagrangian
    relaxation of that knapsack any multiplier gives a bound and reduced costs. The multiplier starts at `rate`, and
    is raised until the capacity is enough.
    """
    lowest, growth = np.empty(len(sets)), 1.5 if rate else 1.1
    for _ in range(10):
        bound, supplied, next_rate, widest = rate * carried, 0.0, np.inf, 0.0
        for link in range(len(sets)):
            if not sets[link]:
                return False
            low, high, best = np.inf, -np.inf, 0
            for kind in range(len(capacity)):
                if sets[link] >> kind & 1:
                    net = cost[link, kind] - rate * weight[link] * capacity[kind]
                    high = max(high, net)
                    if net < low:
                        low, best = net, kind
            lowest[link], widest = low, max(widest, high - low)
            bound, supplied = bound + low, supplied + weight[link] * capacity[best]
            if carried and sets[link] != 1 << best:
                for kind in range(len(capacity)):
                    gain = weight[link] * (capacity[kind] - capacity[best])
                    if sets[link] >> kind & 1 and gain > 0:
                        next_rate = min(next_rate, (cost[link, kind] - cost[link, best]) / gain)
        if bound > budget or (next_rate == np.inf and supplied < carried):
            return False
        if widest > budget - bound:
            for link in range(len(sets)):
                for kind in range(len(capacity)):
                    if (
                        cost[link, kind] - rate * weight[link] * capacity[kind] - lowest[link]
                        > budget - bound
                    ):
                        sets[link] &= ~(1 << kind)
        if supplied >= carried:
            break
        rate = max(1.000001 * next_rate + 1e-9, growth * rate)
    return True


@kernel
def propagate_cuts(capacity: Ints, crossing: Ints2, slack: Ints, most: Ints, least: Ints, sets: Ints) -> bool:
    """Update `most`. A link must carry what the others across a cut cannot. False at a dead end."""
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
def bound_metrics(
    arcs: Arcs, metric: Floats, sets: Ints, lowest: Floats, highest: Floats, longest: Floats2
) -> bool:
    """Update each link's range of metrics, and the `longest` that distances can be. True if a range moved."""
    lows = highs = False
    for link in range(len(sets)):
        low, high = np.inf, 0.0
        for kind in range(len(metric)):
            if sets[link] >> kind & 1:
                low, high = min(low, metric[kind]), max(high, metric[kind])
        lows, highs = lows | (low != lowest[link]), highs | (high != highest[link])
        lowest[link], highest[link] = low, high
    if highs:
        all_distances(arcs, highest, longest)
    return lows or highs


@kernel
def prune_idle(arcs: Arcs, metric: Floats, longest: Floats2, optional: int, used: int, sets: Ints) -> bool:
    """Prune cards that would carry nothing, since a plan is no worse without them. True if there were any.

    They are those on links that no demand can use, and those with a higher metric than a sure way round.
    """
    detour, pruned = np.zeros(len(sets)), False
    for arc in range(len(arcs.link)):
        if used >> arcs.link[arc] & 1:
            detour[arcs.link[arc]] = max(detour[arcs.link[arc]], longest[arcs.tail[arc], arcs.head[arc]])
    for link in range(len(sets)):
        for kind in range(1, len(metric)):
            if optional >> link & sets[link] >> kind & (metric[kind] > detour[link]):
                sets[link] &= ~(1 << kind)
                pruned = True
    return pruned
