"""Run a MathOpt model within a search: its time, its gap, and a report of every solution and bound."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from enum import EnumType
from typing import Any

from ortools.math_opt.elemental.python import cpp_elemental, enums
from ortools.math_opt.python import mathopt

from netwright_solvers.core.errors import SolverError
from netwright_solvers.runtime.search import Search

Values = Mapping[mathopt.Variable, float]
Cuts = Callable[[Values], Iterable[Any]]


def _make_safe_for_threads() -> None:
    """MathOpt caches each enum member at its first use, without a lock, and a thread that meets a half-made entry
    fails. So use them all now."""
    model = cpp_elemental.CppElemental()
    for element in enums.ElementType:
        model.get_num_elements(element)
    for family in vars(enums).values():
        if isinstance(family, EnumType) and issubclass(family, enums.Attr):
            attribute: Any
            for attribute in family:
                model.get_attr_num_non_defaults(attribute)


_make_safe_for_threads()


@dataclass(frozen=True)
class Outcome:
    """How a model ended. With neither flag set, it was stopped."""

    solved: bool
    infeasible: bool
    values: Values | None
    bound: float
    """In the search's units; infinite where there is none."""


def solve_mip(
    model: mathopt.Model,
    search: Search,
    *,
    scip: bool = False,
    found: Callable[[Values], object] | None = None,
    lazy: Cuts | None = None,
    unit: float = 1.0,
    proves: bool = True,
    hint: Values | None = None,
    seconds: float = math.inf,
    **parameters: Any,
) -> Outcome:
    """Solve with HiGHS, or with SCIP if `scip` or `lazy` is given.

    `found` gets each solution from SCIP, and the last from HiGHS, which can be neither watched nor interrupted.
    `lazy` gives the constraints that a whole-number solution breaks; HiGHS would silently ignore them.
    The model's objective × `unit` is the problem's: keep its coefficients near 1 to 1e6, because solvers'
    tolerances are absolute. Its bounds are proven only if `proves`, so turn that off for a restricted model.
    `parameters` are MathOpt's.
    """
    scip = scip or lazy is not None
    worst = math.inf if model.objective.is_maximize else -math.inf
    # HiGHS hands in its plan only when it stops, so it must stop before its process is ended.
    seconds = min(seconds, search.remaining if scip else 0.97 * search.remaining)
    if seconds <= 0:
        return Outcome(solved=False, infeasible=False, values=None, bound=worst)

    def watch(data: mathopt.CallbackData) -> mathopt.CallbackResult:
        result = mathopt.CallbackResult(terminate=search.over)
        if data.solution is not None:
            for cut in lazy(data.solution) if lazy else ():
                result.add_lazy_constraint(cut)
            if found and not result.generated_constraints:
                found(data.solution)
        return result

    events = mathopt.CallbackRegistration(
        events={mathopt.Event.MIP_SOLUTION}, add_lazy_constraints=bool(lazy)
    )
    try:
        result = mathopt.solve(
            model,
            mathopt.SolverType.GSCIP if scip else mathopt.SolverType.HIGHS,
            params=mathopt.SolveParameters(
                time_limit=timedelta(seconds=min(seconds, 1e8)),
                relative_gap_tolerance=0.5 * search.gap,
                absolute_gap_tolerance=0,
                random_seed=search.seed,
                **parameters,
            ),
            model_params=mathopt.ModelSolveParameters(
                solution_hints=[mathopt.SolutionHint(variable_values=dict(hint))] if hint else []
            ),
            callback_reg=events if scip else None,
            cb=watch if scip else None,
        )
    except AttributeError as error:  # MathOpt trips while reporting an error; the real one is behind it.
        raise SolverError(str(error.__context__ or error)) from error

    if is_infeasible(result):
        return Outcome(solved=False, infeasible=True, values=None, bound=-worst)
    values = result.variable_values() if result.has_primal_feasible_solution() else None
    if found and values is not None:
        found(values)
    bound = result.termination.objective_bounds.dual_bound * unit
    if proves:
        search.prove(bound)
    solved = result.termination.reason is mathopt.TerminationReason.OPTIMAL
    return Outcome(solved=solved, infeasible=False, values=values, bound=bound)


def is_infeasible(result: mathopt.SolveResult) -> bool:
    """A model that ended in numerical trouble proves nothing either way, so that is an error."""
    reasons, reason = mathopt.TerminationReason, result.termination.reason
    if reason in (reasons.INFEASIBLE, reasons.INFEASIBLE_OR_UNBOUNDED):
        return True
    if reason not in (reasons.OPTIMAL, reasons.FEASIBLE, reasons.NO_SOLUTION_FOUND):
        raise SolverError(f"the model ended as {reason.name}: {result.termination.detail}")
    return False
