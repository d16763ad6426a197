"""Simulated annealing over the set of open links."""

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, Roads
from netwright_solvers.problems.hazmat.routing import Routing, keep_trial, objective, route, try_flips


@kernel
def draw(dice: Ints) -> float:
    """A random number from 0 up to 1, by the Lehmer generator whose state is `dice[0]`."""
    dice[0] = dice[0] * 48271 % 2147483647
    return float(dice[0] / 2147483647)


@kernel
def flip(routing: Routing, flipped: Ints, size: int, link: int) -> int:
    routing.is_open[link] = not routing.is_open[link]
    flipped[size] = link
    return size + 1


@kernel
def hand_safe_path(roads: Roads, routing: Routing, dice: Ints, k: int, flipped: Ints, size: int) -> int:
    """Open a safe path for shipment k, and close a quiet link of each path that undercuts it."""
    links, is_open, risk = len(roads.pins), routing.is_open, roads.risk[roads.material[k]]
    weight, usable, wanted = np.empty(links), np.empty(links, np.bool_), np.zeros(links, np.bool_)
    noise, reluctance = draw(dice), 1 + 2 * draw(dice) ** 2
    for link in range(links):
        weight[link] = roads.volume[k] * risk[link] * (1 + noise * draw(dice))
        if not is_open[link]:
            weight[link] = reluctance * weight[link] + noise * roads.fixed_cost[link]
        usable[link] = roads.pins[link] != CLOSED
    for place in range(size):
        usable[flipped[place]] = False
    via, node = shortest_paths(roads.out, weight, usable, roads.source[k], np.inf)[1], roads.target[k]
    while via[node] >= 0:
        link, node = roads.out.link[via[node]], roads.out.tail[via[node]]
        wanted[link] = True
        if not is_open[link]:
            size = flip(routing, flipped, size, link)
    for _ in range(8):
        if not route(roads, routing, k):
            break
        quietest, least = -1, np.inf
        for step in range(routing.trial.steps[k]):
            link = routing.trial.links[k, step]
            busy = (routing.users[link] + 0.1) * (0.3 + draw(dice))
            if not wanted[link] and roads.pins[link] == FREE and busy < least:
                quietest, least = link, busy
        if quietest < 0:
            break
        size = flip(routing, flipped, size, quietest)
    return size


@kernel
def propose(roads: Roads, routing: Routing, dice: Ints, flipped: Ints) -> int:
    """Flip some links in `is_open` and list them in `flipped`; gives their number."""
    kind, k, size = draw(dice), int(draw(dice) * len(roads.source)), 0
    link = int(draw(dice) * len(roads.pins))
    if kind < 0.5:
        link = routing.taken.links[k, int(draw(dice) * routing.taken.steps[k])] if kind < 0.25 else link
        if roads.pins[link] == FREE:
            size = flip(routing, flipped, size, link)
    if kind < 0.15 or kind > 0.6:
        return hand_safe_path(roads, routing, dice, k, flipped, size)
    if kind >= 0.5 and roads.pins[link] == FREE and roads.ends[link, 0, 0] >= 0:
        size = flip(routing, flipped, size, link)
        node = roads.ends[link, 0, int(2 * draw(dice))]
        arcs = roads.out
        degree = arcs.first[node + 1] - arcs.first[node]
        if degree > 0:
            other = arcs.link[arcs.first[node] + int(draw(dice) * degree)]
            if other != link and roads.pins[other] == FREE:
                size = flip(routing, flipped, size, other)
    return size


@kernel
def respect_cap(roads: Roads, routing: Routing, dice: Ints, flipped: Ints, size: int) -> int:
    """Lift bans at random until no more than `max_closed` are left. A link may then be listed twice."""
    banned, count, excess = np.empty(len(roads.pins), np.int64), 0, -roads.max_closed
    for link in range(len(roads.pins)):
        excess += not routing.is_open[link]
        if not routing.is_open[link] and roads.pins[link] == FREE:
            banned[count], count = link, count + 1
    for _ in range(excess):
        pick, count = int(draw(dice) * count), count - 1
        size = flip(routing, flipped, size, banned[pick])
        banned[pick] = banned[count]
    return size


@kernel
def close_idle_links(roads: Roads, routing: Routing) -> float:
    """Close the links that cost something and carry nothing, as far as the cap allows; gives the saving."""
    room, saving = roads.max_closed, 0.0
    for link in range(len(roads.pins)):
        room -= not routing.is_open[link]
    for link in range(len(roads.pins)):
        idle = routing.is_open[link] and routing.users[link] == 0 and roads.pins[link] == FREE
        if idle and roads.fixed_cost[link] > 0 and room > 0:
            routing.is_open[link], room, saving = False, room - 1, saving + roads.fixed_cost[link]
    return saving


@kernel
def anneal(
    roads: Roads, routing: Routing, dice: Ints, moves: int, heat: float, best: Flags, least: float
) -> float:
    """Try so many moves at one temperature. A plan below `least` is copied to `best`; gives the new least."""
    flipped = np.empty(2 * len(roads.pins) + 2, np.int64)
    for _ in range(moves):
        size = propose(roads, routing, dice, flipped)
        if roads.max_closed < len(roads.pins):
            size = respect_cap(roads, routing, dice, flipped, size)
        if size and try_flips(roads, routing, flipped[:size]) <= -heat * np.log(draw(dice)):
            keep_trial(routing)
            close_idle_links(roads, routing)
            now = objective(roads, routing)
            if now < least * (1 - 1e-12):
                least = now
                for link in range(len(best)):
                    best[link] = routing.is_open[link]
        else:
            for link in flipped[:size]:
                routing.is_open[link] = not routing.is_open[link]
    return least
