"""Branch and bound on which job starts next, for programmes of every kind with a few dozen jobs."""

import threading
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.build.ceilings import Ceilings
from netwright_solvers.problems.build.flows import Flow, Residual, no_flow
from netwright_solvers.problems.build.potential import (
    BUSY,
    COLUMNS,
    FULL,
    SCATTER,
    Potential,
    potential_of,
    row_of,
    slot_of,
)
from netwright_solvers.problems.build.programme import Programme, Terms
from netwright_solvers.problems.build.schedules import Plans, idlest, soonest
from netwright_solvers.runtime.search import Search

DONE, BETTER = 0, 1
SLICE = 30_000


class Learnt(NamedTuple):
    """For states that were searched, the most that their future can add. A newer state may push one out."""

    started: Ints
    under_way: Ints
    """A digest of the clock, and of when each unfinished job is ready."""
    future: Floats


@kernel
def look_ahead(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    potential: Potential,
    ceiling: Floats,
    start: Ints,
    free: Ints,
    since: int,
    clock: int,
) -> tuple[int, float, float, float]:
    """A status; the gain from `since` to `clock`; and the gain from then on, by stopping and at most."""
    worth, table, sets = terms.worth, potential.table, potential.jobs
    gained, stopping, most = 0.0, 0.0, 0.0
    change, row = since, 0
    for period in range(since, len(worth) - 1):
        if period == change:
            jobs, change = 0, len(worth)
            for job in range(len(start)):
                if start[job] and start[job] + terms.duration[job] <= period:
                    jobs |= 1 << job
                elif start[job]:
                    change = min(change, start[job] + terms.duration[job])
            row = table[slot_of(table, sets, jobs)]
            if row < 0 or potential.pending[row]:
                row = row_of(potential, residual, flow, jobs)
            if row < 0:
                return row, 0.0, 0.0, 0.0
        weight = worth[period] - worth[period + 1]
        if period < clock:
            gained += weight * potential.flow[row]
            continue
        work = 0
        for crew in range(len(free)):
            work += max(0, period - max(free[crew], clock))
        reach = (
            potential.most[row, min(work // potential.grain, COLUMNS - 1)] if work else potential.flow[row]
        )
        stopping += weight * potential.flow[row]
        most += weight * min(ceiling[period], reach)
    return DONE, gained, stopping, most


@kernel
def identify(terms: Terms, start: Ints, clock: int, slots: int) -> tuple[int, int, int, bool]:
    """A state's two keys and its slot, and whether it has started all that the pins wait for."""
    started, under_way, complete = 0, clock, True
    for job in range(len(start)):
        if start[job]:
            started |= 1 << job
            if start[job] + terms.duration[job] > clock:
                under_way = (under_way ^ under_way >> 29) * SCATTER + (start[job] << 6) + job
        elif terms.required[job]:
            complete = False
    return started, under_way, ((started * SCATTER + under_way) * SCATTER >> 32) & (slots - 1), complete


@kernel
def descend(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    potential: Potential,
    learnt: Learnt,
    ceiling: Floats,
    jobs: Ints,
    cutoff: float,
    best: float,
    order: Ints,
) -> tuple[int, float]:
    """Search what might beat `cutoff`. DONE comes with a bound, BETTER with the length of a better `order`.

    After BUSY the next call starts again from the top, and what was learnt takes it back to where it was.
    """
    start, free, levels = terms.pin.copy(), np.zeros(terms.crews, np.int64), len(jobs) + 1
    # By depth: the next job to try, the clock, the money spent, and the crew taken with its earlier free time.
    stack, gained, bound = np.zeros((levels, 5), np.int64), np.zeros(levels), np.zeros(levels)
    depth, steps, fresh = 0, 0, True
    stack[0, 1] = 1
    while True:
        place, clock, spent, crew, was_free = stack[depth]
        if fresh:
            fresh, steps, above = False, steps + 1, max(depth - 1, 0)
            status, step, stopping, most = look_ahead(
                terms, residual, flow, potential, ceiling, start, free, stack[above, 1], clock
            )
            if status != DONE or steps > SLICE:
                return status if status != DONE else BUSY, 0.0
            gained[depth] = gained[above] + step
            started, under_way, slot, complete = identify(terms, start, clock, len(learnt.future))
            if complete and gained[depth] + stopping > best:
                return BETTER, float(depth)
            if learnt.started[slot] == started and learnt.under_way[slot] == under_way:
                most = min(most, learnt.future[slot])
            if gained[depth] + most <= cutoff:
                bound[depth], place = gained[depth] + most, len(jobs) + 1
            else:
                bound[depth] = gained[depth] + stopping if complete else 0.0
        if place < len(jobs):
            job, stack[depth, 0] = jobs[place], place + 1
            at = 0 if start[job] else soonest(terms, job, start, free, clock, spent)
            if at:
                order[depth], crew, fresh = job, idlest(free), True
                depth += 1
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = 0, at, spent + terms.cost[job]
                stack[depth, 3], stack[depth, 4] = crew, free[crew]
                start[job], free[crew] = at, at + terms.duration[job]
            continue
        if place == len(jobs):
            started, under_way, slot, _ = identify(terms, start, clock, len(learnt.future))
            learnt.started[slot], learnt.under_way[slot] = started, under_way
            learnt.future[slot] = bound[depth] - gained[depth]
        if depth == 0:
            return DONE, bound[0]
        depth -= 1
        start[order[depth]], free[crew] = 0, was_free
        bound[depth] = max(bound[depth], bound[depth + 1])


class Tree:
    """Each pass proves a bound part of the way down to the best plan, so that stopping early loses little."""

    def __init__(
        self, programme: Programme, ceilings: Ceilings, plans: Plans, search: Search, *, memory: bool = True
    ) -> None:
        self._programme, self._ceilings, self._plans, self._search = programme, ceilings, plans, search
        self._potential = potential_of(programme, int(ceilings.work[programme.horizon]))
        slots = 2 ** min(22, 2 * len(programme.free) + 6) if memory else 1
        self._learnt = Learnt(np.zeros(slots, np.int64), np.zeros(slots, np.int64), np.zeros(slots))
        self._flow, self._lock = no_flow(programme.residual), threading.Lock()
        self.full = False
        """It has met more sets of jobs than it can keep, and can do no more."""

    def grow(self, slices: int) -> None:
        """If another thread is at it already, leave it to that one."""
        if self._lock.acquire(blocking=False):
            try:
                while slices and not self._search.over and not self.full:
                    slices -= 1
                    self._slice()
            finally:
                self._lock.release()

    def _slice(self) -> None:
        programme, search, order = self._programme, self._search, np.empty_like(self._programme.free)
        cutoff = max(search.cutoff, search.bound - max((search.bound - search.best) / 3, 0.002 * search.best))
        self._potential.used[1] = self._potential.used[0] + SLICE
        status, number = descend(
            *(programme.terms, programme.residual, self._flow, self._potential, self._learnt),
            *(self._ceilings.flow, programme.free, cutoff, search.best * (1 + 1e-10), order),
        )
        self.full = status == FULL
        if status == BETTER:
            self._plans.offer(order[: int(number)])
        elif status == DONE:
            search.prove(max(number, search.best))
