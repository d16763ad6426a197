"""Benders decomposition (1962): the timetable, with cuts on the periods' values in place of their flows.

The master problem is a relaxation whatever cuts it has, so its bounds hold. Its linear relaxation is tightened by
Kelley's cutting planes; then branch and cut solves the flows of each schedule that it meets.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import coo_array

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.formulation import Formulation, solve_formulation, with_rules
from netwright_solvers.engines.linear import Constraints, joined, violated
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.build.evaluation.routing import traffic_in
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model import EFFORT
from netwright_solvers.problems.build.model.capacities import copies_of, open_shares
from netwright_solvers.problems.build.model.carriage import discounted_cost
from netwright_solvers.problems.build.model.cuts import Cuts
from netwright_solvers.problems.build.model.infeasibility import checked_programme, no_schedule
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.model.timetable import Timetable
from netwright_solvers.runtime.search import Search

MOST_STEPS = 40_000
"""Jobs × periods up to which the master problem is tried."""

HEAD_START = 3e-3
"""Seconds of work for each job and period before branch and cut starts, which prunes by the best plan at that time."""

TAILING_OFF = 0.01
"""Cutting ends when the relaxation's true value is within this share of the gap from its bound."""

SLACK = 1e-3
"""A cut with more is left in the pool, until it is broken again."""

LARGEST_VALUE = 10.0
"""Of a period, in the master. A solver's own tolerance on a cut is then below that of our test for a broken one."""


def solve(instance: Instance, search: Search) -> None:
    if instance.traffic and len(instance.jobs) * instance.horizon <= MOST_STEPS:
        master = Master(instance, search)
        master.tighten()
        search.wait_for(HEAD_START * len(instance.jobs) * instance.horizon)
        solve_formulation(master.formulation, search)


class Master:
    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._search, self._cuts = instance, search, search.once(Cuts)
        programme, traffic = search.once(checked_programme), traffic_in(instance)
        timetable = self._timetable = Timetable(programme, programme.free)
        copies = copies_of(instance)
        self._load, self._weight, self._whole = copies.load, copies.weight, traffic.capacity[self._cuts.links]
        pool = self._cuts.pool()
        most = ((pool.slope @ self._whole)[:, None] + pool.offset).min(axis=0)[self._load]
        self._unit = float(most.max()) / LARGEST_VALUE or 1.0
        self._share = open_shares(timetable, copies)
        self._value = timetable.model.continuous(most.size, upper=most / self._unit)
        timetable.model.maximise(self._unit * self._weight @ self._value - discounted_cost(timetable))
        formulation = Formulation(
            model=timetable.model,
            lazy=self._solve_the_flows,
            cuts=self._deepest_cuts,
            options={"heuristics": "off"},  # They know too few cuts to find good schedules.
            priorities=timetable.priorities(),
            effort=EFFORT / 2,
            states=timetable.states(search.limits),
            choices=timetable.choices(search.case.inputs.network),
            explain=lambda: no_schedule(programme),
        )
        self.formulation = with_rules(formulation, search)

    def tighten(self) -> None:
        """The cuts that bind at the end join the master."""
        search, model, found = self._search, self.formulation.model, list[Constraints]()
        relaxation = LinearProgramme(model, "glop")
        while not search.over and (solution := relaxation.solve(search.remaining)) and solution.optimal:
            search.prove(solution.objective)
            search.spend(2 * solution.work)
            values, enough = solution.values, TAILING_OFF * (search.bound - search.best)
            broken = violated(self._deepest_cuts(values), values)
            if self._excess(broken, values) <= enough:
                for load, capacity in zip(self._load.tolist(), self._capacities(values), strict=True):
                    if not search.over:
                        self._cuts.solve(load, capacity)
                broken = violated(self._deepest_cuts(values), values)
                if self._excess(broken, values) <= enough:
                    rows = joined(found, len(values))
                    model.add(rows.take(rows.upper - rows.matrix @ values < SLACK), *broken)
                    return
            found += broken
            relaxation.add(*broken)

    def _excess(self, broken: list[Constraints], values: Floats) -> float:
        """About how much the objective overstates."""
        return float(sum(cuts.violation(values).sum() for cuts in broken) * self._unit * self._weight.mean())

    def _capacities(self, values: Floats) -> Floats:
        return np.asarray(
            self._share.at(values).reshape(len(self._load), -1).round(9).clip(0, 1) * self._whole
        )

    def _solve_the_flows(self, values: Floats) -> Iterator[Constraints]:
        offer(self._instance, self._search, self._timetable.schedule_at(values))
        return self._deepest_cuts(values)

    def _deepest_cuts(self, values: Floats) -> Iterator[Constraints]:
        """For each flow, the cut of the pool that allows it the least."""
        pool, links = self._cuts.pool(), len(self._whole)
        deepest = (self._capacities(values) @ pool.slope.T + pool.offset.T[self._load]).argmin(axis=1)
        slope = pool.slope[deepest] * self._whole / self._unit
        row, link = np.nonzero(slope)
        gained = self._share.combined(
            coo_array((slope[row, link], (row, row * links + link)), (len(slope), slope.size))
        )
        yield self._value <= gained + pool.offset[deepest, self._load] / self._unit
