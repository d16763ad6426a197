"""Turn any set of open links into a plan that is fit to offer: no idle link is paid for, and no ban is needless."""

import math
import threading

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.tallies import Tallies, shift, tallies_of
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, Graph, Roads
from netwright_solvers.problems.hazmat.infeasibility import no_plan
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.search.routing import (
    Routing,
    conclude,
    count_bans,
    guides_for,
    objective,
    reroute,
    reset,
    routing_for,
    set_open,
    violation,
)
from netwright_solvers.runtime.search import Search

NOISE = 1e-14
"""Objectives this close, relatively, are equal."""


class Plans:
    """It starts with the plan that closes only what pins demand, or raises `Infeasible` if that strands a shipment."""

    def __init__(self, instance: Instance, search: Search, graph: Graph | None = None) -> None:
        self.graph, self.search = graph or search.once(Graph), search
        self.roads = roads = self.graph.roads
        item = np.full(len(instance.length), -1)
        item[self.graph.signed] = np.arange(roads.width)
        self.guides, self.tallies = (
            guides_for(roads),
            tallies_of(self.graph.limits, len(roads.pins), {"link.closed": item}),
        )
        self._routing, self._lock = self.new_routing(), threading.Lock()
        self._least, self._broken = np.inf, 0
        self.favoured: Flags | None = None
        """Links that carry every shipment in the bound of the tree's latest node, until annealing takes them."""
        self.offer_work = 0.0
        """What the last better plan took to prepare."""
        if reset(roads, self._routing, roads.pins != CLOSED) == np.inf:
            raise no_plan(instance)
        self.offer(roads.pins != CLOSED)
        if search.start:
            earlier = self.graph.open_in(search.start)
            self.offer(earlier, close_idle=False)  # Its bans stay where they are, unless others do better.
            self.offer(earlier)

    @property
    def best(self) -> Flags:
        """The open links of the search's best plan, or all that may be open."""
        decisions = self.search.decisions
        return self.graph.open_in(decisions) if decisions else self.roads.pins != CLOSED

    def new_routing(self) -> Routing:
        return routing_for(self.roads, self.guides, self.new_tallies())

    def new_tallies(self) -> Tallies:
        return self.tallies._replace(total=self.tallies.total.copy())

    def offer(self, is_open: Flags, *, close_idle: bool = True, equal: bool = False) -> None:
        """Apply the pins and, if that gives a better plan or an `equal` one, offer it without its needless bans."""
        roads, routing = self.roads, self._routing
        with self._lock:
            cost = reset(roads, routing, self.graph.pinned(is_open))
            if close_idle and cost < np.inf:
                cost -= close_idle_links(roads, routing)
            better = cost < (np.inf if equal else self._least * (1 - 1e-12)) and cost <= self.search.best * (
                1 + 1e-12
            )
            if better and violation(roads, routing):
                # Lifting bans may mend it. That is tried ever more rarely while it fails.
                self._broken += 1
                better = math.isqrt(self._broken) ** 2 == self._broken
            if better:
                lift_needless_bans(roads, routing)
                if not violation(roads, routing):
                    self._least, self._broken = objective(roads, routing), 0
                    self.search.offer(self.graph.decisions(routing.is_open), self._least)
            work = routing.seconds() + 1e-4
            self.offer_work = work if better else self.offer_work
        self.search.spend(work)

    def offer_cheapest_paths(self, fixed_cost: Floats) -> None:
        """The shortest-path heuristic (Takahashi and Matsuyama 1980), with these fixed costs by link of a layer.

        Each shipment in turn opens its cheapest path, and pays only for what is not open yet.
        """
        roads, unpaid, total = self.roads, np.tile(fixed_cost, self.roads.layers), 0.0
        used, allowed = np.zeros(len(unpaid), np.bool_), roads.pins != CLOSED
        for k in np.argsort(-roads.volume, kind="stable"):
            weight, node = roads.volume[k] * roads.risk[roads.material[k]] + unpaid, roads.target[k]
            cost, via = shortest_paths(roads.out, weight, allowed, roads.source[k], np.inf)
            total += cost[node]
            while via[node] >= 0:
                link, node = roads.out.link[via[node]], roads.out.tail[via[node]]
                used[link], unpaid[link % roads.width :: roads.width] = True, 0
        self.search.spend(len(roads.source) * (3e-5 + 3e-8 * len(roads.out.head)))
        if not fixed_cost.any():
            self.search.prove(total)  # No shipment can do better than its safest path.
        self.offer(used)


@entry_point
def close_idle_links(roads: Roads, routing: Routing) -> float:
    """Close the links that cost something and carry nothing, as far as the rules allow; gives the saving."""
    is_open, saving, ruled = routing.is_open, 0.0, len(routing.tallies.total) > 0
    count_bans(routing)
    for last in range(len(is_open) - roads.width, len(is_open)):
        if roads.fixed_cost[last] > 0 and is_open[last] and roads.pins[last] == FREE:
            first, users = last % roads.width, 0
            for link in range(first, len(is_open), roads.width):
                users += routing.users[link]
            if users:
                continue
            if ruled and is_open[first] and shift(routing.tallies, first, is_open[first]) > 0:
                shift(routing.tallies, first, not is_open[first])
            else:
                set_open(roads, is_open, last, users > 0)
                saving += roads.fixed_cost[last]
    return saving


@entry_point
def lift_needless_bans(roads: Roads, routing: Routing) -> None:
    """Open links one by one until opening any other would raise the objective, or break a rule or a ceiling."""
    is_open, cost, excess = routing.is_open, objective(roads, routing), violation(roads, routing)
    link, unchanged = 0, 0
    conclude(routing, cost < np.inf)
    while unchanged < len(is_open):
        unchanged += 1
        if not is_open[link] and roads.pins[link] == FREE:
            set_open(roads, is_open, link, not is_open[link])
            new_cost = reroute(roads, routing)
            keep = new_cost <= cost * (1 + NOISE) and violation(roads, routing) <= excess
            conclude(routing, keep)
            if keep:
                cost, excess, unchanged = min(cost, new_cost), violation(roads, routing), 0
        link = (link + 1) % len(is_open)
