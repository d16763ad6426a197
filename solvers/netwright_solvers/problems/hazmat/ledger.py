"""A bound from conflicts.

A conflict is a shortcut with some links not yet settled. In any plan one of its cases holds: case 0, all of them
are open, and no shipment takes a path that the shortcut undercuts; or case i, its i-th link is closed, and no
shipment uses that. A shipment that is party to a conflict pledges an amount to each case, and each of its paths
is relieved of the largest pledge among the cases that the path fits. Whichever case holds, the conflict collects
at least its least total, so these totals plus each shipment's least remaining cost are a bound, for any pledges.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE
from netwright_solvers.problems.hazmat.parts import WIDTH, Lists, cheapest, lowest_bit

CASES = 12
STEPS = 24
"""Shortcuts with more cases or links than these add little to the bound, and are left out."""

EVEN = 0.3
"""How much of a case's surplus is spread evenly over the parties; the rest goes back to those that pledged it."""


class Ledger(NamedTuple):
    counts: Ints
    """Of conflicts and of parties."""
    key: Ints
    """By conflict, a hash of its links."""
    route: Ints
    steps: Ints
    """The shortcut's arcs, and their number."""
    cases: Ints
    link: Ints
    """By conflict and case, the link that is closed."""
    value: Floats
    """What the conflict adds to the bound."""
    stirred: Flags
    """Whether the conflict may lack parties."""
    ban_pledge: Floats
    """By conflict and case, what it has taken from `ban_cost`."""
    first_party: Ints
    next_party: Ints
    shipment: Ints
    fits: Ints
    """By party and case, the paths that fit."""
    pledge: Floats
    remaining: Floats
    """By shipment and path."""
    ban_cost: Floats
    """By link, what closing it adds to the bound."""


def new_ledger(costs: Floats, ban_cost: Floats, earlier: Ledger | None = None) -> Ledger:
    """An empty one, with room for all that is in `earlier` and more."""
    conflicts, parties = 50 + 3 * len(costs), 500 + 50 * len(costs)
    if earlier:
        conflicts, parties = conflicts + earlier.counts[0], parties + earlier.counts[1]
    key, steps, cases, first_party = np.empty((4, conflicts), dtype=np.int64)
    next_party, shipment = np.empty((2, parties), dtype=np.int64)
    return Ledger(
        counts=np.zeros(2, dtype=np.int64),
        key=key,
        route=np.empty((conflicts, STEPS), dtype=np.int64),
        steps=steps,
        cases=cases,
        link=np.empty((conflicts, CASES), dtype=np.int64),
        value=np.empty(conflicts),
        stirred=np.zeros(conflicts, dtype=np.bool_),
        ban_pledge=np.empty((conflicts, CASES)),
        first_party=first_party,
        next_party=next_party,
        shipment=shipment,
        fits=np.empty((parties, CASES), dtype=np.int64),
        pledge=np.empty((parties, CASES)),
        remaining=costs.copy(),
        ban_cost=ban_cost,
    )


@kernel
def inherit(ledger: Ledger, old: Ledger, state: Ints, alive: Ints, relisted: Flags, trifle: float) -> None:
    """Copy the conflicts that still stand and are worth more than a trifle, without the cases ruled out since."""
    kept = np.zeros(CASES, np.int64)
    for conflict in range(old.counts[0]):
        new, cases, stands = ledger.counts[0], 1, old.value[conflict] > trifle
        for case in range(1, old.cases[conflict]):
            link = old.link[conflict, case]
            stands &= state[link] != CLOSED
            if state[link] == FREE:
                ledger.link[new, cases], ledger.ban_pledge[new, cases], kept[cases] = link, 0.0, case
                cases += 1
        if not stands or cases == 1:
            continue
        ledger.counts[0] += 1
        ledger.key[new], ledger.steps[new], ledger.cases[new] = old.key[conflict], old.steps[conflict], cases
        for step in range(old.steps[conflict]):
            ledger.route[new, step] = old.route[conflict, step]
        ledger.first_party[new], before = -1, old.first_party[conflict]
        while before >= 0:
            party, k, fitting = ledger.counts[1], old.shipment[before], 0
            if relisted[k]:
                ledger.stirred[new] = True
            else:
                for case in range(cases):
                    ledger.fits[party, case] = old.fits[before, kept[case]]
                    ledger.pledge[party, case] = old.pledge[before, kept[case]]
                    fitting |= ledger.fits[party, case]
                alive[k] &= fitting
                relieve(ledger.remaining[k], alive[k], ledger.fits[party], ledger.pledge[party], cases, -1.0)
                ledger.shipment[party], ledger.next_party[party] = k, ledger.first_party[new]
                ledger.first_party[new], ledger.counts[1] = party, party + 1
            before = old.next_party[before]


@kernel
def relieve(remaining: Floats, paths: int, fits: Ints, pledge: Floats, cases: int, sign: float) -> None:
    """Add `sign` × the largest pledge that each path fits to its remaining cost."""
    while paths:
        largest, fitting = -np.inf, 0
        for case in range(cases):
            if pledge[case] > largest and fits[case] & paths:
                largest, fitting = pledge[case], fits[case] & paths
        if not fitting:
            return
        paths &= ~fitting
        while fitting and largest:
            remaining[lowest_bit(fitting)] += sign * largest
            fitting &= fitting - 1


@kernel
def balance(ledger: Ledger, alive: Ints, slack: float, sweeps: int) -> float:
    """Set each conflict's pledges in turn to the best for the bound, given the others'; gives the bound."""
    fits, pledge, remaining, ban_cost = ledger.fits, ledger.pledge, ledger.remaining, ledger.ban_cost
    total, kept = np.empty(CASES), np.empty(CASES)
    for turn in range(sweeps * ledger.counts[0]):
        conflict = turn % ledger.counts[0]
        cases, parties = ledger.cases[conflict], 0
        total[0] = 0.0
        for case in range(1, cases):
            ban_cost[ledger.link[conflict, case]] += ledger.ban_pledge[conflict, case]
            total[case] = ban_cost[ledger.link[conflict, case]]
        party = ledger.first_party[conflict]
        while party >= 0:
            k = ledger.shipment[party]
            relieve(remaining[k], alive[k], fits[party], pledge[party], cases, 1.0)
            least, best = cheapest(remaining[k], alive[k])
            for case in range(cases):
                extra = 0.0
                if not fits[party, case] & best:
                    extra = min(cheapest(remaining[k], alive[k] & fits[party, case])[0] - least, slack)
                pledge[party, case] = extra
                total[case] += extra
            party, parties = ledger.next_party[party], parties + 1

        value = total[0]
        for case in range(cases):
            value = min(value, total[case])
        ledger.value[conflict] = value
        for case in range(cases):
            kept[case] = value / total[case] if total[case] > 0 else 0.0
            if case:
                link = ledger.link[conflict, case]
                total[case] -= ban_cost[link]
                ledger.ban_pledge[conflict, case] = kept[case] * ban_cost[link]
                ban_cost[link] -= kept[case] * ban_cost[link]
            total[case] *= (1 - kept[case]) * EVEN / max(parties, 1)
            kept[case] += (1 - kept[case]) * EVEN
        party = ledger.first_party[conflict]
        while party >= 0:
            k = ledger.shipment[party]
            for case in range(cases):
                pledge[party, case] = kept[case] * pledge[party, case] - total[case]
            relieve(remaining[k], alive[k], fits[party], pledge[party], cases, -1.0)
            party = ledger.next_party[party]
    bound = 0.0
    for conflict in range(ledger.counts[0]):
        bound += ledger.value[conflict]
    for k in range(len(alive)):
        bound += cheapest(remaining[k], alive[k])[0]
    return bound


@kernel
def narrow(lists: Lists, costs: Floats, slack: float, detour: Floats) -> None:
    """Drop the paths that use up the slack, and add to `detour` what going round each link costs."""
    for k in range(len(lists.alive)):
        least, best = cheapest(costs[k], lists.alive[k])
        for path in range(WIDTH + 1):
            if costs[k, path] - least >= slack:
                lists.alive[k] &= ~(1 << path)
        for link in range(len(detour)):
            if lists.uses[k, link] & best:
                detour[link] += cheapest(costs[k], lists.alive[k] & ~lists.uses[k, link])[0] - least
