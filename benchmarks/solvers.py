"""`auto` beside the fastest published exact method: `make bench`, or `python -m benchmarks.solvers --help`."""

import argparse
import csv
import math
import statistics
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module

import netwright
from benchmarks.common import SHARED, machine, table
from benchmarks.measure import EARLY_SECONDS, Run, measure
from netwright_solvers.network import Network
from netwright_solvers.plan import Status
from netwright_solvers.registry import NAMES, problem_named
from netwright_solvers.values import figure

TOLERANCE = 2e-6
"""The references hold to a relative 1e-6, and so does `optimal`."""


@dataclass(frozen=True)
class Row:
    problem: str
    case: str
    auto: Run
    published: Run | None

    @property
    def speed_up(self) -> float | None:
        """Where the published method needs more than a second."""
        if self.published is None or self.published.seconds <= 1:
            return None
        return self.published.seconds / max(self.auto.seconds, 0.01)

    def cells(self) -> list[str]:
        auto, other, final = self.auto, self.published, self.auto.plan.objective
        early = "–" if auto.early is None or not final else f"{abs(auto.early - final) / abs(final):.1%}"
        cells = [
            self.problem,
            self.case,
            "–" if final is None else figure(final),
            auto.result(),
            early,
            f"{auto.megabytes:.0f}",
        ]
        if other is None:
            return [*cells, "", "", "", ""]
        ratio = (
            ""
            if self.speed_up is None
            else f"{'≥ ' * (auto.settled and not other.settled)}{self.speed_up:,.1f}×"
        )
        return [*cells, f"`{other.method}`", other.result(), f"{other.megabytes:.0f}", ratio]


HEADERS = [
    "Problem",
    "Case",
    "Objective",
    "`auto`",
    f"Off at {EARLY_SECONDS} s",
    "MB",
    "Published",
    "Its result",
    "MB",
    "Speed-up",
]


def cases(problem: str, seed: int | None) -> Iterator[tuple[str, Network]]:
    if SHARED and seed is None:
        for folder in sorted((SHARED / "benchmarks" / problem).iterdir()):
            yield folder.name, netwright.read(folder)
    else:
        for name, recipe in import_module(f"benchmarks.cases.{problem}").RECIPES.items():
            yield f"{name} (seed {seed or 0})", recipe(seed or 0)


def published_runs(problem: str, network: Network, limit: float, most: int | None) -> list[Run]:
    """Each method gets only as long as the best so far took: it could not be the fastest after that."""
    runs: list[Run] = []
    for method in import_module(f"benchmarks.cases.{problem}").BASELINES[:most]:
        try:
            runs.append(measure(problem, network, method, min([limit, *(run.seconds + 0.5 for run in runs)])))
        except netwright.InputError as refusal:
            print(f"  {method}: {refusal}", file=sys.stderr)
    return runs


def references() -> dict[tuple[str, str], tuple[float, float]]:
    if SHARED is None:
        return {}
    with (SHARED / "benchmarks" / "reference.csv").open() as file:
        return {
            (row["problem"], row["instance"]): (
                float(row["optimum_at_least"] or "-inf"),
                float(row["optimum_at_most"] or "inf"),
            )
            for row in csv.DictReader(file)
        }


def disagreements(problem: str, runs: list[Run], bracket: tuple[float, float] | None) -> Iterator[str]:
    """Each run, and the reference, puts the optimum in a range. The ranges must overlap."""
    sign, ranges = problem_named(problem).sign, {"the reference": bracket} if bracket else {}
    for run in runs:
        yield from (f"{run.method}: {doubt}" for doubt in run.doubts)
        bound = sign * math.inf if run.plan.status is Status.INFEASIBLE else run.plan.bound
        best = sign * math.inf if run.plan.objective is None else run.plan.objective
        ends = (-sign * math.inf if bound is None else bound, best)
        ranges[run.method] = (min(ends), max(ends))
    for one, (least, _) in ranges.items():
        for other, (_, most) in ranges.items():
            if least > most and not math.isclose(least, most, rel_tol=TOLERANCE):
                yield f"{one} puts the optimum at {least} or more, and {other} at {most} or less"


def summary(rows: list[Row]) -> str:
    lines = []
    for problem in dict.fromkeys(row.problem for row in rows):
        compared = [(row, row.published) for row in rows if row.problem == problem and row.published]
        if ratios := [row.speed_up for row, _ in compared if row.speed_up]:
            proofs = [
                sum(row.auto.settled for row, _ in compared),
                sum(other.settled for _, other in compared),
            ]
            least = min(other.seconds / max(row.auto.seconds, 0.01) for row, other in compared)
            lines.append(
                [
                    problem,
                    *(f"{n} of {len(compared)}" for n in proofs),
                    f"{statistics.geometric_mean(ratios):,.1f}×",
                    f"{least:,.1f}×",
                ]
            )
    return table(
        ["Problem", "`auto` proves", "Published prove", "Speed-up, geometric mean", "Least speed-up"], lines
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="by default, all")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, help="draw fresh cases from the project's own generators")
    parser.add_argument("--baselines", type=int, help="try only the first so many published methods")
    parser.add_argument("--large", action="store_true", help="run the large cases instead, with auto alone")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    options = parser.parse_args()

    rows, wrong, known = [], [], references()
    for problem in options.problems or NAMES:
        if options.large:
            large = import_module(f"benchmarks.cases.{problem}").large(SHARED)
            work = ((name, make(), limit) for name, (make, limit) in large.items() if options.only in name)
        else:
            work = (
                (name, network, options.time_limit)
                for name, network in cases(problem, options.seed)
                if options.only in name
            )
        for name, network, limit in work:
            auto = measure(problem, network, "auto", limit)
            others = [] if options.large else published_runs(problem, network, limit, options.baselines)
            best = min(
                others, key=lambda run: (not run.settled, run.seconds, run.plan.gap or math.inf), default=None
            )
            rows.append(Row(problem, name, auto, best))
            print(" | ".join(rows[-1].cells()), file=sys.stderr, flush=True)
            wrong += [
                f"{problem} {name}: {text}"
                for text in disagreements(problem, [auto, *others], known.get((problem, name)))
            ]
    width = len(HEADERS) if any(row.published for row in rows) else 6
    print(
        table(HEADERS[:width], [row.cells()[:width] for row in rows]),
        summary(rows) if width == len(HEADERS) else "",
        f"Longest overrun of a time limit by auto: {max(0, *(row.auto.overrun for row in rows)):.1f} s.",
        machine(),
        sep="\n",
    )
    sys.exit("\n".join(wrong) or 0)


if __name__ == "__main__":
    main()
