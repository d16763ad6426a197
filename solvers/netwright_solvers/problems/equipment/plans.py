"""Turn types and paths into an offer."""

from collections.abc import Sequence

import numpy as np

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Ints
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.runtime.search import Search


def offer(instance: Instance, search: Search, types: Ints, paths: Sequence[Sequence[int]]) -> None:
    """Offer the plan without the cards that carry nothing: its paths stay shortest, and no tie is added."""
    network = instance.network
    needed = ~instance.allowed[:, 0]
    by_row: list[list[str]] = [[] for _ in network.demands.ids]
    for row, path in zip(instance.rows, paths, strict=True):
        needed[list(path)] = True
        by_row[row] = [network.links.ids[link] for link in path]
    kept = np.where(needed, types, 0)
    names = [instance.names[number] if number else None for number in kept]
    search.offer(Decisions(links={"type": names}, demands={"path": by_row}), cost_of(instance, kept))


def cost_of(instance: Instance, types: Ints) -> float:
    return float(instance.cost[np.arange(len(types)), types].sum())
