"""Bound each period by itself: the most flow that the crews' time and the money until then could buy."""

import threading

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.terms import Outcome, solve_mip
from netwright_solvers.problems.build.flows import flow_with, no_flow
from netwright_solvers.problems.build.formulation import (
    SAFETY,
    carry_flow,
    choose_one_alternative,
    keep_to_budget,
    scale_of,
)
from netwright_solvers.problems.build.programme import Programme
from netwright_solvers.runtime.search import Search


class Ceilings:
    """`flow` holds, by period, a flow that no schedule exceeds. It only falls, and each fall is proven."""

    def __init__(self, programme: Programme, search: Search) -> None:
        self._programme, self._search, self._lock = programme, search, threading.Lock()
        terms, end = programme.terms, programme.horizon + 1
        self._ready = np.where(terms.pin > 0, terms.pin + terms.duration, end)
        self._ready[programme.free] = (terms.release + terms.duration)[programme.free]
        working = terms.room * (np.arange(end + 1) >= terms.release[programme.free].min(initial=end))
        self.work = np.cumsum(working) - working
        """By period, the crews' time that can have gone into unpinned jobs."""
        self.settled = np.zeros(end + 1, np.bool_)
        """The periods whose own model has no more to give."""
        flow, most = no_flow(programme.residual), np.zeros(end + 1)
        for period in np.unique(np.append(self._ready[self._ready < end], 1)):
            most[period:] = flow_with(programme.residual, flow, self._ready <= period)
        self.flow = most
        self._lower(most)

    def price(self, price: float, *, nodes: int | None = None) -> None:
        """Sell the crews' time at this much flow a period, which bounds all periods at once.

        Without `nodes` it is the linear relaxation.
        """
        programme, scale = self._programme, scale_of(self._programme)
        model, flow, work = self._model(programme.horizon, whole=nodes is not None)
        model.maximize(flow - price / scale * work)
        outcome = self._solve(model, nodes)
        if not outcome.infeasible:
            self._lower((outcome.bound + SAFETY) * scale + price * self.work)

    def probe(self, period: int, known: int, *, nodes: int) -> None:
        """Look for more than a `known` flow in this period, which also bounds those before it."""
        ceiling = self.flow[period]  # Another thread may lower it meanwhile.
        if ceiling > known:
            scale = scale_of(self._programme)
            model, flow, work = self._model(period, whole=True)
            model.add_linear_constraint(work <= int(self.work[period]))
            flow.lower_bound, flow.upper_bound = (known + 1) / scale, ceiling / scale
            flow.integer = scale == 1
            model.maximize(flow)
            outcome = self._solve(model, nodes)
            most = np.full(len(self.flow), np.inf)
            most[: period + 1] = max(known, outcome.bound * scale) + SAFETY * scale
            self._lower(most)
            self.settled[period] = outcome.solved or outcome.infeasible

    def _model(
        self, period: int, *, whole: bool
    ) -> tuple[mathopt.Model, mathopt.Variable, mathopt.LinearSum]:
        """A choice of the jobs that could each be ready by this period, its flow, and its work."""
        programme, terms, model = self._programme, self._programme.terms, mathopt.Model()
        jobs = np.flatnonzero(self._ready <= period).tolist()
        built = {job: model.add_variable(lb=0, ub=1, is_integer=whole) for job in jobs if not terms.pin[job]}
        for job, variable in built.items():
            for other in filter(built.__contains__, programme.instance.jobs[job].after):
                model.add_linear_constraint(variable <= built[other])
        choose_one_alternative(model, programme, built)
        keep_to_budget(model, programme, built, period - terms.duration[list(built)].min(initial=period))
        flow = model.add_variable(lb=0)
        carry_flow(model, programme, {**dict.fromkeys(jobs, 1), **built}, flow)
        return model, flow, mathopt.fast_sum(int(terms.duration[job]) * built[job] for job in built)

    def _solve(self, model: mathopt.Model, nodes: int | None) -> Outcome:
        return solve_mip(model, self._search, proves=False, node_limit=nodes)

    def _lower(self, most: Floats) -> None:
        """Flows are whole numbers of units, and never fall from one period to the next."""
        with self._lock:
            self.flow = np.minimum.accumulate(np.minimum(self.flow, np.floor(most))[::-1])[::-1].copy()
            self._search.prove(float(np.diff(self.flow[1:], prepend=0.0) @ self._programme.terms.worth[1:]))
