"""Bound each period by itself: the most flow that the crews' time and the money until then could buy.

Whatever is ready in a period is a choice of jobs that fits in those means, so the best such choice bounds its flow.
Lagrangian relaxation of the limit on the crews' time bounds all periods with one model.
"""

import threading

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.engines.mip import Mip, Outcome, solve_mip
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.flows import SAFETY, carry
from netwright_solvers.problems.build.model.infeasibility import checked_programme
from netwright_solvers.problems.build.model.timetable import budget_shares, choose_one_alternative, owners
from netwright_solvers.runtime.search import Search

NO_HEURISTICS = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}
"""For HiGHS. Only its bounds are wanted here, and its heuristics would take most of its time."""

ROOT_SECONDS = 2e-4
"""What HiGHS takes over its cuts, for each nonzero. Its counts do not show that work."""


class Ceilings:
    """`flow` holds, by period, a flow that no schedule exceeds. It only falls, and each fall is proven."""

    def __init__(self, instance: Instance, search: Search) -> None:
        programme = self._programme = search.once(checked_programme)
        self._search, self._lock = search, threading.Lock()
        terms, end = programme.terms, programme.horizon + 1
        self._ready = np.where(terms.pin > 0, terms.pin + terms.duration, end)
        self._ready[programme.free] = (terms.release + terms.duration)[programme.free]
        working = terms.room * (np.arange(end + 1) >= terms.release[programme.free].min(initial=end))[:, None]
        self.work = np.cumsum(working, axis=0) - working
        """By period and resource, what can have gone into unpinned jobs. The first is the crews' time."""
        self.solved = np.zeros(end + 1, np.bool_)
        """The periods whose own model has no more to give."""
        self.reached = np.zeros(end + 1, np.int64)
        """By period, a flow that some schedule is known to have. No ceiling can fall below it."""
        throughput, opens = Throughput(instance.graph), np.append(self._ready, 1)[instance.job_of]
        self.flow = np.zeros(end + 1)
        for period in np.unique(np.append(self._ready[self._ready < end], 1)):
            self.flow[period:] = throughput.flow(opens <= period)
        self._lower(self.flow)

    def relax(self, multipliers: Floats, *, nodes: int | None = None) -> None:
        """Charge each of these amounts of flow for a period of work. Without `nodes` it is the linear relaxation."""
        search, scale = self._search, self._programme.scale
        model, flow, work = self._choice(self._programme.horizon)
        for multiplier in multipliers:
            if search.over:
                return
            model.maximise(flow - multiplier / scale * work)
            if nodes:
                bound = self._solve(model, nodes).bound
            elif (solution := LinearProgramme(model).solve(search.remaining)) and solution.optimal:
                bound = solution.objective
                search.spend(solution.work)
            else:
                continue
            self._lower((bound + SAFETY) * scale + multiplier * self.work[:, 0])

    def probe(self, period: int, known: int, *, nodes: int) -> None:
        """Look for more than a `known` flow in this period, which also bounds those before it."""
        ceiling, scale = self.flow[period], self._programme.scale
        known = max(known, int(self.reached[: period + 1].max()))
        if ceiling <= known or self.solved[period]:
            return
        model, flow, work = self._choice(period)
        model.add(work <= self.work[period, 0], flow.between((known + 1) / scale, ceiling / scale))
        model.whole[flow.columns] = scale == 1
        model.maximise(flow)
        outcome, most = self._solve(model, nodes), np.full(len(self.flow), np.inf)
        most[: period + 1] = max(known, outcome.bound * scale) + SAFETY * scale
        self._lower(most)
        self.solved[period] = outcome.finished

    def _choice(self, period: int) -> tuple[Model, Linear, Linear]:
        """A choice of the jobs that could each be ready by this period, its flow, and its work."""
        programme, terms, model = self._programme, self._programme.terms, Model()
        able, pinned = self._ready <= period, terms.pin > 0
        built, flow = model.binaries(len(able), lower=able & pinned, upper=able), model.continuous(1)
        carry(model, programme, built, flow)
        # A pinned job is not ready in every period that this model bounds, so it asks for no predecessor.
        waiting = owners(terms.after_first)
        model.add(
            (built[waiting] - built[terms.after])[~pinned[waiting]] <= 0, choose_one_alternative(terms, built)
        )
        dominated = programme.dominator >= 0
        model.add(built[dominated] <= built[programme.dominator[dominated]])
        money = terms.afford[period - terms.duration[able & ~pinned].min(initial=period)]
        model.add(budget_shares(terms.cost * ~pinned, money) @ built <= 1)
        used = built.combined(terms.need.T * terms.duration * ~pinned)
        model.add(used[1:] <= self.work[period, 1:], built.combined(programme.counts.T) <= programme.quota)
        return model, flow, used[0]

    def _solve(self, model: Model, nodes: int) -> Outcome:
        outcome = solve_mip(
            Mip(model=model, backend="highs", options=NO_HEURISTICS), self._search, nodes=nodes
        )
        self._search.spend(ROOT_SECONDS * model.nonzeros)
        return outcome

    def _lower(self, most: Floats) -> None:
        """Flows are whole numbers of units, and never fall from one period to the next."""
        with self._lock:
            self.flow = np.minimum.accumulate(np.minimum(self.flow, np.floor(most))[::-1])[::-1].clip(0)
            self._search.prove(float(np.diff(self.flow[1:], prepend=0.0) @ self._programme.terms.worth[1:]))
