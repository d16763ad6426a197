"""From an order of jobs to a schedule, and from a schedule to a plan that builds nothing needless."""

import numpy as np

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.build.flows import Flow, flow_with, no_flow, plain
from netwright_solvers.problems.build.programme import Programme, Terms
from netwright_solvers.runtime.search import Search


@kernel
def soonest(terms: Terms, job: int, start: Ints, free: Ints, clock: int, spent: int) -> int:
    """The first period from `clock` on in which a job can start, or 0. `free` says when each crew is free."""
    duration, room, latest = terms.duration, terms.room, terms.latest[job]
    at = max(clock, terms.release[job], free[idlest(free)])
    for place in range(terms.after_first[job], terms.after_first[job + 1]):
        other = terms.after[place]
        at = max(at, start[other] + duration[other] if start[other] else latest + 1)
    for place in range(terms.rival_first[job], terms.rival_first[job + 1]):
        if start[terms.rivals[place]]:
            at = latest + 1
    while at <= latest and terms.afford[at] < spent + terms.cost[job]:
        at += 1
    period = at
    while at <= latest and period < at + duration[job]:
        if room[period] < len(free):
            busy = 0
            for crew in range(len(free)):
                busy += free[crew] > period
            if busy >= room[period]:
                at = period + 1
        period += 1
    return at if at <= latest else 0


@kernel
def idlest(free: Ints) -> int:
    crew = 0
    for other in range(len(free)):
        if free[other] < free[crew]:
            crew = other
    return crew


@kernel
def timetable(terms: Terms, order: Ints, start: Ints) -> bool:
    """Start each job as soon as it can after the one before it; one that cannot be built gets the start 0.

    Any schedule's jobs, taken in order of start, get starts that are no later, so some order is the best.
    False if a job that a pin waits for is late.
    """
    missing = 0
    for job in range(len(start)):
        start[job] = terms.pin[job]
        missing += terms.required[job]
    free = np.zeros(max(1, terms.crews), np.int64)
    clock, spent = plain(1), plain(0)
    for job in order:
        at = soonest(terms, job, start, free, clock, spent)
        if at:
            start[job], free[idlest(free)], clock = at, at + terms.duration[job], at
            spent += terms.cost[job]
            missing -= terms.required[job]
    return missing == 0


class Plans:
    """Offers orders to the search. `order` is that of the best plan so far, and `flow` its flow by period."""

    def __init__(self, programme: Programme, search: Search) -> None:
        self._programme, self._search = programme, search
        self._best: tuple[float, Ints, Ints] = (-1.0, np.zeros(0, np.int64), np.zeros(0, np.int64))

    @property
    def order(self) -> Ints:
        return self._best[1]

    @property
    def flow(self) -> Ints:
        return self._best[2]

    def offer(self, order: Ints) -> bool:
        """Strike out what is needless and close up the gaps, until neither changes anything."""
        programme, terms = self._programme, self._programme.terms
        start, flow = np.empty_like(terms.pin), no_flow(programme.residual)
        while True:
            if not timetable(terms, order, start):
                return False
            order = order[start[order] > 0]
            by_period = self._strike_out_needless(flow, order, start)
            if start[order].all():
                break
            order = order[start[order] > 0]
        value = float(np.diff(by_period) @ terms.worth[1:])
        if value > self._best[0]:
            self._best = value, order, by_period
        starts: list[int | None] = [None] * len(programme.instance.link_ids)
        for job in np.flatnonzero(start):
            for row in programme.instance.jobs[job].links:
                starts[row] = int(start[job])
        self._search.offer(Decisions(links={"start": starts}), value)
        return True

    def offer_starts(self, start: dict[int, int]) -> bool:
        """Offer the free jobs among these, in order of start."""
        jobs = [job for job in self._programme.free.tolist() if start.get(job)]
        return self.offer(np.array(sorted(jobs, key=start.__getitem__), np.int64))

    def _strike_out_needless(self, flow: Flow, order: Ints, start: Ints) -> Ints:
        """Gives the flow by period, which this does not change."""
        programme, residual = self._programme, self._programme.residual
        end = programme.horizon + 1
        ready = np.where(start > 0, np.minimum(start + programme.terms.duration, end), end)
        by_period = np.zeros(end + 1, np.int64)
        for period in np.unique(np.append(ready[ready < end], 1)):
            by_period[period] = flow_with(residual, flow, ready <= period)
        by_period = np.maximum.accumulate(by_period)
        # A flow that holds without a job at each rise holds throughout.
        rises = np.flatnonzero(np.diff(by_period)) + 1
        awaited = {
            other for job in np.flatnonzero(programme.terms.pin).tolist() for other in self._after(job)
        }
        for job in order[::-1].tolist():
            due, ready[job] = ready[job], end
            later = rises[np.searchsorted(rises, due) :]
            if job in awaited or any(flow_with(residual, flow, ready <= t) < by_period[t] for t in later):
                ready[job] = due
                awaited.update(self._after(job))
            else:
                start[job] = 0
        return by_period

    def _after(self, job: int) -> tuple[int, ...]:
        return self._programme.instance.jobs[job].after
