"""The constraints that the models share, and those with a flow for every period and for every level."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.terms import Values, solve_mip
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.programme import Programme
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.runtime.search import Search

Built = Mapping[int, Any]
"""By job, a variable or 1 that says whether it is there. A job that is missing is not."""

LARGEST = 1e6

SAFETY = 1e-5
"""A flow or a period's weight this small may be lost in the solver's tolerances, so bounds allow for it."""


def scale_of(programme: Programme) -> float:
    """The units of flow that count as 1 in a model."""
    return max(1.0, programme.ultimate / LARGEST)


def carry_flow(model: mathopt.Model, programme: Programme, built: Built, value: Any) -> None:
    """`value` goes from the source to the sink, within the capacities of the arcs that are there."""
    balance: dict[int, mathopt.LinearConstraint] = {
        SOURCE: model.add_linear_constraint(expr=-value, lb=0, ub=0)
    }
    capacities = (programme.capacity / scale_of(programme)).tolist()
    ends = programme.tail.tolist(), programme.head.tolist()
    for tail, head, capacity, job in zip(*ends, capacities, programme.job.tolist(), strict=True):
        if job >= 0 and job not in built:
            continue
        flow = model.add_variable(lb=0, ub=capacity)
        for node, sign in ((tail, 1), (head, -1)):
            if node != SINK:
                if node not in balance:
                    balance[node] = model.add_linear_constraint(lb=0, ub=0)
                balance[node].set_coefficient(flow, sign)
        if job >= 0 and isinstance(built[job], mathopt.Variable):
            only_if_built = model.add_linear_constraint(ub=0)
            only_if_built.set_coefficient(flow, 1)
            only_if_built.set_coefficient(built[job], -capacity)


def stay_built(model: mathopt.Model, earlier: Built, later: Built) -> None:
    for job, variable in earlier.items():
        if isinstance(variable, mathopt.Variable) and variable is not later[job]:
            model.add_linear_constraint(variable <= later[job])


def choose_one_alternative(model: mathopt.Model, programme: Programme, built: Built) -> None:
    for job, variable in built.items():
        for other in programme.instance.jobs[job].excludes:
            if other > job and other in built:
                model.add_linear_constraint(variable + built[other] <= 1)


def keep_to_budget(model: mathopt.Model, programme: Programme, started: Built, period: int) -> None:
    """For the unpinned jobs started by this period. The row is scaled so that the money at hand is 1."""
    cost, money = programme.terms.cost, int(programme.terms.afford[period])
    if cost[list(started)].sum() > money:
        spent = mathopt.fast_sum(min(2, int(cost[job]) / (money + 0.5)) * at for job, at in started.items())
        model.add_linear_constraint(spent <= 1)


class PeriodModel:
    """IMFP¹, with a job's variable for each period saying whether it has started by then."""

    def __init__(self, programme: Programme) -> None:
        self.model, self._programme = mathopt.Model(), programme
        terms, self._free = programme.terms, programme.free.tolist()
        self.started = {
            job: {
                period: self.model.add_binary_variable()
                for period in range(terms.release[job], terms.latest[job] + 1)
            }
            for job in self._free
        }
        for job in np.flatnonzero(terms.required):
            self.started[job][terms.latest[job]].lower_bound = 1
        self.flow: dict[int, mathopt.Variable] = {}
        for period in range(1, programme.horizon + 1):
            now = np.full(len(terms.pin), period)
            started, ready = self._started_by(now), self._started_by(now - terms.duration)
            stay_built(self.model, started, self._started_by(now + 1))
            self._share_the_crews(period, started, ready)
            self._wait_for_predecessors(started, ready)
            keep_to_budget(self.model, programme, started, period)
            pinned = np.flatnonzero((terms.pin > 0) & (terms.pin + terms.duration <= period)).tolist()
            self.flow[period] = self.model.add_variable(lb=0)
            carry_flow(self.model, programme, {**ready, **dict.fromkeys(pinned, 1)}, self.flow[period])
        choose_one_alternative(self.model, programme, started)
        weights = programme.instance.weights.tolist()
        self.model.maximize(mathopt.fast_sum(weights[t - 1] * flow for t, flow in self.flow.items()))

    def solve(self, plans: Plans, search: Search) -> None:
        programme, scale = self._programme, scale_of(self._programme)
        outcome = solve_mip(
            self.model, search, found=lambda values: plans.offer_starts(self._starts(values)), proves=False
        )
        weights = programme.instance.weights
        unseen = programme.ultimate * weights[weights < SAFETY].sum() + int(SAFETY * scale) * weights.sum()
        if not outcome.infeasible:
            search.prove((outcome.bound * scale + unseen) * float(programme.instance.graph.unit))

    def _starts(self, values: Values) -> dict[int, int]:
        return {
            job: next((period for period, variable in by.items() if values[variable] > 0.5), 0)
            for job, by in self.started.items()
        }

    def _started_by(self, period: Ints) -> Built:
        terms = self._programme.terms
        return {
            job: self.started[job][min(period[job], terms.latest[job])]
            for job in self._free
            if period[job] >= terms.release[job]
        }

    def _share_the_crews(self, period: int, started: Built, ready: Built) -> None:
        under_way = mathopt.fast_sum(started.values()) - mathopt.fast_sum(ready.values())
        self.model.add_linear_constraint(under_way <= int(self._programme.terms.room[period]))

    def _wait_for_predecessors(self, started: Built, ready: Built) -> None:
        """A job's release already allows for those that are pinned."""
        for job, variable in started.items():
            for other in self._programme.instance.jobs[job].after:
                if other in self.started:
                    self.model.add_linear_constraint(variable <= ready.get(other, 0))


class LevelModel:
    """IMFP²: level k holds the jobs that are built before the flow has grown by k units.

    It needs one crew that never waits, independent jobs, no discount, and time to build everything.
    """

    def __init__(self, programme: Programme, initial: int) -> None:
        self.model, self._programme, self._levels = mathopt.Model(), programme, list[Built]()
        for value in range(initial + 1, programme.ultimate + 1):
            built = {job: self.model.add_binary_variable() for job in programme.free.tolist()}
            carry_flow(self.model, programme, built, value / scale_of(programme))
            stay_built(self.model, self._levels[-1] if self._levels else {}, built)
            self._levels.append(built)
        duration = programme.terms.duration.tolist()
        waiting = mathopt.fast_sum(duration[job] * built[job] for built in self._levels for job in built)
        self.model.maximize(programme.horizon * programme.ultimate - waiting)

    def solve(self, plans: Plans, search: Search, *, nodes: int | None = None) -> None:
        def offer(values: Values) -> None:
            order = dict.fromkeys(job for built in self._levels for job in built if values[built[job]] > 0.5)
            plans.offer(np.array(list(order), np.int64))

        unit = float(self._programme.instance.graph.unit)
        solve_mip(self.model, search, found=offer, unit=unit, node_limit=nodes)
