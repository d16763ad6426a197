"""The method `auto`."""

from netwright_solvers.search import Search
from netwright_solvers.supply.heuristic import solve as heuristic
from netwright_solvers.supply.instance import Instance


def solve(instance: Instance, search: Search) -> None:
    heuristic(instance, search)
