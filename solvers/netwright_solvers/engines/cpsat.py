"""Run a CP-SAT model within a search: its time, its gap, and a report of every solution and bound."""

import math
import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from netwright_solvers.core.errors import SolverError
from netwright_solvers.runtime.search import Search

Value = Callable[[Any], int]
"""Gives the value of a variable or an expression in a solution."""


def solve_cpsat(
    model: cp_model.CpModel,
    search: Search,
    *,
    found: Callable[[Value], object],
    bounded: Callable[[float], object] | None = None,
    workers: int | None = None,
    seconds: float = math.inf,
    **parameters: Any,
) -> cp_model.CpSolverStatus:
    """`found` gets each solution and `bounded` each bound, in the model's units. `parameters` are CP-SAT's.

    It stops by itself when the search is over, as when another thread proves the best plan.
    """
    if search.over:
        return cp_model.UNKNOWN
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = min(seconds, search.remaining)
    solver.parameters.num_workers = workers or search.workers
    solver.parameters.random_seed = search.seed
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)

    raised: list[BaseException] = []

    def report(tell: Callable[[Any], object], news: object) -> None:
        """Stopping from here, at the very report that proves the plan, keeps one worker's runs repeatable."""
        try:
            if not search.over or not search.remaining:
                tell(news)
        except BaseException as error:  # It must not unwind through the solver's threads.
            raised.append(error)
        if raised or search.over:
            solver.stop_search()

    class Watcher(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            report(found, self.value)

    if bounded:
        solver.best_bound_callback = lambda bound: report(bounded, bound)
    ended = threading.Event()

    def stop_when_over() -> None:
        while not ended.wait(0.05):
            if search.over:
                solver.stop_search()

    threading.Thread(target=stop_when_over, daemon=True).start()
    try:
        status = solver.solve(model, Watcher())
    finally:
        ended.set()
    if raised:
        raise raised[0]
    if status == cp_model.MODEL_INVALID:
        raise SolverError(f"CP-SAT refused the model: {model.validate() or solver.solution_info()}")
    if bounded and status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        bounded(solver.best_objective_bound)
    return status
