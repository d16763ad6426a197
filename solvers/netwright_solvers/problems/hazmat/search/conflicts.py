"""Separation of conflicts: open the paths that the bound favours, and see where carriers would leave them."""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.hazmat.graph import FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.search.domain import (
    Domain,
    Lists,
    Shortcuts,
    cheapest,
    new_stack,
    undercut,
)
from netwright_solvers.problems.hazmat.search.dual_ascent import CASES, STEPS, Duals
from netwright_solvers.problems.hazmat.search.routing import Routing, route


@entry_point
def open_favourites(roads: Roads, domain: Domain, duals: Duals, is_open: Flags, favourite: Ints) -> None:
    """Note each shipment's path of least reduced cost, and open those and the links that are dear to close."""
    for link in range(len(is_open)):
        is_open[link] = domain.state[link] == OPEN or duals.ban_cost[link] > 0
        is_open[link] |= link >= roads.width and is_open[link - roads.width]
    for k in range(len(favourite)):
        favourite[k] = cheapest(duals.reduced[k], domain.lists.alive[k])[1]
        for link in range(len(is_open)):
            is_open[link] |= domain.lists.uses[k, link] & favourite[k] != 0


@entry_point
def find_conflicts(roads: Roads, domain: Domain, routing: Routing, duals: Duals, favourite: Ints) -> float:
    """Enter each stretch where a carrier leaves its favourite path; gives the risk of what carriers do."""
    arcs, risk, shortcut = roads.out, 0.0, np.empty(len(roads.out.first), np.int64)
    for k in range(len(favourite)):
        if not route(roads, routing, k):
            risk = np.inf
            continue
        risk += routing.spare.cost[k]
        node, steps = roads.source[k], 0
        for step in range(routing.spare.steps[k] - 1, -1, -1):
            link, arc = routing.spare.links[k, step], arcs.first[node]
            while arcs.link[arc] != link:
                arc += 1
            node = arcs.head[arc]
            if steps or not domain.lists.uses[k, link] & favourite[k]:
                shortcut[steps], steps = arc, steps + 1
                if domain.lists.visits[k, node] & favourite[k]:
                    conflict = enter(duals, domain.state, arcs.link, shortcut[:steps])
                    if conflict >= 0:
                        duals.touched[conflict] = True
                    steps = 0
    return risk


@kernel
def enter(duals: Duals, state: Ints, link_of: Ints, shortcut: Ints) -> int:
    """The number of this shortcut's conflict, new if need be; -1 if there is no room for it."""
    key, cases, conflict = 0, 1, duals.counts[0]
    for arc in shortcut:
        key += (link_of[arc] * 2654435761 % 1000003) ** 2 + 1
        cases += state[link_of[arc]] == FREE
    for known in range(conflict):
        if duals.key[known] == key:
            return known
    if cases > CASES or len(shortcut) > STEPS or conflict == len(duals.key):
        return -1
    duals.counts[0] += 1
    duals.key[conflict], duals.steps[conflict], duals.cases[conflict] = key, len(shortcut), 1
    duals.value[conflict], duals.first_member[conflict] = 0.0, -1
    for step, arc in enumerate(shortcut):
        duals.route[conflict, step] = arc
        if state[link_of[arc]] == FREE:
            case = duals.cases[conflict]
            duals.link[conflict, case], duals.ban_share[conflict, case] = link_of[arc], 0.0
            duals.cases[conflict] += 1
    return int(conflict)


@kernel
def draw_shortcut(roads: Roads, alone: Shortcuts, shortcut: Ints, watched: Flags) -> None:
    """Write the distances along a shortcut into an empty table and watch its nodes, or wipe both if there."""
    arcs, on = roads.out, not watched[roads.out.tail[shortcut[0]]]
    for first in range(len(shortcut)):
        a, length, two_way = arcs.tail[shortcut[first]], 0, True
        for arc in shortcut[first:]:
            link, b = arcs.link[arc], arcs.head[arc]
            length += roads.length[link]
            ends = roads.ends[link]
            two_way &= ends[0, 0] == ends[1, 1] and ends[0, 1] == ends[1, 0]
            watched[a], watched[b] = on, on
            alone.distance[a, b] = length if on else FAR
            alone.distance[b, a] = length if on and two_way else FAR
            for material in range(len(alone.danger)):
                risk = alone.danger[material, a, arcs.tail[arc]] + roads.risk[material, link]
                alone.danger[material, a, b], alone.danger[material, b, a] = risk, risk


@entry_point
def add_members(roads: Roads, domain: Domain, alone: Shortcuts, duals: Duals, favourite: Ints) -> None:
    """Make members of each conflict just seen the shipments whose favourite path does not fit all its cases."""
    lists, stack = domain.lists, new_stack(roads)
    watched, joined = np.zeros(len(alone.distance), np.bool_), np.full(len(favourite), -1)
    for conflict in range(duals.counts[0]):
        if not duals.touched[conflict]:
            continue
        duals.touched[conflict] = False
        member, shortcut = duals.first_member[conflict], duals.route[conflict, : duals.steps[conflict]]
        while member >= 0:
            joined[duals.shipment[member]], member = conflict, duals.next_member[member]
        draw_shortcut(roads, alone, shortcut, watched)
        for k in range(len(favourite)):
            once, twice, uses = lists.visits[k, roads.out.tail[shortcut[0]]], 0, lists.uses[k]
            for arc in shortcut:
                twice |= once & lists.visits[k, roads.out.head[arc]]
                once |= lists.visits[k, roads.out.head[arc]]
            member = duals.counts[1]
            if joined[k] == conflict or not twice & favourite[k] or member == len(duals.shipment):
                continue
            fit_all, fit_some = -1, 0
            for case in range(1, duals.cases[conflict]):
                duals.fits[member, case], duals.share[member, case] = ~uses[duals.link[conflict, case]], 0.0
                fit_all &= duals.fits[member, case]
                fit_some |= duals.fits[member, case]
            if fit_all & favourite[k] and not undercut(roads, alone, uses, k, favourite[k], watched, stack):
                continue
            duals.fits[member, 0] = ~undercut(roads, alone, uses, k, twice & lists.alive[k], watched, stack)
            lists.alive[k] &= fit_some | duals.fits[member, 0]
            duals.share[member, 0], duals.shipment[member] = 0.0, k
            duals.next_member[member], duals.first_member[conflict] = duals.first_member[conflict], member
            duals.counts[1] += 1
        draw_shortcut(roads, alone, shortcut, watched)


@entry_point
def score_links(duals: Duals, lists: Lists, detour: Floats, slack: float, score: Floats) -> None:
    """Add to each conflict's value what it would be worth alone, and share the sum among its links' scores.

    The ascent passes value from one conflict to the next until the one that started it all may show none.
    """
    for conflict in range(duals.counts[0]):
        member, alone = duals.first_member[conflict], 0.0
        while member >= 0:
            costs, alive = lists.cost[duals.shipment[member]], lists.alive[duals.shipment[member]]
            alone += cheapest(costs, alive & duals.fits[member, 0])[0] - cheapest(costs, alive)[0]
            member = duals.next_member[member]
        links = duals.link[conflict, 1 : duals.cases[conflict]]
        for link in links:
            alone = min(alone, detour[link])
        duals.value[conflict] += min(alone, slack)
        for link in links:
            score[link] += duals.value[conflict] / len(links) ** 0.5
