"""First plans from trees and uniform networks, then rounds of annealing."""

import math
from collections.abc import Iterator

import numpy as np

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.problems.equipment.annealing import DRAWS, anneal, resize
from netwright_solvers.problems.equipment.bounds import cost_step, first_bound, round_up
from netwright_solvers.problems.equipment.cuts import Cuts, tight_cuts
from netwright_solvers.problems.equipment.infeasibility import check_cuts, check_paths
from netwright_solvers.problems.equipment.instance import Instance, type_number
from netwright_solvers.problems.equipment.plans import cost_of, offer
from netwright_solvers.problems.equipment.routing import (
    FITS,
    data_of,
    list_paths,
    paths_taken,
    routes_for,
    settle,
    spread,
)
from netwright_solvers.runtime.search import Search

STAGES = 24
"""Temperatures in one round."""


def solve(instance: Instance, search: Search) -> None:
    """Anneal in ever longer rounds, until twelve in a row bring nothing."""
    _, annealer = begin(instance, search)
    idle = 0
    while idle < 12 and not search.over:
        before = search.best
        annealer.round()
        idle = idle + 1 if search.best == before < math.inf else 0


def begin(instance: Instance, search: Search) -> tuple[Cuts, "Annealer"]:
    """Look for plain reasons that there is no plan, then report a first plan and a first bound."""
    check_paths(instance)
    cuts = tight_cuts(instance)
    check_cuts(instance, cuts)
    search.prove(round_up(first_bound(instance), cost_step(instance)))
    annealer = Annealer(instance, search)
    annealer.construct()
    return cuts, annealer


class Annealer:
    def __init__(self, instance: Instance, search: Search, stream: int = 0) -> None:
        self._instance, self._search = instance, search
        self._data = data_of(instance)
        self._routes = routes_for(self._data)
        self._random = np.random.default_rng([search.seed, stream])
        self._rounds = 0
        self._nearest: tuple[float, Ints] = (math.inf, self._uniform(int(instance.rating.argmax())))
        """The least overloaded types so far, to start from while there is no plan."""
        work = len(self._routes.distance) * len(self._data.arcs.link) + 10 * len(instance.volume)
        self._slice = max(1, 4_000_000 // max(1, work))

    def construct(self) -> None:
        """Size each starting network to its loads, over and over, as each sizing moves the traffic."""
        for types in self._starts():
            for _ in range(6):
                self._try(types)
                before = types.copy()
                resize(self._data, types, self._routes.load)
                if self._search.over:
                    return
                if np.array_equal(before, types):
                    break

    def round(self) -> None:
        """Cool once. Rounds lengthen, differ in their heat, and take turns at where they start."""
        instance, search = self._instance, self._search
        if search.over or not len(self._data.arcs.link):
            return
        types = self._types_in(search.decisions) if search.decisions else self._nearest[1].copy()
        if self._rounds % 2:
            # One low metric among high ones draws all the traffic, so no small step leads from one mix to another.
            by_cost = np.argsort(instance.cost[:, 1:].sum(axis=0), kind="stable") + 1
            types = self._uniform(by_cost[self._rounds // 2 % max(1, len(by_cost) - 1)])
        typical = (
            cost_of(instance, types) / max(1, int(np.count_nonzero(types))) or instance.cost.max() or 1.0
        )
        moves = int(len(types) * min(400, 4 * 1.4 ** min(self._rounds, 20)))
        hottest = typical * 10 ** self._random.uniform(-0.6, 0.4) * min(1, 60 / len(types))
        price = typical / float(instance.volume.mean())
        self._rounds += 1
        best = types.copy()
        for heat in np.geomspace(hottest, hottest / 8, STAGES):
            for done in range(0, moves, self._slice):
                draws = self._random.random((min(self._slice, moves - done), DRAWS))
                known = search.best * (1 - 1e-12)
                record, feasible = anneal(self._data, self._routes, types, best, known, draws, heat, price)
                if record < known:
                    self._try(best)
                if search.over:
                    return
            price *= 1.25 if feasible < 0.1 else 0.7
        self._try(types)

    def _try(self, types: Ints) -> None:
        data, routes = self._data, self._routes
        list_paths(data, types, routes)
        excess = spread(data, types, routes)
        if excess <= self._nearest[0]:
            self._nearest = excess, types.copy()
        if excess == 0 or settle(data, types, routes, 8 * len(data.volume)) == FITS:
            offer(self._instance, self._search, types, paths_taken(routes))

    def _starts(self) -> Iterator[Ints]:
        instance = self._instance
        if self._search.start:
            yield self._types_in(self._search.start)
        by_size = np.argsort(-instance.rating[1:], kind="stable") + 1
        for tree in self._trees():
            yield self._pinned(np.where(tree, by_size[0], 0))
        for number in by_size:
            yield self._uniform(number)

    def _trees(self) -> Iterator[Flags]:
        """The cheapest ways out of the busiest nodes. A tree leaves routing no choice."""
        instance, links = self._instance, self._instance.network.links
        nodes = len(instance.network.nodes)
        arcs = arcs_of(nodes, links.source, links.target, np.zeros(len(links), dtype=np.bool_))
        price = np.where(instance.allowed, instance.cost, np.inf)[:, 1:].min(axis=1)
        traffic = np.bincount(
            np.r_[instance.origin, instance.destination], np.tile(instance.volume, 2), nodes
        )
        for hub in np.argsort(-traffic, kind="stable")[:3]:
            via = shortest_paths(arcs, price, np.isfinite(price), hub, np.inf)[1]
            yield np.isin(np.arange(len(links)), arcs.link[via[via >= 0]])

    def _uniform(self, number: int) -> Ints:
        return self._pinned(np.full(len(self._instance.cost), number))

    def _types_in(self, decisions: Decisions) -> Ints:
        numbers = [type_number(self._instance.names, name) or 0 for name in decisions.links["type"]]
        return self._pinned(np.array(numbers, dtype=np.int64))

    def _pinned(self, types: Ints) -> Ints:
        allowed = self._instance.allowed
        return np.where(allowed[np.arange(len(types)), types], types, allowed.argmax(axis=1))
