"""Separation of conflicts: find shortcuts that would lure carriers off the paths that the bound favours.

A conflict raises the bound only if every way out of it costs something. So the shortcuts are sought first among the
links that are dearest to close: one that is a little longer, but has no cheap link, is worth more than the shortest.
"""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.hazmat.graph import FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.search.domain import (
    Domain,
    Lists,
    Shortcuts,
    new_stack,
    undercut,
)
from netwright_solvers.problems.hazmat.search.dual_ascent import CASES, STEPS, Duals
from netwright_solvers.problems.hazmat.search.path_sets import cheapest_path, least_cost
from netwright_solvers.problems.hazmat.search.routing import Routing, route


@entry_point
def choose_favourites(roads: Roads, domain: Domain, duals: Duals, favourite: Ints, detour: Floats) -> None:
    """Note each shipment's favourite, its path of least reduced cost; and in `detour`, what closing each link costs.

    That is infinite for a link that is fixed open, and -1 for one that the bound has no use for.
    """
    uses, alive = domain.lists.uses, domain.lists.alive
    for link in range(len(detour)):
        detour[link] = np.inf if domain.state[link] == OPEN else duals.ban_cost[link] or -1.0
    for k in range(len(favourite)):
        costs = duals.reduced[k]
        least, favourite[k] = least_cost(costs, alive[k]), cheapest_path(costs, alive[k])
        for link in range(len(detour)):
            if uses[k, link] & favourite[k]:
                detour[link] = max(detour[link], 0.0) + (least_cost(costs, alive[k] & ~uses[k, link]) - least)
    for link in range(roads.width, len(detour)):
        detour[link] = max(detour[link], detour[link - roads.width])


@entry_point
def find_conflicts(
    roads: Roads,
    domain: Domain,
    routing: Routing,
    duals: Duals,
    favourite: Ints,
    detour: Floats,
    levels: Floats,
) -> float:
    """Enter each stretch where a carrier leaves its favourite for links whose `detour` is at least some level.

    The first level is 0, at which all favourites are open. It only tells who strays at all, and the risk of what
    the carriers do, which is returned. The other levels descend, and the first at which a carrier strays is used.
    """
    arcs, is_open, spare, (uses, visits) = roads.out, routing.is_open, routing.spare, domain.lists[:2]
    risk, shortcut = 0.0, np.empty(len(arcs.first), np.int64)
    for k in range(len(favourite)):
        for turn in range(len(levels)):
            for link in range(len(is_open)):
                is_open[link] = (detour[link] >= levels[turn]) | (uses[k, link] & favourite[k] != 0)
            routed = route(roads, routing, k)
            if not turn:
                risk += spare.cost[k] if routed else np.inf
            node, steps, strays = roads.source[k], 0, False
            for step in range(spare.steps[k] - 1 if routed else -1, -1, -1):
                link, arc = spare.links[k, step], arcs.first[node]
                while arcs.link[arc] != link:
                    arc += 1
                node = arcs.head[arc]
                if steps or not uses[k, link] & favourite[k]:
                    shortcut[steps], steps = arc, steps + 1
                    if visits[k, node] & favourite[k]:
                        if turn:
                            enter(duals, domain.state, arcs.link, shortcut[:steps])
                        steps, strays = 0, True
            if strays == (turn > 0):
                break
    return risk


@kernel
def enter(duals: Duals, state: Ints, link_of: Ints, shortcut: Ints) -> None:
    """Mark this shortcut's conflict as touched. It is made if it is new, and there is room for it."""
    key, cases, conflict = 0, 1, duals.counts[0]
    for arc in shortcut:
        key += (link_of[arc] * 2654435761 % 1000003) ** 2 + 1
        cases += state[link_of[arc]] == FREE
    for known in range(conflict):
        if duals.key[known] == key:
            duals.touched[known] = True
            return
    if cases > CASES or len(shortcut) > STEPS or conflict == len(duals.key):
        return
    duals.counts[0] += 1
    duals.key[conflict], duals.steps[conflict], duals.cases[conflict] = key, len(shortcut), 1
    duals.value[conflict], duals.first_member[conflict], duals.touched[conflict] = 0.0, -1, True
    for step, arc in enumerate(shortcut):
        duals.route[conflict, step] = arc
        if state[link_of[arc]] == FREE:
            case = duals.cases[conflict]
            duals.link[conflict, case], duals.ban_share[conflict, case] = link_of[arc], 0.0
            duals.cases[conflict] += 1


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
    """Make members of each touched conflict the shipments whose favourite path does not fit all its cases.

    `twice` are the paths that meet the shortcut at two nodes. It can undercut only those that go `around` a part of it.
    """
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
            once, twice, around, uses = lists.visits[k, roads.out.tail[shortcut[0]]], 0, 0, lists.uses[k]
            for arc in shortcut:
                again = once & lists.visits[k, roads.out.head[arc]]
                twice, around = twice | again, around | again & ~uses[roads.out.link[arc]]
                once |= lists.visits[k, roads.out.head[arc]]
            member = duals.counts[1]
            if joined[k] == conflict or not twice & favourite[k] or member == len(duals.shipment):
                continue
            fit_all, fit_some = -1, 0
            for case in range(1, duals.cases[conflict]):
                duals.fits[member, case], duals.share[member, case] = ~uses[duals.link[conflict, case]], 0.0
                fit_all &= duals.fits[member, case]
                fit_some |= duals.fits[member, case]
            if fit_all & favourite[k] and not undercut(
                roads, alone, uses, k, around & favourite[k], watched, stack
            ):
                continue
            around &= lists.alive[k]
            duals.fits[member, 0] = ~undercut(roads, alone, uses, k, around, watched, stack) if around else -1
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
            alone += least_cost(costs, alive & duals.fits[member, 0]) - least_cost(costs, alive)
            member = duals.next_member[member]
        links = duals.link[conflict, 1 : duals.cases[conflict]]
        for link in links:
            alone = min(alone, detour[link])
        duals.value[conflict] += min(alone, slack)
        for link in links:
            score[link] += duals.value[conflict] / len(links) ** 0.5
