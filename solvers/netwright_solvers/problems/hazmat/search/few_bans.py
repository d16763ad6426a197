"""Branch and bound for rules that make bans scarce: best first, with the bound of `ban_sets` at each node."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.rng import rng_of
from netwright_solvers.engines.subgradient import BLEND, BOUND, ascent_from, step
from netwright_solvers.engines.tallies import recount
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, OPEN
from netwright_solvers.problems.hazmat.infeasibility import no_plan
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.search.ban_sets import cheapest_choices, memory_for
from netwright_solvers.problems.hazmat.search.domain import domain_with, propagate_bans
from netwright_solvers.problems.hazmat.search.moves import walk
from netwright_solvers.problems.hazmat.search.path_lists import labels_for, refill
from netwright_solvers.problems.hazmat.search.plans import Plans
from netwright_solvers.problems.hazmat.search.routing import reset
from netwright_solvers.runtime.search import Search

LARGEST = 500_000
"""Shipments and rules, times links; and nodes squared for the floors. Beyond that a node takes too long."""

VISITS = 100
"""Sets of bans for a shipment in a step. More raise a node's bound by less than the same time spent branching."""

ROOT, NODE = (500, 0.05), (100, 0.2)
"""The volume algorithm's most steps, and its haste."""

STALL = 25, 15, 0.05
"""After so many steps at a node, it ends when the last so many closed less than this share of the slack."""

MOVES = 3
"""Of local search from the rounded relaxation, for each step that the node took."""


class Node(NamedTuple):
    state: Ints
    multipliers: Floats
    """For a ban and for a use, by shipment and link; and then for each rule."""
    closure: Floats
    """How far each link is closed in the relaxation."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    """It waits until some limit all but binds in the best plan."""
    plans = search.once(Plans)
    tallies, size = (
        plans.new_tallies(),
        (len(plans.roads.source) + len(plans.tallies.total)) * plans.roads.width,
    )
    while np.isfinite(tallies.most).any() and 0 < size <= LARGEST and not search.over:
        recount(tallies, ~plans.best)
        if search.decisions and (tallies.total + 2 * tallies.unit > tallies.most).any():
            search.once(_tree).run(Bounder(plans, lane).expand)
            return
        if search.cores.alone:
            return
        search.cores.defer(0.1)


def root_of(plans: Plans) -> Node:
    roads, rules = plans.roads, np.count_nonzero(np.isfinite([plans.tallies.most, plans.tallies.least]))
    return Node(roads.pins, np.zeros(2 * len(roads.source) * roads.width + rules), np.zeros(len(roads.pins)))


def _tree(instance: Instance, search: Search) -> BranchAndBound[Node]:
    root = root_of(search.once(Plans))
    return BranchAndBound(
        search, root, search.bound, node_bytes=root.multipliers.nbytes, explain=lambda: no_plan(instance)
    )


class Bounder:
    """One thread's means to bound nodes. The rules are rows of the form `rules` · closed ≤ `limit`."""

    def __init__(self, plans: Plans, lane: int) -> None:
        self._plans, self._search, self._roads = plans, plans.search, plans.roads
        roads, tallies, self._rng = plans.roads, plans.tallies, rng_of(plans.search.seed, 1000 + lane)
        self._routing, self._walker = plans.new_routing(), plans.new_routing()
        reset(roads, self._walker, roads.pins != CLOSED)
        self._memory = memory_for(roads, 2 * int(self._walker.taken.steps.max(initial=0)) + 3)
        self._labels, self._steps = labels_for(roads, plans.guides), 0
        self._counts = (
            csr_array((tallies.weight, tallies.row, tallies.first), (len(roads.pins), len(tallies.most)))
            .toarray()
            .T
        )
        limit, unit = np.append(tallies.most, -tallies.least), np.tile(tallies.unit, 2)
        self._rules = (np.vstack([self._counts, -self._counts]) / unit[:, None])[np.isfinite(limit)]
        self._limit = (limit / unit)[np.isfinite(limit)]
        self._used_in = np.maximum(roads.layer, (roads.layers - 1) * roads.fixed_cost.any())
        """By shipment, the layer whose links earn what it pays for their use."""
        self._earners = 1.0 * (self._used_in == np.arange(roads.layers)[:, None])

    def expand(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        roads, node = self._roads, Node(node.state.copy(), node.multipliers.copy(), node.closure.copy())
        state, closure = node.state, node.closure
        if not propagate_bans(roads, self._routing.tallies, state):
            return Expansion((), 1e-4)
        if (cost := reset(roads, self._walker, state != CLOSED)) < self._search.best:
            self._plans.offer(state != CLOSED)
        in_use, free = self._walker.users > 0, state == FREE
        if cost == np.inf or not free.any() or (slack := cutoff - (own := self._ascend(node, cutoff))) <= 0:
            return Expansion((), 3e-4)
        if self._search.over:
            return Expansion([(bound, node)], 0.0)
        self._round(closure)
        saving = self._savings(node.multipliers)
        state[free & (saving >= slack)], state[free & (-saving >= slack)] = CLOSED, OPEN
        if not (state == FREE).any():
            return Expansion([(own, node)], 3e-4)
        stake = np.tile(self._prices(node.multipliers).sum(axis=(0, 1)), roads.layers) + 1e-9 * slack
        link = np.argmax(np.where(state == FREE, (closure * (1 - closure / 2) + 1e-3 * in_use) * stake, -1))
        halves = [np.where(np.arange(len(state)) == link, value, state) for value in (OPEN, CLOSED)]
        return Expansion([(own, node._replace(state=half)) for half in halves], 3e-4 + self._walker.seconds())

    def _prices(self, multipliers: Floats) -> Floats:
        return multipliers[: -len(self._limit)].reshape(2, -1, self._roads.width)

    def _savings(self, multipliers: Floats) -> Floats:
        """What closing each link saves in the relaxation."""
        bans, uses = self._prices(multipliers)
        saving: Floats = (
            self._roads.fixed_cost
            - (self._earners @ uses).ravel()
            - multipliers[-len(self._limit) :] @ self._rules
        )
        saving[: self._roads.width] += bans.sum(axis=0)
        return saving

    def _floors(self, state: Ints) -> Floats:
        """By shipment, the cost of its safest path that the links fixed open do not undercut."""
        roads, shipments = self._roads, len(self._roads.source)
        if len(roads.out.first) ** 2 > LARGEST:
            return np.zeros(shipments)
        domain = domain_with(roads, state)
        refill(roads, domain, self._labels, np.zeros((0, roads.width)), 1, 0.0, np.zeros(shipments, np.bool_))
        self._search.spend(1e-7 * (shipments * len(roads.out.head) + domain.shortcuts.distance.size))
        return domain.lists.least_costs()

    def _ascend(self, node: Node, cutoff: float) -> float:
        """Improve the node's multipliers and its closure; gives its bound."""
        roads, search, (state, multipliers, closure) = self._roads, self._search, node
        if (floors := self._floors(state)).sum() >= cutoff:
            return cutoff
        low, high, free = (
            1.0 * (state == CLOSED),
            1.0 * (state != OPEN),
            (state == FREE).reshape(roads.layers, -1),
        )
        room = self._routing.tallies.most - self._counts @ low - self._counts.clip(max=0) @ (high - low)
        movable, at_root = np.array(np.broadcast_arrays(free[0], free[self._used_in])), not multipliers.any()
        if at_root:  # From 0, where every ban is free, no single step leads up.
            charge = (self._limit > 0) * (cutoff - floors.sum()) / (2 * self._limit.clip(0).sum() or 1)
            part = self._walker.taken.cost / (self._walker.taken.cost.sum() or 1)
            multipliers[-len(charge) :] = charge
            self._prices(multipliers)[0] = np.outer(part, (charge @ self._rules)[: roads.width].clip(0))
        self._prices(multipliers)[~movable] = 0
        ascent, slope, bounds = ascent_from(multipliers, 0.3), np.zeros(len(multipliers)), list[float]()
        prices, chosen, charges = (
            self._prices(ascent.trial),
            self._prices(slope),
            ascent.trial[-len(self._limit) :],
        )
        (steps, haste), (fewest, last, share), fixed = (
            ROOT if at_root else NODE,
            STALL,
            roads.fixed_cost.sum(),
        )
        while len(bounds) < steps and not search.over:
            saving = self._savings(ascent.trial)
            closed = np.where(saving > 0, high, low)
            bound = cheapest_choices(
                roads, self._routing, self._memory, state, room, floors, prices, VISITS, chosen
            )
            bound += fixed - prices[1].sum() - charges @ self._limit - closed @ saving
            chosen[0] -= closed[: roads.width]
            chosen[1] += closed.reshape(roads.layers, -1)[self._used_in] - 1
            chosen *= movable
            slope[-len(self._limit) :] = self._rules @ closed - self._limit
            rising = step(ascent, bound, slope, 1.01 * cutoff, haste)
            closure += min(0.1, ascent.state[BLEND]) * (closed - closure)
            search.spend(self._routing.seconds() + 5e-5 + 1e-8 * len(slope))
            bounds.append(best := float(ascent.state[BOUND]))
            stalled = not at_root and len(bounds) > fewest and best - bounds[-last] < share * (cutoff - best)
            if not rising or best >= cutoff or stalled:
                break
        self._steps = len(bounds)
        return float(ascent.state[BOUND])

    def _round(self, closure: Floats) -> None:
        """Close the links that the relaxation favours while the upper limits allow, and search from there."""
        roads, room, is_open = self._roads, self._routing.tallies.most, self._roads.pins != CLOSED
        room = room - self._counts @ ~is_open
        for link in np.argsort(-closure, kind="stable")[: np.count_nonzero(closure > 0.1)]:
            if is_open[link] and (self._counts[:, link] <= room).all():
                is_open[link], room = False, room - self._counts[:, link]
        is_open, best = self._plans.graph.pinned(is_open), self._search.best
        if (cost := reset(roads, self._walker, is_open)) < np.inf:
            unit = cost / max(1, len(roads.source))
            walk(roads, self._walker, self._rng, MOVES * self._steps, 0.01 * unit, 10 * unit, is_open, best)
            self._plans.offer(is_open)
