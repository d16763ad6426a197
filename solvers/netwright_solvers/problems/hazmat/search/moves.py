"""The moves of simulated annealing over the set of open links."""

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import shift
from netwright_solvers.problems.hazmat.carriers import UNLIMITED
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, Roads
from netwright_solvers.problems.hazmat.search.plans import close_idle_links
from netwright_solvers.problems.hazmat.search.routing import (
    Routing,
    conclude,
    copy_flags,
    count_bans,
    objective,
    reroute,
    route,
    set_open,
    violation,
)

MOST_BANS = 8
"""In one move, to keep a shipment on the path that it was handed."""


@kernel
def flip(roads: Roads, is_open: Flags, link: int) -> None:
    if roads.pins[link] == FREE:
        set_open(roads, is_open, link, not is_open[link])


@kernel
def hand_safe_path(roads: Roads, routing: Routing, rng: Rng, k: int) -> None:
    """Open a safe path for shipment k, and close a quiet link of each path that undercuts it."""
    links, is_open, risk = len(roads.pins), routing.is_open, roads.risk[roads.material[k]]
    weight, usable, wanted = np.empty(links), np.empty(links, np.bool_), np.zeros(links, np.bool_)
    noise, reluctance, first = uniform(rng), 1 + 2 * uniform(rng) ** 2, roads.layer[k] * roads.width
    haste = (
        (roads.longest[k] < UNLIMITED)
        * 2
        * uniform(rng) ** 2
        * routing.taken.cost[k]
        / routing.taken.length[k]
    )
    for link in range(first, first + roads.width):
        weight[link] = roads.volume[k] * risk[link] * (1 + noise * uniform(rng)) + haste * roads.length[link]
        if not is_open[link]:
            last = links - roads.width + link - first
            weight[link] = reluctance * weight[link] + (0.5 + noise * uniform(rng)) * roads.fixed_cost[last]
        usable[link] = roads.pins[link] != CLOSED and (is_open[link] or not routing.was_open[link])
    via, node = shortest_paths(roads.out, weight, usable, roads.source[k], np.inf)[1], roads.target[k]
    routing.work[0] += len(roads.out.head) // roads.layers
    while via[node] >= 0:
        link, node = roads.out.link[via[node]], roads.out.tail[via[node]]
        wanted[link] = True
        set_open(roads, is_open, link, wanted[link])
    for _ in range(MOST_BANS):
        if not route(roads, routing, k):
            break
        quietest, least = -1, np.inf
        for link in routing.spare.links[k, : routing.spare.steps[k]]:
            busy = (routing.users[link] + 0.1) * (0.3 + uniform(rng))
            if not wanted[link] and roads.pins[link] == FREE and busy < least:
                quietest, least = link, busy
        if quietest < 0:
            break
        flip(roads, is_open, quietest)


@kernel
def propose(roads: Roads, routing: Routing, rng: Rng) -> None:
    """Flip a link in use, any link, or two that meet; or hand a shipment a safe path, perhaps after the first."""
    kind, k, link = uniform(rng), below(rng, len(roads.source)), below(rng, len(roads.pins))
    kind = kind if len(roads.source) else 0.4
    if kind < 0.25:
        link = routing.taken.links[k, below(rng, routing.taken.steps[k])]
    if kind < 0.6:
        flip(roads, routing.is_open, link)
    if kind < 0.15 or kind >= 0.6:
        hand_safe_path(roads, routing, rng, k)
    elif kind >= 0.5 and roads.ends[link, 0, 0] >= 0:
        arcs, node = roads.out, roads.ends[link, 0, int(2 * uniform(rng))]
        degree = arcs.first[node + 1] - arcs.first[node]
        if degree > 0:
            flip(roads, routing.is_open, arcs.link[arcs.first[node] + below(rng, degree)])


@kernel
def repair(roads: Roads, routing: Routing, rng: Rng, allowed: float) -> None:
    """Flip links at random that bring the rules' violation down, until it is at most `allowed`; the move's own last."""
    excess, tallies, is_open = count_bans(routing), routing.tallies, routing.is_open
    for attempt in range(5 * roads.width):
        if excess <= allowed + 1e-9:
            return
        link = below(rng, roads.width)
        if roads.pins[link] == FREE and (
            attempt > 3 * roads.width or is_open[link] == routing.was_open[link]
        ):
            change = shift(tallies, link, is_open[link])
            routing.work[0] += 2
            if change < 0:
                excess += change
                flip(roads, is_open, link)
            else:
                shift(tallies, link, not is_open[link])


@entry_point
def walk(
    roads: Roads,
    routing: Routing,
    rng: Rng,
    moves: int,
    temperature: float,
    penalty: float,
    best: Flags,
    least: float,
) -> tuple[float, bool]:
    """Try so many moves. A plan below `least` is copied to `best`. Gives the new least, and if it ends on a plan."""
    cost, excess = objective(roads, routing), violation(roads, routing)
    for _ in range(moves):
        propose(roads, routing, rng)
        if uniform(rng) < 0.9:  # The other moves may cross what a rule forbids, at the penalty.
            repair(roads, routing, rng, max(0.0, excess - 1))
        new_cost, new_excess = reroute(roads, routing), excess
        if new_cost < np.inf:
            new_cost -= close_idle_links(roads, routing)
            new_excess = violation(roads, routing)
        keep = new_cost - cost + penalty * (new_excess - excess) <= tolerance(rng, temperature)
        conclude(routing, keep)
        if keep:
            cost, excess = new_cost, new_excess
            if not excess and cost < least * (1 - 1e-12):
                least = cost
                copy_flags(routing.is_open, best)
    return least, not excess
