"""A node's relaxation: a minimum-cost multicommodity flow on the paths that can still be shortest.

A link costs the lower convex envelope of its remaining types' capacities and costs. The linear programme is solved
roughly, by the method of multipliers (an augmented Lagrangian) with gradient projection and column generation.
Nothing depends on its accuracy: for any multipliers of 0 or more, the capacity that a plan buys, valued at those
multipliers, covers every demand's cheapest possible path. `propagation.prune_by_cost` prunes with that inequality.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Floats2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.equipment.search.columns import SLOTS, Columns, drop_paths, generate_paths
from netwright_solvers.problems.equipment.search.data import Data

ROUNDS, SWEEPS = 4, 4
"""Rounds of pricing at a node, and sweeps over the demands in each. Beyond that it is quicker to branch."""

SOFTEST, STIFFEST = 2.5, 1000.0
"""The range of the quadratic penalty, in `unit`s. It follows what is left of the budget: where much is left, only
an overload can prune the node, and its multiplier must be large to show that."""

MARGIN, TOLERANCE = 0.1, 0.02
"""In mean demands: how far below its capacity a link begins to be penalised, and the overload that counts as none."""

FLOOR, FLAT = 1e-3, 0.3
"""The least multiplier, in `unit`s, which favours paths of few links; and the curvature added to a Newton step,
in links, which limits it where the cost is linear."""


class Master(NamedTuple):
    """The restricted master problem, by link."""

    load: Floats
    multiplier: Floats
    centre: Floats
    """The multiplier of the round before."""
    knot: Floats2
    slope: Floats2
    """The envelope's pieces: the load at which each begins, and its slope. The last one's is infinite."""
    unit: float
    """A typical cost of carrying one demand over one link."""


def master_for(data: Data) -> Master:
    load, multiplier, centre = (np.zeros(len(data.cost)) for _ in range(3))
    rate = float((data.cost / data.capacity.clip(1)).sum()) / max(1, data.cost.size)
    knot, slope = np.zeros_like(data.cost), np.zeros_like(data.cost)
    return Master(load, multiplier, centre, knot, slope, rate * data.mean_volume or 1.0)


@kernel
def iterate(
    data: Data,
    columns: Columns,
    master: Master,
    sets: Ints,
    most: Ints,
    lowest: Floats,
    longest: Floats2,
    budget: float,
    round_: int,
    changed: bool,
) -> tuple[float, bool, int]:
    """One round, after the ranges of metrics have `changed` or not.

    Gives the least that the traffic pays at the new multipliers, whether this round is the last, and the steps taken.
    """
    work = 0
    if changed and drop_paths(data, columns, lowest, longest, most):
        carried, work = generate_paths(data, columns, master.multiplier, lowest, longest, most, False)
        if carried == np.inf:
            return carried, True, 14 * work + 5 * longest.size
    spare = budget - _envelope(data.cost, data.capacity, sets, master.knot, master.slope)
    _load(data.arcs.link, data.volume, columns, master.load)
    _equilibrate(data.arcs.link, columns, master, spare - _cost(master)[0], data.mean_volume, round_ == 0)
    cost, excess = _cost(master)
    carried, more = generate_paths(data, columns, master.multiplier, lowest, longest, most, True)
    last = round_ + 1 >= ROUNDS or (cost <= spare and excess < TOLERANCE * data.mean_volume)
    return carried, last, 14 * (work + more) + 5 * longest.size + 50 * len(data.volume)


@kernel
def _envelope(cost: Floats2, capacity: Ints, sets: Ints, knot: Floats2, slope: Floats2) -> float:
    """Fill in each link's pieces. Gives the cost of all links without any load."""
    base = 0.0
    for link in range(len(sets)):
        at = -1
        for kind in range(len(capacity)):
            if sets[link] >> kind & 1 and (at < 0 or cost[link, kind] < cost[link, at]):
                at = kind
        base += cost[link, at]
        piece = 0
        while at >= 0:
            least, following = np.inf, -1
            for kind in range(len(capacity)):
                if sets[link] >> kind & 1 and capacity[kind] > capacity[at]:
                    rise = (cost[link, kind] - cost[link, at]) / (capacity[kind] - capacity[at])
                    if rise <= least:
                        least, following = rise, kind
            knot[link, piece], slope[link, piece] = capacity[at], least
            at, piece = following, piece + 1
    return base


@kernel
def _load(links: Ints, volumes: Ints, columns: Columns, load: Floats) -> None:
    """Put the flow of the paths that were dropped on each demand's fullest path, and add up the loads."""
    steps, hops, _, flow, _, _ = columns
    load.fill(0.0)
    for demand in range(len(volumes)):
        missing, fullest = float(volumes[demand]), 0
        for slot in range(SLOTS):
            missing -= flow[demand, slot]
            if hops[demand, slot] and (
                not hops[demand, fullest] or flow[demand, slot] > flow[demand, fullest]
            ):
                fullest = slot
        if hops[demand, fullest]:
            flow[demand, fullest] += missing
        for slot in range(SLOTS):
            if flow[demand, slot]:
                for hop in range(hops[demand, slot]):
                    load[links[steps[demand, slot, hop]]] += flow[demand, slot]


@kernel
def _equilibrate(
    links: Ints, columns: Columns, master: Master, slack: float, mean_volume: float, first: bool
) -> None:
    """Move flow from each demand's dearest path to its cheapest by a Newton step, and update the multipliers."""
    steps, hops, taken, flow, _, _ = columns
    load, multiplier, centre, knot, slope, unit = master
    stiffness = (SOFTEST * unit + min(max(slack, 0.0), STIFFEST * unit)) / mean_volume**2
    steep, floor, margin = np.empty(len(load), np.bool_), FLOOR * unit / mean_volume, MARGIN * mean_volume
    for link in range(len(load)):
        # The node before may have been a dead end, whose huge multipliers mean nothing here.
        centre[link] = min(multiplier[link], unit / mean_volume) if first else multiplier[link]
        multiplier[link], steep[link] = _multiplier(
            knot, slope, link, load[link], centre[link], stiffness, margin
        )
    for _ in range(SWEEPS):
        for demand in range(len(hops)):
            paths = 0
            for slot in range(SLOTS):
                paths += hops[demand, slot] > 0
            if paths < 2:
                continue
            best, worst, low, high = 0, 0, np.inf, -np.inf
            for slot in range(SLOTS):
                if hops[demand, slot]:
                    price = floor * hops[demand, slot]
                    for hop in range(hops[demand, slot]):
                        price += multiplier[links[steps[demand, slot, hop]]]
                    if price < low:
                        best, low = slot, price
                    if price > high and flow[demand, slot] > 0:
                        worst, high = slot, price
            if high <= low + 0.1 * floor:
                continue
            differ, curvature = taken[demand, best] ^ taken[demand, worst], FLAT
            for slot in (best, worst):
                for hop in range(hops[demand, slot]):
                    link = links[steps[demand, slot, hop]]
                    curvature += differ >> link & steep[link]
            moved = min(flow[demand, worst], (high - low) / (stiffness * curvature))
            for slot in (best, worst):
                flow[demand, slot] += moved
                for hop in range(hops[demand, slot]):
                    link = links[steps[demand, slot, hop]]
                    if differ >> link & 1:
                        load[link] += moved
                        multiplier[link], steep[link] = _multiplier(
                            knot, slope, link, load[link], centre[link], stiffness, margin
                        )
                moved = -moved
    for link in range(len(load)):
        multiplier[link] += floor


@kernel
def _multiplier(
    knot: Floats2, slope: Floats2, link: int, load: float, centre: float, stiffness: float, margin: float
) -> tuple[float, bool]:
    """The slope of the augmented Lagrangian at this load, and whether it grows with the load there."""
    value, piece = 0.0, 0
    while True:
        last = slope[link, piece] == np.inf
        line = centre + stiffness * (load - knot[link, piece] + margin * last)
        if line < slope[link, piece]:
            return max(line, value), line > value
        value, piece = slope[link, piece], piece + 1


@kernel
def _cost(master: Master) -> tuple[float, float]:
    """What the loads add to the cost, and the greatest overload."""
    load, _, _, knot, slope, _ = master
    cost = excess = 0.0
    for link in range(len(load)):
        piece = 0
        while slope[link, piece] < np.inf:
            cost += slope[link, piece] * max(0.0, min(load[link], knot[link, piece + 1]) - knot[link, piece])
            piece += 1
        excess = max(excess, load[link] - knot[link, piece])
    return cost, excess
