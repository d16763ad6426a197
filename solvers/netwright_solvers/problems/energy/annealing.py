"""Simulated annealing over designs. It values them by a quick routing, so the Judge has the last word."""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.energy.designs import drop_idle, power_of, switch_off, switch_on
from netwright_solvers.problems.energy.exposure import exposure
from netwright_solvers.problems.energy.graph import Fabric
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.routing import overflow, squeeze


@kernel
def _pick(fabric: Fabric, pinned: State, design: State, wanted: int, draw: float) -> int:
    """One of the switches that stand as wanted, or -1."""
    first, choices = 0 if fabric.link_sleep else len(fabric.limit) // 2, 0
    for item in range(first, len(design)):
        choices += pinned[item] == FREE and design[item] == wanted
    left = int(draw * choices)
    for item in range(first, len(design)):
        left -= pinned[item] == FREE and design[item] == wanted
        if left < 0:
            return item
    return -1


@kernel
def anneal(
    fabric: Fabric,
    pinned: State,
    unavoidable: int,
    design: State,
    best: State,
    least: float,
    fine: float,
    slack: Floats,
    draws: Floats,
    work: Ints,
) -> float:
    """Try a move for each row of `draws`, and keep it if it costs at most its `slack` more.

    Traffic that does not fit costs `fine` a unit. The cheapest design below `least` in which all fits is
    left in `best`; gives its power.
    """
    load, nothing = np.empty(len(fabric.limit)), np.full(len(fabric.limit), 0.0)
    spread, vital = np.empty(len(load)), np.empty(len(load) // 2, np.bool_)
    current, traffic = np.inf, 0.0
    for step in range(len(slack)):
        trial, kind, on, off = design.copy(), draws[step, 0], -1, -1
        if step:  # The first step only values the design that it was given.
            off = _pick(fabric, pinned, design, AWAKE, draws[step, 1]) if kind > 0.1 else -1
            for turn in range((kind < 0.7) + (0.05 < kind < 0.25)):
                on = _pick(fabric, pinned, trial, ASLEEP, draws[step, 2 + turn])
                if on >= 0:
                    switch_on(fabric, pinned, trial, on)
            if off >= 0:
                switch_off(fabric, trial, off)
        allowed = current + slack[step]
        # Where nothing can turn out idle, the equipment alone may rule the move out.
        spare = allowed - power_of(fabric, trial, nothing)
        if kind > 0.25 and spare < 0.7 * traffic and fabric.link_sleep and max(on, off) < len(vital):
            continue
        if fabric.redundant and exposure(fabric, trial, vital) != unavoidable:
            continue
        excess = overflow(fabric, trial, load)
        if excess == np.inf:
            continue
        work[0] += 1
        if excess and not fabric.ecmp:
            spare = allowed - power_of(fabric, trial, load)
            if spare < 0:
                continue
            work[0] += 2
            left_out = squeeze(fabric, trial, spread, min(excess, spare / fine))
            if not left_out:
                load, spread = spread, load
            excess = min(excess, left_out)
        if not fabric.redundant and not excess:
            drop_idle(fabric, pinned, trial, load)
        power = power_of(fabric, trial, load)
        if power < least and not excess:
            least = power
            for item in range(len(best)):
                best[item] = trial[item]
        if power + fine * excess <= allowed:
            current, traffic = power + fine * excess, power - power_of(fabric, trial, nothing)
            for item in range(len(design)):
                design[item] = trial[item]
    return least
