"""The moves of simulated annealing over the links' types. Overload and broken rules are allowed, at a penalty.

Each link's overload has a weight, which grows while it stays overloaded (Morris's breakout method, 1993). So
the walk does not rest on a design that nearly fits but cannot be mended.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import Floats2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.equipment.search.data import Data
from netwright_solvers.problems.equipment.search.routing import Design, Distances, copy, overload, reroute

RESIZED = 0.1
"""The share of moves that also size every link to its new load, which single steps would seldom reach."""

REROUTED = 0.2
"""The share of the moves that change no type which are used to route an overloaded design afresh."""

RULE_WEIGHT = 3.0
"""One link too many or too few for a rule counts as an overload by so many demands."""

HOPELESS = 4.0
"""A move is given up if its first routing overloads by so many demands more than could be accepted."""

LIGHTEST, HEAVIEST, MEMORY = 0.33, 10.0, 250
"""The weights of links that always fit and never fit, and the updates that it takes to move between the two."""


class State(NamedTuple):
    current: Design
    trial: Design
    best: Design
    weight: Floats
    """By link. Their mean is 1."""
    distances: Distances
    tallies: Tallies


@entry_point
def metropolis(
    data: Data,
    state: State,
    rng: Rng,
    moves: int,
    temperature: float,
    penalty: float,
    record: float,
    scarce: int,
    quota: int,
) -> tuple[float, int, int]:
    """Try so many moves, and keep in `best` any plan that costs less than `record`.

    Unless `scarce` is 0, no move may raise the cost to the record, or give more than `quota` links that type.
    Gives the new record, the moves before which the design was a plan, and how often it routed the demands.
    """
    current, trial, best, weight, distances, tallies = state
    types, load, capacity, mean_volume = trial.types, trial.load, data.capacity, data.mean_volume
    faults = reroute(data, current, distances, weight, rng, 0.0)
    faults += RULE_WEIGHT * mean_volume * recount(tallies, current.types)
    cost, excess = _cost(data.cost, current.types), overload(capacity, current.types, current.load, weight)
    feasible, routed, rate = 0, 1, penalty / mean_volume
    for _ in range(moves):
        feasible += faults + excess == 0
        if below(rng, 2 * len(types)) == 0:
            _reweigh(capacity, current, weight)
            excess = overload(capacity, current.types, current.load, weight)
        copy(current, trial)
        if not _change(data, types, rng):
            if not excess or uniform(rng) > REROUTED:
                continue
            copy(current, trial)
            trial.hops.fill(0)
            load.fill(0)
        limit = cost + rate * (faults + excess) + tolerance(rng, temperature)
        if uniform(rng) < RESIZED and not scarce:
            reroute(data, trial, distances, weight, rng, np.inf)
            resize(data, types, load)
            routed += 1
        new_cost = _cost(data.cost, types)
        if new_cost > limit or (scarce and new_cost >= record and new_cost > cost):
            continue
        if scarce and _count(types, scarce) > quota:
            continue
        hopeless = (limit - new_cost) / rate + HOPELESS * mean_volume
        new_faults, routed = reroute(data, trial, distances, weight, rng, hopeless), routed + 1
        for link in range(len(types)):
            if load[link] == 0 and data.removable[link]:
                types[link] = 0
        new_faults += RULE_WEIGHT * mean_volume * recount(tallies, types)
        new_cost, new_excess = _cost(data.cost, types), overload(capacity, types, load, weight)
        if new_faults + new_excess == 0 and new_cost < record:
            record = new_cost
            copy(trial, best)
        if new_cost + rate * (new_faults + new_excess) <= limit:
            cost, faults, excess = new_cost, new_faults, new_excess
            copy(trial, current)
    return record, feasible, routed


@kernel
def _reweigh(capacity: Ints, design: Design, weight: Floats) -> None:
    total = 0.0
    for link in range(len(weight)):
        aim = HEAVIEST if design.load[link] > capacity[design.types[link]] else LIGHTEST
        weight[link] += (aim - weight[link]) / MEMORY
        total += weight[link]
    for link in range(len(weight)):
        weight[link] *= len(weight) / total


@entry_point
def resize(data: Data, types: Ints, load: Ints) -> None:
    """Give each link the cheapest type that carries its load, or else the largest."""
    for link in range(len(types)):
        for other in range(0 if data.removable[link] else 1, len(data.capacity)):
            lack = max(0, load[link] - data.capacity[types[link]])
            other_lack = max(0, load[link] - data.capacity[other])
            cheaper = data.cost[link, other] < data.cost[link, types[link]]
            if data.allowed[link, other] and (other_lack < lack or (other_lack == lack and cheaper)):
                types[link] = other


@kernel
def _change(data: Data, types: Ints, rng: Rng) -> bool:
    """Retype a link, or swap the types of two, which mostly share a node. False if that is no move."""
    arcs, kinds = data.arcs, len(data.capacity)
    move, arc = uniform(rng), below(rng, len(arcs.link))
    if move < 0.3:
        link = arcs.link[arc]
        types[link] = (types[link] + 1 + below(rng, kinds - 1)) % kinds
        return bool(data.allowed[link, types[link]])
    for _ in range(len(arcs.link)):
        if types[arcs.link[arc]]:
            break
        arc = (arc + 1) % len(arcs.link)
    begin, end = arcs.first[arcs.tail[arc]], arcs.first[arcs.tail[arc] + 1]
    if move > 0.85:
        begin, end = 0, len(arcs.link)
    link, other = arcs.link[arc], arcs.link[begin + below(rng, end - begin)]
    mine, theirs = types[link], types[other]
    types[other], types[link] = mine, theirs if move > 0.5 else below(rng, kinds)
    moved = types[link] != mine or types[other] != theirs
    return bool(moved and data.allowed[link, types[link]] and data.allowed[other, types[other]])


@kernel
def _count(types: Ints, kind: int) -> int:
    total = 0
    for link in range(len(types)):
        total += types[link] == kind
    return total


@kernel
def _cost(cost: Floats2, types: Ints) -> float:
    total = 0.0
    for link in range(len(types)):
        total += cost[link, types[link]]
    return total
