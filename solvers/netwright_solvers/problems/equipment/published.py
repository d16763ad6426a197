"""Lee's model: a path for each demand, held shortest by distance labels that are feasible for the dual."""

import numpy as np
from ortools.sat.python import cp_model

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.cpsat import Value, solve_cpsat
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.evaluation.routing import follow
from netwright_solvers.problems.equipment.infeasibility import check_cuts, check_paths, no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import cost_step, offer
from netwright_solvers.runtime.search import Search

Sum = cp_model.LinearExpr


def primal_dual(instance: Instance, search: Search, *, strengthened: bool = True) -> None:
    search.refuse({"unique_paths": instance.unique_paths})
    check_paths(instance)
    model = Model(instance)
    if strengthened:
        model.use_only_fitted_links()
    unit = model.minimise_cost()
    status = solve_cpsat(
        model.model,
        search,
        found=lambda value: offer(instance, search, *model.plan(value)),
        bounded=lambda bound: search.prove(bound * unit),
    )
    if status == cp_model.INFEASIBLE:
        check_cuts(instance, tight_cuts(instance, search))
        raise no_choice_fits(instance)


def primal_dual_plain(instance: Instance, search: Search) -> None:
    primal_dual(instance, search, strengthened=False)


class Model:
    """Constraints 1 to 9. CP-SAT's conditional constraints stand in for the paper's large constant M."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.model, self.arcs = instance, cp_model.CpModel(), instance.arcs
        new = self.model.new_bool_var
        self.has = [[new("") for _ in instance.names] for _ in instance.cost]
        self.takes = [[new("") for _ in self.arcs.link] for _ in instance.volume]
        self.arcs_of = [np.flatnonzero(self.arcs.link == link) for link in range(len(self.has))]
        self.fit_at_most_one_type()
        self.route_each_demand()
        self.keep_paths_shortest()
        self.respect_capacity()

    def fit_at_most_one_type(self) -> None:
        """(1), with the choice of no type as its slack."""
        for has, allowed in zip(self.has, self.instance.allowed, strict=True):
            self.model.add_exactly_one(has)
            self.model.add_bool_and([~has[number] for number in np.flatnonzero(~allowed)])

    def keep_paths_shortest(self) -> None:
        """(2) and (3): no fitted arc is a short cut. (4) and (5): the arcs taken are tight."""
        arcs, metric = self.arcs, [int(value) for value in self.instance.metric[1:]]
        nodes = len(arcs.first) - 1
        weight = [Sum.weighted_sum(has[1:], metric) for has in self.has]
        for takes in self.takes:
            label = [self.model.new_int_var(0, (nodes - 1) * max(metric), "") for _ in range(nodes)]
            for taken, tail, head, link in zip(takes, arcs.tail, arcs.head, arcs.link, strict=True):
                self.model.add(label[head] - label[tail] <= weight[link]).only_enforce_if(~self.has[link][0])
                self.model.add(label[head] - label[tail] >= weight[link]).only_enforce_if(taken)

    def route_each_demand(self) -> None:
        """(6) to (8)."""
        instance, arcs = self.instance, self.arcs
        for node in range(len(arcs.first) - 1):
            out, into = np.flatnonzero(arcs.tail == node), np.flatnonzero(arcs.head == node)
            supply = (instance.origin == node).astype(int) - (instance.destination == node)
            for takes, sent in zip(self.takes, supply.tolist(), strict=True):
                self.model.add(Sum.sum([takes[a] for a in out]) - Sum.sum([takes[a] for a in into]) == sent)

    def respect_capacity(self) -> None:
        """(9)."""
        volume, capacity = self.instance.volume.tolist(), self.instance.capacity.tolist()
        for has, arcs in zip(self.has, self.arcs_of, strict=True):
            load = Sum.sum(
                [size * takes[arc] for size, takes in zip(volume, self.takes, strict=True) for arc in arcs]
            )
            self.model.add(load <= Sum.weighted_sum(has, capacity))

    def use_only_fitted_links(self) -> None:
        """(10)."""
        for has, arcs in zip(self.has, self.arcs_of, strict=True):
            for takes in self.takes:
                self.model.add_at_most_one([has[0], *(takes[arc] for arc in arcs)])

    def minimise_cost(self) -> float:
        """Gives the objective's unit. Costs with too many digits are rounded down, which keeps bounds valid."""
        cost, step = self.instance.cost.ravel(), cost_step(self.instance)
        unit = max(step, float(cost.sum()) / 2**48) or 1.0
        whole = np.rint(cost / unit) if unit == step else np.floor(cost / unit)
        self.model.minimize(
            Sum.weighted_sum([one for has in self.has for one in has], whole.astype(int).tolist())
        )
        return unit

    def plan(self, value: Value) -> tuple[Ints, list[list[int]]]:
        taken = [np.flatnonzero([*map(value, takes)]) for takes in self.takes]
        paths = [follow(self.instance, self.arcs, demand, arcs) for demand, arcs in enumerate(taken)]
        return np.array([[value(one) for one in has].index(1) for has in self.has], dtype=np.int64), paths
