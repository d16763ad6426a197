"""Depth-first search over the links' types, with constraint propagation at each node.

What the traffic needs is worked out in one of two ways. Where all simple paths can be listed, `paths` filters the
list, which is quick. Elsewhere `multiflow` solves a linear programme by column generation, which prunes more.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.engines.arrays import Floats2, Floats3, Ints2, Shorts
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.search import multiflow, paths, propagation
from netwright_solvers.problems.equipment.search.columns import Columns, columns_for, most_disruptive_link
from netwright_solvers.problems.equipment.search.data import Data
from netwright_solvers.problems.equipment.search.multiflow import Master, master_for
from netwright_solvers.problems.equipment.search.paths import Candidates

MOST_CAPS = 3
"""So many of the rules' upper limits are also treated as budgets, which must buy enough capacity."""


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
    counted: Floats3
    caps: Floats
    """By rule: its weights by link and type, and the most that they may add up to."""
    columns: Columns
    master: Master


def deepest(data: Data) -> int:
    """Each branching prunes a type."""
    return int(data.allowed.sum()) - len(data.allowed) + 2


def caps_of(tallies: Tallies) -> tuple[Floats2, Floats]:
    """The upper limits that count most of the links: their weights by link, and a little over what they allow."""
    links = len(tallies.first) - 1
    weights = np.zeros((len(tallies.most), links))
    weights[tallies.row, np.repeat(np.arange(links), np.diff(tallies.first))] = tallies.weight
    reach = np.count_nonzero(weights > 0, axis=1) * np.isfinite(tallies.most)
    rows = np.argsort(-reach, kind="stable")[: min(MOST_CAPS, int(np.count_nonzero(2 * reach > links)))]
    return weights[rows], tallies.most[rows] + 1e-6 * tallies.unit[rows]


def workspace(data: Data, candidates: Candidates, cuts: Cuts, tallies: Tallies) -> tuple[Stack, Scratch]:
    links, nodes, listed, demands = map(len, (data.cost, data.traffic, candidates.links, data.volume))
    pool = np.empty((deepest(data) + 1) * listed, dtype=np.int32)
    pool[:listed] = np.arange(listed)
    sets, barred, span = (np.zeros((deepest(data), width), dtype=np.int64) for width in (links, demands, 2))
    weights, caps = caps_of(tallies)
    return Stack(np.zeros(1, dtype=np.int64), sets, barred, span, pool), Scratch(
        crossing=-np.ascontiguousarray(cuts.crossing.T, dtype=np.int64),
        slack=-cuts.volume,
        most=np.zeros(links, dtype=np.int64),
        least=np.zeros(links, dtype=np.int64),
        lowest=np.zeros(links),
        highest=np.zeros(links),
        longest=np.zeros((nodes, nodes)),
        length=np.zeros(listed),
        cheapest=np.zeros(demands, dtype=np.int64),
        rank=np.argsort(np.lexsort((-data.metric, data.capacity))),
        counted=weights[:, :, None] * (np.arange(len(data.capacity)) > 0),
        caps=caps,
        columns=columns_for(data),
        master=master_for(data),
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
    arcs, cost, metric, capacity, volume = data.arcs, data.cost, data.metric, data.capacity, data.volume
    size, all_sets, barred, span, pool = stack
    (
        crossing,
        slack,
        most,
        least,
        lowest,
        highest,
        longest,
        length,
        cheapest,
        rank,
        counted,
        caps,
        columns,
        master,
    ) = scratch
    listed, by_ends, pull, optional, steps = len(length) > 0, longest.reshape(-1), np.empty(len(types)), 0, 0
    weight, rate = (data.unit_cost, 0.0) if listed else (master.multiplier, 1.0)
    parts, traffic = candidates.parts, data.traffic
    for link in range(len(types)):
        optional |= data.removable[link] << link

    while size[0] and steps < most_steps:
        size[0] -= 1
        top = size[0]
        sets, begin, end, own = all_sets[top], span[top, 0], span[top, 1], span[top, 1]
        carried, used, rounds, changed, solved, stable = 0.0, -1, 0, True, False, False
        least.fill(0)
        while not stable and carried < np.inf:  # Propagate, the quickest first, until nothing changes.
            steps += 100 + 2 * cost.size * (1 + len(caps))
            if len(tallies.total) and not propagation.propagate_rules(tallies, sets):
                break
            possible = propagation.prune_by_cost(
                cost, capacity, weight, sets, carried, budget, rate * (carried > 0)
            )
            for cap in range(len(caps) if carried and possible else 0):
                possible &= propagation.prune_by_cost(
                    counted[cap], capacity, weight, sets, carried, caps[cap], 0.0
                )
            if not (possible and propagation.propagate_cuts(capacity, crossing, slack, most, least, sets)):
                break
            if propagation.prune_small(capacity, least, sets):
                continue
            changed |= propagation.bound_metrics(arcs, metric, sets, lowest, highest, longest)
            if propagation.prune_idle(arcs, metric, longest, optional, used, sets):
                continue
            if solved and not changed:
                stable = True
            elif listed:
                steps += 2 * (end - begin) + len(sets) * len(volume) // 4
                end = paths.filter_paths(parts, lowest, by_ends, length, pool, begin, end, own)
                begin, solved = own, True
                carried, used = paths.force_loads(
                    candidates, pool[begin:end], volume, most, least, barred[top], cheapest
                )
                propagation.prune_small(capacity, least, sets)
            else:
                carried, solved, work = multiflow.iterate(
                    data, columns, master, sets, most, lowest, longest, budget, rounds, changed
                )
                steps, rounds = steps + work, rounds + 1
            changed = False
        if not stable:
            continue

        if not _pull(arcs, sets, rank, traffic, types, pull):
            if recount(tallies, types):
                continue
            return True, steps
        if listed:
            link = paths.busiest_link(pull, cheapest, volume)
        else:
            link = most_disruptive_link(data, columns, master.load, lowest, longest, pull)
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
def _pull(arcs: Arcs, sets: Ints, rank: Ints, traffic: Floats, types: Ints, pull: Floats) -> bool:
    """Fill `types` with each link's largest, and `pull` with its claim to be branched on. False if none is in doubt.

    Only links that may get the largest type in doubt have a claim. It is the traffic of the busiest cluster that
    the link touches, a cluster being joined by links which are sure to be that large. Within a cluster distances
    are known, so that overloads show early.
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

    pull.fill(0.0)
    for arc in range(len(arcs.link)):
        link = arcs.link[arc]
        if sets[link] != 1 << types[link] and rank[types[link]] == level:
            pull[link] = 1 + max(weight[cluster[arcs.tail[arc]]], weight[cluster[arcs.head[arc]]])
    return level >= 0
