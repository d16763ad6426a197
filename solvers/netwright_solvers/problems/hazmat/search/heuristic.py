"""Good plans without proof: the shortest-path heuristic, simulated annealing, and a search for fewer bans."""

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.rng import Rng, rng_of, uniform
from netwright_solvers.problems.hazmat.graph import FREE
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.search.fewer_bans import shift_bans
from netwright_solvers.problems.hazmat.search.moves import walk
from netwright_solvers.problems.hazmat.search.plans import Plans
from netwright_solvers.problems.hazmat.search.routing import reset
from netwright_solvers.runtime.search import Search

HOTTEST, COLDEST = (0.001, 0.003, 0.008, 0.02, 0.06, 0.1, 0.3, 0.1, 0.3, 0.03), 0.001
"""Temperatures, as shares of the objective per shipment. The first rounds are short, so they stay cool."""

ROUNDING = 20, 0.03, 0.005
"""For annealing from a node of the tree: the moves for each link, and the first and last temperatures."""

ROUNDS = 8
"""For the method `heuristic`."""

PATIENCE = 40
"""The search for fewer bans ends after so many moves for each ban without a gain."""

POLISH = 0.02, 0.1
"""It also ends after so many seconds of work, plus this share of the search's."""


def solve(instance: Instance, search: Search) -> None:
    first_plans(instance, search)
    improve(instance, search, 0, ROUNDS)
    fewer_bans(instance, search)


def first_plans(instance: Instance, search: Search) -> None:
    plans = search.once(Plans)
    plans.offer_cheapest_paths(np.zeros(plans.roads.width))
    if plans.roads.fixed_cost.any():
        plans.offer_cheapest_paths(plans.roads.fixed_cost[-plans.roads.width :])


def improve(instance: Instance, search: Search, lane: int, rounds: int | None = None) -> None:
    plans = search.once(Plans)
    if (plans.roads.pins == FREE).any():
        walker, moves = _WalkFromBest(plans), max(25, len(plans.roads.pins))
        anneal(
            walker, Schedule(moves=moves, hottest=HOTTEST, coldest=COLDEST), search, lane=lane, rounds=rounds
        )
        walker.hand_in()


def fewer_bans(instance: Instance, search: Search) -> None:
    if search.decisions is None:
        return
    plans, rng = search.once(Plans), rng_of(search.seed, 0)
    roads, routing, best = plans.roads, plans.new_routing(), plans.best
    cost, allowed, failures = reset(roads, routing, best), POLISH[0] + POLISH[1] * search.cores.work, 0
    bans = np.count_nonzero((~best & (roads.pins == FREE) & (roads.fixed_cost == 0))[: roads.width])
    first, moves = best.copy(), min(int(bans), 20)
    while (
        bans and failures < PATIENCE * bans and allowed > 0 and search.remaining + 0.2 > 2 * plans.offer_work
    ):
        before = best.copy()
        shift_bans(roads, routing, rng, moves, cost, best)
        failures, allowed = failures + moves if (best == before).all() else 0, allowed - routing.seconds()
        allowed = allowed if search.remaining else min(allowed, POLISH[0])
    if (best != first).any():
        plans.offer(best, close_idle=False, equal=True)


class _Walk:
    """Annealing from a given set of open links."""

    def __init__(self, plans: Plans, start: Flags) -> None:
        self._plans, self._routing, self._start, self._best = plans, plans.new_routing(), start, start.copy()
        self._least = self._offered = np.inf
        self._unit, self._since = 1.0, 0.0

    def restart(self, rng: Rng, round_: int) -> None:
        roads = self._plans.roads
        cost = reset(roads, self._routing, self._start)
        self._unit = cost / max(1, len(roads.source)) or float(roads.risk.max()) or 1.0
        self._least = self._offered = self._plans.search.best

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        plans, scaled = self._plans, (temperature * self._unit, penalty * self._unit)
        self._least, feasible = walk(plans.roads, self._routing, rng, moves, *scaled, self._best, self._least)
        work = self._routing.seconds() + 5e-5
        self._since += work
        # Lifting needless bans takes long on a large network: do it seldom, but before the time is up.
        if self._since > (1 if plans.search.remaining < 3 * plans.offer_work else 8) * plans.offer_work:
            self.hand_in()
        return Slice(work, feasible)

    def hand_in(self) -> None:
        if self._least < self._offered:
            self._offered, self._since = self._least, 0.0
            self._plans.offer(self._best)


class _WalkFromBest(_Walk):
    """Each round starts from the best plan. In between, as many moves go to short rounds from nodes of the tree.

    The paths that a node's bound favours are seldom a good plan, but they lie near good plans that are far from the
    best so far.
    """

    def __init__(self, plans: Plans) -> None:
        super().__init__(plans, plans.best)
        self._moves_owed = 0

    def restart(self, rng: Rng, round_: int) -> None:
        """Until there is a plan, it goes on from where it stands."""
        self.hand_in()
        self._round_nodes(rng)
        if self._plans.search.decisions or not round_:
            self._start = self._plans.best
            super().restart(rng, round_)

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        self._moves_owed += moves
        return super().run(rng, moves, temperature, penalty)

    def _round_nodes(self, rng: Rng) -> None:
        plans, (moves, hottest, coldest) = self._plans, ROUNDING
        schedule = Schedule(moves=moves * len(plans.roads.pins), hottest=(hottest,), coldest=coldest)
        while self._moves_owed >= schedule.moves and (start := plans.favoured) is not None:
            plans.favoured = None
            self._moves_owed -= schedule.moves
            walker = _Walk(plans, plans.graph.pinned(start))
            anneal(walker, schedule, plans.search, lane=int(2**31 * uniform(rng)), rounds=1)
            walker.hand_in()
