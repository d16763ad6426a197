"""Compiled simulated annealing over the links' types, with overload allowed at a price."""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.equipment.routing import FITS, Data, Routes, list_paths, settle, spread

DRAWS = 6
"""Random numbers that one move uses."""


@kernel
def anneal(
    data: Data,
    routes: Routes,
    types: Ints,
    best: Ints,
    record: float,
    draws: Floats,
    heat: float,
    price: float,
) -> tuple[float, float]:
    """Try a move for each row of `draws`; keep in `best` any feasible types that cost less than `record`.

    Gives the new record, and the share of the moves after which `types` was feasible.
    """
    list_paths(data, types, routes)
    excess = spread(data, types, routes)
    energy, feasible = _cost(data.cost, types) + price * excess, 0
    trial = types.copy()
    for move in range(len(draws)):
        feasible += excess == 0
        _copy(types, trial)
        if not _change(data, trial, draws[move]):
            continue
        limit = energy - heat * np.log(1 - draws[move, 4])
        if draws[move, 5] < 0.1:
            list_paths(data, trial, routes)
            spread(data, trial, routes)
            resize(data, trial, routes.load)
        if _cost(data.cost, trial) > limit:
            continue
        list_paths(data, trial, routes)
        trial_excess = spread(data, trial, routes)
        for link in range(len(trial)):
            if routes.load[link] == 0 and data.allowed[link, 0]:
                trial[link] = 0
        cost = _cost(data.cost, trial)
        nearly = cost < record and 0 < trial_excess <= 2 * data.volume[0]
        if nearly and settle(data, trial, routes, 4 * len(data.volume)) == FITS:
            trial_excess = 0.0
        if trial_excess == 0 and cost < record:
            record = cost
            _copy(trial, best)
        if cost + price * trial_excess <= limit:
            energy, excess = cost + price * trial_excess, trial_excess
            _copy(trial, types)
    return record, feasible / len(draws)


@kernel
def resize(data: Data, types: Ints, load: Ints) -> None:
    """Give each link the cheapest type that carries its load, or else the largest."""
    for link in range(len(types)):
        for other in range(len(data.capacity)):
            lack = max(0, load[link] - data.capacity[types[link]])
            other_lack = max(0, load[link] - data.capacity[other])
            cheaper = data.cost[link, other] < data.cost[link, types[link]]
            if data.allowed[link, other] and (other_lack < lack or (other_lack == lack and cheaper)):
                types[link] = other


@kernel
def _change(data: Data, types: Ints, draw: Floats) -> bool:
    """Retype a link, or swap the types of two, which mostly share a node. False if that is no move."""
    arcs, kinds = data.arcs, len(data.capacity)
    arc = int(draw[1] * len(arcs.link))
    if draw[0] < 0.3:
        link = arcs.link[arc]
        types[link] = (types[link] + 1 + int(draw[2] * (kinds - 1))) % kinds
        return bool(data.allowed[link, types[link]])
    for _ in range(len(arcs.link)):
        if types[arcs.link[arc]]:
            break
        arc = (arc + 1) % len(arcs.link)
    begin, end = arcs.first[arcs.tail[arc]], arcs.first[arcs.tail[arc] + 1]
    if draw[0] > 0.85:
        begin, end = 0, len(arcs.link)
    link, other = arcs.link[arc], arcs.link[begin + int(draw[2] * (end - begin))]
    mine, theirs = types[link], types[other]
    types[other], types[link] = mine, theirs if draw[0] > 0.5 else int(draw[3] * kinds)
    moved = types[link] != mine or types[other] != theirs
    return bool(moved and data.allowed[link, types[link]] and data.allowed[other, types[other]])


@kernel
def _cost(cost: Floats, types: Ints) -> float:
    total = 0.0
    for link in range(len(types)):
        total += cost[link, types[link]]
    return total


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for link in range(len(source)):
        target[link] = source[link]
