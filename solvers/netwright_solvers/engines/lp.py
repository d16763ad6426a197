"""Linear programmes, with their duals. GLOP starts each solve from the basis of the one before."""

import math
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    model_update_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines import protos
from netwright_solvers.engines.linear import Constraints, Model, joined

BACK_ENDS = {
    "highs": parameters_pb2.SOLVER_TYPE_HIGHS,
    "glop": parameters_pb2.SOLVER_TYPE_GLOP,
    "pdlp": parameters_pb2.SOLVER_TYPE_PDLP,
}


class Solution(NamedTuple):
    objective: float
    values: Floats
    duals: Floats
    """For each row, in the order in which they were added: the objective's change for one unit more in its limit."""
    reduced_costs: Floats
    optimal: bool
    """False if time ran out. PDLP then gives its last iterate, and the others zeros."""
    work: float
    """In seconds, reckoned from the iterations."""
    basis: Any = None
    """GLOP can start a later solve from it, so long as no row has been added."""


class LinearProgramme:
    """A model without its integrality. Use `highs` to solve once, `glop` to solve again, and `pdlp` if it is huge.

    With `whole`, HiGHS keeps the integrality and closes the gap altogether. That is for a replay, which has no search.
    """

    def __init__(
        self,
        model: Model,
        backend: Literal["highs", "glop", "pdlp"] = "highs",
        options: Mapping[str, Any] = {},
        *,
        whole: bool = False,
    ) -> None:
        self._whole = whole
        self._model, self._backend, self._options = model.copy(), backend, options
        self._scale, self._solver = protos.objective_scale(model), None
        self._rows = sum(len(family.lower) for family in model.constraints)

    def add(self, *families: Constraints) -> None:
        rows, update = joined(families, len(self._model.lower)), model_update_pb2.ModelUpdateProto()
        self._model.add(rows)
        protos.fill_rows(
            update.new_linear_constraints, update.linear_constraint_matrix_updates, rows, self._rows
        )
        self._rows += len(rows.lower)
        self._update(update, valid=not protos.plainly_infeasible(self._model, rows))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        model, update = self._model, model_update_pb2.ModelUpdateProto()
        changed = np.unique(columns[(model.lower[columns] != lower) | (model.upper[columns] != upper)])
        model.lower[columns], model.upper[columns] = lower, upper
        protos.fill(update.variable_updates.lower_bounds, changed, model.lower[changed])
        protos.fill(update.variable_updates.upper_bounds, changed, model.upper[changed])
        self._update(update, valid=bool(np.all(lower <= upper)))

    def solve(self, seconds: float = math.inf, *, basis: Any = None) -> Solution | None:
        """None if it is infeasible."""
        model, size = self._model, len(self._model.lower)
        given = parameters_pb2.SolveParametersProto()
        given.time_limit.FromMilliseconds(1 + int(1000 * min(seconds, 1e8)))
        if self._backend == "glop":  # Presolve would throw the basis away.
            given.glop.use_preprocessing, given.glop.use_dual_simplex = False, True
        if self._whole:
            given.relative_gap_tolerance, given.absolute_gap_tolerance = 0, 1e-7
        protos.set_options(given, self._backend, self._options)
        with protos.reporting_errors():
            if self._solver is None:
                rows = joined(model.constraints, size)
                if protos.plainly_infeasible(model, rows):
                    return None
                if not size:
                    nothing = np.zeros(0)
                    return Solution(
                        model.objective.constant[0], nothing, np.zeros(self._rows), nothing, True, 0
                    )
                proto = protos.model_proto(model, rows, self._scale, whole=self._whole)
                self._solver = solver.new(
                    BACK_ENDS[self._backend], proto, parameters_pb2.SolverInitializerProto()
                )
            assert self._solver
            hints = model_parameters_pb2.ModelSolveParametersProto(initial_basis=basis)
            no_events = callback_pb2.CallbackRegistrationProto()
            result = self._solver.solve(given, hints, None, no_events, None, None)
        if protos.is_infeasible(result.termination):
            return None
        found = result.solutions[0] if result.solutions else solution_pb2.SolutionProto()
        values = protos.dense(found.primal_solution.variable_values, size)
        stats, nonzeros = result.solve_stats, model.nonzeros
        return Solution(
            objective=float(model.objective.at(values)[0]),
            values=values,
            duals=protos.dense(found.dual_solution.dual_values, self._rows) / self._scale,
            reduced_costs=protos.dense(found.dual_solution.reduced_costs, size) / self._scale,
            optimal=result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL,
            work=1e-3
            + 1e-6 * nonzeros
            + stats.simplex_iterations * (1e-5 + 3e-9 * nonzeros)
            + stats.first_order_iterations * 2e-8 * nonzeros,
            basis=found.basis if found.HasField("basis") else None,
        )

    def _update(self, update: Any, *, valid: bool) -> None:
        with protos.reporting_errors():
            if self._solver and not (valid and self._solver.update(update)):
                self._solver = None
