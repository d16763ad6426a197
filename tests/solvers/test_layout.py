from importlib.util import find_spec

import pytest

from netwright_solvers.core.registry import NAMES, problem_named

PARTS = ("definition", "instance", "evaluation", "heuristic", "exact", "published", "infeasibility")


@pytest.mark.parametrize("name", NAMES)
def test_every_problem_has_the_same_parts_and_its_methods_exist(name):
    assert [part for part in PARTS if not find_spec(f"netwright_solvers.problems.{name}.{part}")] == []
    problem = problem_named(name)
    assert list(problem.methods)[:2] == ["auto", "heuristic"]
    assert all(callable(problem.function(method.target)) for method in problem.methods.values())
