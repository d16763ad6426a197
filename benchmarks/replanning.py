"""Planning again from the last plan, against planning from cold: `python -m benchmarks.replanning --help`."""

import argparse
import random
import statistics
import sys
from dataclasses import dataclass

from benchmarks.cases import cases
from benchmarks.common import machine, table
from benchmarks.measure import Run, disagreements, measure
from netwright_solvers.network import Network, attribute_key, with_columns
from netwright_solvers.plan import Plan
from netwright_solvers.registry import NAMES

SHARE = 0.05

INSTEAD_OF_VOLUMES = {"build": "link.capacity", "influence": "node.penalty", "supply": "node.demand"}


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
    def proven(self) -> bool:
        return self.cold.settled or self.warm.settled

    @property
    def seconds(self) -> tuple[float, float]:
        """To the proof; where neither has one, to a plan as good as the worse of the two final ones."""
        if self.proven:
            return self.cold.seconds, self.warm.seconds
        ends = [run.plan.objective for run in (self.cold, self.warm)]
        return min(map(self.cold.seconds_to, ends)), min(map(self.warm.seconds_to, ends))

    @property
    def speed_up(self) -> float:
        cold, warm = (max(seconds, 0.01) for seconds in self.seconds)
        return cold / warm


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
                cold, warm = last.seconds
                goal = "proof" if last.proven else "equal plan"
                print(f"{problem} {name}: {goal} in {cold:.3f} s cold, {warm:.3f} s again", file=sys.stderr)
        for goal, proven in (("Proof", True), ("Equal plan", False)):
            if ratios := [one.speed_up for one in trials if one.proven is proven]:
                faster = f"{sum(ratio > 1 for ratio in ratios)} of {len(ratios)}"
                mean = statistics.geometric_mean(ratios)
                lines.append([problem, goal, faster, f"{mean:,.1f}×", f"{min(ratios):,.1f}×"])
    print(table(["Problem", "Time to", "Faster in", "Speed-up, geometric mean", "Least"], lines), machine())
    sys.exit("\n".join(wrong) or 0)


if __name__ == "__main__":
    main()
