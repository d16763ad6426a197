import pytest

from netwright_solvers.core.registry import NAMES, problem_named

PARTS = ("instance:load", "evaluation:evaluate", "model:first_plan", "model:formulate", "model:nonzeros")


@pytest.mark.parametrize("name", NAMES)
def test_every_problem_has_the_same_parts_and_its_methods_exist(name):
    problem = problem_named(name)
    assert list(problem.methods)[:3] == ["auto", "heuristic", "model"]
    named = [item.target for item in (*problem.methods.values(), *problem.parts) if item.target]
    assert all(callable(problem.function(target)) for target in (*PARTS, *named))


@pytest.mark.parametrize("name", NAMES)
def test_a_part_covers_only_options_that_exist(name):
    """A misspelt one would switch the part off without a word."""
    problem = problem_named(name)
    known = {*problem.parameters.model_fields, *(f"{item.kind}.{item.name}" for item in problem.reads())}
    listed = {option for part in problem.parts for option in part.covers} | set(problem.restrictions)
    assert {option.partition("=")[0] for option in listed} <= known
