"""An exact CP-SAT model with an arrival time and a sender for each node, for networks that are nearly trees."""

from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from netwright_solvers.engines.cpsat import Value, solve_cpsat
from netwright_solvers.problems.influence.distances import Distances
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import offer, prove
from netwright_solvers.runtime.search import Search

LONGEST_CLAUSE = 40


class SeedModel:
    """What every model has: the seeds within their pins and limits, who is inverted, and the cost."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        self.seed, self.inverted = self.flags(instance.size), self.flags(instance.size)
        for node in np.flatnonzero(instance.forced | instance.barred):
            self.model.add(self.seed[node] == int(instance.forced[node]))
        spent = cp_model.LinearExpr.weighted_sum(self.seed, instance.seed_cost.tolist())
        self.model.add(spent <= instance.budget)
        self.model.add(cp_model.LinearExpr.sum(self.seed) <= instance.max_seeds)
        self.model.minimize(
            spent + cp_model.LinearExpr.weighted_sum(self.inverted, instance.penalty.tolist())
        )

    def flags(self, count: int) -> list[Any]:
        return [self.model.new_bool_var("") for _ in range(count)]

    def solve(self, search: Search, **parameters: Any) -> None:
        def found(value: Value) -> None:
            seed, inverted = (
                np.array([*map(value, flags)], np.bool_) for flags in (self.seed, self.inverted)
            )
            offer(self.instance, search, seed, inverted)

        solve_cpsat(
            self.model,
            search,
            found=found,
            bounded=lambda bound: prove(self.instance, search, bound),
            **parameters,
        )


class ArrivalModel(SeedModel):
    def __init__(
        self, instance: Instance, distances: Distances, *, nearest_seed_clauses: bool = True
    ) -> None:
        super().__init__(instance)
        self._hear_the_first_version(distances)
        if nearest_seed_clauses:
            self._follow_the_nearest_seed(distances)

    def _hear_the_first_version(self, distances: Distances) -> None:
        instance, model, inverted = self.instance, self.model, self.inverted
        latest = np.where(np.isfinite(distances.between), distances.between, 0).max(1)
        time = [model.new_int_var(0, int(most), "") for most in latest]
        ways = [[seed] for seed in self.seed]
        for node, seed in enumerate(self.seed):
            model.add(time[node] == 0).only_enforce_if(seed)
            model.add_implication(seed, ~inverted[node])
        for arc in np.flatnonzero(distances.needed_arcs(instance)):
            tail, head = instance.arcs.tail[arc], instance.arcs.head[arc]
            arrival = time[tail] + int(instance.delay[arc])
            brings_flipped = ~inverted[tail] if instance.negative[arc] else inverted[tail]
            used = model.new_bool_var("")
            ways[head].append(used)
            model.add(time[head] <= arrival)
            model.add(time[head] >= arrival).only_enforce_if(used)
            model.add_bool_or(~used, ~brings_flipped, inverted[head])
            model.add_bool_or(~used, brings_flipped, ~inverted[head])
            if instance.params.ties == "flipped":
                model.add(time[head] < arrival).only_enforce_if(brings_flipped, ~inverted[head])
        for options in ways:
            model.add_bool_or(options)

    def _follow_the_nearest_seed(self, distances: Distances) -> None:
        for node, senders in enumerate(distances.senders.tolist()):
            saved_by = [self.inverted[node]]
            for sender, hostile in zip(
                distances.source[node, :senders], distances.hostile[node], strict=False
            ):
                if hostile:
                    self.model.add_bool_or(~self.seed[sender], *saved_by)
                elif len(saved_by) < LONGEST_CLAUSE:
                    saved_by.append(self.seed[sender])
                else:
                    break
            else:
                self.model.add_bool_or(saved_by)
