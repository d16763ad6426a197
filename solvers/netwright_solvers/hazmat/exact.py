"""The method `auto`."""

from netwright_solvers.hazmat import heuristic, published
from netwright_solvers.hazmat.instance import Instance
from netwright_solvers.search import Search


def solve(instance: Instance, search: Search) -> None:
    heuristic.solve(instance, search)
    if instance.params.ties == "best":
        published.cycle_cuts(instance, search)
