"""What a schedule carries in each stage and scenario, and what each project is worth beside the others."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.build.evaluation.router import Routed, Router
from netwright_solvers.problems.build.evaluation.routing import (
    capacity_in,
    spending,
    stages_of,
    traffic_in,
)
from netwright_solvers.problems.build.instance import Instance

MOST_WORK = 3.0
"""The seconds, reckoned from counts, after which a replay solves no more flows for the projects' worth. The duals
then give bounds on the rest. A solve ends with a replay, so this is what keeps it near its time limit."""


@dataclass(frozen=True)
class Run:
    """Periods with the same capacities and demands, and their best flow in each scenario."""

    first: int
    last: int
    loads: list[int]
    routed: list[Routed]


class Appraisal:
    def __init__(self, instance: Instance, start: Ints) -> None:
        self.instance, self.start, self.traffic, self.router = (
            instance,
            start,
            traffic_in(instance),
            Router(instance),
        )
        self._known: dict[tuple[int, bytes], Routed] = {}
        self.runs = self._runs(start)
        self._run_of = np.repeat(np.arange(len(self.runs)), [run.last - run.first + 1 for run in self.runs])
        self.baseline = self._runs(start * (instance.durations == 0))
        """Only what was finished before period 1 is there."""
        self.objective = self.worth_of(self.runs) - float(spending(instance, start).sum())

    def worth_of(self, runs: list[Run]) -> float:
        weights = self.instance.weights
        return float(
            sum(self._expected(run.routed) * weights[run.first - 1 : run.last].sum() for run in runs)
        )

    @property
    def exact(self) -> bool:
        """Whether every worth so far is. Otherwise a build's is the least, and another project's the most."""
        return self.router.work <= MOST_WORK

    def without(self, job: int) -> float:
        """The objective lost without it and the builds that wait for it."""
        start = self.start.copy()
        start[job] = 0
        for other, waiting in enumerate(self.instance.jobs):
            start[other] *= start[list(waiting.after)].all()
        saved = spending(self.instance, self.start - start).sum()
        return self._rounded(-self._change(start) @ self.instance.weights - saved)

    def flow_added(self, job: int) -> float:
        """What it carries more in its first period."""
        ready, start = self.start[job] + self.instance.durations[job], self.start.copy()
        if ready > self.instance.horizon:
            return 0.0
        start[job], run = 0, self.runs[self._run_of[ready - 1]]
        pairs = zip(run.routed, self._beside(run, capacity_in(self.instance, start, ready)), strict=True)
        lost = self.traffic.probability @ [one.carried.sum() - other.carried.sum() for one, other in pairs]
        return float(lost) if abs(lost) > 1e-9 * run.routed[0].carried.sum() else 0.0

    def if_added(self, job: int) -> Floats:
        """By start, from period 1, what it would add before its cost, the others keeping their dates."""
        instance, start = self.instance, self.start.copy()
        duration, periods = instance.durations[job], np.arange(1, instance.horizon + 1)
        gain, loss = np.zeros((2, instance.horizon + 1))
        for run in self.runs:
            start[job] = run.first
            closed = capacity_in(instance, start, run.first)
            opened = capacity_in(instance, self.start, run.first, also=job)
            gain[run.first : run.last + 1] = self._more(run, opened)
            loss[run.first : run.last + 1] = self._more(run, closed)
        gained, lost = (np.cumsum(change * np.append(0.0, instance.weights)) for change in (gain, loss))
        before_ready = np.minimum(periods + duration - 1, instance.horizon)
        benefit = gained[-1] - gained[before_ready] + lost[before_ready] - lost[periods - 1]
        return np.array([self._rounded(amount) for amount in benefit])

    def routed(self, load: int, capacity: Floats, near: Routed | None = None) -> Routed:
        if (key := (load, capacity.tobytes())) not in self._known:
            self._known[key] = (
                self.router.again(load, capacity, near) if near else self.router.solve(load, capacity)
            )
        return self._known[key]

    def _runs(self, start: Ints) -> list[Run]:
        runs = []
        for first, last in stages_of(self.instance, start):
            loads, capacity = self.traffic.load[first - 1].tolist(), capacity_in(self.instance, start, first)
            runs.append(Run(first, last, loads, [self.routed(load, capacity) for load in loads]))
        return runs

    def _change(self, start: Ints) -> Floats:
        """By period, for a schedule that is a part of this one."""
        change = np.zeros(self.instance.horizon)
        for run in self.runs:
            change[run.first - 1 : run.last] = self._more(run, capacity_in(self.instance, start, run.first))
        return change

    def _more(self, run: Run, capacity: Floats) -> float:
        """What a period gains with these capacities. The value is concave in them, so the duals overstate that."""
        if self.exact:
            return self._expected(self._beside(run, capacity)) - self._expected(run.routed)
        return float(self.traffic.probability @ [one.duals @ (capacity - one.capacity) for one in run.routed])

    def _beside(self, run: Run, capacity: Floats) -> list[Routed]:
        return [self.routed(load, capacity, near) for load, near in zip(run.loads, run.routed, strict=True)]

    def _expected(self, routed: list[Routed]) -> float:
        return float(self.traffic.probability @ [one.value for one in routed])

    def _rounded(self, amount: float) -> float:
        return float(amount) if abs(amount) > 1e-10 * abs(self.objective) else 0.0
