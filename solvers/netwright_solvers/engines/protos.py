"""Between our arrays and MathOpt's protocol buffers, the one way to OR-Tools' LP and MIP solvers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from google.protobuf import json_format
from ortools.math_opt import model_pb2, result_pb2, solution_pb2
from pybind11_abseil.status import StatusNotOk

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import Constraints, Model, joined


def model_proto(model: Model, rows: Constraints, scale: float, *, whole: bool = True) -> Any:
    """A minimisation, of the objective × `scale` without its constant."""
    proto, size = model_pb2.ModelProto(), len(model.lower)
    proto.variables.ids.extend(range(size))
    proto.variables.lower_bounds.extend(model.lower.tolist())
    proto.variables.upper_bounds.extend(model.upper.tolist())
    proto.variables.integers.extend((model.whole & whole).tolist())
    costs = joined([model.objective <= 0], size).matrix
    fill(proto.objective.linear_coefficients, costs.indices, scale * costs.data)
    fill_rows(proto.linear_constraints, proto.linear_constraint_matrix, rows, 0)
    for binaries, family in model.implications:
        matrix, lower, upper = joined([family], size)
        for row, binary in enumerate(binaries.tolist()):
            added = proto.indicator_constraints[len(proto.indicator_constraints)]
            added.indicator_id, added.lower_bound, added.upper_bound = binary, lower[row], upper[row]
            entries = slice(*matrix.indptr[row : row + 2])
            fill(added.expression, matrix.indices[entries], matrix.data[entries])
    return proto


def objective_scale(model: Model) -> float:
    """A power of two, with the model's sign, that keeps the costs clear of solvers' absolute tolerances."""
    costs = np.abs(model.objective.matrix.data)
    if not len(costs := costs[costs > 0]):
        return model.sign
    small = np.quantile(costs, 0.1)
    factor = min(1.0 if 1 <= small <= 1e4 else 16 / small, 1e9 / costs.max())
    return float(model.sign * 2.0 ** np.round(np.log2(factor)))


def set_options(parameters: Any, backend: str, options: Mapping[str, Any]) -> None:
    for name, value in options.items():
        if backend == "scip" and name in ("presolve", "cuts", "heuristics"):
            setattr(parameters, name, f"EMPHASIS_{value.upper()}")
        elif backend == "scip":
            kind = {bool: "bool", int: "int", float: "real", str: "char"}[type(value)]
            getattr(parameters.gscip, f"{kind}_params")[name] = value
        elif backend == "highs":
            kind = {bool: "bool", int: "int", float: "double", str: "string"}[type(value)]
            getattr(parameters.highs, f"{kind}_options")[name] = value
        else:
            json_format.ParseDict({name: value}, getattr(parameters, backend.replace("-", "_")))


def is_feasible(solution: Any) -> bool:
    return bool(solution.feasibility_status == solution_pb2.SOLUTION_STATUS_FEASIBLE)


def fill(vector: Any, ids: Any, values: Any) -> None:
    vector.ids.extend(ids.tolist())
    vector.values.extend(values.tolist())


def fill_rows(constraints: Any, matrix: Any, rows: Constraints, first: int) -> None:
    constraints.ids.extend(range(first, first + len(rows.lower)))
    constraints.lower_bounds.extend(rows.lower.tolist())
    constraints.upper_bounds.extend(rows.upper.tolist())
    entries = rows.matrix.tocoo()
    matrix.row_ids.extend((entries.row + first).tolist())
    matrix.column_ids.extend(entries.col.tolist())
    matrix.coefficients.extend(entries.data.tolist())


def dense(vector: Any, size: int) -> Floats:
    values = np.zeros(size)
    values[np.fromiter(vector.ids, np.int64, len(vector.ids))] = list(vector.values)
    return values


def plainly_infeasible(model: Model, rows: Constraints) -> bool:
    """MathOpt takes crossed bounds for a mistake in the model, and HiGHS does not solve one without variables."""
    empty = np.diff(rows.matrix.indptr) == 0
    impossible = (rows.lower > rows.upper) | (rows.lower == np.inf) | (rows.upper == -np.inf)
    impossible |= empty & ((rows.lower > 1e-9) | (rows.upper < -1e-9))
    return bool(impossible.any() or (model.lower > model.upper).any())


def is_infeasible(termination: Any) -> bool:
    """A model that ended in numerical trouble proves nothing either way, so that is an error."""
    reason = result_pb2.TerminationReasonProto.Name(termination.reason).removeprefix("TERMINATION_REASON_")
    if reason in ("INFEASIBLE", "INFEASIBLE_OR_UNBOUNDED"):
        return True
    if reason not in ("OPTIMAL", "FEASIBLE", "NO_SOLUTION_FOUND"):
        raise SolverError(f"the model ended as {reason}: {termination.detail}")
    return False


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
    except StatusNotOk as error:
        raise SolverError(str(error)) from error
