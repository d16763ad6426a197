"""What every method does before and after its own search."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from netwright_solvers.problems.energy.front import trace_front
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.problems.energy.packing import OutOfTime
from netwright_solvers.runtime.search import Search


def method(*refused: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Make a method of a function of the Judge, naming the routing rules and options that it lacks."""

    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        def solve(instance: Instance, search: Search, **options: Any) -> None:
            params = instance.params
            search.refuse(
                {
                    f"routing={params.routing}": params.routing in refused,
                    "redundant": params.redundant and "redundant" in refused,
                }
            )
            with suppress(OutOfTime):
                judge = Judge(instance, search)
                judge.check_possible()
                if params.front:
                    trace_front(judge)
                function(judge, **options)

        return solve

    return decorate
