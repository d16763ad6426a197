"""The cases. Each problem's file has its `RECIPES`, its published `BASELINES`, and its `large` cases."""

from collections.abc import Iterator
from importlib import import_module
from types import ModuleType

import netwright
from benchmarks.common import SHARED
from netwright_solvers.core.network import Network


def cases_module(problem: str) -> ModuleType:
    return import_module(f"{__name__}.{problem}")


def cases(problem: str, seed: int | None, only: str) -> Iterator[tuple[str, Network]]:
    """The public instances; or, given a seed or without them, one draw of each recipe."""
    if SHARED and seed is None and (SHARED / "benchmarks" / problem).is_dir():
        for folder in sorted((SHARED / "benchmarks" / problem).iterdir()):
            if only in folder.name:
                yield folder.name, netwright.read(folder)
    else:
        for name, recipe in cases_module(problem).RECIPES.items():
            if only in name:
                yield f"{name} (seed {seed or 0})", recipe(seed or 0)
