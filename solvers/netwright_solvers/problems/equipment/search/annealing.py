"""The moves of simulated annealing over the links' types. Overload and broken rules are allowed, at a penalty."""

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.equipment.search import routing
from netwright_solvers.problems.equipment.search.routing import FITS, Data, Routes

RESIZED = 0.1
"""The share of moves that also size every link to its new load, which single steps would seldom reach."""

RULE_WEIGHT = 3.0
"""One link too many or too few for a rule counts as an overload by so many demands."""


@entry_point
def metropolis(
    data: Data,
    routes: Routes,
    tallies: Tallies,
    types: Ints,
    best: Ints,
    record: float,
    rng: Rng,
    moves: int,
    temperature: float,
    penalty: float,
) -> tuple[float, int, int]:
    """Try so many moves, and keep in `best` any plan that costs less than `record`.

    Gives the new record, the moves before which `types` was a plan, and how often it routed the demands.
    """
    violation, feasible, routed = violation_of(data, routes, tallies, types), 0, 1
    energy, trial = _cost(data.cost, types) + penalty * violation, types.copy()
    for _ in range(moves):
        feasible += violation == 0
        _copy(types, trial)
        if not _change(data, trial, rng):
            continue
        limit = energy + tolerance(rng, temperature)
        if uniform(rng) < RESIZED:
            violation_of(data, routes, tallies, trial)
            resize(data, trial, routes.load)
            routed += 1
        if _cost(data.cost, trial) > limit:
            continue
        routing.list_paths(data, trial, routes)
        excess, routed = routing.assign_greedily(data, trial, routes), routed + 1
        for link in range(len(trial)):
            if routes.load[link] == 0 and data.removable[link]:
                trial[link] = 0
        cost, broken = _cost(data.cost, trial), recount(tallies, trial)
        nearly = cost < record and not broken and excess > 0 and excess <= 2 * data.volume[0]
        if nearly and routing.backtrack(data, trial, routes, 4 * len(data.volume)) == FITS:
            excess = 0.0
        after = excess / data.mean_volume + RULE_WEIGHT * broken
        if after == 0 and cost < record:
            record = cost
            _copy(trial, best)
        if cost + penalty * after <= limit:
            energy, violation = cost + penalty * after, after
            _copy(trial, types)
    return record, feasible, routed


@entry_point
def violation_of(data: Data, routes: Routes, tallies: Tallies, types: Ints) -> float:
    routing.list_paths(data, types, routes)
    excess = routing.assign_greedily(data, types, routes)
    return excess / data.mean_volume + RULE_WEIGHT * recount(tallies, types)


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
def _cost(cost: Floats, types: Ints) -> float:
    total = 0.0
    for link in range(len(types)):
        total += cost[link, types[link]]
    return total


@kernel
def _copy(source: Ints, target: Ints) -> None:
    for link in range(len(source)):
        target[link] = source[link]
