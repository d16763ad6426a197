"""A spanning tree, directed away from each node with traffic (Martin 1991), and the flows that this fixes.

Two nodes direct a link opposite ways exactly if it lies between them. So a pair's flow is the difference between
their arborescences, which implies the bounds on flows of Zetina, Contreras, Fernández and Luna-Mota (2019).
Where that is too large, each origin sends all its traffic as one flow within its arborescence.
"""

from typing import Any

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.engines.linear import Linear, Model, concatenate
from netwright_solvers.problems.tree.graph import graph_of, lightest_tree, limits_diameter, links_in, plan_of
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.instance import Instance
from netwright_solvers.runtime.search import Search

MOST_PAIR_FLOWS = 50_000
"""Pairs × links. Beyond this the first linear programme would not end in any usual time limit."""


def nonzeros(instance: Instance) -> int:
    return min(_sizes(instance))


def delay(instance: Instance) -> float:
    """The first linear programme is slow for its size, and the Lagrangian search reaches its bound far sooner."""
    return 4e-5 * nonzeros(instance)


def _sizes(instance: Instance) -> list[int]:
    """The nonzeros with a flow for each pair; and, if that is too large, with one for each origin."""
    demands, links = instance.network.demands, int(instance.allowed.sum())
    ends = np.sort([demands.source, demands.target], axis=0)[:, instance.volume > 0]
    pairs = len(np.unique(ends[0] * instance.nodes + ends[1]))
    tree = 12 + 5 * min(instance.max_diameter or 0, instance.nodes)
    sizes = [links * (tree + 5 * len(np.unique(ends)) + 4 * pairs)]
    if pairs * links > MOST_PAIR_FLOWS:
        sizes.append(links * (tree + 13 * len(np.unique(ends[0]))))
    return sizes


def first_plan(instance: Instance, search: Search) -> None:
    """The minimum spanning tree, if it keeps the limits."""
    graph = search.once(graph_of)
    _offer(search, lightest_tree(graph, graph.length))


def _offer(search: Search, tree: Ints) -> None:
    plan = plan_of(search.once(graph_of), search, tree)
    if (cost := search.case.replay(plan, "model").objective) is not None:
        search.offer(plan, cost)


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    tree = TreeModel(search)
    by_origin = nonzeros(instance) < _sizes(instance)[0]
    tree.model.minimise(tree.origin_flows() if by_origin else tree.pair_flows())
    return tree.formulation()


class TreeModel:
    """n − 1 links that keep the degrees and the pins. Arc e runs along link e, and arc `links` + e against it."""

    def __init__(self, search: Search) -> None:
        graph = self.graph = search.once(graph_of)
        self.search, self.model, self.nodes, self.links = search, Model(), graph.nodes, len(graph.row)
        self.tail, self.head = np.r_[graph.source, graph.target], np.r_[graph.target, graph.source]
        self.chosen = self.model.binaries(self.links, lower=graph.forced)
        self.degree = self._at_ends(self.chosen)
        self.model.add(self.chosen.sum() == max(0, self.nodes - 1))
        self.model.add(self.degree.between(graph.least, graph.most))

    def formulation(self, **how: Any) -> Formulation:
        graph, search, every = self.graph, self.search, np.arange(self.links)
        return Formulation(
            model=self.model,
            found=self.found,
            states={"link.chosen": self.chosen.sum_by(graph.row, len(search.case.instance.length))},
            choices=Choices(
                variables=self.chosen,
                values=lambda plan: np.isin(every, links_in(graph, search, plan)),
                node=graph.source,
            ),
            explain=lambda: no_tree(search.case.instance),
            **how,
        )

    def found(self, values: Floats) -> None:
        _offer(self.search, np.flatnonzero(self.chosen.at(values) > 0.5))

    def pair_flows(self) -> Linear:
        """The cost of all traffic."""
        graph, pairs = self.graph, len(self.graph.volume)
        roots, ends = np.unique(np.r_[graph.origin, graph.destination], return_inverse=True)
        away, (pair, link) = self._arborescences(roots), np.indices((pairs, self.links)).reshape(2, -1)
        along, against = self.model.continuous(len(pair)), self.model.continuous(len(pair))
        origin, destination = (away[root[pair] * 2 * self.links + link] for root in ends.reshape(2, -1))
        self.model.add(along - against == origin - destination)
        if limits_diameter(graph):
            self.model.add((along + against).sum_by(pair, pairs) <= graph.max_diameter)
        return (graph.volume[pair] * graph.length[link]) @ (along + against)

    def origin_flows(self) -> Linear:
        """The cost of all traffic. A flow is a share of what its origin sends."""
        graph, (roots, origin) = self.graph, np.unique(self.graph.origin, return_inverse=True)
        sent, share = np.bincount(origin, graph.volume), np.zeros((len(roots), self.nodes))
        share[origin, graph.destination] = graph.volume / sent[origin]
        share[np.arange(len(roots)), roots] = -1
        flow = self.model.continuous(len(roots) * 2 * self.links)
        self.model.add(flow <= self._arborescences(roots))
        self.model.add(self._by_node(flow, self.head) - self._by_node(flow, self.tail) == share.ravel())
        return np.outer(sent, np.tile(graph.length, 2)).ravel() @ flow

    def span(self) -> None:
        """Make the links a tree within the diameter."""
        if limits_diameter(self.graph):
            self._keep_diameter()
        else:
            self._forbid_cycles()

    def _arborescences(self, roots: Ints) -> Linear:
        """By root and arc. They leave no cycle if every node is a root."""
        if limits_diameter(self.graph) or len(roots) < self.nodes:
            self.span()
        return self._direct(self.model.continuous(len(roots) * 2 * self.links, upper=1), roots)

    def _direct(self, away: Linear, roots: Ints) -> Linear:
        """For each root, a chosen link has one direction, and one arc enters each other node."""
        root, link = np.indices((len(roots), self.links)).reshape(2, -1)
        along = root * 2 * self.links + link
        self.model.add(away[along] + away[along + self.links] == self.chosen[link])
        self.model.add(self._by_node(away, self.head) == (np.arange(self.nodes) != roots[:, None]).ravel())
        return away

    def _forbid_cycles(self) -> None:
        """Depths rise along the arcs away from node 0 (Miller, Tucker and Zemlin 1960)."""
        if self.links:
            away = self._direct(self.model.binaries(2 * self.links), np.zeros(1, np.int64))
            depth = self.model.integers(self.nodes, upper=self.nodes - 1)
            self.model.add(depth[self.head] - depth[self.tail] >= 1 - self.nodes * (1 - away))

    def _keep_diameter(self) -> None:
        """Nodes lie in layers round a central node, or a central link if the diameter is odd (hop-indexed arcs)."""
        (layers, odd), model = divmod(self.graph.max_diameter, 2), self.model
        centre = model.binaries(self.links if odd else self.nodes)
        layer, arc = np.indices((layers, 2 * self.links)).reshape(2, -1)
        down = model.binaries(len(arc))
        at = concatenate([self._at_ends(centre) if odd else centre, self._by_node(down, self.head)])
        model.add(centre.sum() == 1, at.sum_by(np.arange(len(at)) % self.nodes, self.nodes) == 1)
        model.add(down.sum_by(arc % self.links, self.links) + (centre if odd else 0) == self.chosen)
        model.add(down <= at[layer * self.nodes + self.tail[arc]])

    def _at_ends(self, links: Linear) -> Linear:
        return links.sum_by(self.graph.source, self.nodes) + links.sum_by(self.graph.target, self.nodes)

    def _by_node(self, arcs: Linear, end: Ints) -> Linear:
        """Totals at this end of the arcs, by copy of the graph and then by node."""
        copies = np.arange(len(arcs) // max(1, len(end)))[:, None]
        return arcs.sum_by((copies * self.nodes + end).ravel(), len(copies) * self.nodes)
