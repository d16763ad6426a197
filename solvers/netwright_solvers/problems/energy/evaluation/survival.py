"""Try each failure on a plan: check that it survives those that it must, and report the worst."""

from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.errors import Message
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.core.values import figure
from netwright_solvers.problems.energy.evaluation.scenarios import SOLVED_FULL, Outcome, Scenario, Scenarios
from netwright_solvers.problems.energy.instance import Instance

MOST_LISTED = 200
"""Failures in the summary, worst first. Each has a number for each link."""


class Trial(NamedTuple):
    """One failure: each link's utilisation in the matrix that fills it most, and the most traffic that is dropped."""

    key: str
    words: str
    utilization: Floats
    dropped: float
    matrix: str | None


class Survival(NamedTuple):
    summary: dict[str, Any]
    links: dict[str, Any]
    warnings: tuple[str, ...]


def try_failures(instance: Instance, links: Flags) -> Survival:
    params, ids = instance.params, instance.network.links.ids
    trials = _trials(instance, links) if params.survive or params.routing == "ecmp" else []
    if not trials or not ids:
        nothing = [None] * len(ids)
        summary = dict.fromkeys(("worst_failure", "worst_failure_utilization_percent"))
        return Survival(summary, {"worst_utilization": nothing, "worst_failure": nothing}, ())
    trials.sort(key=lambda trial: (-round(trial.utilization.max(), 12), -trial.dropped))
    worst, table = trials[0], np.array([trial.utilization for trial in trials])
    listed = [
        {
            "failure": trial.key,
            "utilization_percent": 100 * trial.utilization.max(),
            "busiest_link": ids[trial.utilization.argmax()] if trial.utilization.any() else None,
            "dropped_volume": trial.dropped,
        }
        | ({"matrix": trial.matrix} if params.matrices else {})
        for trial in trials[:MOST_LISTED]
    ]
    return Survival(
        summary={
            "worst_failure": worst.key,
            "worst_failure_utilization_percent": 100 * worst.utilization.max(),
            "failure_cases": listed,
            "utilization_after": {
                trial.key: {
                    ids[row]: round(trial.utilization[row], 6) for row in trial.utilization.nonzero()[0]
                }
                for trial in trials[:MOST_LISTED]
            },
        },
        links={
            "worst_utilization": table.max(axis=0),
            "worst_failure": [trials[column.argmax()].key if column.any() else None for column in table.T],
        },
        warnings=(_overload(instance, worst),) if worst.utilization.max() > SOLVED_FULL else (),
    )


def _trials(instance: Instance, links: Flags) -> list[Trial]:
    required, trials = bool(instance.params.survive), []
    scenarios = Scenarios(instance, instance.params.survive or ["links"])
    heaviest = list(dict.fromkeys(scenarios.covered_by.values()))
    intact: dict[int, Outcome] = {}
    for number, failure in enumerate(scenarios.failures[: scenarios.loaded]):
        utilization, dropped, peaks = np.zeros(len(links)), 0.0, {}
        words = f'{failure.kind} "{failure.name}"'
        words = describe(instance.network, "link", failure.links[0]) if failure.kind == "link" else words
        for scenario in scenarios.of(number) if required else (Scenario(m, number) for m in heaviest):
            matrix = scenario.matrix
            if links[failure.links].any():
                outcome = scenarios.outcome(links, scenario)
            else:
                outcome = intact[matrix] = intact.get(matrix) or scenarios.outcome(links, scenario)
            if required:
                _check(scenarios, outcome, scenario, words)
            np.maximum.at(
                utilization, instance.arcs.link, outcome.load / instance.capacity[instance.arcs.link]
            )
            dropped, peaks[matrix] = (
                max(dropped, instance.traffic[matrix][outcome.stranded].sum()),
                outcome.peak,
            )
        busiest = instance.matrices[max(peaks, key=peaks.__getitem__)]
        trials.append(Trial(failure.key, words, utilization, dropped, busiest))
    return trials


def _check(scenarios: Scenarios, outcome: Outcome, scenario: Scenario, words: str) -> None:
    instance, network = scenarios.instance, scenarios.instance.network
    failed = [network.links.ids[row] for row in scenarios.failures[scenario.failure].links]
    if (lost := scenarios.lost(outcome, scenario)).any():
        hit = lost[np.searchsorted(instance.sinks, instance.target), instance.source]
        rows = instance.rows[hit & (instance.matrix == scenario.matrix)]
        raise Infeasible(
            f"The failure of {words} would cut off {describe(network, 'demand', rows[0])}, "
            "which has another way with everything awake.",
            links=failed,
            demands=[network.demands.ids[row] for row in rows],
        )
    if scenarios.overloads(outcome, scenario):
        link = instance.arcs.link[np.argmax(outcome.load / instance.capacity[instance.arcs.link])]
        raise Infeasible(
            f"{instance.in_matrix(scenario.matrix)}The failure of {words} would load "
            f"{describe(network, 'link', link)} to {figure(100 * outcome.peak)}%, "
            f"where {figure(100 * scenarios.ceiling(scenario))}% is allowed.",
            links=[*failed, network.links.ids[link]],
        )


def _overload(instance: Instance, worst: Trial) -> Message:
    link, params = describe(instance.network, "link", int(worst.utilization.argmax())), instance.params
    fact = f"The failure of {worst.words} would load {link} to {100 * worst.utilization.max():.1f}%."
    if not params.survive:
        return Message(fact, advice="Set survive to links for a plan with room for any link's failure.")
    allowed = worst.utilization.max() <= params.failure_utilization * SOLVED_FULL
    return Message(fact, detail="" if allowed else "It would be no better with everything awake.")
