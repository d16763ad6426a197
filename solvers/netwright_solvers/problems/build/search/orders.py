"""The serial schedule generation scheme, from an order of jobs to a schedule; and from that to a plan."""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.tallies import Tallies, recount, shift, tallies_of
from netwright_solvers.problems.build.evaluation.checks import decisions_of, schedule_from, starts_in
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.infeasibility import checked_programme
from netwright_solvers.problems.build.model.programme import Terms
from netwright_solvers.problems.build.search.max_flow import (
    Flow,
    flow_with,
    no_flow,
    residual_of,
    work_done,
)
from netwright_solvers.runtime.search import Search

STOP = -1
"""In an order: the jobs that follow are not built."""


@kernel
def soonest(terms: Terms, job: int, start: Ints, free: Ints, task: Ints, clock: int, spent: int) -> int:
    """The first period from `clock` on in which a job can start, or 0. Each crew has a `task` until it is `free`."""
    duration, need, room, latest = terms.duration, terms.need, terms.room, terms.latest[job]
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
    while at <= latest and period < min(at + duration[job], len(room) - 1):
        for resource in range(need.shape[1]):
            # The crews' tasks only end, so what fits goes on fitting until a pinned job starts.
            if need[job, resource] and (period == at or room[period, resource] < room[period - 1, resource]):
                held = need[job, resource]
                for crew in range(len(free)):
                    held += need[task[crew], resource] * (free[crew] > period)
                if held > room[period, resource]:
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


@entry_point
def timetable(terms: Terms, order: Ints, start: Ints) -> bool:
    """Start each job as soon as it can after the one before it; one that cannot be built gets the start 0.

    Any schedule's jobs, taken in order of start, get starts that are no later, so some order is the best.
    False if a job that a pin waits for is late.
    """
    missing = 0
    for job in range(len(start)):
        start[job] = terms.pin[job]
        missing += terms.required[job]
    free, task = np.zeros(max(1, terms.crews), np.int64), np.zeros(max(1, terms.crews), np.int64)
    clock, spent = 1, 0
    for job in order:
        if job == STOP:
            break
        at = soonest(terms, job, start, free, task, clock, spent)
        if at:
            crew = idlest(free)
            start[job], free[crew], task[crew], clock = at, at + terms.duration[job], job, at
            spent += terms.cost[job]
            missing -= terms.required[job]
    return missing == 0


class Plans:
    """Offers orders to the search, and gives its best plan as one."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.programme, self._search = search.once(checked_programme), search
        self.residual = residual_of(self.programme)
        self._best: tuple[float, Ints] | None = None

    def tallies(self) -> Tallies:
        """Of the rules on what is built."""
        instance = self.programme.instance
        return tallies_of(self._search.limits, len(instance.jobs), {"link.built": instance.job_of_link})

    def order_of(self, start: Ints) -> Ints:
        built = self.programme.free[start[self.programme.free] > 0]
        return built[np.argsort(start[built], kind="stable")]

    def best_order(self) -> Ints:
        return self.order_of(self._best_starts())

    def best_flow(self) -> Ints:
        if self._best is None or self._best[0] != self._search.best:
            self._best = self._search.best, self._by_period(no_flow(self.residual), self._best_starts())[1]
        return self._best[1]

    def offer(self, order: Ints) -> bool:
        """Strike out what is needless and close up the gaps, until neither changes anything. False if it is late."""
        terms, search = self.programme.terms, self._search
        start, flow = np.empty_like(terms.pin), no_flow(self.residual)
        while True:
            if not timetable(terms, order, start):
                return False
            order = self.order_of(start) if STOP in order else order[start[order] > 0]
            by_period = self._strike_out_needless(flow, order, start)
            if start[order].all():
                break
            order = order[start[order] > 0]
        schedule = schedule_from(start)
        search.offer(
            decisions_of(self.programme.instance, schedule), float(np.diff(by_period) @ terms.worth[1:])
        )
        search.spend(work_done(flow) + 2e-4 + 5e-5 * len(order))
        return True

    def _best_starts(self) -> Ints:
        plan = self._search.decisions
        return self.programme.terms.pin if plan is None else starts_in(self.programme.instance, plan)

    def _by_period(self, flow: Flow, start: Ints) -> tuple[Ints, Ints]:
        """When each job is ready, and the flow by period."""
        end = self.programme.horizon + 1
        ready = np.where(start > 0, np.minimum(start + self.programme.terms.duration, end), end)
        by_period = np.zeros(end + 1, np.int64)
        for period in np.unique(np.append(ready[ready < end], 1)):
            by_period[period] = flow_with(self.residual, flow, ready <= period)
        return ready, np.maximum.accumulate(by_period)

    def _strike_out_needless(self, flow: Flow, order: Ints, start: Ints) -> Ints:
        """Gives the flow by period, which this does not change."""
        jobs, (ready, by_period) = self.programme.instance.jobs, self._by_period(flow, start)
        # A flow that holds without a job at each rise holds throughout.
        rises = np.flatnonzero(np.diff(by_period)) + 1
        awaited = {other for job in jobs if job.pin for other in job.after}
        tallies = self.tallies()
        recount(tallies, start)
        for job in order[::-1].tolist():
            due, ready[job] = ready[job], len(by_period) - 1
            later = rises[np.searchsorted(rises, due) :]
            held = shift(tallies, job, False) > 0 or job in awaited
            if held or any(flow_with(self.residual, flow, ready <= t) < by_period[t] for t in later):
                ready[job] = due
                awaited.update(jobs[job].after)
                shift(tallies, job, True)
            else:
                start[job] = 0
        return by_period
