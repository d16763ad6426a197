"""The operator's model, which leaves the routes free. Equation numbers are those of Bouras 2019."""

from dataclasses import dataclass

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.engines.terms import Values
from netwright_solvers.problems.energy.flows import Flows, dot, route_each_demand
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, State
from netwright_solvers.problems.energy.judge import Judge


@dataclass(frozen=True)
class Formulation:
    model: mathopt.Model
    awake: list[mathopt.Variable]
    """For each link and then each node, as in a State."""
    flows: Flows
    unit: float
    """The power that 1 of the objective stands for."""

    def design(self, values: Values) -> State:
        return np.array([values[variable] > 0.5 for variable in self.awake], np.int8)

    def differs_from(self, design: State) -> mathopt.BoundedLinearTypes:
        return dot(1 - 2 * design, self.awake) >= 1 - int(design.sum())

    def wakes_more_than(self, design: State, links: int) -> mathopt.BoundedLinearTypes:
        return dot(1 - design[:links], self.awake[:links]) >= 1


def least_power(judge: Judge, *, whole: bool) -> Formulation:
    """4.1a to 4.1e and 4.1g to 4.1i; with `whole`, their single-path forms."""
    instance, model = judge.instance, mathopt.Model()
    awake = [model.add_integer_variable(lb=int(pin == AWAKE), ub=int(pin != ASLEEP)) for pin in judge.pinned]
    arcs, demands = np.arange(len(instance.arcs.link)), np.arange(len(instance.volume))
    flows = route_each_demand(model, instance, arcs, demands, whole=whole)
    unit = (
        float(max(judge.fabric.power.max(initial=0), flows.unit * instance.per_unit.max(initial=0)) or 1)
        / 1e3
    )
    formulation = Formulation(model, awake, flows, unit)
    _wire_links_to_routers(formulation, judge)
    _use_only_awake_links(formulation, judge)
    model.minimize((dot(judge.fabric.power, awake) + flows.power) * (1 / unit))
    return formulation


def _wire_links_to_routers(formulation: Formulation, judge: Judge) -> None:
    """4.1d and 4.1e; and 4.1c unless links may sleep alone."""
    model, links = formulation.model, judge.instance.network.links
    node = formulation.awake[len(links) :]
    for link, source, target in zip(formulation.awake, links.source, links.target, strict=False):
        model.add_linear_constraint(link <= node[source])
        model.add_linear_constraint(link <= node[target])
        if not judge.fabric.link_sleep:
            model.add_linear_constraint(link >= node[source] + node[target] - 1)


def _use_only_awake_links(formulation: Formulation, judge: Judge) -> None:
    """4.1h."""
    flows = formulation.flows
    for load, room, link in zip(flows.load, flows.room.tolist(), judge.instance.arcs.link, strict=True):
        formulation.model.add_linear_constraint(load <= room * formulation.awake[link])
