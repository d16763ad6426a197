"""Flows of traffic as parts of a MathOpt model. Equation numbers are those of Bouras 2019."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.energy.instance import Instance

LARGEST = 1e3
"""What the largest volume is scaled to."""


@dataclass(frozen=True)
class Flows:
    """A variable for each commodity and each of `arcs`. Loads are in multiples of `unit`."""

    arcs: Ints
    unit: float
    variables: list[list[mathopt.Variable]]
    load: list[Any]
    room: Floats
    """The most load that each arc may carry."""
    weight: Floats
    """In proportion to 1 ÷ capacity, from 1 up."""
    effort: Any
    """What the routing minimises (4.1f, 4.8a)."""
    most_effort: float
    power: Any


def route_each_demand(
    model: mathopt.Model, instance: Instance, arcs: Ints, demands: Ints, *, whole: bool
) -> Flows:
    """Flow conservation: on one path a demand if `whole` (4.8b), else by destination (4.1g, summed)."""
    unit, nodes = float(instance.volume.max(initial=0) or 1) / LARGEST, len(instance.node_power)
    volume, links = instance.volume[demands] / unit, instance.arcs.link[arcs]
    group = np.arange(len(demands)) if whole else np.unique(instance.target[demands], return_inverse=True)[1]
    leaving = [np.flatnonzero(instance.arcs.tail[arcs] == node).tolist() for node in range(nodes)]
    entering = [np.flatnonzero(instance.arcs.head[arcs] == node).tolist() for node in range(nodes)]
    variables = []
    for commodity in range(group.max(initial=-1) + 1):
        own = group == commodity
        supply = np.bincount(instance.source[demands[own]], None if whole else volume[own], nodes)
        flow = [model.add_variable(lb=0, ub=float(supply.sum()), is_integer=whole) for _ in arcs]
        for node in np.flatnonzero(np.arange(nodes) != instance.target[demands[own][0]]):
            balance = model.add_linear_constraint(lb=float(supply[node]), ub=float(supply[node]))
            for sign, indices in ((1, leaving[node]), (-1, entering[node])):
                for index in indices:
                    balance.set_coefficient(flow[index], sign)
        variables.append(flow)

    sizes = volume.tolist() if whole else [1.0] * len(variables)
    by_arc = [[flow[index] for flow in variables] for index in range(len(arcs))]
    load = [dot(sizes, flows) for flows in by_arc]
    weight = instance.reciprocal[links] / instance.reciprocal[links].min(initial=2**62)
    room = np.minimum(instance.limit[links] / unit, volume.sum())
    return Flows(
        arcs=arcs,
        unit=unit,
        variables=variables,
        load=load,
        room=room,
        weight=weight,
        effort=dot(weight, [mathopt.fast_sum(flows) for flows in by_arc] if whole else load),
        most_effort=float(weight.sum() * len(demands) if whole else weight @ room),
        power=dot(instance.per_unit[links] * unit, load),
    )


def dot(factors: Any, terms: Any) -> Any:
    return mathopt.fast_sum(
        float(factor) * term for factor, term in zip(factors, terms, strict=True) if factor
    )
