"""Planning again from the last plan, against planning from cold: `python -m benchmarks.replanning --help`."""

import argparse
import random
import statistics
import sys
from dataclasses import dataclass

from benchmarks.cases import cases
from benchmarks.common import machine, table
from benchmarks.measure import Run, disagreements, measure
from netwright_solvers.core.network import Network, attribute_key, with_columns
from netwright_solvers.core.plan import Plan
from netwright_solvers.core.registry import NAMES
from netwright_solvers.runtime.solve import TICK

SHARE = 0.05

INSTEAD_OF_VOLUMES = {
    "build": "link.capacity",
    "influence": "node.penalty",
    "reach": "node.value",
    "supply": "node.demand",
}


def changed(problem: str, network: Network, draw: random.Random) -> Network:
    """One value in twenty becomes a half to one and a half times what it was. Whole numbers stay whole."""
    kind, name = attribute_key(INSTEAD_OF_VOLUMES.get(problem, "demand.volume"))
    values = [float(value) for value in network[kind].column(name)]
    digits = 0 if all(value.is_integer() for value in values) else 6
    for row in draw.sample(range(len(values)), max(1, round(SHARE * len(values)))):
        values[row] = round(values[row] * draw.uniform(0.5, 1.5), digits) or values[row]
    return with_columns(network, kind, {name: values})


@dataclass(frozen=True)
class Trial:
    cold: Run
    warm: Run

    @property
    def to_plan(self) -> tuple[float, float]:
        """Seconds, from cold and again, to a plan as good as the worse of the two final ones."""
        ends = [run.plan.objective for run in (self.cold, self.warm)]
        return min(map(self.cold.seconds_to, ends)), min(map(self.warm.seconds_to, ends))

    @property
    def to_proof(self) -> tuple[float, float] | None:
        return (self.cold.seconds, self.warm.seconds) if self.cold.settled or self.warm.settled else None


def speed_up(times: list[tuple[float, float]]) -> str:
    ratios = [max(cold, TICK) / max(warm, TICK) for cold, warm in times if max(cold, warm) > 2 * TICK]
    if not ratios:
        return "–"
    return (
        f"{statistics.geometric_mean(ratios):,.1f}×; faster in {sum(r > 1 for r in ratios)} of {len(ratios)}"
    )


def trial(problem: str, network: Network, before: Plan, limit: float) -> Trial:
    return Trial(
        measure(problem, network, "auto", limit), measure(problem, network, "auto", limit, start=before)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", help="by default, all")
    parser.add_argument("--time-limit", type=float, default=5)
    parser.add_argument("--seed", type=int, help="draw fresh cases from the project's own generators")
    parser.add_argument("--changes", type=int, default=2, help="how many changes to try on each case")
    parser.add_argument("--only", default="", help="only the cases with this in their name")
    options = parser.parse_args()

    lines, wrong = [], []
    for problem in options.problems or NAMES:
        trials = []
        for name, network in cases(problem, options.seed, options.only):
            before = measure(problem, network, "auto", options.time_limit).plan
            for change in range(options.changes):
                after = changed(problem, network, random.Random(change))
                trials.append(last := trial(problem, after, before, options.time_limit))
                wrong += [f"{name}: {text}" for text in disagreements(problem, [last.cold, last.warm], None)]
                print(f"{problem} {name}: plan {last.to_plan}, proof {last.to_proof}", file=sys.stderr)
        proofs = [one.to_proof for one in trials if one.to_proof]
        lines.append([problem, speed_up([one.to_plan for one in trials]), speed_up(proofs)])
    print(table(["Problem", "To as good a plan", "To the proof"], lines), machine(), sep="\n")
    sys.exit("\n".join(wrong) or 0)


if __name__ == "__main__":
    main()
