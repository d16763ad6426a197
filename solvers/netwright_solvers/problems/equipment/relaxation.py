"""The design that ignores the routing rule, as an integer programme. Its bound holds for the real problem."""

import math

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.terms import solve_mip
from netwright_solvers.problems.equipment.bounds import cost_step, round_up
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.infeasibility import no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.judge import Judge
from netwright_solvers.problems.equipment.routing import OVERLOADED, data_of
from netwright_solvers.runtime.search import Search

LARGEST = 30_000
"""Variables of one kind. More would take too long to build and solve."""


class Relaxation:
    """Traffic may split and take any path. Designs that prove unroutable are cut off, so it is exact in the end."""

    def __init__(self, instance: Instance, search: Search, cuts: Cuts, *, rounded_cuts: bool = True) -> None:
        self._instance, self._search, self._judge = instance, search, Judge(instance, search)
        self._model, self._nodes, self._step = mathopt.Model(), 1, cost_step(instance)
        self._has = [
            [self._model.add_integer_variable(lb=0, ub=int(may)) for may in row] for row in instance.allowed
        ]
        for has in self._has:
            self._model.add_linear_constraint(mathopt.fast_sum(has) == 1)
        if 2 * len(self._has) * len(set(instance.origin)) <= LARGEST:
            self._carry_the_traffic()
        if rounded_cuts:
            self._cover_cuts(cuts)
        # Capping a cost keeps the bound valid, and the coefficients within what the solver can tell apart.
        self._unit = (
            max(search.bound, instance.cost[instance.cost > 0].min(initial=instance.cost.max() or 1)) / 1e3
        )
        cost = np.minimum(instance.cost / self._unit, 1e8)
        self._model.minimize(mathopt.fast_sum(self._weighted(link, row) for link, row in enumerate(cost)))

    def tighten(self, seconds: float) -> None:
        """Solve once more: with a larger limit on nodes, or without the design that came out last time."""
        search = self._search
        outcome = solve_mip(self._model, search, unit=self._unit, node_limit=self._nodes, seconds=seconds)
        if outcome.infeasible:
            raise no_choice_fits(self._instance)
        search.prove(round_up(outcome.bound, self._step))
        self._nodes *= 1 if outcome.solved else 20 if self._nodes < 10**7 else 1
        if outcome.values is not None and not search.over:
            types = np.array([np.argmax([outcome.values[one] for one in has]) for has in self._has])
            if self._judge.offer_if_fits(types) == OVERLOADED:
                same = mathopt.fast_sum(has[number] for has, number in zip(self._has, types, strict=True))
                self._model.add_linear_constraint(same <= len(types) - 1)

    def _weighted(self, link: int, weights: Floats | Ints) -> mathopt.LinearSum:
        pairs = zip(weights.tolist(), self._has[link], strict=True)
        return mathopt.fast_sum(weight * one for weight, one in pairs if weight)

    def _carry_the_traffic(self) -> None:
        """One flow for each origin, of which a card carries no more than the demands that fit it whole."""
        instance, model, arcs = self._instance, self._model, data_of(self._instance).arcs
        unit, nodes = float(instance.volume.max()), len(arcs.first) - 1
        into = [np.flatnonzero(arcs.head == node) for node in range(nodes)]
        along = [np.flatnonzero(arcs.link == link) for link in range(len(self._has))]
        flows = []
        for origin in np.unique(instance.origin):
            own = instance.origin == origin
            wanted = np.bincount(instance.destination[own], instance.volume[own] / unit, nodes)
            flow = [model.add_variable(lb=0, ub=0 if head == origin else math.inf) for head in arcs.head]
            flows.append(flow)
            for node in np.flatnonzero(np.arange(nodes) != origin):
                leaving = mathopt.fast_sum(flow[arcs.first[node] : arcs.first[node + 1]])
                model.add_linear_constraint(
                    mathopt.fast_sum(flow[a] for a in into[node]) - leaving == wanted[node]
                )
            sizes = instance.volume[own]
            fitting = np.minimum(instance.capacity, (sizes <= instance.capacity[:, None]) @ sizes)
            if (fitting < instance.capacity).any():
                for link, both in enumerate(along):
                    most = self._weighted(link, fitting / unit)
                    model.add_linear_constraint(mathopt.fast_sum(flow[arc] for arc in both) <= most)
        for link, both in enumerate(along):
            load = mathopt.fast_sum(flow[arc] for flow in flows for arc in both)
            model.add_linear_constraint(load <= self._weighted(link, instance.capacity / unit))

    def _cover_cuts(self, cuts: Cuts) -> None:
        """Each cut's need for capacity, counted in cards of each size by mixed-integer rounding."""
        capacity = self._instance.capacity
        chosen = (np.arange(len(cuts.volume)) < 200) | (cuts.inside.sum(axis=1) == 1)
        for crossing, volume in zip(cuts.crossing[chosen], cuts.volume[chosen].tolist(), strict=True):
            for size in np.unique(np.minimum(capacity[1:], volume))[-4:].tolist():
                cards, rest = -(-volume // size), (volume - 1) % size + 1
                worth = np.minimum(cards, capacity // size + np.minimum(1, capacity % size / rest))
                worth = np.where(capacity > 0, np.maximum(worth / cards, 1e-6), 0)
                across = mathopt.fast_sum(
                    self._weighted(link, worth) for link in np.flatnonzero(crossing).tolist()
                )
                self._model.add_linear_constraint(across >= 1)
