"""`auto` beside the fastest published exact method: `make bench`, or `python -m benchmarks.solvers --help`."""

import argparse
import csv
import math
import statistics
import sys
from dataclasses import dataclass

import netwright
from benchmarks.cases import cases, cases_module
from benchmarks.common import SHARED, machine, table
from benchmarks.measure import Run, disagreements, measure
from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import NAMES
from netwright_solvers.core.values import figure

EARLY_SECONDS = 5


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
        early = auto.objective_at(EARLY_SECONDS)
        off = "–" if early is None or not final else f"{abs(early - final) / abs(final):.1%}"
        cells = [
            self.problem,
            self.case,
            "–" if final is None else figure(final),
            auto.result(),
            off,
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


def published_runs(problem: str, network: Network, limit: float, most: int | None) -> list[Run]:
    """Each method gets only as long as the best so far took: it could not be the fastest after that."""
    runs: list[Run] = []
    for method in cases_module(problem).BASELINES:
        if len(runs) == most and not any(run.settled for run in runs):
            break
        try:
            runs.append(measure(problem, network, method, min([limit, *(run.seconds + 0.5 for run in runs)])))
            print(f"  {method}: {runs[-1].result()}", file=sys.stderr, flush=True)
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
    parser.add_argument(
        "--baselines",
        type=int,
        help="give up on a case that the first so many published methods do not prove",
    )
    parser.add_argument("--large", action="store_true", help="run the large cases instead, with auto alone")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    options = parser.parse_args()

    rows, wrong, known = [], [], references()
    for problem in options.problems or NAMES:
        if options.large:
            large = cases_module(problem).large(SHARED)
            work = ((name, make(), limit) for name, (make, limit) in large.items() if options.only in name)
        else:
            work = (
                (name, network, options.time_limit)
                for name, network in cases(problem, options.seed, options.only)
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
