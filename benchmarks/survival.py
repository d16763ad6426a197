"""Energy plans that survive any link's failure on real backbones, beside a greedy pass and `redundant=true`."""

import argparse
import sys

import numpy as np

import netwright
from benchmarks.common import SHARED, machine, table
from benchmarks.measure import measure
from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT, Scenario, Scenarios

SURVIVE = {"survive": ["links"]}

HEADERS = [
    *("Backbone", "Links", "Awake at 5 s", "Awake", "Bound", "`auto`", "MB", "Greedy pass"),
    *("Saving", "Its worst failure", "Saving with `redundant`", "Its worst failure"),
]


def greedy_pass(network: Network) -> int:
    """The links left awake if each in turn, from the least loaded, sleeps wherever the rest still survives."""
    instance = Case.of(problem_named("energy"), network, SURVIVE).instance
    scenarios, awake = Scenarios(instance, ["links"]), np.ones(instance.links, np.bool_)
    load = np.bincount(instance.arcs.link, scenarios.usual(Scenario(0)).load, instance.links)
    for link in np.argsort(load, kind="stable"):
        awake[link] = False
        failures = [INTACT, *np.flatnonzero(awake).tolist()]
        awake[link] = any(scenarios.breach(awake, Scenario(0, failure)) for failure in failures)
    return int(awake.sum())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--only", default="", help="only the backbones with this in their name")
    options = parser.parse_args()
    if SHARED is None:
        sys.exit("The backbones are not there: this needs the folder shared/ beside the project.")

    rows = []
    folders = sorted((SHARED / "outside" / "backbones").iterdir())
    for folder in (folder for folder in folders if options.only in folder.name):
        network = netwright.read(folder)
        run, spare = (
            measure("energy", network, "auto", limit, params=params, workers=options.workers)
            for params, limit in (
                (SURVIVE, options.time_limit),
                ({"redundant": True}, options.time_limit / 6),
            )
        )
        if doubts := run.doubts + spare.doubts:
            sys.exit(f"{folder.name}: {doubts[0]}")
        counts = (len(network.links), run.objective_at(5), run.plan.objective, run.plan.bound)
        shares = (
            f"{plan.summary[key]:.1f}%"
            for plan in (run.plan, spare.plan)
            for key in ("saving_percent", "worst_failure_utilization_percent")
        )
        cells = ["–" if number is None else f"{number:g}" for number in counts]
        rows.append(
            [folder.name, *cells, run.result(), f"{run.megabytes:.0f}", greedy_pass(network), *shares]
        )
    print(f"{machine()}\n\n{table(HEADERS, rows)}")


if __name__ == "__main__":
    main()
