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
from netwright_solvers.engines.rng import Rng, uniform
from netwright_solvers.engines.tallies import recount, shift
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.infeasibility import check_cuts, check_paths
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import cost_step, types_in
from netwright_solvers.problems.equipment.search.annealing import metropolis, resize, violation_of
from netwright_solvers.problems.equipment.search.bounds import first_bound
from netwright_solvers.problems.equipment.search.routing import Router
from netwright_solvers.runtime.search import Search

ROUNDS, TRIES = 9, 4
"""`heuristic` ends when so many rounds bring nothing. While it has no plan, it tries so many times as long."""

COOLING = 8
"""A round ends this many times colder than it began."""

FEASIBLE_SHARE, RAISE, EASE = 0.1, 2.6, 4.1
"""While fewer moves than this share end on a plan, the penalty rises as that power of the fall in temperature;
otherwise it eases. Plans are rare among designs, so the driver's quicker penalty would freeze the walk at once."""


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
        schedule = Schedule(moves=100 * len(instance.cost), doublings=6, hottest=(1,), coldest=1 / COOLING)
        anneal(Retyping(instance, search), schedule, search, lane=lane, rounds=rounds)


class Retyping(Router):
    """The annealer's walk. Its unit is what a card of the round's first design costs."""

    def restart(self, rng: Rng, round_: int) -> None:
        instance, search = self.instance, self.search
        plan = search.decisions
        self.types = types_in(instance, plan) if plan else search.once(_least_violated).copy()
        if round_ % 2 and (plan or not search.limits or round_ > ROUNDS // 2):
            # One low metric among high ones draws all the traffic, so no small step leads from one mix to another.
            by_cost = np.argsort(instance.cost[:, 1:].sum(axis=0), kind="stable") + 1
            self.types = instance.pinned(by_cost[round_ // 2 % max(1, len(by_cost) - 1)])
        cards = max(1, int(np.count_nonzero(self.types)))
        self.unit = instance.cost_of(self.types) / cards or float(instance.cost.max()) or 1.0
        # A large network has many parts to disturb, and must be cooler for all of them to recover.
        self.hottest = self.unit * 10 ** (uniform(rng) - 0.6) * min(1, 60 / len(self.types))
        self.penalty, self.temperature, self.feasible = self.unit, 1.0, False

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        best, known = self.types.copy(), self.search.best * (1 - 1e-12)
        self.penalty *= (self.temperature / temperature) ** (-EASE if self.feasible else RAISE)
        schedule = moves, temperature * self.hottest, self.penalty
        record, feasible, routed = metropolis(
            self.data, self.routes, self.tallies, self.types, best, known, rng, *schedule
        )
        if record < known:
            self.offer_if_fits(best, 8 * len(self.instance.volume), greedy=True)
        self.temperature, self.feasible = temperature, feasible >= FEASIBLE_SHARE * moves
        return Slice(routed * self.seconds + 3e-9 * moves * len(best))


def _least_violated(instance: Instance, search: Search) -> Ints:
    """Size each starting design to its loads, over and over, as each sizing moves the traffic. Offers the plans."""
    router, least, nearest = Router(instance, search), math.inf, instance.pinned(0)
    for types in _starts(router):
        for _ in range(6):
            if (violation := violation_of(router.data, router.routes, router.tallies, types)) <= least:
                least, nearest = violation, types.copy()
            router.offer_if_fits(types, 8 * len(instance.volume), greedy=True)
            search.spend(3 * router.seconds)
            before = types.copy()
            resize(router.data, types, router.routes.load)
            if search.over:
                return nearest
            if np.array_equal(before, types):
                break
    return nearest


def _starts(router: Router) -> Iterator[Ints]:
    """An earlier plan; trees, which leave routing no choice, out of the busiest nodes; and one type everywhere."""
    instance, search, links = router.instance, router.search, router.instance.network.links
    if search.start:
        yield types_in(instance, search.start)
    by_size = np.argsort(-instance.rating[1:], kind="stable") + 1
    arcs = arcs_of(len(instance.network.nodes), links.source, links.target, np.zeros(len(links), np.bool_))
    cost = np.where(instance.allowed, instance.cost, np.inf)[:, 1:].min(axis=1)
    for hub in np.argsort(-instance.traffic_at_nodes(), kind="stable")[:3]:
        via = shortest_paths(arcs, cost, np.isfinite(cost), hub, np.inf)[1]
        yield instance.pinned(by_size[0] * np.isin(np.arange(len(links)), arcs.link[via[via >= 0]]))
    if search.limits:
        yield instance.pinned(by_size[0] * _within_rules(router, cost))
    yield from map(instance.pinned, by_size)


def _within_rules(router: Router, cost: Floats) -> Flags:
    """Kruskal's algorithm without the links that would break a rule; then the links that help to keep one."""
    instance, links, tallies = router.instance, router.instance.network.links, router.tallies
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
