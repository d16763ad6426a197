"""The cases. Each problem's file has its `RECIPES`, its published `BASELINES`, and its `large` cases."""

from importlib import import_module
from types import ModuleType


def cases_module(problem: str) -> ModuleType:
    return import_module(f"{__name__}.{problem}")
