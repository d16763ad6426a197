"""Fewer bans for the same objective, by plateau search.

The bans are a hitting set of the paths that would tempt carriers away. A move lifts one, and if carriers then stray,
bans another link of their new path. Sooner or later one ban stands where it does the work of two.
"""

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.problems.hazmat.graph import FREE, Roads
from netwright_solvers.problems.hazmat.search.plans import NOISE
from netwright_solvers.problems.hazmat.search.routing import (
    Routing,
    conclude,
    copy_flags,
    reroute,
    set_open,
    violation,
)

UPHILL = 0.1
"""The chance that a move from the fewest bans may put two in the place of one."""


@kernel
def bans_in(roads: Roads, is_open: Flags) -> int:
    total = 0
    for link in range(roads.width):
        total += not is_open[link]
    return total


@kernel
def stray_link(roads: Roads, routing: Routing, rng: Rng) -> int:
    """After `reroute`: a random free link that is new to the path of a shipment whose risk changed; or -1."""
    taken, spare, found, seen = routing.taken, routing.spare, -1, 0
    for k in range(len(routing.moved)):
        for link in taken.links[
            k, : taken.steps[k] if routing.moved[k] and taken.cost[k] != spare.cost[k] else 0
        ]:
            new = roads.pins[link] == FREE and routing.was_open[link]
            for old in spare.links[k, : spare.steps[k]]:
                new &= old != link
            seen += new
            if new and below(rng, seen) == 0:
                found = link
    return found


@entry_point
def shift_bans(roads: Roads, routing: Routing, rng: Rng, moves: int, cost: float, best: Flags) -> None:
    """Walk among the plans of at most this cost, and copy those with fewer bans to `best`."""
    is_open, fewest, bans = routing.is_open, bans_in(roads, best), bans_in(roads, routing.is_open)
    for _ in range(moves):
        lifted = below(rng, roads.width)
        for _ in range(20 * roads.width):
            if not is_open[lifted] and roads.pins[lifted] == FREE and not roads.fixed_cost[lifted]:
                break
            lifted = below(rng, roads.width)
        else:
            return
        one, two, keep = -1, -1, False
        for _ in range(3 if bans == fewest and uniform(rng) < UPHILL else 2):
            set_open(roads, is_open, lifted, lifted >= 0)
            for link in (one, two):
                set_open(roads, is_open, link, lifted < 0)
            keep = reroute(roads, routing) <= cost * (1 + NOISE) and not violation(roads, routing)
            one, two = stray_link(roads, routing, rng), one
            conclude(routing, keep)
            if keep or one < 0:
                break
        bans = bans_in(roads, is_open)
        if bans < fewest:
            fewest = bans
            copy_flags(is_open, best)
