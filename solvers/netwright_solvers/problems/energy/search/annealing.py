"""The moves of simulated annealing. It values designs by a quick routing, so the follower has the last word."""

from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import (
    Floats2,
    Floats3,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, uniform
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.search.designs import (
    drop_idle,
    power_of,
    reconnect,
    switch_off,
    switch_on,
)
from netwright_solvers.problems.energy.search.exposure import exposure
from netwright_solvers.problems.energy.search.graph import Fabric
from netwright_solvers.problems.energy.search.routing import overflow, route_greedily


class Requirements(NamedTuple):
    """What a design must meet besides the mean matrix."""

    pinned: State
    unavoidable: int
    tallies: Tallies
    limits: Floats2
    volumes: Floats3
    """These two have a row for each scenario that is watched."""
    order: Ints
    """Of those rows: the last to overflow comes first."""
    spares: bool
    """Whether idle equipment may be needed, for a failure."""


@kernel
def _pick(fabric: Fabric, pinned: State, design: State, wanted: int, rng: Rng) -> int:
    """One of the switches that stand as wanted, or -1."""
    first, choices = 0 if fabric.link_sleep else len(fabric.limit) // 2, 0
    for item in range(first, len(design)):
        choices += pinned[item] == FREE and design[item] == wanted
    left = int(uniform(rng) * choices)
    for item in range(first, len(design)):
        left -= pinned[item] == FREE and design[item] == wanted
        if left < 0:
            return item
    return -1


@kernel
def _scenario_overflow(
    fabric: Fabric, needs: Requirements, design: State, hopeless: float, work: Floats
) -> float:
    """The overflow in the watched scenarios, until it is more than `hopeless`."""
    total, order, load = 0.0, needs.order, np.empty(len(fabric.limit))
    for place in range(len(order)):
        limit, volume = needs.limits[order[place]], needs.volumes[order[place]]
        excess = overflow(fabric, limit, volume, design, load)
        work[0] += 1
        if excess == np.inf:
            excess = limit[limit.argmax()]
        elif excess and not fabric.ecmp:
            excess = min(
                excess, route_greedily(fabric, limit, volume, design, load, min(excess, hopeless - total))
            )
            work[0] += 3
        total += excess
        if excess:
            order[place // 2], order[place] = order[place], order[place // 2]
        if total > hopeless:
            break
    return total


@entry_point
def walk(
    fabric: Fabric,
    needs: Requirements,
    design: State,
    best: State,
    least: float,
    rng: Rng,
    moves: int,
    temperature: float,
    penalties: tuple[float, float],
    work: Floats,
) -> tuple[float, bool]:
    """The penalties are for a unit of traffic that does not fit, and for a rule that is broken by one item.

    The cheapest design below `least` that breaks nothing is left in `best`. Gives its power, and whether the
    walk ends on such a design. `work` counts the routings.
    """
    load, spread, nothing = (
        np.empty(len(fabric.limit)),
        np.empty(len(fabric.limit)),
        np.full(len(fabric.limit), 0.0),
    )
    pinned, vital, (penalty, rule_penalty) = needs.pinned, np.empty(len(load) // 2, np.bool_), penalties
    current, traffic, feasible, ruled = np.inf, 0.0, False, len(needs.tallies.total) > 0
    states: Any = np.arange(2)  # With literals, the kernels that get them would be compiled twice.
    none: Any = np.int64(-1)
    for step in range(moves + 1):
        trial, kind, on, off = design.copy(), uniform(rng), none, none
        if step:  # The first step only values the design that it was given.
            off = _pick(fabric, pinned, design, states[AWAKE], rng) if kind > 0.1 else off
            for _ in range((kind < 0.7) + (0.05 < kind < 0.25)):
                on = _pick(fabric, pinned, trial, states[ASLEEP], rng)
                if on >= 0:
                    switch_on(fabric, pinned, trial, on)
            if off >= 0:
                switch_off(fabric, trial, off)
        allowed = current + tolerance(rng, temperature)
        # Where nothing can turn out idle, the equipment alone may rule the move out.
        spare = allowed - power_of(fabric, trial, nothing)
        if kind > 0.25 and spare < 0.7 * traffic and fabric.link_sleep and max(on, off) < len(vital):
            continue
        work[0] += 0.5
        if fabric.redundant and exposure(fabric, trial, vital) != needs.unavoidable:
            continue
        excess = overflow(fabric, fabric.limit, fabric.volume, trial, load)
        if excess == np.inf and on < 0 and not fabric.redundant:
            work[0] += reconnect(fabric, pinned, trial, off, rng) / len(fabric.sinks)
            excess = overflow(fabric, fabric.limit, fabric.volume, trial, load)
        if excess == np.inf:
            continue
        work[0] += 0.5
        if excess and not fabric.ecmp:
            spare = allowed - power_of(fabric, trial, load)
            if spare < 0:
                continue
            work[0] += 3
            left_out = route_greedily(
                fabric, fabric.limit, fabric.volume, trial, spread, min(excess, spare / penalty)
            )
            if not left_out:
                load, spread = spread, load
            excess = min(excess, left_out)
        broken = recount(needs.tallies, trial) if ruled else 0.0
        if not excess and not needs.spares and (fabric.ecmp or not len(needs.order)):
            bare = trial.copy()
            drop_idle(fabric, pinned, bare, load)
            if (still := recount(needs.tallies, bare) if ruled else 0.0) <= broken:
                trial, broken = bare, still
        power = power_of(fabric, trial, load)
        value = power + penalty * excess + rule_penalty * broken
        if value <= allowed and len(needs.order):
            value += penalty * _scenario_overflow(fabric, needs, trial, (allowed - value) / penalty, work)
        elif len(needs.order):
            continue
        if value == power < least:
            least = power
            for item in range(len(best)):
                best[item] = trial[item]
        if value <= allowed:
            current, traffic, feasible = value, power - power_of(fabric, trial, nothing), value == power
            for item in range(len(design)):
                design[item] = trial[item]
    return least, feasible
