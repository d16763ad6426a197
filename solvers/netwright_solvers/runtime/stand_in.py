"""While a problem's kernels are compiled, its model stands in for the method that needs them."""

import threading
from collections.abc import Callable
from typing import Any

from netwright_solvers.core.errors import SolverError
from netwright_solvers.runtime import portfolio
from netwright_solvers.runtime.cores import Cores
from netwright_solvers.runtime.search import Search, Subsearch, Topic

LONG_ENOUGH = 15.0
"""With a time limit of so many seconds the kernels may be ready in time, so the compiler is left a core."""

LONGEST_RUN = 30.0
"""Seconds for one call of a solver. HiGHS cannot be interrupted, and would keep its core after the kernels came."""


class StandIn(Subsearch):
    """The search of the method `model`, on cores of its own, until the kernels are there."""

    def __init__(self, whole: Search, compiling: Callable[[], bool]) -> None:
        workers = max(1, whole.workers - (whole.remaining > LONG_ENOUGH))
        super().__init__(whole, whole.case, self._pass_on, whole.start)
        self.settings = whole.settings.model_copy(update={"method": "model", "workers": workers})
        self.workers, self.cores, self.threads = workers, Cores(workers), []
        self.decisions, self.best, self._compiling = whole.decisions, whole.best, compiling

    @property
    def remaining(self) -> float:
        return min(self.whole.remaining, LONGEST_RUN) if self._compiling() else 0.0

    def _credit(self, gain: float) -> None:
        Search._credit(self, gain)

    def _pass_on(self, topic: Topic, content: Any) -> None:
        if topic == "plan":
            self.whole.offer(*content)
        elif topic == "bound":
            self.whole.prove(content)
        elif self._compiling():
            self.whole._send(topic, content)


def solve(method: Callable[[Search], None], compilation: threading.Thread, search: Search) -> None:
    """The method takes over with the model's plan and bound. A paper's method gets only a first plan."""
    raised: list[BaseException] = []

    def stand_in() -> None:
        published = search.case.problem.method(search.settings.method).published
        try:
            portfolio.solve_without_kernels(StandIn(search, compilation.is_alive), first_plan_only=published)
        except SolverError:
            pass  # The method may yet succeed.
        except BaseException as error:
            raised.append(error)

    model = threading.Thread(target=stand_in, daemon=True)
    if compilation.is_alive():
        model.start()
    while compilation.is_alive() and not raised and (model.is_alive() or not search.over):
        compilation.join(0.02)
    if raised:
        raise raised[0]
    if not compilation.is_alive():
        method(search)
