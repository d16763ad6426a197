"""Planning again from the last plan, against planning from cold."""

import random
import statistics
from dataclasses import dataclass

from benchmarks.common import table
from benchmarks.solvers.measure import Bench, Run
from netwright_solvers.core.network import Network, attribute_key, with_columns
from netwright_solvers.runtime.solve import TICK

SHARE, LIMIT = 0.05, 3

WORTH_IT = 0.5
"""Seconds. A case that is proven sooner from cold has nothing to gain."""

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


def section(bench: Bench) -> str:
    trials: dict[str, list[Trial]] = {}
    for problem, name, network in bench.draws():
        before = bench.usual.get((problem, name)) or bench.measure(problem, name, network, "auto", LIMIT)
        if before.plan.found and before.seconds > WORTH_IT:
            after = changed(problem, network, random.Random(bench.seed))
            runs = [
                bench.measure(problem, name, after, "auto", LIMIT, start=start)
                for start in (None, before.plan)
            ]
            bench.compare(name, runs)
            trials.setdefault(problem, []).append(Trial(*runs))
    lines = [
        [
            problem,
            speed_up([one.to_plan for one in own]),
            speed_up([one.to_proof for one in own if one.to_proof]),
        ]
        for problem, own in trials.items()
    ]
    return table(["Problem", "To as good a plan", "To the proof"], lines)
