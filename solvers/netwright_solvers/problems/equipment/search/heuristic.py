"""First plans from trees and uniform networks, each sized to its loads; then simulated annealing."""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.engines.paths import shortest_paths
from netwright_solvers.engines.rng import Rng, rng_of, uniform
from netwright_solvers.engines.tallies import recount, shift
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.infeasibility import check_cuts, check_paths
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import cost_step, offer, types_in
from netwright_solvers.problems.equipment.search.annealing import RULE_WEIGHT, State, metropolis, resize
from netwright_solvers.problems.equipment.search.bounds import first_bound
from netwright_solvers.problems.equipment.search.data import data_of, tallies_for
from netwright_solvers.problems.equipment.search.routing import (
    Design,
    distances_for,
    overload,
    reroute,
    seconds_a_routing,
    unrouted,
)
from netwright_solvers.problems.equipment.search.tree import wait_for_passes
from netwright_solvers.runtime.search import Search

ROUNDS, TRIES = 9, 4
"""`heuristic` ends when so many rounds bring nothing. While it has no plan, it tries so many times as long."""

COOLING = 8
"""A round ends this many times colder than it began."""

FEASIBLE_SHARE, RAISE, EASE = 0.1, 2.6, 4.1
"""While fewer moves than this share end on a plan, the penalty rises as that power of the fall in temperature;
otherwise it eases. Plans are rare among designs, so the driver's quicker penalty would freeze the walk at once."""

RATIONED, FEWER = 0.6, 0.6
"""The share of rounds that ration the dearest type, and the share of those that allow one card fewer."""

RATIONED_TEMPERATURE, RATIONED_PENALTY = 2.0, 8.0
"""Such a round does not cool. Any design in it that fits is a better plan, so overload counts for more than cost."""

RESIZINGS, FREE_RESIZINGS = 12, 3
"""Of a first design. After the free ones an overloaded design only gets larger cards, so that it cannot oscillate."""


def solve(instance: Instance, search: Search) -> None:
    first_plans(instance, search)
    for lane in count():
        before = search.best
        improve(instance, search, lane, ROUNDS)
        if search.over or (search.best == before and (search.decisions or lane + 1 >= TRIES)):
            return


def first_plans(instance: Instance, search: Search) -> None:
    """Look for plain reasons that there is no plan, then report a first bound and first plans."""
    check_paths(instance)
    check_cuts(instance, search.once(tight_cuts))
    search.step = cost_step(instance)
    search.prove(first_bound(instance))
    search.once(_least_violated)


def improve(instance: Instance, search: Search, lane: int, rounds: int | None = None) -> None:
    if len(instance.arcs.link):
        schedule = Schedule(moves=100 * len(instance.cost), doublings=5, hottest=(1,), coldest=1 / COOLING)
        anneal(Retyping(instance, search), schedule, search, lane=lane, rounds=rounds)


def improve_beside_passes(instance: Instance, search: Search) -> None:
    """A further walk: a tree that is searched in passes finds no plan until it ends, so they must come from here."""
    if wait_for_passes(instance, search):
        improve(instance, search, search.workers)


class Retyping:
    """The annealer's walk. Its unit is what a card of the round's first design costs."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.data = instance, search, search.once(data_of)
        current, trial, best = (unrouted(instance, instance.pinned(0)) for _ in range(3))
        weight, tallies = np.ones(len(instance.cost)), tallies_for(instance, search)
        self.state = State(current, trial, best, weight, distances_for(instance), tallies)
        self.seconds = seconds_a_routing(instance)
        self.by_cost = np.argsort(instance.cost[:, 1:].sum(axis=0), kind="stable") + 1

    def restart(self, rng: Rng, round_: int) -> None:
        instance, search = self.instance, self.search
        plan = search.decisions
        types = types_in(instance, plan) if plan else search.once(_least_violated)
        self.scarce = self.quota = 0
        if plan and round_ > 1 and types.any() and uniform(rng) < RATIONED:
            types = self._ration(types, rng)
        elif round_ % 2 and (plan or not search.limits or round_ > ROUNDS // 2):
            # One low metric among high ones draws all the traffic, so no small step leads from one mix to another.
            types = instance.pinned(self.by_cost[round_ // 2 % max(1, len(self.by_cost) - 1)])
        self.state.current.types[:], self.state.weight[:] = types, 1.0
        cards = max(1, int(np.count_nonzero(types)))
        self.unit = instance.cost_of(types) / cards or float(instance.cost.max()) or 1.0
        # A large network has many parts to disturb, and must be cooler for all of them to recover.
        self.hottest = self.unit * 10 ** (uniform(rng) - 0.6) * min(1, 60 / len(types))
        self.penalty, self.temperature, self.feasible = self.unit, 1.0, False

    def _ration(self, types: Ints, rng: Rng) -> Ints:
        """Allow this round as many of the plan's dearest cards as it has, or one fewer.

        One such card may be worth ten others, and the few designs that fit without it lie too far from the plan
        for a walk that is free to put it back. That round starts with the next cheaper type on every empty link.
        """
        place = int(np.flatnonzero(np.isin(self.by_cost, types))[-1])
        having = np.flatnonzero(types == self.by_cost[place])
        self.scarce, self.quota = int(self.by_cost[place]), len(having)
        if not place or uniform(rng) > FEWER:
            return types
        types[having[int(uniform(rng) * len(having))]] = 0
        types = self.instance.pinned(np.where(types, types, self.by_cost[place - 1]))
        self.quota = int(np.count_nonzero(types == self.scarce))
        return types

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        known = self.search.best * (1 - 1e-12)
        self.penalty *= (self.temperature / temperature) ** (-EASE if self.feasible else RAISE)
        schedule = moves, temperature * self.hottest, self.penalty
        if self.scarce:
            schedule = moves, RATIONED_TEMPERATURE * self.hottest, RATIONED_PENALTY * self.hottest
        record, feasible, routed = metropolis(
            self.data, self.state, rng, *schedule, known, self.scarce, self.quota
        )
        if record < known:
            _offer(self.instance, self.search, self.state.best)
        self.temperature, self.feasible = temperature, feasible >= FEASIBLE_SHARE * moves
        return Slice(routed * self.seconds + 2e-9 * moves * (len(self.state.weight) + len(self.data.volume)))


def _offer(instance: Instance, search: Search, design: Design) -> None:
    paths = [design.path[:hops, demand].tolist() for demand, hops in enumerate(design.hops)]
    offer(instance, search, design.types, paths)


def _least_violated(instance: Instance, search: Search) -> Ints:
    """Size each starting design to its loads, over and over, as each sizing moves the traffic. Offers the plans."""
    data, tallies, distances = search.once(data_of), tallies_for(instance, search), distances_for(instance)
    weight, rng = np.ones(len(instance.cost)), rng_of(search.seed, 0)
    least, nearest = math.inf, instance.pinned(0)
    for start in _starts(instance, search):
        design = unrouted(instance, start)
        for resizing in range(RESIZINGS):
            excess = reroute(data, design, distances, weight, rng, math.inf)
            excess += overload(data.capacity, design.types, design.load, weight)
            violation = excess / data.mean_volume + RULE_WEIGHT * recount(tallies, design.types)
            if violation <= least:
                least, nearest = violation, design.types.copy()
            if not excess:
                _offer(instance, search, design)
            search.spend(3 * seconds_a_routing(instance))
            before = design.types.copy()
            resize(data, design.types, design.load)
            if excess and resizing >= FREE_RESIZINGS:
                np.copyto(design.types, before, where=data.capacity[design.types] < data.capacity[before])
            if search.over:
                return nearest
            if np.array_equal(before, design.types):
                break
    return nearest


def _starts(instance: Instance, search: Search) -> Iterator[Ints]:
    """An earlier plan; trees, which leave routing no choice, out of the busiest nodes; and one type everywhere."""
    links = instance.network.links
    if search.start:
        yield types_in(instance, search.start)
    by_size = np.argsort(-instance.rating[1:], kind="stable") + 1
    arcs = arcs_of(len(instance.network.nodes), links.source, links.target, np.zeros(len(links), np.bool_))
    cost = np.where(instance.allowed, instance.cost, np.inf)[:, 1:].min(axis=1)
    for hub in np.argsort(-instance.traffic_at_nodes(), kind="stable")[:3]:
        via = shortest_paths(arcs, cost, np.isfinite(cost), hub, np.inf)[1]
        yield instance.pinned(by_size[0] * np.isin(np.arange(len(links)), arcs.link[via[via >= 0]]))
    if search.limits:
        yield instance.pinned(by_size[0] * _within_rules(instance, search, cost))
    yield from map(instance.pinned, by_size)


def _within_rules(instance: Instance, search: Search, cost: Floats) -> Flags:
    """Kruskal's algorithm without the links that would break a rule; then the links that help to keep one."""
    links, tallies = instance.network.links, tallies_for(instance, search)
    fitted, parts = ~instance.allowed[:, 0], DisjointSet(range(len(instance.network.nodes)))
    recount(tallies, fitted.astype(np.int64))
    order = np.lexsort((cost, ~fitted))[: np.isfinite(cost).sum()].tolist()
    for link in 2 * order:
        ends = int(links.source[link]), int(links.target[link])
        if not fitted[link]:
            change = shift(tallies, link, True)
            fitted[link] = change < 0 or (change == 0 and not parts.connected(*ends))
            if not fitted[link]:
                shift(tallies, link, False)
                continue
        parts.merge(*ends)
    return fitted
