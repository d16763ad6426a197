"""Solve a mixed-integer programme within a search, on SCIP, HiGHS or CP-SAT.

| Back end | Lazy constraints | Reports as it goes, and can be stopped |
| `scip` | In its tree | Yes |
| `cp-sat` | By solving again | Yes. Its variables should all be whole, and its coefficients short decimals |
| `highs` | By solving again: it would silently ignore a callback | No |
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.pybind_solve_interrupter import PySolveInterrupter

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines import protos
from netwright_solvers.engines.linear import Constraints, Model, Separator, joined, violated
from netwright_solvers.runtime.search import Search

BACK_ENDS = {
    "scip": parameters_pb2.SOLVER_TYPE_GSCIP,
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "cp-sat": parameters_pb2.SOLVER_TYPE_CP_SAT,
}

NODES_A_SECOND = 100
"""CP-SAT has no nodes to count, so a limit on them becomes one on its deterministic seconds."""


@dataclass(frozen=True, kw_only=True)
class Mip:
    """A model, and how to solve it. Its callbacks get the values of all variables, and may run in any thread."""

    model: Model
    backend: Literal["scip", "highs", "cp-sat"] = "scip"
    found: Callable[[Floats], object] | None = None
    """Gets each better solution that breaks no lazy constraint."""
    lazy: Separator | None = None
    """Gives constraints that a whole-number solution may break. Those that it does break join the model."""
    cuts: Separator | None = None
    """Gives valid inequalities that a fractional solution may break."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The back end's own parameters. For SCIP also `presolve`, `cuts` and `heuristics`: "off", "low" or "high"."""
    priorities: Ints | None = None
    """By variable: SCIP branches on those with the highest first."""
    effort: float = 1.0
    """How many times longer than usual its iterations and nodes take, so that it gets no more than its share."""


@dataclass(frozen=True)
class Outcome:
    finished: bool
    """Nothing is better than `values` or, if there are none, than the cutoff."""
    values: Floats | None
    bound: float

    @property
    def infeasible(self) -> bool:
        return self.finished and self.values is None and math.isinf(self.bound)


def solve_mip(
    mip: Mip,
    search: Search,
    *,
    cutoff: float | None = None,
    bounded: Callable[[float], object] | None = None,
    nodes: int | None = None,
    workers: int = 1,
    stop: Callable[[], bool] = bool,
) -> Outcome:
    """Look for solutions better than `cutoff`, until the search is over, `nodes` are explored or `stop()` is true.

    `bounded` gets each bound. Pass `search.prove` only if the model is not a restriction of the problem.
    """
    while True:
        run = _Run(mip, search, cutoff, bounded, stop)
        outcome = run.solve(nodes, workers)
        if outcome.finished and not run.cut_off:
            return outcome
        if not outcome.finished or search.over or stop():
            return Outcome(False, outcome.values, outcome.bound)


def seconds_a_node(model: Model) -> float:
    return 1e-3 + 1e-6 * model.nonzeros


class _Run:
    """One call of a solver. Inside it the model is minimised, scaled, and without its objective's constant."""

    def __init__(
        self,
        mip: Mip,
        search: Search,
        cutoff: float | None,
        bounded: Callable[[float], object] | None,
        stop: Callable[[], bool],
    ) -> None:
        self.cut_off = False
        """The solution that it ended with broke a lazy constraint."""
        self._mip, self._model, self._search, self._bounded, self._stop = (
            mip,
            mip.model,
            search,
            bounded,
            stop,
        )
        self._scale, self._constant = (
            protos.objective_scale(mip.model),
            float(mip.model.objective.constant[0]),
        )
        # A relative gap means nothing once a constant has been taken from the objective.
        self._gap = 0.0 if self._constant else 0.5 * search.gap
        self._cutoff = math.inf if cutoff is None else float((cutoff - self._constant) * self._scale)
        self._best, self._bound, self._work = self._cutoff, -math.inf, 0.0
        self._values: Floats | None = None
        self._nonzeros, self._raised = mip.model.nonzeros, list[BaseException]()

    def solve(self, nodes: int | None, workers: int) -> Outcome:
        mip, model = self._mip, self._model
        rows = joined(model.constraints, len(model.lower))
        if self._search.over:
            return self._outcome(finished=False)
        if protos.plainly_infeasible(model, rows):
            return self._outcome(finished=True, bound=math.inf)
        if not len(model.lower):
            self.cut_off = bool(self._solution(np.zeros(0)))
            return self._outcome(finished=True, bound=0.0)
        guidance = model_parameters_pb2.ModelSolveParametersProto()
        if mip.priorities is not None and mip.backend == "scip":
            first = np.flatnonzero(mip.priorities)
            protos.fill(guidance.branching_priorities, first, mip.priorities[first])
        with protos.reporting_errors(), self._interrupter() as interrupter:
            result = solver.solve(
                protos.model_proto(model, rows, self._scale),
                BACK_ENDS[mip.backend],
                parameters_pb2.SolverInitializerProto(),
                self._parameters(nodes, workers),
                guidance,
                None,
                self._events(),
                None if mip.backend == "highs" else self._on_event,
                interrupter,
            )
        if self._raised:
            raise self._raised[0]
        termination = result.termination
        empty = protos.is_infeasible(termination) or termination.limit == result_pb2.LIMIT_CUTOFF
        finished = empty or termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
        if result.solutions and not empty and protos.is_feasible(result.solutions[0].primal_solution):
            values = protos.dense(result.solutions[0].primal_solution.variable_values, len(model.lower))
            self.cut_off = bool(self._solution(values)) and mip.backend != "scip"
        bounds = termination.objective_bounds
        bound = math.inf if empty else bounds.dual_bound
        if finished and not empty:  # CP-SAT's core search may end on a stale bound, if costs are not whole.
            bound = max(bound, bounds.primal_bound - self._gap * abs(bounds.primal_bound))
        outcome = self._outcome(finished=finished, bound=bound)
        stats = result.solve_stats
        explored = (nodes or 0) * (0.1 if finished else 1) if mip.backend == "cp-sat" else stats.node_count
        self._spend(stats.simplex_iterations, explored)
        return outcome

    def _outcome(self, *, finished: bool, bound: float = -math.inf) -> Outcome:
        self._prove(bound)
        return Outcome(finished, self._values, self._bound / self._scale + self._constant)

    def _prove(self, bound: float) -> None:
        """What was cut off may be as good as the cutoff, whatever bound the solver has for the rest."""
        if (bound := min(bound, self._cutoff)) > self._bound:
            self._bound = bound
            if self._bounded:
                self._bounded(bound / self._scale + self._constant)

    def _solution(self, values: Floats) -> list[Constraints]:
        """Gives the lazy constraints that it breaks."""
        mip, model = self._mip, self._model
        values = np.where(model.whole, values.round(), values)
        objective = (model.objective.at(values)[0] - self._constant) * self._scale
        if objective >= self._best and mip.backend != "scip":
            return []
        broken = violated(mip.lazy(values), values) if mip.lazy else []
        model.add(*broken)
        if not broken and objective < self._best:
            self._best, self._values = objective, values
            if mip.found:
                mip.found(values)
        return broken

    def _on_event(self, data: Any) -> Any:
        reply, stats, mip = callback_pb2.CallbackResultProto(), data.mip_stats, self._mip
        try:
            if data.event == callback_pb2.CALLBACK_EVENT_MIP_SOLUTION:
                broken = self._solution(protos.dense(data.primal_solution_vector, len(self._model.lower)))
                _add_rows(reply, broken if mip.backend == "scip" else [], lazy=True)
            else:
                if stats.HasField("dual_bound") and abs(stats.dual_bound) < 1e19:
                    self._prove(stats.dual_bound)
                if mip.cuts and data.primal_solution_vector.ids:
                    values = protos.dense(data.primal_solution_vector, len(self._model.lower))
                    _add_rows(reply, violated(mip.cuts(values), values, 1e-4), lazy=False)
            if mip.backend == "scip":
                self._spend(stats.simplex_iterations, stats.explored_nodes)
            reply.terminate = self._search.over or self._stop()
        except BaseException as error:  # It must not unwind through the solver.
            self._raised.append(error)
            reply.terminate = True
        return reply

    def _spend(self, iterations: int, nodes: float) -> None:
        size = self._nonzeros
        work = 0.01 + 1e-5 * size
        work += self._mip.effort * (iterations * (2e-5 + 3e-9 * size) + nodes * (1e-3 + 2e-7 * size))
        work += nodes / NODES_A_SECOND if self._mip.backend == "cp-sat" else 0
        spent, self._work = max(0.0, work - self._work), max(work, self._work)
        self._search.spend(spent)

    def _events(self) -> Any:
        mip, events = self._mip, callback_pb2.CallbackRegistrationProto()
        if mip.backend == "cp-sat":
            events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP)
        elif mip.backend == "scip":
            events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP_NODE)
            events.add_lazy_constraints, events.add_cuts = bool(mip.lazy), bool(mip.cuts)
            events.mip_node_filter.filter_by_ids = not mip.cuts
            events.mip_node_filter.skip_zero_values = bool(mip.cuts)
        if mip.backend != "highs":
            events.request_registration.append(callback_pb2.CALLBACK_EVENT_MIP_SOLUTION)
            events.mip_solution_filter.skip_zero_values = True
        return events

    def _parameters(self, nodes: int | None, workers: int) -> Any:
        search, backend, options = self._search, self._mip.backend, dict(self._mip.options)
        given = parameters_pb2.SolveParametersProto(
            relative_gap_tolerance=self._gap, absolute_gap_tolerance=0, random_seed=search.seed
        )
        # HiGHS hands in its solution only when it stops, so it must stop before its process is ended.
        given.time_limit.FromMilliseconds(
            1 + int(min(1e8, search.remaining) * (970 if backend == "highs" else 1000))
        )
        if backend == "highs":
            options |= {"objective_bound": self._cutoff} if self._cutoff < math.inf else {}
        elif self._cutoff < math.inf:
            # SCIP accepts a solution that is within its tolerance above the limit, and MathOpt then fails.
            # A tie with the best plan lies just there, so the limit is put beyond it.
            given.cutoff_limit = self._cutoff + (backend == "scip") * 2e-6 * max(1, abs(self._cutoff))
        if backend == "cp-sat":
            given.threads = workers
            options |= {"catch_sigint_signal": False}
            options |= {"max_deterministic_time": nodes / NODES_A_SECOND} if nodes else {}
        elif nodes:
            given.node_limit = nodes
        if backend == "scip":
            options |= {"misc/catchctrlc": False}
            if options.get("cuts") == "off":  # That would silence the callback at nodes too.
                options |= {"constraints/GScipSolverConstraintHandler/sepafreq": 1}
        protos.set_options(given, backend, options)
        return given

    @contextmanager
    def _interrupter(self) -> Iterator[Any]:
        """CP-SAT may go for long without an event, so another thread tells it when the search is over."""
        if self._mip.backend != "cp-sat":
            yield None
            return
        interrupter, ended = PySolveInterrupter(), threading.Event()

        def watch() -> None:
            while not ended.wait(0.02):
                if self._search.over:
                    interrupter.interrupt()

        threading.Thread(target=watch, daemon=True).start()
        try:
            yield interrupter
        finally:
            ended.set()


def _add_rows(reply: Any, families: Iterable[Constraints], *, lazy: bool) -> None:
    for family in families:
        matrix, lower, upper = joined([family], 0)
        for row, (begin, end) in enumerate(zip(matrix.indptr[:-1], matrix.indptr[1:], strict=True)):
            cut = reply.cuts.add(lower_bound=lower[row], upper_bound=upper[row], is_lazy=lazy)
            protos.fill(cut.linear_expression, matrix.indices[begin:end], matrix.data[begin:end])
