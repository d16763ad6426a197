"""One timed solve."""

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import psutil

import netwright
from netwright_solvers.findings import DOUBT, Progress
from netwright_solvers.network import Network
from netwright_solvers.plan import Plan, Status

EARLY_SECONDS = 5


@dataclass(frozen=True)
class Run:
    method: str
    plan: Plan
    limit: float
    early: float | None
    """The best objective after `EARLY_SECONDS`."""
    megabytes: float
    """The most that the solver's process held."""
    overrun: float
    """Seconds from the limit until the replayed plan was handed back."""

    @property
    def settled(self) -> bool:
        return self.plan.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def seconds(self) -> float:
        """A run without a proof counts at its limit."""
        return min(self.plan.seconds, self.limit) if self.settled else self.limit

    @property
    def doubts(self) -> list[str]:
        return [warning for warning in self.plan.warnings if warning.startswith(DOUBT)]

    def result(self) -> str:
        if self.settled:
            return f"{self.plan.seconds:.2f} s" + " (infeasible)" * (not self.plan.found)
        if self.plan.gap is None:
            return "no bound" if self.plan.found else "no plan"
        return f"gap {self.plan.gap:.2%}"


def measure(problem: str, network: Network, method: str, limit: float, **options: Any) -> Run:
    early: float | None = None
    peak, clock_zero = 0, time.monotonic()
    children: list[psutil.Process] = []

    def watch(progress: Progress) -> None:
        nonlocal early, peak, children, clock_zero
        if not progress.preparing:
            clock_zero = time.monotonic() - progress.seconds
        if progress.seconds <= EARLY_SECONDS:
            early = progress.objective
        children = children or psutil.Process().children()
        with suppress(psutil.Error):
            peak = max(peak, sum(child.memory_info().rss for child in children))

    plan = netwright.solve(problem, network, method=method, time_limit=limit, progress=watch, **options)
    early = plan.objective if plan.seconds <= EARLY_SECONDS else early
    return Run(method, plan, limit, early, peak / 2**20, time.monotonic() - clock_zero - limit)
