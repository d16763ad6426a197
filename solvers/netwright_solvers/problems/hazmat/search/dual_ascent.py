"""Dual ascent over disjunctions, by block coordinates (as in max-sum diffusion, Werner 2007).

A conflict is a shortcut with some free links. In any plan one of its cases holds: case 0, all of them are open, and
no shipment takes a path that the shortcut undercuts; or case i, its i-th link is closed, and no shipment uses that.
A shipment that is a member of a conflict gives a cost share to each case, and the cost of each of its paths is reduced
by the largest share among the cases that the path fits. Whichever case holds, the conflict collects at least its least
total, so these totals plus each shipment's least reduced cost are a bound, for any shares.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
    Ints2,
)
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE
from netwright_solvers.problems.hazmat.search.domain import WIDTH, Lists
from netwright_solvers.problems.hazmat.search.path_sets import add_shares, cheapest_path, least_cost

CASES = 12
STEPS = 24
"""Shortcuts with more cases or links than these add little to the bound, and are left out."""

EVEN = 0.3
"""How much of a case's surplus is spread evenly over the members; the rest goes back to those that gave it."""


class Duals(NamedTuple):
    counts: Ints
    """Of conflicts and of members."""
    key: Ints
    """By conflict, a hash of its links."""
    route: Ints2
    steps: Ints
    """The shortcut's arcs, and their number."""
    cases: Ints
    link: Ints2
    """By conflict and case, the link that is closed."""
    value: Floats
    """What the conflict adds to the bound."""
    touched: Flags
    """Whether the conflict may lack members."""
    ban_share: Floats2
    """By conflict and case, what it has taken from `ban_cost`."""
    first_member: Ints
    next_member: Ints
    shipment: Ints
    fits: Ints2
    """By member and case, the paths that fit."""
    share: Floats2
    reduced: Floats2
    """By shipment and path."""
    ban_cost: Floats
    """By link, what closing it adds to the bound."""


def new_duals(costs: Floats, ban_cost: Floats, earlier: Duals | None = None) -> Duals:
    """Without a conflict, but with room for all that is in `earlier` and more."""
    conflicts, members = 50 + 3 * len(costs), 500 + 50 * len(costs)
    if earlier:
        conflicts, members = conflicts + earlier.counts[0], members + earlier.counts[1]
    key, steps, cases, first_member = np.empty((4, conflicts), dtype=np.int64)
    next_member, shipment = np.empty((2, members), dtype=np.int64)
    return Duals(
        counts=np.zeros(2, dtype=np.int64),
        key=key,
        route=np.empty((conflicts, STEPS), dtype=np.int64),
        steps=steps,
        cases=cases,
        link=np.empty((conflicts, CASES), dtype=np.int64),
        value=np.empty(conflicts),
        touched=np.zeros(conflicts, dtype=np.bool_),
        ban_share=np.empty((conflicts, CASES)),
        first_member=first_member,
        next_member=next_member,
        shipment=shipment,
        fits=np.empty((members, CASES), dtype=np.int64),
        share=np.empty((members, CASES)),
        reduced=costs.copy(),
        ban_cost=ban_cost,
    )


@entry_point
def inherit(duals: Duals, old: Duals, state: Ints, alive: Ints, relisted: Flags, negligible: float) -> None:
    """Copy the conflicts that still stand and are worth more than `negligible`, without the cases ruled out since."""
    kept = np.zeros(CASES, np.int64)
    for conflict in range(old.counts[0]):
        new, cases, stands = duals.counts[0], 1, old.value[conflict] > negligible
        for case in range(1, old.cases[conflict]):
            link = old.link[conflict, case]
            stands &= state[link] != CLOSED
            if state[link] == FREE:
                duals.link[new, cases], duals.ban_share[new, cases], kept[cases] = link, 0.0, case
                cases += 1
        if not stands or cases == 1:
            continue
        duals.counts[0] += 1
        duals.key[new], duals.steps[new], duals.cases[new] = old.key[conflict], old.steps[conflict], cases
        for step in range(old.steps[conflict]):
            duals.route[new, step] = old.route[conflict, step]
        duals.first_member[new], before = -1, old.first_member[conflict]
        while before >= 0:
            member, k, fitting = duals.counts[1], old.shipment[before], 0
            if relisted[k]:
                duals.touched[new] = True
            else:
                for case in range(cases):
                    duals.fits[member, case] = old.fits[before, kept[case]]
                    duals.share[member, case] = old.share[before, kept[case]]
                    fitting |= duals.fits[member, case]
                alive[k] &= fitting
                add_shares(duals.reduced[k], duals.fits[member], duals.share[member], cases, -1.0)
                duals.shipment[member], duals.next_member[member] = k, duals.first_member[new]
                duals.first_member[new], duals.counts[1] = member, member + 1
            before = old.next_member[before]


@entry_point
def ascend(duals: Duals, alive: Ints, slack: float, sweeps: int) -> float:
    """Set each conflict's shares in turn to the best for the bound, given the others'; gives the bound."""
    fits, share, reduced, ban_cost = duals.fits, duals.share, duals.reduced, duals.ban_cost
    total, kept = np.empty(CASES), np.empty(CASES)
    for turn in range(sweeps * duals.counts[0]):
        conflict = turn % duals.counts[0]
        cases, members = duals.cases[conflict], 0
        total[0] = 0.0
        for case in range(1, cases):
            ban_cost[duals.link[conflict, case]] += duals.ban_share[conflict, case]
            total[case] = ban_cost[duals.link[conflict, case]]
        member = duals.first_member[conflict]
        while member >= 0:
            k = duals.shipment[member]
            add_shares(reduced[k], fits[member], share[member], cases, 1.0)
            least = least_cost(reduced[k], alive[k])
            for case in range(cases):
                extra = 0.0
                if alive[k] & ~fits[member, case]:
                    extra = min(least_cost(reduced[k], alive[k] & fits[member, case]) - least, slack)
                share[member, case] = extra
                total[case] += extra
            member, members = duals.next_member[member], members + 1

        value = total[0]
        for case in range(cases):
            value = min(value, total[case])
        duals.value[conflict] = value
        for case in range(cases):
            kept[case] = value / total[case] if total[case] > 0 else 0.0
            if case:
                link = duals.link[conflict, case]
                total[case] -= ban_cost[link]
                duals.ban_share[conflict, case] = kept[case] * ban_cost[link]
                ban_cost[link] -= kept[case] * ban_cost[link]
            total[case] *= (1 - kept[case]) * EVEN / max(members, 1)
            kept[case] += (1 - kept[case]) * EVEN
        member = duals.first_member[conflict]
        while member >= 0:
            k = duals.shipment[member]
            for case in range(cases):
                share[member, case] = kept[case] * share[member, case] - total[case]
            add_shares(reduced[k], fits[member], share[member], cases, -1.0)
            member = duals.next_member[member]
    bound = 0.0
    for conflict in range(duals.counts[0]):
        bound += duals.value[conflict]
    for k in range(len(alive)):
        bound += least_cost(reduced[k], alive[k])
    return bound


@entry_point
def prune_paths(lists: Lists, costs: Floats2, slack: float, detour: Floats) -> None:
    """Drop the paths that use up the slack, and add to `detour` what going round each link costs."""
    for k in range(len(lists.alive)):
        least, best = least_cost(costs[k], lists.alive[k]), cheapest_path(costs[k], lists.alive[k])
        for path in range(WIDTH + 1):
            if costs[k, path] - least >= slack:
                lists.alive[k] &= ~(1 << path)
        for link in range(len(detour)):
            if lists.uses[k, link] & best:
                detour[link] += least_cost(costs[k], lists.alive[k] & ~lists.uses[k, link]) - least
