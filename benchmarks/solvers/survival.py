"""Energy plans that survive any link's failure on real backbones, beside a greedy pass and `redundant=true`."""

import numpy as np

import netwright
from benchmarks.common import SHARED, table
from benchmarks.solvers.measure import NO_DATA, Bench
from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT, Scenario, Scenarios

SURVIVE = {"survive": ["links"]}

HEADERS = [
    *("Backbone", "Links", "Awake at 5 s", "Awake", "`auto`", "Greedy pass"),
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


def section(bench: Bench) -> str:
    if SHARED is None:
        return NO_DATA
    rows = []
    for folder in sorted((SHARED / "outside" / "backbones").iterdir()):
        if not bench.wants("energy", folder.name):
            continue
        network = netwright.read(folder)
        run = bench.measure("energy", folder.name, network, "auto", 60, params=SURVIVE)
        spare = bench.measure("energy", folder.name, network, "auto", 10, params={"redundant": True})
        for one in (run, spare):
            bench.compare(folder.name, [one])
        counts = (len(network.links), run.objective_at(5), run.plan.objective)
        shares = (
            f"{plan.summary[key]:.1f}%"
            for plan in (run.plan, spare.plan)
            for key in ("saving_percent", "worst_failure_utilization_percent")
        )
        cells = ["–" if number is None else f"{number:g}" for number in counts]
        rows.append([folder.name, *cells, run.result(), greedy_pass(network), *shares])
    return table(HEADERS, rows)
