"""Measure the solvers, and print each section's tables. It fails if any two results contradict each other."""

import argparse
import random
import re
import sys
import time
from pathlib import Path

from benchmarks.common import machine
from benchmarks.solvers import alone, first_run, published, replanning, survival
from benchmarks.solvers.measure import Bench
from netwright_solvers.core.registry import NAMES
from netwright_solvers.runtime.compiling import compile_ahead

PAGE = Path(__file__).resolve().parents[2] / "docs" / "benchmarks.md"

SECTIONS = {
    "first-run": first_run.section,
    "outside": alone.outside,
    "hard": alone.hard,
    "published": published.section,
    "large": alone.large,
    "survival": survival.section,
    "replanning": replanning.section,
}


def write(name: str, text: str) -> None:
    """Into the page, between the comments that bear the section's name."""
    place = re.compile(rf"(<!-- {name} -->\n).*?(<!-- /{name} -->)", re.DOTALL)
    page = place.sub(lambda found: f"{found[1]}{text}{found[2]}", PAGE.read_text(encoding="utf-8"))
    PAGE.write_text(page, encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.solvers", description=__doc__)
    parser.add_argument("problems", nargs="*", help="by default, all")
    parser.add_argument("--section", action="append", choices=SECTIONS, help="by default, all")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    parser.add_argument(
        "--seed", type=int, default=random.randrange(1000, 10_000), help="by default, a new one"
    )
    parser.add_argument("--time-limit", type=float, help="instead of each section's own")
    parser.add_argument("--write", action="store_true", help="also put the tables into docs/benchmarks.md")
    options = parser.parse_args()
    if unknown := set(options.problems) - set(NAMES):
        parser.error(f"there is no problem {min(unknown)}; choose from {', '.join(NAMES)}")

    bench, began = (
        Bench(options.problems or NAMES, options.only, options.seed, options.time_limit),
        time.monotonic(),
    )
    print(f"Seed {bench.seed}", file=sys.stderr)
    compile_ahead()

    def report(name: str, text: str) -> None:
        print(f"## {name}\n\n{text}", flush=True)
        if options.write:
            write(name, text)

    for name in options.section or SECTIONS:
        report(name, SECTIONS[name](bench))
    minutes = (time.monotonic() - began) / 60
    report(
        "run",
        f"Seed {bench.seed}; {machine()}; {minutes:.0f} minutes. "
        f"The longest that `auto` ran over a time limit, with its last replay, was {bench.overrun:.1f} s.\n",
    )
    sys.exit("\n".join(bench.wrong) or 0)


if __name__ == "__main__":
    main()
