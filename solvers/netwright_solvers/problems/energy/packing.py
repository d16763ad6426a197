"""Single-path routing where links are full, which is an integer programme."""

from datetime import timedelta

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.terms import is_infeasible
from netwright_solvers.problems.energy.flows import route_each_demand
from netwright_solvers.problems.energy.graph import Fabric, lanes_of_arcs
from netwright_solvers.problems.energy.infeasibility import ASLEEP, State
from netwright_solvers.problems.energy.instance import FULL, Instance
from netwright_solvers.problems.energy.routing import grow, new_tree, weights
from netwright_solvers.runtime.search import Search


class OutOfTime(Exception):
    """The time ran out in the middle of a routing, so nothing is known of that design."""


def single_paths(instance: Instance, fabric: Fabric, state: State, search: Search) -> Flags | None:
    """Whether each demand (row) crosses each lane (column) under 4.8; None if the demands cannot be packed.

    A lane gets its constraint once it has overflowed, and a demand its variables once it crosses such a lane.
    """
    arcs = np.flatnonzero(state[instance.arcs.link] != ASLEEP)
    lanes = lanes_of_arcs(instance)[arcs]
    shortest = _shortest_paths(instance, fabric, state)
    crosses, watched = shortest.copy(), np.zeros(len(fabric.limit), np.bool_)
    while (over := (instance.volume @ crosses > FULL * fabric.limit) & ~watched).any():
        watched |= over
        moving = shortest[:, watched].any(axis=1)
        model = mathopt.Model()
        flows = route_each_demand(model, instance, arcs, np.flatnonzero(moving), whole=True)
        for index in np.flatnonzero(watched[lanes]):
            model.add_linear_constraint(flows.load[index] <= flows.room[index])
        if (result := _least(model, flows.effort, search)) is None:
            return None
        if instance.per_unit.any():
            model.add_linear_constraint(flows.effort <= result.objective_value() + 1e-6)
            result = _least(model, flows.power / (flows.unit * instance.per_unit.max()), search) or result
        crosses[np.ix_(moving, lanes)] = np.rint([result.variable_values(row) for row in flows.variables])
    return crosses


def _shortest_paths(instance: Instance, fabric: Fabric, state: State) -> Flags:
    crosses = np.zeros((len(instance.volume), len(fabric.limit)), np.bool_)
    tree, length = new_tree(fabric.lanes), weights(fabric, state)
    for sink in fabric.sinks:
        grow(fabric.lanes, length, fabric.per_unit, sink, tree)
        for demand in np.flatnonzero(instance.target == sink):
            node = instance.source[demand]
            while node != sink:
                crosses[demand, tree.via[node]] = True
                node = fabric.lanes.tail[tree.via[node] ^ 1]
    return crosses


def _least(model: mathopt.Model, objective: mathopt.LinearBase, search: Search) -> mathopt.SolveResult | None:
    """To no gap at all, whatever the search's: a routing that is nearly the best is not the routing."""
    model.minimize(objective)
    limit = timedelta(seconds=min(search.remaining, 1e8))
    settings = mathopt.SolveParameters(
        time_limit=limit, relative_gap_tolerance=0, absolute_gap_tolerance=1e-7
    )
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=settings)
    if result.termination.limit is not None:
        raise OutOfTime
    return None if is_infeasible(result) else result
