"""The routes that multipath and single-path routing choose when shortest paths would overload a link."""

import math
import time
from collections import defaultdict

import numpy as np

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Model
from netwright_solvers.engines.lp import LinearProgramme, Solution
from netwright_solvers.problems.energy.evaluation.flows import LARGEST, conserved_flows, supplies
from netwright_solvers.problems.energy.evaluation.routes import Route, follow, loads_of
from netwright_solvers.problems.energy.instance import FULL, Instance

NOISE = 1e-7
"""HiGHS's tolerance."""

VARIABLES_A_SECOND = 50_000
"""A larger integer programme is not even set up in that time."""


class OutOfTime(Exception):
    """The time ran out in the middle of a single-path routing, so nothing is known of that design."""


def within_capacity(
    instance: Instance, awake: Flags, shortest: list[Route], seconds: float = math.inf
) -> list[Route] | None:
    """The routing's optimum for one matrix, or None if the traffic does not fit. `seconds` limit single-path only.

    Only arcs that have been seen to overflow get a constraint, and so only the demands whose shortest paths
    cross them have a reason to move. An optimum of that relaxation which fits everywhere is the optimum.
    Once a linear programme of half the full size has not been enough, the full one is quicker than more rounds.
    """
    arcs, deadline = np.flatnonzero(awake[instance.arcs.link]), time.monotonic() + seconds
    limit, split = instance.limit[instance.arcs.link], instance.params.routing == "multipath"
    routes, watched = shortest, set[int]()
    while over := set(np.flatnonzero(loads_of(instance, routes) > FULL * limit).tolist()) - watched:
        again, watched = bool(watched), watched | over
        moving = np.flatnonzero([not watched.isdisjoint(route) for route in shortest])
        if again and split and 2 * len(np.unique(instance.target[moving])) > len(instance.sinks):
            watched, moving = set(arcs.tolist()), np.arange(len(shortest))
        full = np.flatnonzero(np.isin(arcs, list(watched)))
        if split:
            commodity = np.unique(instance.target[moving], return_inverse=True)[1]
            flow = _split(instance, arcs, full, moving, commodity)
        else:
            commodity, flow = np.arange(len(moving)), _unsplit(instance, arcs, full, moving, deadline)
        if flow is None:
            return None
        routes = shortest.copy()
        for number, own in enumerate(flow.reshape(-1, len(arcs))):
            demands = moving[commodity == number].tolist()
            for demand, route in zip(demands, _routes_in(instance, arcs, own, demands), strict=True):
                routes[demand] = route or shortest[demand]  # It was too small for the programme to see.
    return routes


def _split(instance: Instance, arcs: Ints, watched: Ints, demands: Ints, commodity: Ints) -> Floats | None:
    """The least Σ load ÷ capacity; then the least power among the flows that its duals allow."""
    model, links, unit = Model(), instance.arcs.link[arcs], instance.volume[demands].max() / LARGEST
    supply = supplies(instance, demands, commodity, instance.volume[demands] / unit)
    flows = conserved_flows(model, instance, arcs, np.unique(instance.target[demands]), supply.ravel())
    load, room = flows.load(), instance.limit[links[watched]] / unit
    model.add(load[watched] <= room)
    model.minimise(instance.weight[links] / instance.weight[links].min() @ load)
    if (found := LinearProgramme(model).solve()) is None:
        return None
    if (power := instance.per_unit[links]).any():
        model.upper[found.reduced_costs > NOISE] = 0
        full = found.duals[-len(watched) :] < -NOISE
        model.add(load[watched[full]] >= room[full])
        model.minimise(power / power.max() @ load)
        # Presolve mistakes volumes near the tolerance for contradictions.
        found = LinearProgramme(model, options={"presolve": "off"}).solve()
    return _solved(found).values


def _unsplit(instance: Instance, arcs: Ints, watched: Ints, demands: Ints, deadline: float) -> Floats | None:
    """One path a demand, with the least Σ 1 ÷ capacity; then the least power at that sum."""
    if len(arcs) * len(demands) > VARIABLES_A_SECOND * (deadline - time.monotonic()):
        raise OutOfTime
    model, links = Model(), instance.arcs.link[arcs]
    supply = supplies(instance, demands, np.arange(len(demands)), 1.0)
    flows = conserved_flows(model, instance, arcs, instance.target[demands], supply.ravel(), whole=True)
    load = flows.load(instance.volume[demands])
    effort = instance.weight[links] / instance.weight[links].min() @ flows.load()
    model.add(LARGEST / instance.limit[links[watched]] * load[watched] <= LARGEST)

    def least() -> Solution | None:
        found = LinearProgramme(model, whole=True).solve(max(0.0, deadline - time.monotonic()))
        if found and not found.optimal:
            raise OutOfTime
        return found

    model.minimise(effort)
    if (found := least()) is None:
        return None
    if instance.per_unit[links].any():
        model.add(effort <= effort.at(found.values.round()) + NOISE)
        model.minimise(instance.per_unit[links] @ load)
        found = least()
    return _solved(found).values.round()


def _solved(found: Solution | None) -> Solution:
    if found is None:
        raise SolverError("The routing's ties could not be broken.")
    return found


def _routes_in(instance: Instance, arcs: Ints, flow: Floats, demands: list[int]) -> list[Route]:
    """Each node forwards all its demands in the proportions of the flow that leaves it."""
    tail, head = instance.arcs.tail[arcs], instance.arcs.head[arcs]
    flow = np.where(flow > 1e-3 * NOISE, flow, 0)
    while True:
        leaving = np.bincount(tail, flow, instance.nodes)
        stranded = (flow > 0) & (leaving[head] == 0) & (head != instance.target[demands[0]])
        if not stranded.any():
            break
        flow[stranded] = 0
    hops: dict[int, dict[int, float]] = defaultdict(dict)
    for index in np.flatnonzero(flow):
        hops[int(tail[index])][int(arcs[index])] = float(flow[index] / leaving[tail[index]])
    return follow(instance, hops, demands)
