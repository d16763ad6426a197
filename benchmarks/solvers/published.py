"""`auto` beside the best of the published exact methods, on one fresh draw of each recipe."""

import math
import statistics
from contextlib import suppress
from dataclasses import dataclass

import netwright
from benchmarks.cases import cases_module
from benchmarks.common import table
from benchmarks.solvers.measure import Bench, Run
from netwright_solvers.core.network import Network

LIMIT = 15

SHORTEST = 0.05
"""Seconds. A shorter time counts as this, since a ratio of such times is noise."""


@dataclass(frozen=True)
class Row:
    problem: str
    case: str
    auto: Run
    published: Run | None

    @property
    def speed_up(self) -> float | None:
        """None unless one of the two has a proof. The other then counts at its limit."""
        if self.published is None or not (self.auto.settled or self.published.settled):
            return None
        return max(self.published.seconds, SHORTEST) / max(self.auto.seconds, SHORTEST)

    def cells(self) -> list[str]:
        other, ratio = self.published, ""
        if other and self.speed_up:
            sign = "" if self.auto.settled == other.settled else "over " if self.auto.settled else "under "
            ratio = f"{sign}{self.speed_up:,.1f}×"
        theirs = [f"`{other.method}`", other.result()] if other else ["", ""]
        return [self.problem, self.case, self.auto.result(), *theirs, ratio]


def section(bench: Bench) -> str:
    rows = []
    for problem, name, network in bench.draws():
        auto = bench.usual[problem, name] = bench.measure(problem, name, network, "auto", LIMIT)
        others = _published_runs(bench, problem, name, network)
        bench.compare(name, [auto, *others])
        best = min(others, key=lambda run: (not run.settled, run.seconds), default=None)
        rows.append(Row(problem, name, auto, best))
    headers = ["Problem", "Case", "`auto`", "Published method", "Its result", "Speed-up"]
    return f"{_summary(rows)}\n{table(headers, [row.cells() for row in rows])}"


def _published_runs(bench: Bench, problem: str, name: str, network: Network) -> list[Run]:
    """If the first, which is usually the best, has a proof, the others get as long as the fastest so far took."""
    runs: list[Run] = []
    for method in cases_module(problem).BASELINES:
        if runs and not runs[0].settled:
            break
        most = min((run.seconds + 0.2 for run in runs if run.settled), default=math.inf)
        if most <= SHORTEST + 0.2:
            break
        with suppress(netwright.InputError):  # The paper's method does not take this case.
            runs.append(bench.measure(problem, name, network, method, LIMIT, most=most))
    return runs


def _gap(run: Run) -> float:
    return math.inf if run.plan.gap is None else run.plan.gap


def _summary(rows: list[Row]) -> str:
    lines = []
    for problem in dict.fromkeys(row.problem for row in rows if row.published):
        own = [row for row in rows if row.problem == problem and row.published]
        ratios = [row.speed_up for row in own if row.speed_up]
        open_ = [_gap(row.auto) < _gap(row.published) for row in own if not row.speed_up]
        lines.append(
            [
                problem,
                len(own),
                sum(row.auto.settled for row in own),
                sum(row.published.settled for row in own),
                *(f"{mean(ratios):,.1f}×" if ratios else "–" for mean in (statistics.geometric_mean, min)),
                f"{sum(open_)} of {len(open_)}" if open_ else "–",
            ]
        )
    headers = ["Problem", "Cases", "`auto` proves", "Published prove", "Speed-up, geometric mean", "Least"]
    return table([*headers, "Neither proves, and `auto` has the smaller gap"], lines)
