"""`auto` by itself: on other people's instances, on the hard cases and on the large ones."""

import csv
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

import netwright
from benchmarks.cases import build, cases_module, energy, equipment, hazmat, influence, tree
from benchmarks.common import SHARED, table
from benchmarks.solvers.measure import NO_DATA, Bench
from netwright_solvers.core.network import Network
from netwright_solvers.core.values import figure

Case = tuple[str, str, Callable[[], Network], float | None]
"""Its problem, its name, how to make it, and its published optimum."""


def outside(bench: Bench) -> str:
    if SHARED is None:
        return NO_DATA
    folder = SHARED / "outside"
    with (folder / "optima.csv").open(encoding="utf-8") as file:
        optima = {row["case"]: float(row["optimum"]) for row in csv.DictReader(file)}
    cases = [
        (problem, name, partial(netwright.read, folder / case), optimum)
        for case, optimum in optima.items()
        for problem, name in [case.split("/")]
    ]
    return _table(bench, cases, 60)


def hard(bench: Bench) -> str:
    return _table(bench, _hard(bench.seed), 60)


def large(bench: Bench) -> str:
    elsewhere = {name for _, name, _, _ in _hard(bench.seed)}
    cases = [
        (problem, name, make, None)
        for problem in bench.problems
        for name, make in cases_module(problem).large(SHARED, bench.seed).items()
        if name not in elsewhere
    ]
    return _table(bench, cases, 30)


def _hard(seed: int) -> list[Case]:
    def drawn(module, name):
        return partial(module.RECIPES[name], seed)

    makers = {
        ("hazmat", "albany-25-five-bans"): lambda: replace(hazmat.albany(25, seed), params={"max_closed": 5}),
        ("hazmat", "albany-100"): drawn(hazmat, "albany-100"),
        ("build", "layered-5x10-cap3"): drawn(build, "layered-5x10-cap3"),
        ("build", "layered-5x10-cap10"): drawn(build, "layered-5x10-cap10"),
        ("equipment", "random-20-40-60"): drawn(equipment, "random-20-40-60"),
        ("influence", "random-100-0.5-0.5"): drawn(influence, "random-100-0.5-0.5"),
        ("influence", "bitcoin-alpha"): influence.large(SHARED, seed).get("bitcoin-alpha"),
        ("energy", "fat-tree-6"): partial(energy.fat_tree, 6, seed),
        ("tree", "Raidl_50"): tree.large(SHARED, seed).get("Raidl_50"),
    }
    return [(problem, name, make, None) for (problem, name), make in makers.items() if make]


def _table(bench: Bench, cases: Iterable[Case], limit: float) -> str:
    rows = []
    for problem, name, make, optimum in cases:
        if bench.wants(problem, name):
            network = make()
            run = bench.measure(problem, name, network, "auto", limit)
            bench.compare(name, [run], optimum)
            objective = "–" if run.plan.objective is None else figure(run.plan.objective)
            size = f"{len(network.nodes):,}", f"{len(network.links):,}"
            rows.append([problem, name, *size, objective, run.result(), f"{run.megabytes:.0f}"])
    return table(["Problem", "Case", "Nodes", "Links", "Objective", "`auto`", "MB"], rows)
