"""The compact models: a path of arcs for each node, held to be shortest in one of four ways."""

from collections import defaultdict
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.published.common import PublishedModel
from netwright_solvers.runtime.search import Search


class FlowModel(PublishedModel):
    """`uses[k][arc]` is the thesis's y, `origin[k][h]` its z, and `inverted` its π."""

    def __init__(self, instance: Instance, search: Search, *, shortest_arcs_only: bool = False) -> None:
        super().__init__(instance, search)
        self.tail, self.head = instance.arcs.tail.tolist(), instance.arcs.head.tolist()
        self.delay, self.negative = instance.delay.tolist(), instance.negative.tolist()
        self.arcs = range(len(self.tail))
        reduce = instance.params.reductions
        self.kept = np.flatnonzero(self.distances.needed_arcs(instance)).tolist() if reduce else self.arcs
        self.uses: list[dict[int, Any]] = []
        self.origin: list[dict[int, Any]] = []
        for node in self.nodes:
            arcs = self.shortest_arcs(node) if reduce or shortest_arcs_only else self.arcs
            self.uses.append(dict(zip(arcs, self.flags(len(arcs)), strict=True)))
            self.origin.append({other: self.model.new_bool_var("") for other in self.senders(node)})
            self.origin[node][node] = self.seed[node]

    def route_each_message(self) -> None:
        """5.4c and 5.4f to 5.4h: a node that is no seed has a path from one that is."""
        for node, (uses, origin) in enumerate(zip(self.uses, self.origin, strict=True)):
            surplus = defaultdict(list)
            for arc, used in uses.items():
                surplus[self.tail[arc]].append(used)
                surplus[self.head[arc]].append(-used)
                self.model.add_implication(used, ~self.seed[node])
            for other in self.nodes:
                self.model.add(LinearExpr.sum(surplus[other]) == origin.get(other, 0) - (other == node))
            for other in self.senders(node):
                self.model.add_implication(origin[other], self.seed[other])

    def state_by_last_link(self) -> None:
        """Λ₁, 5.1."""
        for node, inverted in enumerate(self.inverted):
            self.model.add_implication(self.seed[node], ~inverted)
            for arc, used in self.uses[node].items():
                if self.head[arc] == node:
                    self.agree([used], self.tail[arc], node, self.negative[arc])

    def state_by_parity(self) -> None:
        """Λ₂: 5.2 counts the negative links, and 5.3 has every path through a node enter it as its own does."""
        entering = defaultdict(list)
        for node, uses in enumerate(self.uses):
            flips = LinearExpr.sum([used for arc, used in uses.items() if self.negative[arc]])
            self.model.add(flips + self.inverted[node] == 2 * self.model.new_int_var(0, len(self.nodes), ""))
            for arc, used in uses.items():
                entering[self.head[arc]].append((arc, used))
        for node, uses in enumerate(self.uses):
            for arc, used in uses.items():
                if self.head[arc] == node:
                    others = LinearExpr.sum([flag for other, flag in entering[node] if other != arc])
                    self.model.add(others == 0).only_enforce_if(used)

    def agree(self, path: list[Any], start: int, end: int, negative: bool) -> None:
        """If all of a path is used, its ends hold the versions that its sign says: 5.1, and 5.13 to 5.16."""
        brought, unused = (
            ~self.inverted[start] if negative else self.inverted[start],
            [~used for used in path],
        )
        self.model.add_bool_or(*unused, ~brought, self.inverted[end])
        self.model.add_bool_or(*unused, brought, ~self.inverted[end])

    def no_longer_than_from_any_seed(self) -> None:
        """5.7d, for every seed h rather than only the one that the model assigns to the node."""
        for node, uses in enumerate(self.uses):
            length = self.times(1)[0]
            self.model.add(
                length == LinearExpr.weighted_sum([*uses.values()], [self.delay[arc] for arc in uses])
            )
            for other in self.senders(node):
                self.model.add(length <= int(self.between[node, other])).only_enforce_if(self.seed[other])

    def complementary_slackness(self) -> None:
        """5.5d to 5.5h."""
        for node, uses in enumerate(self.uses):
            potential = self.times(len(self.nodes))
            for arc in self.kept:
                slack = self.delay[arc] + potential[self.tail[arc]] - potential[self.head[arc]]
                if arc in uses:
                    [multiplier] = self.times(1)
                    slack += multiplier
                    self.model.add(slack <= 0).only_enforce_if(uses[arc])
                    self.model.add(multiplier == 0).only_enforce_if(~uses[arc], ~self.seed[node])
                self.model.add(slack >= 0)

    def bellman_conditions(self) -> None:
        """5.6d to 5.6f, and 5.12 among the inequalities. A one-way link has no opposite arc to lift 5.6d with."""
        links = self.instance.arcs.link.tolist()
        by_link = {(links[arc], self.tail[arc]): arc for arc in self.kept}
        for node, uses in enumerate(self.uses):
            to_go = self.times(len(self.nodes))
            self.model.add(to_go[node] == 0)
            for arc in self.kept:
                fall, delay = to_go[self.tail[arc]] - to_go[self.head[arc]], self.delay[arc]
                opposite = by_link.get((links[arc], self.head[arc]), -1)
                self.model.add(fall <= delay - 2 * delay * uses.get(opposite, 0))
                if opposite < 0 and arc in uses:
                    self.model.add(fall >= delay).only_enforce_if(uses[arc])
            for chosen in self.senders(node) if self.instance.params.inequalities else ():
                for other in self.senders(node):
                    both = self.origin[node][chosen], self.seed[other]
                    self.model.add(to_go[chosen] <= to_go[other]).only_enforce_if(both)

    def avoid_nodes_beyond_a_seed(self) -> None:
        """5.8d: a path leaves no node that is farther from its end than some seed is."""
        for node, uses in enumerate(self.uses):
            leaving = defaultdict(list)
            for arc, used in uses.items():
                leaving[self.tail[arc]].append(used)
            for passed, flags in leaving.items():
                leaves = self.model.new_bool_var("")
                self.model.add(LinearExpr.sum(flags) == leaves)
                self.model.add_bool_and(self.no_seed_nearer(node, passed)).only_enforce_if(leaves)

    def share_the_seed_along_a_path(self) -> None:
        """5.10 and 5.11, for the arcs on shortest paths."""
        for node, origin in enumerate(self.origin):
            for arc in self.shortest_arcs(node):
                for source, mine in origin.items():
                    theirs = self.origin[self.tail[arc]].get(source, 0)
                    self.model.add(mine == theirs).only_enforce_if(self.uses[node][arc])

    def respect_the_sign_of_short_paths(self) -> None:
        """5.13 to 5.16, for each node by itself, and for the stretches of one or two arcs on its shortest paths."""
        for node, uses in enumerate(self.uses):
            arcs, onward = self.shortest_arcs(node), defaultdict(list)
            for arc in arcs:
                onward[self.tail[arc]].append(arc)
            for arc in arcs:
                self.agree([uses[arc]], self.tail[arc], self.head[arc], self.negative[arc])
                for then in onward[self.head[arc]]:
                    negative = self.negative[arc] != self.negative[then]
                    self.agree([uses[arc], uses[then]], self.tail[arc], self.head[then], negative)

    def finish(self, search: Search) -> None:
        """Add what all four models share, and solve."""
        self.route_each_message()
        if self.instance.params.state_by == "last-link":
            self.state_by_last_link()
        else:
            self.state_by_parity()
        if self.instance.params.inequalities:
            self.share_the_seed_along_a_path()
            self.respect_the_sign_of_short_paths()
        self.solve(search)


def kkt(instance: Instance, search: Search) -> None:
    model = FlowModel(instance, search)
    model.complementary_slackness()
    model.no_longer_than_from_any_seed()
    model.finish(search)


def bellman(instance: Instance, search: Search) -> None:
    model = FlowModel(instance, search)
    model.bellman_conditions()
    model.no_longer_than_from_any_seed()
    model.finish(search)


def shortest_path(instance: Instance, search: Search) -> None:
    model = FlowModel(instance, search)
    model.no_longer_than_from_any_seed()
    model.finish(search)


def nearest_seed(instance: Instance, search: Search) -> None:
    model = FlowModel(instance, search, shortest_arcs_only=True)
    model.avoid_nodes_beyond_a_seed()
    model.finish(search)
