import subprocess
import sys

import pytest
from ortools.math_opt.python import mathopt

from netwright_solvers.core.errors import SolverError
from netwright_solvers.engines.terms import is_infeasible

FIRST_MODELS = """
import sys
from concurrent.futures import ThreadPoolExecutor
from netwright_solvers.engines.terms import mathopt

def build(_):
    model = mathopt.Model()
    chosen = [model.add_binary_variable() for _ in range(3)]
    model.add_linear_constraint(mathopt.fast_sum(chosen) <= 1)
    model.maximize(chosen[0] + 2)
    return model.get_num_variables()

sys.setswitchinterval(1e-6)
print(sum(ThreadPoolExecutor(8).map(build, range(8))))
"""


def test_threads_can_build_a_processes_first_models_at_once():
    assert subprocess.check_output([sys.executable, "-c", FIRST_MODELS]).strip() == b"24"


def test_numerical_trouble_is_not_taken_for_a_proof():
    def ended(reason):
        return mathopt.SolveResult(mathopt.Termination(mathopt.TerminationReason[reason]))

    assert (is_infeasible(ended("INFEASIBLE")), is_infeasible(ended("NO_SOLUTION_FOUND"))) == (True, False)
    with pytest.raises(SolverError, match="NUMERICAL_ERROR"):
        is_infeasible(ended("NUMERICAL_ERROR"))
