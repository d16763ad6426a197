"""Bound one part of the search, settle what that bound allows, and split the rest in two."""

from dataclasses import dataclass, replace

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.hazmat.conflicts import appraise, enlist, find_conflicts, open_favourites
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, OPEN, open_in_series
from netwright_solvers.problems.hazmat.ledger import Ledger, balance, inherit, narrow, new_ledger
from netwright_solvers.problems.hazmat.listing import labels_for, refill
from netwright_solvers.problems.hazmat.parts import WIDTH, Part, part_with, settle
from netwright_solvers.problems.hazmat.plans import Plans
from netwright_solvers.problems.hazmat.prices import adjust_prices, net_costs
from netwright_solvers.problems.hazmat.routing import reset, routing_for


@dataclass
class Node:
    part: Part
    state: Ints
    """What is settled; `part` catches up with it when the node is bounded."""
    prices: Floats
    """By shipment and link; no rows where no link has a fixed cost."""
    bound: float = 0.0
    ledger: Ledger | None = None
    toll: float = 0.0
    """Under `max_closed`, what each ban is charged so that conflicts feel the cap."""
    decided: tuple[int, int] | None = None
    """The link that was branched on to make this node, and its state."""

    @property
    def size(self) -> int:
        """In bytes, roughly."""
        return sum(array.nbytes for array in (*self.part.shortcuts, *self.part.lists, self.prices))

    def copy(self) -> "Node":
        return replace(self, part=self.part.copy(), state=self.state.copy(), prices=self.prices.copy())


class Bounder:
    """One thread's means to bound nodes. The keywords turn devices off, so that tests can compare."""

    def __init__(
        self,
        plans: Plans,
        *,
        conflicts: bool = True,
        prices: bool = True,
        series: bool = True,
        settling: bool = True,
        width: int = WIDTH,
    ) -> None:
        roads = plans.roads
        self.work = 0
        self._plans, self._roads = plans, roads
        self._conflicts, self._prices, self._series, self._settling = conflicts, prices, series, settling
        self._width = width
        self._routing = routing_for(roads)
        self._labels = labels_for(roads, self._routing.guide, self._routing.guide_row)
        self._alone = part_with(roads, np.full(len(roads.pins), FREE)).shortcuts
        self._favourite = np.zeros(len(roads.source), dtype=np.int64)
        self._relisted = np.zeros(len(roads.source), dtype=np.bool_)
        self._gain = np.full((len(roads.pins), 2), 0.3)
        """By link and state, the share of the slack that branching on it has lately used up."""

    def root(self) -> Node:
        roads = self._roads
        priced = self._prices and roads.fixed_cost[roads.pins == FREE].any()
        prices = np.zeros((len(roads.source) if priced else 0, len(roads.pins)))
        state = open_in_series(roads) if self._series else roads.pins.copy()
        return Node(part_with(roads, state), state, prices)

    def branch(self, node: Node, cutoff: float) -> list[Node]:
        """The node's two halves; none if it has no plan below `cutoff` that is better than those offered."""
        before = node.bound
        score = self._tighten(node, cutoff)
        while score is not None and not np.array_equal(node.state, node.part.state):
            score = self._tighten(node, cutoff)
        if node.decided:
            gain = 1 if score is None else (node.bound - before) / (cutoff - before)
            self._gain[node.decided] += 0.3 * (gain + 0.01 - self._gain[node.decided])
        if score is None:
            return []
        link, halves = self._choose(node, score), [node.copy(), node.copy()]
        for half, state in zip(halves, (OPEN, CLOSED), strict=True):
            half.state[link], half.decided = state, (link, state)
        return halves

    def _tighten(self, node: Node, cutoff: float) -> Floats | None:
        """Raise the node's bound and settle links; gives each link's claim to be branched on."""
        roads, part, state = self._roads, node.part, node.state
        self.work += 1
        room = roads.max_closed - int(np.count_nonzero(state == CLOSED))
        if room < 0 or node.bound >= cutoff:
            return None
        if room == 0 or not (state == FREE).any():
            self._plans.offer(state != CLOSED)
            return None
        settle(roads, part, state)
        score = self._price(node, room, cutoff) if len(node.prices) else np.zeros(len(state))
        if node.bound >= cutoff:
            return None
        # Priced lists last for one node only.
        width = min(self._width, 8) if len(node.prices) else self._width
        refill(roads, part, self._labels, node.prices, width, cutoff - node.bound, self._relisted)

        free, net = state == FREE, np.empty(len(state))
        base = net_costs(roads.fixed_cost, state, node.prices, room, net)
        ledger = new_ledger(part.lists.cost, free * np.maximum(0, -net), node.ledger)
        slack = cutoff - base - balance(ledger, part.lists.alive, 0.0, 0)
        detour = self._settle_by_slack(node, ledger, net, cutoff, slack)
        if detour is None:
            return None
        if roads.max_closed < len(state):
            node.toll = node.toll or slack / (room + 1)
            base += float(np.clip(net[free], 0, node.toll).sum()) - node.toll * room
            net -= node.toll
            ledger.ban_cost[:] = free * np.maximum(0, -net)
        bound = base + self._weigh_conflicts(node, ledger, slack)
        node.toll *= 1.3 if np.count_nonzero(free & (ledger.ban_cost <= 1e-9 * node.toll)) > room else 0.8
        if self._settle_by_slack(node, ledger, net, cutoff, cutoff - bound) is None:
            return None
        appraise(ledger, part.lists, detour, slack, score)
        return score

    def _price(self, node: Node, room: int, cutoff: float) -> Floats:
        """Gives a claim to each link that is dear and that the prices leave in doubt."""
        node.prices *= node.state == FREE
        aim, steps = cutoff + 0.01 * self._plans.least, 20 if node.ledger else 300
        openness = np.zeros(len(node.state))
        bound = adjust_prices(
            self._roads, node.part, self._labels, node.prices, room, cutoff, aim, steps, openness
        )
        node.bound = max(node.bound, bound)
        return 0.1 * openness * (1 - openness) * self._roads.fixed_cost

    def _weigh_conflicts(self, node: Node, ledger: Ledger, slack: float) -> float:
        """Carry on from the parent's conflicts and look for more; gives the bound but for the links' costs."""
        roads, routing, part = self._roads, self._routing, node.part
        rounds = 1 if node.ledger else 6
        if node.ledger:
            inherit(ledger, node.ledger, part.state, part.lists.alive, self._relisted, 1e-4 * slack)
        node.ledger, bound = ledger, balance(ledger, part.lists.alive, slack, 1)
        for _ in range(rounds if self._conflicts else 0):
            open_favourites(part, ledger, routing.is_open, self._favourite)
            risk = find_conflicts(roads, part, routing, ledger, self._favourite)
            if risk + roads.fixed_cost @ routing.is_open < self._plans.least * (1 - 1e-12):
                self._plans.offer(routing.is_open)
            enlist(roads, part, self._alone, ledger, self._favourite)
            bound = balance(ledger, part.lists.alive, slack, 2)
        return bound

    def _settle_by_slack(
        self, node: Node, ledger: Ledger, net: Floats, cutoff: float, slack: float
    ) -> Floats | None:
        """Rule out whatever would alone use up the slack; gives what closing each link costs, if there is slack."""
        node.bound = max(node.bound, cutoff - slack)
        if not slack > 0 or node.bound >= cutoff:
            return None
        detour, free = ledger.ban_cost.copy(), node.state == FREE
        if self._settling:
            narrow(node.part.lists, ledger.remaining, slack, detour)
            node.state[free & (detour >= slack)] = OPEN
            node.state[free & (net >= slack)] = CLOSED
        return detour

    def _choose(self, node: Node, score: Floats) -> int:
        """With no conflict to go by: a link that the bound wants open, and that carriers would use."""
        roads, routing, free = self._roads, self._routing, node.state == FREE
        if not (score[free] > 0).any():
            wanted = routing.is_open & free
            reset(roads, routing, node.state != CLOSED)
            score = (1.0 + routing.users) * (1 + len(roads.source) * wanted)
        return int(np.argmax(np.where(free, score * self._gain.prod(axis=1), -np.inf)))
