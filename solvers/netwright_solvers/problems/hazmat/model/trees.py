"""Fixed-charge network design with an arborescence for each origin, which is a source, a material and a class.

Under either tie rule the paths from one origin form a tree, as each part of a preferred path is itself preferred.
Shipments of other materials may break ties otherwise, so they have trees of their own. The tree of a lone shipment
is its path. A shared tree has one aggregated flow, which gives its risk, and a unit flow for each shipment, which makes
the relaxation strong. Where those would be too many, each covers only the nodes nearest its target (an approximate
extended formulation: Van Vyve and Wolsey 2006).
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear, Model, concatenate
from netwright_solvers.problems.hazmat.carriers import UNLIMITED, lightest_arcs
from netwright_solvers.problems.hazmat.graph import CLOSED, OPEN, Graph

MOST_FLOWS = 30_000
"""Variables for the unit flows in shared trees. With more, the first linear programme takes many seconds."""


class TreeModel:
    """An *entry* is an arc that an origin's tree may hold: `in_tree` has a variable for each."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.roads, self.model = graph, graph.roads, Model()
        roads, arcs, model = graph.roads, graph.roads.out, self.model
        self.nodes = len(arcs.first) - 1
        origins, self.origin_of = np.unique(
            roads.source * len(roads.risk) + roads.material, return_inverse=True
        )
        self.source, material = np.divmod(origins, len(roads.risk))
        self.shared = np.bincount(self.origin_of) > 1
        self._volume = np.bincount(self.origin_of, roads.volume)
        self._shortest = self._distances(roads.length, self.source)
        usable, possible = self._usable_arcs(), np.zeros((len(origins), len(arcs.link)), np.bool_)
        np.logical_or.at(possible, self.origin_of, usable)
        self.origin, self.arc = np.nonzero(possible)
        self.link = arcs.link[self.arc]
        self.tail, self.head = (self.origin * self.nodes + end[self.arc] for end in (arcs.tail, arcs.head))
        """Each origin has its own numbers for the nodes."""
        self.places = len(origins) * self.nodes
        self.roots = np.arange(len(origins)) * self.nodes + self.source
        self.targets = self.origin_of * self.nodes + roads.target
        self._risk = self._volume[self.origin] * roads.risk[material[self.origin], self.link]
        self.risky = self.shared & (np.bincount(self.origin, self._risk, len(origins)) > 0)

        self.is_open = model.binaries(len(roads.pins), lower=roads.pins == OPEN, upper=roads.pins != CLOSED)
        self.closed = 1 - self.is_open[: roads.width]
        self.in_tree = model.binaries(len(self.arc))
        share = self._aggregated_flows()
        model.add(*self._use_open_links(), *self._form_trees(), *self._unit_flows(usable, share))
        model.add(*self._limit_bans(), *self._keep_ceilings(share))
        model.minimise(roads.fixed_cost @ self.is_open + self._risk @ share)

    def _distances(self, weight: Any, nodes: Ints, *, backwards: bool = False) -> Floats:
        arcs = self.roads.back if backwards else self.roads.out
        graph = lightest_arcs(self.nodes, arcs.tail, arcs.head, weight[arcs.link])
        return np.asarray(dijkstra(graph, indices=nodes)) if len(nodes) else np.zeros((0, self.nodes))

    def _usable_arcs(self) -> Flags:
        """By shipment: those on some path within its detour, and whose ceiling it does not break alone."""
        roads, arcs = self.roads, self.roads.out
        to_go = self._distances(roads.length, roads.target, backwards=True)
        through = self._shortest[self.origin_of][:, arcs.tail] + roads.length[arcs.link] + to_go[:, arcs.head]
        usable: Flags = (through <= roads.longest[:, None]) & (arcs.head != roads.source[:, None])
        if len(roads.ceiling):
            risk = roads.volume[:, None] * roads.risk[roads.material][:, arcs.link]
            usable &= risk <= roads.ceiling[arcs.link % roads.width]
        usable &= arcs.tail != roads.target[:, None]
        return usable

    def _use_open_links(self) -> Iterator[Constraints]:
        """A tree takes an open link in one direction at most. What is open to a class is open to the next."""
        links, width = len(self.is_open), self.roads.width
        pairs, pair = np.unique(self.origin * links + self.link, return_inverse=True)
        yield self.in_tree.sum_by(pair, len(pairs)) <= self.is_open[pairs % max(1, links)]
        yield self.is_open[: links - width] <= self.is_open[width:]

    def _form_trees(self) -> Iterator[Constraints]:
        """One arc enters each node that is reached. A shared tree has no cycle of two, and ends only at targets."""
        inner = np.ones(self.places, np.bool_)
        inner[self.roots] = inner[self.targets] = False
        reached = self.model.continuous(self.places, lower=~inner, upper=1)
        yield (
            self.in_tree.sum_by(self.head, self.places) + np.isin(np.arange(self.places), self.roots)
            == reached
        )
        inner &= np.repeat(self.shared, self.nodes)
        yield reached[inner] <= self.in_tree.sum_by(self.tail, self.places)[inner]
        shared = self.shared[self.origin]
        ends = np.sort([self.tail[shared], self.head[shared]], axis=0)
        pairs, pair = np.unique(ends[0] * self.places + ends[1], return_inverse=True)
        yield self.in_tree[shared].sum_by(pair, len(pairs))[pair] <= reached[self.tail[shared]]

    def _aggregated_flows(self) -> Linear:
        """By entry, the share of its origin's volume that crosses it. Without risk, cuts alone connect a tree."""
        entries = np.flatnonzero(self.risky[self.origin])
        flow = self.model.continuous(len(entries))
        need = np.bincount(self.targets, self.roads.volume / self._volume[self.origin_of], self.places)
        balanced = np.repeat(self.risky, self.nodes)
        balanced[self.roots] = False
        net = flow.sum_by(self.head[entries], self.places) - flow.sum_by(self.tail[entries], self.places)
        self.model.add(net[balanced] == need[balanced], flow <= self.in_tree[entries])
        return flow.sum_by(entries, len(self.arc)) + self.in_tree * ~self.shared[self.origin]

    def _unit_flows(self, usable: Flags, share: Linear) -> Iterator[Constraints]:
        """Each shipment's path, from where it last enters the nodes that it covers, lies in its tree."""
        roads, arcs, shipments = self.roads, self.roads.out, len(self.roads.source)
        covered = self._covered_nodes(usable)
        k, arc = np.nonzero(usable & covered[:, arcs.head])
        entry = np.searchsorted(
            self.origin * len(arcs.link) + self.arc, self.origin_of[k] * len(arcs.link) + arc
        )
        own = np.flatnonzero(self.shared[self.origin_of[k]])
        flow = self.model.continuous(len(own))
        yield flow <= self.in_tree[entry[own]]
        carried = flow * (roads.volume / self._volume[self.origin_of])[k[own]]
        yield (carried.sum_by(entry[own], len(share)) <= share).take(np.unique(entry[own]))

        entry[own] = len(self.in_tree) + np.arange(len(own))
        flow = concatenate([self.in_tree, flow])[entry]
        into, out = (flow.sum_by(k * self.nodes + end[arc], covered.size) for end in (arcs.head, arcs.tail))
        covered[np.arange(shipments), roads.source] = False
        yield (into - out == (np.arange(self.nodes) == roads.target[:, None]).ravel()).take(covered.ravel())
        lengths = (flow * (roads.length[arcs.link[arc]] / roads.longest[k].clip(1))).sum_by(k, shipments)
        yield lengths[roads.longest < UNLIMITED] <= 1

    def _covered_nodes(self, usable: Flags) -> Flags:
        """By shipment: all for a lone one, and in a shared tree with risk as many as can be afforded."""
        roads, risky = self.roads, self.risky[self.origin_of]
        covered = np.repeat(~self.shared[self.origin_of, None], self.nodes, axis=1)
        if risky.any():
            cost = (
                np.tile(roads.fixed_cost[-roads.width :], roads.layers) + roads.volume.mean() * roads.risk[0]
            )
            order = np.argsort(
                self._distances(cost, roads.target[risky], backwards=True), axis=1, kind="stable"
            )
            count = int(self.nodes * MOST_FLOWS / max(MOST_FLOWS, usable[risky].sum()))
            covered[np.flatnonzero(risky)[:, None], order[:, :count]] = True
        return covered

    def _limit_bans(self) -> Iterator[Constraints]:
        """`max_closed`; and a carrier leaves today's shortest paths only if a ban lies on each of them.

        `blocked` says that of the shortest paths to a node. It matters where rules make bans scarce.
        """
        roads, shortest, most = self.roads, self._shortest.ravel(), self.graph.instance.params.max_closed
        if most is not None and most < roads.width:
            yield self.closed.sum() <= most
        if not self.graph.limits:
            return
        blocked = self.model.continuous(self.places, upper=shortest > 0)
        tight = shortest[self.tail] + roads.length[self.link] == shortest[self.head]
        yield blocked[self.head[tight]] <= blocked[self.tail[tight]] + 1 - self.is_open[self.link[tight]]
        astray = self.in_tree[~tight].sum_by(self.head[~tight], self.places)
        yield astray <= blocked
        lone = np.flatnonzero(~self.shared[self.origin_of])
        places = (self.origin_of[lone, None] * self.nodes + np.arange(self.nodes)).ravel()
        yield astray[places] <= blocked[np.repeat(self.targets[lone], self.nodes)]

    def _keep_ceilings(self, share: Linear) -> Iterator[Constraints]:
        ceiling = self.roads.ceiling
        if (limited := (ceiling > 0) & np.isfinite(ceiling)).any():
            yield (share * self._risk).sum_by(self.link % len(ceiling), len(ceiling))[limited] * (
                1 / ceiling[limited]
            ) <= 1
