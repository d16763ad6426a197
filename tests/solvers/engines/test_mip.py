import numpy as np
import pytest
from ortools.math_opt import result_pb2

from netwright_solvers.core.errors import SolverError
from netwright_solvers.engines.formulation import add_cutting_planes
from netwright_solvers.engines.linear import Model, concatenate
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.engines.mip import BACK_ENDS, Mip, solve_mip
from netwright_solvers.engines.protos import is_infeasible
from tests.solvers.engines.knapsack import knapsack, minimising

back_ends = pytest.mark.parametrize("backend", BACK_ENDS)


def test_expressions_have_the_values_that_numpy_gives():
    model, values = Model(), np.array([1.0, 2, 3, 4, 5])
    x, y, weights = model.continuous(3), model.continuous(2), np.array([2, 0, -1])
    assert (7 - weights * x + y[[0, 0, 1]] - y.sum()).at(values).tolist() == [0, 2, 6]
    assert concatenate([weights @ x, x.sum_by(np.array([1, -1, 1]), 2), 9]).at(values).tolist() == [
        -1,
        0,
        4,
        9,
    ]
    assert (x + 1 <= y[0] - 1).violation(values).tolist() == [0, 0, 1]


@back_ends
@pytest.mark.parametrize("unit", [1, 1e-9, -1e11])
def test_lazy_constraints_hold_in_any_unit_and_sense(backend, unit):
    worth, weight, room, least = knapsack(1)
    model, found, bounds = Model(), [], []
    taken = model.binaries(len(worth))
    (model.minimise if unit > 0 else model.maximise)(unit * (worth @ (1 - taken)))
    mip = Mip(model=model, backend=backend, found=found.append, lazy=lambda _: [weight @ taken <= room])
    outcome = solve_mip(mip, minimising(), bounded=bounds.append)
    assert outcome.finished
    assert outcome.bound / unit == pytest.approx(least) == worth @ (1 - found[-1])
    assert max(bound / unit for bound in bounds) <= least + 1e-6
    assert all(weight @ values <= room for values in found)


@back_ends
def test_a_cutoff_that_nothing_beats_is_the_bound(backend):
    worth, weight, room, least = knapsack(2)
    model = Model()
    taken = model.binaries(len(worth))
    model.add(weight @ taken <= room)
    model.minimise(worth @ (1 - taken))
    mip = Mip(model=model, backend=backend)
    beaten, kept = (solve_mip(mip, minimising(), cutoff=least + more) for more in (0.5, -0.5))
    assert (beaten.bound, kept.bound, kept.values, kept.infeasible) == (
        pytest.approx(least),
        least - 0.5,
        None,
        False,
    )
    model.add(taken.sum() >= len(worth) - 1)
    assert solve_mip(mip, minimising()).infeasible


def test_our_cuts_are_sought_when_scips_own_are_off():
    model, seen = Model(), []
    x = model.binaries(5)
    model.add(x + x[[1, 2, 3, 4, 0]] >= 1)
    model.minimise(np.arange(10, 15) @ x)
    options = dict.fromkeys(["presolve", "cuts", "heuristics"], "off")
    solve_mip(Mip(model=model, cuts=lambda values: seen.append(values) or [], options=options), minimising())
    assert seen[0] == pytest.approx([0.5] * 5)


@pytest.mark.parametrize("backend", ["glop", "highs", "pdlp"])
def test_a_linear_programme_gives_duals_and_can_be_changed(backend):
    model = Model()
    x = model.continuous(2)
    model.add(x.sum() <= 4)
    model.maximise(np.array([3e-7, 2e-7]) @ x)
    programme = LinearProgramme(model, backend)
    assert programme.solve().duals == pytest.approx([3e-7], rel=1e-3)
    programme.add(x[0] <= 1)
    assert programme.solve().duals == pytest.approx([2e-7, 1e-7], rel=1e-3)
    programme.set_bounds(x.columns[1:], np.zeros(1), np.ones(1))
    assert programme.solve().objective == pytest.approx(5e-7, rel=1e-3)
    programme.add(x.sum() >= 3)
    assert programme.solve() is None


def test_cutting_planes_prove_their_bound_and_keep_only_what_binds():
    model, search = Model(), minimising()
    x = model.binaries(3)
    model.minimise(x.sum())
    add_cutting_planes(Mip(model=model, cuts=lambda _: [x + x[[1, 2, 0]] >= 1, x.sum() >= 0.1]), search)
    assert (search.bound, len(model.constraints[0].lower)) == (pytest.approx(1.5), 3)


def test_numerical_trouble_is_not_taken_for_a_proof():
    def ended(reason):
        return result_pb2.TerminationProto(reason=f"TERMINATION_REASON_{reason}")

    assert (is_infeasible(ended("INFEASIBLE")), is_infeasible(ended("NO_SOLUTION_FOUND"))) == (True, False)
    with pytest.raises(SolverError, match="NUMERICAL_ERROR"):
        is_infeasible(ended("NUMERICAL_ERROR"))


def test_an_indicator_constraint_holds_only_while_its_binary_is_set():
    model = Model()
    on, x = model.binaries(2), model.continuous(2, upper=10)
    model.add_if(on, x <= [3, 8])
    model.maximise(x + 5 * on)
    outcome = solve_mip(Mip(model=model), minimising())
    assert outcome.values.tolist() == pytest.approx([0, 1, 10, 8])


def test_a_programme_can_keep_its_integrality():
    model = Model()
    x = model.integers(1)
    model.add(2 * x <= 7)
    model.maximise(x)
    assert [LinearProgramme(model, whole=whole).solve().objective for whole in (False, True)] == [3.5, 3]


def test_a_solution_that_just_misses_the_cutoff_is_no_error():
    model = Model()
    x = model.integers(2, upper=9)
    model.add([3, 5] @ x >= 13)
    model.minimise([31.7, 52.3] @ x)
    cutoff = (31.7 + 2 * 52.3) * (1 - 1e-8)
    outcome = solve_mip(Mip(model=model, lazy=lambda _: []), minimising(), cutoff=cutoff)
    assert (outcome.finished, outcome.values, outcome.bound) == (True, None, pytest.approx(cutoff))
