"""The real routing where shortest paths would overload a link: a linear programme, or an integer one."""

from datetime import timedelta

import numpy as np
from ortools.linear_solver import pywraplp
from ortools.math_opt.python import mathopt

from netwright_solvers.energy.fabric import Fabric, lanes_of_arcs
from netwright_solvers.energy.flows import LARGEST, route_each_demand
from netwright_solvers.energy.infeasibility import ASLEEP, State
from netwright_solvers.energy.instance import FULL, Instance
from netwright_solvers.energy.routing import grow, new_tree, weights
from netwright_solvers.errors import SolverError
from netwright_solvers.network import Flags, Floats
from netwright_solvers.search import Search


class OutOfTime(Exception):
    """The time ran out in the middle of a routing, so nothing is known of that design."""


class FlowProgramme:
    """The cheapest multi-commodity flow. It stays loaded, since one design's basis is nearly the next one's."""

    def __init__(self, fabric: Fabric, cost: Floats, search: Search) -> None:
        self._fabric, self._search, self._unit = fabric, search, fabric.volume.max() / LARGEST
        self._lanes = np.flatnonzero(fabric.limit)
        self._weight = fabric.weight / fabric.weight[self._lanes].min()
        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._loads = [solver.NumVar(0, 0, "") for _ in self._lanes]
        self._effort = solver.Constraint()
        sums = [solver.Constraint(0, 0) for _ in self._lanes]
        for lane, load, total in zip(self._lanes, self._loads, sums, strict=True):
            solver.Objective().SetCoefficient(load, cost[lane] / cost[self._lanes].max() * LARGEST)
            self._effort.SetCoefficient(load, self._weight[lane])
            total.SetCoefficient(load, -1)
        tails, heads = fabric.lanes.tail[self._lanes].tolist(), fabric.lanes.tail[self._lanes ^ 1].tolist()
        for sink, volume in zip(fabric.sinks.tolist(), (fabric.volume / self._unit).tolist(), strict=True):
            balance = [solver.Constraint(supply, supply) for supply in volume]
            balance[sink].SetLb(-solver.infinity())
            for tail, head, total in zip(tails, heads, sums, strict=True):
                if tail != sink:
                    flow = solver.NumVar(0, solver.infinity(), "")
                    balance[tail].SetCoefficient(flow, 1)
                    balance[head].SetCoefficient(flow, -1)
                    total.SetCoefficient(flow, 1)

    def solve(self, state: State, rival: Floats | None = None) -> Floats | None:
        """The load on each lane, with no more Σ load ÷ capacity than the `rival` loads; None if none fits."""
        room = self._fabric.limit[self._lanes] / self._unit * (state[self._lanes >> 1] != ASLEEP)
        for load, most in zip(self._loads, room.tolist(), strict=True):
            load.SetUb(most)
        if rival is not None:
            self._effort.SetUb(float(self._weight @ rival) / self._unit * (1 + 1e-12))
        for settings in ("use_preprocessing:false use_dual_simplex:true", "use_dual_simplex:false"):
            self._solver.SetSolverSpecificParametersAsString(settings)
            self._solver.SetTimeLimit(int(1e3 * min(self._search.remaining, 1e6)) + 10)
            status = self._solver.Solve()
            if status == pywraplp.Solver.INFEASIBLE:
                return None
            if status == pywraplp.Solver.OPTIMAL:
                loads = np.zeros(len(self._fabric.limit))
                loads[self._lanes] = [max(0, load.solution_value()) * self._unit for load in self._loads]
                return loads
            if not self._search.remaining:
                raise OutOfTime
        raise SolverError(f"the routing's linear programme ended with status {status}.")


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
    return result if result.termination.reason is mathopt.TerminationReason.OPTIMAL else None
