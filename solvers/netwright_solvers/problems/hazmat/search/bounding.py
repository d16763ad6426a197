"""Branch and bound on the links, by iterative deepening.

A node is bounded by Lagrangian relaxation where links have fixed costs, and then by dual ascent over the conflicts
between the shipments' cheapest paths. Reduced-cost fixing and pseudocosts keep the tree small.
"""

import threading
from dataclasses import dataclass, field, replace

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.subgradient import BOUND, ascent_from
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.infeasibility import no_plan
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.search.conflicts import (
    add_members,
    choose_favourites,
    find_conflicts,
    score_links,
)
from netwright_solvers.problems.hazmat.search.domain import WIDTH, Domain, domain_with, fix, propagate_bans
from netwright_solvers.problems.hazmat.search.dual_ascent import (
    Duals,
    ascend,
    inherit,
    new_duals,
    prune_paths,
)
from netwright_solvers.problems.hazmat.search.lagrangian import raise_bound, reduced_costs
from netwright_solvers.problems.hazmat.search.path_lists import labels_for, refill
from netwright_solvers.problems.hazmat.search.plans import Plans
from netwright_solvers.problems.hazmat.search.routing import reset
from netwright_solvers.runtime.search import Search

LARGE_NODE, LARGEST_NODE = 2 * 10**7, 10**8
"""In bytes. With large nodes a proof is out of reach, so the tree gives way; beyond the largest there is none."""

PRICED_WIDTH = 8
"""Lists of paths with multipliers on their links last for one node only, so they are short."""

LEVELS, FEWEST_SHIPMENTS = (10, 3, 1), 100
"""How dear to close the links of a shortcut must be, in turn: so many times the slack per shipment. Fewer shipments
count as that many, or no link would be dear enough."""

ROOT_ROUNDS, SWEEPS = 8, 3
"""The rounds of separation at the root, where other nodes have one; and the sweeps of dual ascent after each."""

NEGLIGIBLE = 1e-4
"""A conflict that adds less than this share of the slack is not passed on to a node's children."""

STEPS, ROOT_SLICES = 20, 100
"""The volume algorithm's steps at a node. The root has up to so many times more, while they raise the bound."""


@dataclass
class Node:
    domain: Domain
    state: Ints
    """What is fixed; `domain` catches up with it when the node is bounded."""
    multipliers: Floats
    bound: float = 0.0
    duals: Duals | None = None
    decided: tuple[int, int] | None = None
    """The link that was branched on to make this node, and its state."""

    def copy(self) -> "Node":
        return replace(
            self, domain=self.domain.copy(), state=self.state.copy(), multipliers=self.multipliers.copy()
        )


@dataclass
class _Shared:
    """The first lane bounds the root, and the others wait for the tree."""

    instance: Instance
    search: Search
    tree: BranchAndBound[Node] | None = None
    ready: threading.Event = field(default_factory=threading.Event)


def solve(instance: Instance, search: Search, lane: int) -> None:
    plans, shared = search.once(Plans), search.once(_Shared)
    if (size := _node_bytes(plans.roads)) > LARGEST_NODE:
        return
    bounder = Bounder(plans)
    if not lane:
        root = bounder.root()
        bounder.branch(root, search.cutoff)
        search.prove(bound := min(root.bound, search.cutoff, bounder.dearest))
        shared.tree = BranchAndBound(
            search, root, bound, node_bytes=size, explain=lambda: no_plan(instance), deepening=True
        )
        shared.ready.set()
    while not search.over and not shared.ready.wait(0.005):
        search.cores.defer(0.05)
    if shared.tree:
        shared.tree.run(bounder.expand)


def _node_bytes(roads: Roads) -> int:
    """A node holds a table of all distances, and two numbers for each shipment and link."""
    nodes, tables = len(roads.out.first), 1 + len(roads.risk) * (roads.tie < 0)
    return 8 * (tables * nodes**2 + len(roads.source) * (2 * len(roads.pins) + nodes))


class Bounder:
    """One thread's means to bound nodes."""

    def __init__(self, plans: Plans, width: int = WIDTH) -> None:
        self._plans, self._search, self._roads, self._routing = (
            plans,
            plans.search,
            plans.roads,
            plans.new_routing(),
        )
        roads, self._tallies = plans.roads, self._routing.tallies
        self._priced = bool(roads.fixed_cost[roads.pins == FREE].any())
        self._width = min(width, PRICED_WIDTH) if self._priced else width
        self._labels = labels_for(roads, self._routing.guides)
        self._alone = domain_with(roads, np.full(len(roads.pins), FREE)).shortcuts
        self._favourite = np.zeros(len(roads.source), dtype=np.int64)
        self._detour = np.zeros(len(roads.pins))
        self._relisted = np.zeros(len(roads.source), dtype=np.bool_)
        self._pseudocost = np.full((len(roads.pins), 2), 0.3)
        """By link and state, the share of the slack that branching on it has lately used up."""
        self._work = 0.0
        self.dearest = (
            2 * float(roads.fixed_cost.sum() + roads.volume @ roads.risk.sum(axis=1)[roads.material]) or 1.0
        )
        """Above every plan: the cutoff while there is none."""

    def root(self) -> Node:
        roads = self._roads
        multipliers = np.zeros(2 * len(self._tallies.total) + self._priced * len(roads.source) * roads.width)
        return Node(domain_with(roads, roads.pins), roads.pins.copy(), multipliers)

    def expand(self, bound: float, node: Node, cutoff: float) -> Expansion[Node]:
        halves = self.branch(node if node.decided else node.copy(), cutoff)
        work, self._work = self._work + self._routing.seconds(), 0.0
        if _node_bytes(self._roads) > LARGE_NODE:
            self._search.cores.defer(2 * work)
        return Expansion([(half.bound, half) for half in halves], work)

    def branch(self, node: Node, cutoff: float) -> list[Node]:
        """The node's two halves; none if it has no plan below `cutoff` that is better than those offered."""
        before, cutoff = node.bound, min(cutoff, self.dearest)
        score = self._tighten(node, cutoff)
        while score is not None and not np.array_equal(node.state, node.domain.state):
            score = self._tighten(node, cutoff)
        if node.decided and before < cutoff:
            gain = 1 if score is None else (node.bound - before) / (cutoff - before)
            self._pseudocost[node.decided] += 0.3 * (gain + 0.01 - self._pseudocost[node.decided])
        if score is None:
            return []
        link, halves = self._choose(node, score), [node.copy(), node.copy()]
        for half, state in zip(halves, (OPEN, CLOSED), strict=True):
            half.state[link], half.decided = state, (link, state)
        return halves

    def _tighten(self, node: Node, cutoff: float) -> Floats | None:
        """Raise the node's bound and fix links; gives each link's claim to be branched on."""
        roads, domain, state, tallies = self._roads, node.domain, node.state, self._tallies
        if node.bound >= cutoff or not propagate_bans(roads, tallies, state):
            return None
        if not (free := state == FREE).any():
            self._plans.offer(state != CLOSED)
            return None
        self._work += 2e-4 + 1e-8 * domain.lists.uses.size + 2e-9 * domain.shortcuts.distance.size
        fix(roads, domain, state)
        prices = node.multipliers[2 * len(tallies.total) :].reshape(-1, roads.width)
        score = self._price(node, prices, cutoff) if self._priced else np.zeros(len(state))
        if node.bound >= cutoff:
            return None
        refill(roads, domain, self._labels, prices, self._width, cutoff - node.bound, self._relisted)
        self._work += self._relisted.sum() * (1e-4 + 1e-7 * len(roads.out.head))

        reduced = np.empty(len(state))
        base = reduced_costs(roads, tallies, state, node.multipliers, reduced)
        duals = new_duals(domain.lists.cost, free * np.maximum(0, -reduced), node.duals)
        slack = cutoff - base - ascend(duals, domain.lists.alive, 0.0, 0)
        detour = self._fix_by_reduced_cost(node, duals, reduced, cutoff, slack)
        if detour is None:
            return None
        bound = base + self._weigh_conflicts(node, duals, slack, cutoff - base)
        if self._fix_by_reduced_cost(node, duals, reduced, cutoff, cutoff - bound) is None:
            return None
        score_links(duals, domain.lists, detour, slack, score)
        return score

    def _price(self, node: Node, prices: Floats, cutoff: float) -> Floats:
        """Gives a claim to each link that is dear and that the multipliers leave in doubt."""
        roads, search, at_root = self._roads, self._search, node.duals is None
        prices *= node.state[-roads.width :] == FREE
        ascent, openness, bounds = (
            ascent_from(node.multipliers, 0.3),
            np.zeros(len(node.state)),
            [-np.inf] * 3,
        )
        for _ in range(ROOT_SLICES if at_root else 1):
            target = 1.01 * (min(cutoff, search.best) if at_root else cutoff)
            rising = raise_bound(
                roads,
                self._tallies,
                node.domain,
                self._labels,
                not at_root,
                ascent,
                target,
                STEPS,
                0.1 if at_root else 0.3,
                openness,
            )
            search.spend(STEPS * len(prices) * (1e-6 + 2e-8 * len(roads.out.head)))
            bounds.append(bound := float(ascent.state[BOUND]))
            node.bound = max(node.bound, bound)
            if at_root:
                search.prove(min(bound, cutoff))
                self._plans.offer_cheapest_paths(((1 - openness) * roads.fixed_cost)[-roads.width :].clip(0))
            stalled = len(bounds) > 12 and bound - bounds[-4] < 0.01 * (min(cutoff, search.best) - bound)
            if not rising or stalled or bound >= cutoff or search.over:
                break
        return 0.1 * openness * (1 - openness) * roads.fixed_cost

    def _weigh_conflicts(self, node: Node, duals: Duals, slack: float, enough: float) -> float:
        """Carry on from the parent's conflicts and look for more, until the bound is `enough` to prune the node.

        Gives that bound, which leaves out the links' costs.
        """
        at_root, alive = node.duals is None, node.domain.lists.alive
        if node.duals:
            inherit(duals, node.duals, node.domain.state, alive, self._relisted, NEGLIGIBLE * slack)
        node.duals, bound = duals, ascend(duals, alive, slack, 1)
        for round_ in range(ROOT_ROUNDS if at_root else 1):
            if not bound < enough:
                break
            self._separate(node.domain, duals, enough - bound, weak=round_ % 3 == 2)
            if not duals.counts[0]:
                self._separate(node.domain, duals, enough - bound, weak=True)
            bound = ascend(duals, alive, slack, SWEEPS)
            self._work += 1.5e-6 * duals.counts[1]
        return bound

    def _separate(self, domain: Domain, duals: Duals, slack: float, *, weak: bool) -> None:
        """Add conflicts and their members, and offer the favourite paths as a plan.

        `weak` conflicts have a link that is cheap to close. They slow the ascent, so they are seldom sought.
        """
        roads, favourite, detour = self._roads, self._favourite, self._detour
        levels = np.array([0, *LEVELS, *[0] * weak]) * (slack / max(len(favourite), FEWEST_SHIPMENTS))
        choose_favourites(roads, domain, duals, favourite, detour)
        risk = find_conflicts(roads, domain, self._routing, duals, favourite, detour, levels)
        if risk + roads.fixed_cost @ (detour >= 0) < self._search.best * (1 - 1e-12):
            self._plans.offer(detour >= 0)
        if risk < np.inf and not self._plans.graph.instance.capped:
            self._plans.favoured = detour >= 0
        add_members(roads, domain, self._alone, duals, favourite)

    def _fix_by_reduced_cost(
        self, node: Node, duals: Duals, reduced: Floats, cutoff: float, slack: float
    ) -> Floats | None:
        """Rule out whatever would alone use up the slack; gives what closing each link costs, if there is slack."""
        node.bound = max(node.bound, cutoff - slack)
        if not slack > 0 or node.bound >= cutoff:
            return None
        detour, free = duals.ban_cost.copy(), node.state == FREE
        prune_paths(node.domain.lists, duals.reduced, slack, detour)
        node.state[free & (detour >= slack)] = OPEN
        node.state[free & (reduced >= slack)] = CLOSED
        return detour

    def _choose(self, node: Node, score: Floats) -> int:
        """With no conflict to go by: a link that the bound wants open, and that carriers would use."""
        roads, routing, free = self._roads, self._routing, node.state == FREE
        if not (score[free] > 0).any():
            wanted = (self._detour >= 0) & free
            if reset(roads, routing, node.state != CLOSED) < self._search.best:
                self._plans.offer(node.state != CLOSED)
            score = (1.0 + routing.users) * (1 + len(roads.source) * wanted)
        return int(np.argmax(np.where(free, score * self._pseudocost.prod(axis=1), -np.inf)))
