"""`auto` beside `model`, an earlier release, and other people's published optima: `python -m benchmarks.portfolio`."""

import argparse
import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import netwright
from benchmarks.cases import cases, cases_module
from benchmarks.common import SHARED, machine, table
from benchmarks.measure import Run, disagreements, measure
from benchmarks.solvers import references
from netwright_solvers.core.network import Network
from netwright_solvers.core.plan import Plan, Status
from netwright_solvers.core.registry import NAMES
from netwright_solvers.core.values import figure

HEADERS = ["Problem", "Case", "Objective", "`auto`", "MB", "`model` in a third of that", "The release"]

SHORTEST = 0.05
"""Seconds. Below this, a ratio of times is noise."""

Work = Iterator[tuple[str, Network, float, tuple[float, float] | None]]


def outside(problem: str, limit: float) -> Work:
    if SHARED is None:
        sys.exit(
            "The instances with published optima are not there: they lie in shared/outside, beside the repository."
        )
    with (SHARED / "outside" / "optima.csv").open() as file:
        for row in csv.DictReader(file):
            if row["case"].startswith(f"{problem}/"):
                optimum, folder = float(row["optimum"]), SHARED / "outside" / row["case"]
                yield folder.name, netwright.read(folder), limit, (optimum, optimum)


def work(problem: str, options: argparse.Namespace) -> Work:
    if options.cases == "outside":
        yield from outside(problem, options.time_limit)
    elif options.cases == "large":
        for name, (make, limit) in cases_module(problem).large(SHARED).items():
            if options.only in name:
                yield name, make(), min(limit, options.time_limit), None
    else:
        for name, network in cases(problem, options.seed, options.only):
            yield name, network, options.time_limit, references().get((problem, name))


def released(checkout: Path, problem: str, network: Network, limit: float) -> Run | None:
    """None if that release does not take the case."""
    path = os.pathsep.join(str(checkout.resolve() / part) for part in ("solvers", "backend"))
    with tempfile.TemporaryDirectory() as folder:
        netwright.write(network, Path(folder) / "case")
        command = [
            sys.executable,
            "-m",
            "netwright",
            "solve",
            problem,
            "case",
            f"--time-limit={limit}",
            "--json",
        ]
        done = subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": path}, capture_output=True)
    if not done.stdout:
        return None
    given = json.loads(done.stdout)
    kept = {key: given[key] for key in ("problem", "method", "objective", "bound", "seconds")}
    return Run("the release", Plan(**kept, status=Status(given["status"])), limit, [], 0, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="by default, all")
    parser.add_argument("--cases", choices=["usual", "outside", "large"], default="usual")
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, help="draw the usual cases afresh")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release to compare with")
    parser.add_argument("--no-model", action="store_true", help="do not compare with the method model")
    options = parser.parse_args()

    rows, wrong, means = [], [], []
    for problem in options.problems or NAMES:
        ratios = []
        for name, network, limit, known in work(problem, options):
            auto = measure(problem, network, "auto", limit)
            # If the model has no proof in this time, auto takes at most three times as long, plus a second.
            third = 0 if options.no_model else (auto.seconds - 1) / 3
            model = measure(problem, network, "model", third) if third > SHORTEST else None
            old = released(options.release, problem, network, limit) if options.release else None
            if old and (auto.settled or old.settled):
                ratios.append(max(auto.seconds, SHORTEST) / max(old.seconds, SHORTEST))
            objective = "–" if auto.plan.objective is None else figure(auto.plan.objective)
            others = [run.result() if run else "" for run in (model, old)]
            rows.append([problem, name, objective, auto.result(), f"{auto.megabytes:.0f}", *others])
            print(" | ".join(rows[-1]), file=sys.stderr, flush=True)
            runs = [run for run in (auto, model, old) if run]
            wrong += [f"{problem} {name}: {text}" for text in disagreements(problem, runs, known)]
        if ratios:
            means.append([problem, f"{statistics.geometric_mean(ratios):.2f}×"])
    print(
        table(HEADERS, rows),
        table(["Problem", "`auto` ÷ the release"], means) * bool(means),
        machine(),
        sep="\n",
    )
    sys.exit("\n".join(wrong) or 0)


if __name__ == "__main__":
    main()
