"""Find conflicts: open the paths that the bound favours, and see where carriers would leave them."""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.hazmat.graph import FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.ledger import CASES, STEPS, Ledger
from netwright_solvers.problems.hazmat.parts import Lists, Part, Shortcuts, cheapest, new_stack, undercut
from netwright_solvers.problems.hazmat.routing import Routing, route


@kernel
def open_favourites(part: Part, ledger: Ledger, is_open: Flags, favourite: Ints) -> None:
    """Note each shipment's path of least remaining cost, and open those and the links that are dear to close."""
    for link in range(len(is_open)):
        is_open[link] = part.state[link] == OPEN or ledger.ban_cost[link] > 0
    for k in range(len(favourite)):
        favourite[k] = cheapest(ledger.remaining[k], part.lists.alive[k])[1]
        for link in range(len(is_open)):
            is_open[link] |= part.lists.uses[k, link] & favourite[k] != 0


@kernel
def find_conflicts(roads: Roads, part: Part, routing: Routing, ledger: Ledger, favourite: Ints) -> float:
    """Enter each stretch where a carrier leaves its favourite path; gives the risk of what carriers do."""
    arcs, risk, shortcut = roads.out, 0.0, np.empty(len(roads.out.first), np.int64)
    for k in range(len(favourite)):
        if not route(roads, routing, k):
            risk = np.inf
            continue
        risk += routing.trial.cost[k]
        node, steps = roads.source[k], 0
        for step in range(routing.trial.steps[k] - 1, -1, -1):
            link, arc = routing.trial.links[k, step], arcs.first[node]
            while arcs.link[arc] != link:
                arc += 1
            node = arcs.head[arc]
            if steps or not part.lists.uses[k, link] & favourite[k]:
                shortcut[steps], steps = arc, steps + 1
                if part.lists.visits[k, node] & favourite[k]:
                    conflict = enter(ledger, part.state, arcs.link, shortcut[:steps])
                    if conflict >= 0:
                        ledger.stirred[conflict] = True
                    steps = 0
    return risk


@kernel
def enter(ledger: Ledger, state: Ints, link_of: Ints, shortcut: Ints) -> int:
    """The number of this shortcut's conflict, new if need be; -1 if there is no room for it."""
    key, cases, conflict = 0, 1, ledger.counts[0]
    for arc in shortcut:
        key += (link_of[arc] * 2654435761 % 1000003) ** 2 + 1
        cases += state[link_of[arc]] == FREE
    for known in range(conflict):
        if ledger.key[known] == key:
            return known
    if cases > CASES or len(shortcut) > STEPS or conflict == len(ledger.key):
        return -1
    ledger.counts[0] += 1
    ledger.key[conflict], ledger.steps[conflict], ledger.cases[conflict] = key, len(shortcut), 1
    ledger.value[conflict], ledger.first_party[conflict] = 0.0, -1
    for step, arc in enumerate(shortcut):
        ledger.route[conflict, step] = arc
        if state[link_of[arc]] == FREE:
            case = ledger.cases[conflict]
            ledger.link[conflict, case], ledger.ban_pledge[conflict, case] = link_of[arc], 0.0
            ledger.cases[conflict] += 1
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


@kernel
def enlist(roads: Roads, part: Part, alone: Shortcuts, ledger: Ledger, favourite: Ints) -> None:
    """Make party to each conflict just seen the shipments whose favourite path does not fit all its cases."""
    lists, stack = part.lists, new_stack(roads)
    watched, joined = np.zeros(len(alone.distance), np.bool_), np.full(len(favourite), -1)
    for conflict in range(ledger.counts[0]):
        if not ledger.stirred[conflict]:
            continue
        ledger.stirred[conflict] = False
        party, shortcut = ledger.first_party[conflict], ledger.route[conflict, : ledger.steps[conflict]]
        while party >= 0:
            joined[ledger.shipment[party]], party = conflict, ledger.next_party[party]
        draw_shortcut(roads, alone, shortcut, watched)
        for k in range(len(favourite)):
            once, twice, uses = lists.visits[k, roads.out.tail[shortcut[0]]], 0, lists.uses[k]
            for arc in shortcut:
                twice |= once & lists.visits[k, roads.out.head[arc]]
                once |= lists.visits[k, roads.out.head[arc]]
            party = ledger.counts[1]
            if joined[k] == conflict or not twice & favourite[k] or party == len(ledger.shipment):
                continue
            fit_all, fit_some = -1, 0
            for case in range(1, ledger.cases[conflict]):
                ledger.fits[party, case], ledger.pledge[party, case] = ~uses[ledger.link[conflict, case]], 0.0
                fit_all &= ledger.fits[party, case]
                fit_some |= ledger.fits[party, case]
            if fit_all & favourite[k] and not undercut(roads, alone, uses, k, favourite[k], watched, stack):
                continue
            ledger.fits[party, 0] = ~undercut(roads, alone, uses, k, twice & lists.alive[k], watched, stack)
            lists.alive[k] &= fit_some | ledger.fits[party, 0]
            ledger.pledge[party, 0], ledger.shipment[party] = 0.0, k
            ledger.next_party[party], ledger.first_party[conflict] = ledger.first_party[conflict], party
            ledger.counts[1] += 1
        draw_shortcut(roads, alone, shortcut, watched)


@kernel
def appraise(ledger: Ledger, lists: Lists, detour: Floats, slack: float, score: Floats) -> None:
    """Add to each conflict's value what it would be worth alone, and share the sum among its links' scores.

    Balancing passes value from one conflict to the next until the one that started it all may show none.
    """
    for conflict in range(ledger.counts[0]):
        party, alone = ledger.first_party[conflict], 0.0
        while party >= 0:
            costs, alive = lists.cost[ledger.shipment[party]], lists.alive[ledger.shipment[party]]
            alone += cheapest(costs, alive & ledger.fits[party, 0])[0] - cheapest(costs, alive)[0]
            party = ledger.next_party[party]
        links = ledger.link[conflict, 1 : ledger.cases[conflict]]
        for link in links:
            alone = min(alone, detour[link])
        ledger.value[conflict] += min(alone, slack)
        for link in links:
            score[link] += ledger.value[conflict] / len(links) ** 0.5
