"""Lagrangian relaxation of the model, whose subproblem is a minimum cut for each link and a minimum spanning tree.

The rows "one arc enters each node, from each root", the degrees and the rules get multipliers. A link is then free
to say which roots lie on which side of it: it pays its length for the volume between the sides, and for each root
the multiplier of the end that it enters. A real tree pays no more than its cost, so the cheapest tree of such
links is a lower bound. At the best multipliers it equals the model's linear relaxation, without the diameter.
"""

import math
from typing import Any

import numpy as np
from scipy import sparse

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.engines.arrays import (
    Bytes,
    Flags2,
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import pop, push
from netwright_solvers.engines.tallies import IN, OUT, Tallies
from netwright_solvers.problems.tree.graph import Graph, adjacency, traffic
from netwright_solvers.problems.tree.search.bounds import shortest_distances

MOST_STEPS, MOST_FLOWS = 2_000_000, 20_000_000
"""Limits on nodes × pairs, for time, and links × roots, for memory. Pairs beyond them count at their shortest paths."""

SIDE_SCALE = 2.0
"""How much faster the multipliers of degrees and rules move than those of one root."""


class Lagrangian:
    """The multipliers are one vector: by node and root, then the upper limits of the tallies, then the lower."""

    def __init__(self, graph: Graph, tallies: Tallies) -> None:
        self.graph, links = graph, len(graph.row)
        pairs = MOST_STEPS // graph.nodes if links * graph.nodes <= MOST_FLOWS else MOST_FLOWS // (2 * links)
        kept, rest = np.split(np.argsort(-graph.volume, kind="stable"), [max(1, pairs)])
        self.constant = graph.volume[rest] @ shortest_distances(graph)[rest] if len(rest) else 0.0
        self.roots, ends = np.unique([graph.origin[kept], graph.destination[kept]], return_inverse=True)
        origin, destination = ends.reshape(2, -1)
        arcs = self.arcs = arcs_of(len(self.roots), origin, destination, np.zeros(len(kept), np.bool_))
        self.volume = graph.volume[kept][arcs.link]
        self.demands = arcs.first, arcs.head, np.lexsort((arcs.link, arcs.head)), self.volume
        self.scale = np.sqrt(traffic(graph)[self.roots] / traffic(graph)[self.roots].mean())

        rows = sparse.csc_array((tallies.weight, tallies.row, tallies.first), (len(tallies.unit), links))
        limit, scale = np.r_[tallies.most, -tallies.least], SIDE_SCALE / np.tile(tallies.unit, 2)
        self.rows = (sparse.vstack([rows, -rows]) * scale[:, None]).tocsr()[np.isfinite(limit)]
        self.columns, self.limit = self.rows.T, (limit * scale)[np.isfinite(limit)]
        self.sent = np.zeros((links, len(self.roots)))
        self.near = np.zeros(self.sent.shape, np.bool_)
        """By link and root: what it sent in the last flow, and whether it lay on the side of the link's source."""
        self.cost, self.work = np.zeros(links), 0.0
        """Each link's cost in the last subproblem, or a bound on it; and the seconds that this took."""

    def start(self) -> Floats:
        """Nearly the multipliers that give the bound of shortest paths: at those very ones, ties stall the ascent.
        Raising all of one root's alike changes nothing, and keeps them clear of 0."""
        arcs, distance = self.arcs, sparse.csgraph.dijkstra(adjacency(self.graph), False, self.roots)
        volume = sparse.coo_array((self.volume, (arcs.tail, arcs.head))).tocsr()
        potential = 0.9 * (volume @ distance - volume.sum(axis=1)[:, None] * distance).T / 2
        raised = potential - potential.min(axis=0) + np.ptp(potential, axis=0)
        return np.asarray(np.r_[(raised / self.scale).ravel(), np.zeros(len(self.limit))])

    def solve(self, multipliers: Floats, domain: Any, *, exact: bool = False) -> tuple[float, Ints, Floats]:
        """The bound, its tree and a subgradient. With `exact`, every link that is not fixed out gets its cost."""
        graph, own = self.graph, (self.roots, np.arange(len(self.roots)))
        side = multipliers[-len(self.limit) :]
        entry = multipliers[: -len(self.limit)].reshape(graph.nodes, -1) * self.scale
        entry[own] = 0
        bound = self.constant - entry.sum() - side @ self.limit
        entry[own] = math.inf  # No arc enters a root.
        chosen, entering = np.zeros(len(domain)), np.full(entry.shape, -1.0)
        tables = self.sent, self.near, self.cost, chosen, entering
        cuts = _kruskal(graph, self.demands, entry, self.columns @ side, domain, exact, tables)
        entering[own], tree = 0, np.flatnonzero(chosen)
        self.work = 1.3e-4 + 2e-9 * self.sent.size + 2e-8 * cuts * (len(self.volume) + 4 * len(self.roots))
        bound += self.cost[tree].sum() if len(tree) == graph.nodes - 1 else math.inf
        return bound, tree, np.concatenate([(entering * self.scale).ravel(), self.rows @ chosen - self.limit])


@entry_point
def _kruskal(
    graph: Graph,
    demands: tuple[Ints, Ints, Ints, Floats],
    entry: Floats2,
    extra: Floats,
    domain: Bytes,
    exact: bool,
    tables: tuple[Floats2, Flags2, Floats, Floats, Floats2],
) -> int:
    """A link waits in the heap with the bound that its last flow gives, and gets its minimum cut only if it comes
    to the top while it could still join two parts. Gives the number of cuts."""
    sent, near, cost, chosen, entering = tables
    links, cuts, joined = len(cost), 0, 1
    size: Any = np.int64(0)  # A literal would compile the heap a second time.
    keys, items, part = np.empty(links), np.empty(links, np.int64), np.arange(graph.nodes)
    for link in range(links):
        if domain[link] != OUT:
            cost[link] = extra[link] + _paid(entry[graph.source[link]], entry[graph.target[link]], sent[link])
            key = -math.inf if domain[link] == IN or exact else cost[link]
            size = push(keys, items, size, key, link + links)
    while size and joined < graph.nodes:
        link, stale = items[0] % links, items[0] >= links
        size, a, b = pop(keys, items, size), graph.source[link], graph.target[link]
        if stale and (exact or part[a] != part[b]):
            _minimum_cut(demands, graph.length[link], entry[a], entry[b], sent[link], near[link])
            cost[link], cuts = extra[link] + _paid(entry[a], entry[b], sent[link]), cuts + 1
            size = push(keys, items, size, -1e300 if domain[link] == IN else cost[link], link)
        elif part[a] != part[b]:
            chosen[link], joined, old, new = 1, joined + 1, part[a], part[b]
            for node in range(graph.nodes):
                part[node] = new if part[node] == old else part[node]
            for root in range(near.shape[1]):
                entering[b if near[link, root] else a, root] += 1
    return cuts


@kernel
def _paid(source: Floats, target: Floats, sent: Floats) -> float:
    """The bound on a link's cut that any flow between the roots gives, from what each root sends in it."""
    total = 0.0
    for root in range(len(sent)):
        total += min(source[root], target[root] + sent[root])
    return total


@kernel
def _minimum_cut(
    demands: Any, length: float, source: Floats, target: Floats, sent: Floats, near: Flags
) -> None:
    """Push–relabel with exact labels in each phase. A root has excess if it would rather be `near` the link's
    source, and a deficit if it would rather not; the capacities are volume × length."""
    first, head, reverse, volume = demands
    roots, room = len(sent), np.empty(len(head))
    excess, level, queue = np.empty(roots), np.empty(roots, np.int64), np.empty(roots, np.int64)
    for arc in range(len(head)):
        room[arc] = volume[arc] * length
    for root in range(roots):
        excess[root], sent[root] = source[root] - target[root], 0.0
    pushed = True
    while pushed:
        pushed, reached, done = False, 0, 0
        for root in range(roots):
            level[root], near[root], queue[reached] = 0, excess[root] >= 0, root
            reached += not near[root]
        while done < reached < roots:
            root, done = queue[done], done + 1
            for arc in range(first[root], first[root + 1]):
                if near[head[arc]] and room[reverse[arc]] > 0:
                    near[head[arc]], level[head[arc]], queue[reached] = False, level[root] + 1, head[arc]
                    reached += 1
        for place in range(reached - 1, -1, -1):
            root = queue[place]
            for arc in range(first[root], first[root + 1]):
                other = head[arc]
                if excess[root] <= 0:
                    break
                if level[other] == level[root] - 1 and not near[other]:
                    amount = min(excess[root], room[arc], math.inf if level[other] else -excess[other])
                    room[arc], room[reverse[arc]] = room[arc] - amount, room[reverse[arc]] + amount
                    excess[root], excess[other] = excess[root] - amount, excess[other] + amount
                    sent[root], sent[other], pushed = sent[root] + amount, sent[other] - amount, True
