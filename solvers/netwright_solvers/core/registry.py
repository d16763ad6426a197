"""The problems, by name. A new problem is one folder and one line here."""

from importlib import import_module

from netwright_solvers.core.errors import InputError, choices
from netwright_solvers.core.problem import Problem

NAMES = [
    "hazmat",
    "build",
    "energy",
    "equipment",
    "influence",
    "reach",
    "tree",
    "supply",
]


def problem_named(name: str) -> Problem:
    if name not in NAMES:
        raise InputError(f'There is no problem "{name}". {choices(name, NAMES)}')
    problem: Problem = import_module(f"netwright_solvers.problems.{name}.definition").PROBLEM
    return problem


def problems() -> list[Problem]:
    return [problem_named(name) for name in NAMES]


def parameter_names() -> set[str]:
    """The keys that a network's default parameters may have: any problem's parameter, or a problem's name."""
    return {name for problem in problems() for name in (problem.name, *problem.parameters.model_fields)}
