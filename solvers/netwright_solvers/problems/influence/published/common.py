"""What the published models share: the options that they refuse, distances, and the reductions of 5.4.2."""

from functools import partial
from typing import Any

import numpy as np
from ortools.sat.python.cp_model import CpModel, LinearExpr

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.engines.cpsat import Value, solve_cpsat
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.infeasibility import fewest_seeds
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import offer, prove
from netwright_solvers.runtime.search import Search

MOST_NODES = 200
"""The models grow as the cube of the nodes."""


class PublishedModel:
    def __init__(self, instance: Instance, search: Search) -> None:
        search.refuse({"ties=flipped": instance.params.ties == "flipped"})
        if instance.size > MOST_NODES:
            raise InputError(
                Message(
                    f"The published models take up to {MOST_NODES} nodes, and this network has "
                    f"{instance.size:,}.",
                    command="Try --method auto.",
                )
            )
        fewest_seeds(instance)
        self.instance, self.model = instance, CpModel()
        self.seed, self.inverted = self.flags(instance.size), self.flags(instance.size)
        for node in np.flatnonzero(instance.forced | instance.barred).tolist():
            self.model.add(self.seed[node] == int(instance.forced[node]))
        spent = LinearExpr.weighted_sum(self.seed, instance.seed_cost.tolist())
        self.model.add(spent <= instance.budget)
        self.model.add(LinearExpr.sum(self.seed) <= instance.max_seeds)
        self.model.minimize(spent + LinearExpr.weighted_sum(self.inverted, instance.penalty.tolist()))
        self.nodes, self.distances = range(instance.size), Distances.of(instance)
        self.between = self.distances.between
        self._latest = int(self.between[np.isfinite(self.between)].max(initial=0))
        for node in self.nodes:
            if instance.params.reductions and not self.senders(node):
                self.model.add(self.seed[node] == 1)

    def solve(self, search: Search) -> None:
        """These models' linear relaxations are so weak that CP-SAT does best without them, and beats HiGHS."""

        def found(value: Value) -> None:
            plan = (np.array([*map(value, flags)], np.bool_) for flags in (self.seed, self.inverted))
            offer(self.instance, search, *plan)

        workers, bounded = ["no_lp", "core", "quick_restart_no_lp"], partial(prove, self.instance, search)
        solve_cpsat(
            self.model, search, found=found, bounded=bounded, linearization_level=0, subsolvers=workers
        )

    def flags(self, count: int) -> list[Any]:
        return [self.model.new_bool_var("") for _ in range(count)]

    def times(self, count: int) -> list[Any]:
        return [self.model.new_int_var(0, self._latest, "") for _ in range(count)]

    def senders(self, node: int) -> list[int]:
        """The other nodes that have a path to this one."""
        return [other for other in np.flatnonzero(np.isfinite(self.between[node])).tolist() if other != node]

    def shortest_arcs(self, node: int) -> list[int]:
        """Rules 1 and 3: the arcs that lie on a shortest path to the node."""
        to_go, arcs = self.between[node], self.instance.arcs
        on_path = np.isfinite(to_go[arcs.head]) & (to_go[arcs.tail] == self.instance.delay + to_go[arcs.head])
        return list(np.flatnonzero(on_path).tolist())

    def no_seed_nearer(self, node: int, than: int) -> list[Any]:
        return [~self.seed[other] for other in np.flatnonzero(self.between[node] < self.between[node, than])]
