"""The follower's problem for the model: what carriers do on a set of open links, without a compiled kernel."""

import math
from contextlib import suppress

import numpy as np

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.hazmat.carriers import (
    Paths,
    Traffic,
    choices_under,
    longest_allowed,
    unregulated,
)
from netwright_solvers.problems.hazmat.graph import FREE, Graph
from netwright_solvers.problems.hazmat.infeasibility import check_bans, check_traffic
from netwright_solvers.runtime.search import Search


class Follower:
    def __init__(self, graph: Graph, search: Search) -> None:
        self._graph, self._search, self._before = graph, search, unregulated(graph.instance)
        self._longest = longest_allowed(graph.instance, self._before)
        arcs, origins = graph.roads.out, len(np.unique(graph.roads.source))
        self._arc = {
            end: arc for arc, end in enumerate(zip(arcs.tail.tolist(), arcs.link.tolist(), strict=True))
        }
        self._work = 1e-3 + origins * (2e-4 + 3e-7 * len(graph.instance.length))

    def offer(self, is_open: Flags) -> Paths | None:
        """Offer these links if they are a better plan. Gives the carriers' paths, or None if one has none."""
        paths, cost = self._replay(is_open)
        if cost < self._search.best * (1 - 1e-12):
            self._search.offer(self._graph.decisions(is_open), cost)
            self._lift_needless_bans(is_open, cost)
        return paths

    def arcs_of(self, k: int, paths: Paths) -> list[int]:
        """The path of shipment k, on the contracted network."""
        graph, roads, arcs = self._graph, self._graph.roads, list[int]()
        node = int(roads.source[k])
        for link in dict.fromkeys(
            (graph.chain[paths[graph.demand[k]]] + roads.layer[k] * roads.width).tolist()
        ):
            arcs.append(self._arc[node, link])
            node = int(roads.out.head[arcs[-1]])
        return arcs

    def _replay(self, is_open: Flags) -> tuple[Paths | None, float]:
        instance, level = self._graph.instance, self._graph.levels(is_open)
        choices = choices_under(instance, level)
        self._search.spend(self._work)
        if choices.stranded:
            return None, math.inf
        traffic = Traffic(instance, choices.taken(instance))
        with suppress(Infeasible):
            check_bans(instance, level, "closed")
            check_traffic(instance, traffic, self._before, self._longest)
            if self._search.case.keeps_rules(instance.decisions(level)):
                return traffic.paths, traffic.risk + math.fsum(instance.fixed_cost[level < instance.classes])
        return traffic.paths, math.inf

    def _lift_needless_bans(self, is_open: Flags, cost: float) -> None:
        """Open links that cost nothing while the objective does not rise: many at once, then by halves."""
        graph, roads, lifted = self._graph, self._graph.roads, True
        while lifted:
            lifted, groups = (
                False,
                [np.flatnonzero(~is_open & (roads.pins == FREE) & (roads.fixed_cost == 0))],
            )
            while groups and self._search.remaining:
                links, trial = groups.pop(), is_open.copy()
                trial[links] = True
                if ((trial := graph.pinned(trial)) == is_open).all():
                    continue
                if (new_cost := self._replay(trial)[1]) <= cost * (1 + 1e-14):
                    is_open, cost, lifted = trial, new_cost, True
                elif len(links) > 1:
                    groups += np.array_split(links, 2 if len(links) > 4 else len(links))
            if lifted:
                self._search.offer(graph.decisions(is_open), cost)
