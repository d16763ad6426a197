"""Timed solves, and whether they agree."""

import math
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import psutil

import netwright
from benchmarks.cases import cases_module
from netwright_solvers.core.network import Network
from netwright_solvers.core.plan import Plan, Status
from netwright_solvers.core.registry import problem_named
from netwright_solvers.runtime.findings import Doubt, Progress

TOLERANCE = 2e-6
"""The references hold to a relative 1e-6, and so does `optimal`."""

NO_DATA = "Not measured: the public data sets are not beside the repository.\n"


@dataclass(frozen=True)
class Run:
    method: str
    plan: Plan
    limit: float
    history: list[tuple[float, float]]
    """Seconds, and the best objective by then."""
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
        return [warning for warning in self.plan.warnings if isinstance(warning, Doubt)]

    def objective_at(self, seconds: float) -> float | None:
        return next((objective for then, objective in reversed(self.history) if then <= seconds), None)

    def seconds_to(self, goal: float | None) -> float:
        """Until it had a plan as good as `goal`; the limit if it never had."""
        if goal is None:
            return self.limit
        sign, slack = problem_named(self.plan.problem).sign, TOLERANCE * abs(goal)
        return next((then for then, best in self.history if sign * (best - goal) <= slack), self.limit)

    def result(self) -> str:
        if self.settled:
            return f"{'proven' if self.plan.found else 'infeasible'} in {self.plan.seconds:.2f} s"
        if self.plan.gap is None:
            return "no bound" if self.plan.found else "no plan"
        return f"gap {self.plan.gap:.2%}"


@dataclass
class Bench:
    """What was asked for, and what the sections have found so far."""

    problems: Sequence[str]
    only: str
    seed: int
    limit: float | None
    wrong: list[str] = field(default_factory=list)
    overrun: float = 0.0
    usual: dict[tuple[str, str], Run] = field(default_factory=dict)
    """`auto` on the draws, for another section to use."""

    def wants(self, problem: str, name: str) -> bool:
        return problem in self.problems and self.only in name

    def draws(self) -> Iterator[tuple[str, str, Network]]:
        for problem in self.problems:
            for name, recipe in cases_module(problem).RECIPES.items():
                if self.wants(problem, name):
                    yield problem, name, recipe(self.seed)

    def measure(
        self,
        problem: str,
        name: str,
        network: Network,
        method: str,
        limit: float,
        most: float = math.inf,
        **options: Any,
    ) -> Run:
        run = _measure(problem, network, method, min(self.limit or limit, most), **options)
        print(
            f"{problem} {name} {method}: {run.plan.objective}, {run.result()}, {run.overrun:+.1f} s",
            file=sys.stderr,
        )
        if method == "auto":
            self.overrun = max(self.overrun, run.overrun)
        return run

    def compare(self, name: str, runs: list[Run], optimum: float | None = None) -> None:
        problem = runs[0].plan.problem
        self.wrong += [f"{problem} {name}: {text}" for text in _disagreements(problem, runs, optimum)]


def _measure(problem: str, network: Network, method: str, limit: float, **options: Any) -> Run:
    history: list[tuple[float, float]] = []
    peak, clock_zero = 0, time.monotonic()
    children: list[psutil.Process] = []

    def watch(progress: Progress) -> None:
        nonlocal peak, children, clock_zero
        if not progress.preparing:
            clock_zero = time.monotonic() - progress.seconds
        if progress.objective is not None:
            history.append((progress.seconds, progress.objective))
        children = children or psutil.Process().children()
        with suppress(psutil.Error):
            peak = max(peak, sum(child.memory_info().rss for child in children))

    plan = netwright.solve(problem, network, method=method, time_limit=limit, progress=watch, **options)
    if plan.objective is not None:
        history.append((plan.seconds, plan.objective))
    return Run(method, plan, limit, history, peak / 2**20, time.monotonic() - clock_zero - limit)


def _disagreements(problem: str, runs: list[Run], optimum: float | None) -> Iterator[str]:
    """Each run, and the reference, puts the optimum in a range. The ranges must overlap."""
    sign, ranges = (
        problem_named(problem).sign,
        {} if optimum is None else {"the reference": (optimum, optimum)},
    )
    for number, run in enumerate(runs, 1):
        yield from (f"{run.method}: {doubt}" for doubt in run.doubts)
        bound = sign * math.inf if run.plan.status is Status.INFEASIBLE else run.plan.bound
        best = sign * math.inf if run.plan.objective is None else run.plan.objective
        ends = (-sign * math.inf if bound is None else bound, best)
        ranges[f"{run.method} (run {number})"] = (min(ends), max(ends))
    for one, (least, _) in ranges.items():
        for other, (_, most) in ranges.items():
            if least > most and not math.isclose(least, most, rel_tol=TOLERANCE):
                yield f"{one} puts the optimum at {least} or more, and {other} at {most} or less"
