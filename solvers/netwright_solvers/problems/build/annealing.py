"""Simulated annealing on the order of the jobs, for every kind of programme."""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.build.flows import Flow, Residual, flow_with, no_flow
from netwright_solvers.problems.build.programme import Programme, Terms
from netwright_solvers.problems.build.schedules import Plans, timetable
from netwright_solvers.runtime.search import Search

MEMORY = 2**18
"""How many flows are remembered, each under the exclusive or of its jobs' random keys."""


@kernel
def appraise(
    terms: Terms, residual: Residual, flow: Flow, ultimate: int, keys: Ints, memory: Ints, order: Ints
) -> tuple[float, int]:
    """An order's objective (-1 if it misses a pin), and how many of its jobs start before the last rise."""
    start, ready = np.empty_like(terms.pin), np.empty_like(terms.pin)
    if not timetable(terms, order, start):
        return -1.0, len(order)
    due, count = np.empty_like(start), 0
    for place in range(len(start) + len(order)):
        job = place if place < len(start) else order[place - len(start)]
        if start[job] and (place >= len(start) or terms.pin[job]):
            slot, ready[job] = count, start[job] + terms.duration[job]
            while slot and ready[due[slot - 1]] > ready[job]:
                due[slot] = due[slot - 1]
                slot -= 1
            due[slot] = job
            count += 1
    wanted = np.zeros(len(start), np.bool_)
    key, period, place, value, total, risen = 1, 1, 0, 0, 0.0, 1
    while period < len(terms.worth) - 1 and value < ultimate:
        while place < count and ready[due[place]] == period:
            wanted[due[place]], key = True, key ^ keys[due[place]]
            place += 1
        slot = key % len(memory)
        if memory[slot, 0] != key:
            memory[slot, 0], memory[slot, 1] = key, flow_with(residual, flow, wanted)
        if memory[slot, 1] > value:
            total += (memory[slot, 1] - value) * terms.worth[period]
            value, risen = memory[slot, 1], period
        period = ready[due[place]] if place < count else len(terms.worth)
    active = len(order)
    while active and not 0 < start[order[active - 1]] < risen:
        active -= 1
    return total, active


@kernel
def rearrange(order: Ints, trial: Ints, active: int, dice: Floats) -> None:
    """Swap two jobs, or move a run of up to four; the place of one is among the first `active`."""
    size = len(order)
    one = int(dice[0] * min(active + 1, size))
    other = int(dice[1] * size) if dice[2] < 0.5 else min(max(one + int(dice[1] * 17) - 8, 0), size - 1)
    low, high = min(one, other), max(one, other) + 1
    for place in range(size):
        trial[place] = order[place]
    if dice[3] < 0.25:
        trial[one], trial[other] = order[other], order[one]
        return
    run = 1 + int(4 * dice[4] ** 2)
    shift = run if dice[3] < 0.6 else 4 * (high - low) - run
    for place in range(low, high):
        trial[place] = order[low + (place - low + shift) % (high - low)]


@kernel
def wander(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    ultimate: int,
    keys: Ints,
    memory: Ints,
    orders: Ints,
    best: float,
    heat: float,
    dice: Floats,
) -> float:
    """One move for each row of `dice`. `orders` holds the current order, a trial and the best; gives its value."""
    order, trial = orders[0], orders[1]
    value, active = appraise(terms, residual, flow, ultimate, keys, memory, order)
    for move in range(len(dice)):
        rearrange(order, trial, active, dice[move])
        tried, busy = appraise(terms, residual, flow, ultimate, keys, memory, trial)
        if tried >= 0 and tried >= value + heat * np.log(1 - dice[move, 5]):
            value, active = tried, busy
            for place in range(len(order)):
                order[place] = trial[place]
                if tried > best:
                    orders[2, place] = trial[place]
            best = max(best, tried)
    return best


def anneal(programme: Programme, plans: Plans, search: Search, moves: int, seed: int) -> None:
    """Warm the best plan's order, and cool it over this many moves."""
    terms, residual, random = programme.terms, programme.residual, np.random.default_rng([search.seed, seed])
    order = np.concatenate([plans.order, np.setdiff1d(programme.free, plans.order)])
    orders, flow = np.tile(order, (3, 1)), no_flow(residual)
    keys, memory = random.integers(2**62, size=len(terms.pin)), np.zeros((MEMORY, 2), np.int64)
    # What it costs to delay an average build by an average duration.
    growth = max(1, programme.ultimate - int(plans.flow[1])) / len(order)
    heat = (
        growth
        * terms.worth[1]
        / programme.horizon
        * terms.duration[order].mean()
        * 10 ** random.uniform(-1, 0.3)
    )
    batch = max(20, 200_000 // (len(residual.head) + 1))
    best, slices = 0.0, max(8, moves // batch)
    for done in range(slices):
        if search.over:
            break
        dice = random.random((min(batch, moves), 6))
        best = wander(
            terms,
            residual,
            flow,
            programme.ultimate,
            keys,
            memory,
            orders,
            best,
            heat * 0.02 ** (done / slices),
            dice,
        )
        if best > search.best * (1 + 1e-12):
            plans.offer(orders[2].copy())
