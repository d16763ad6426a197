"""The routes that multipath and single-path routing choose when shortest paths would overload a link."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.energy.evaluation.programmes import conservation, totals
from netwright_solvers.problems.energy.evaluation.routes import Route, follow, loads_of
from netwright_solvers.problems.energy.instance import FULL, Instance

SOLVED, INFEASIBLE = 0, 2
NOISE = 1e-7
"""HiGHS's tolerance."""
LARGEST = 1e3
"""What the largest volume, or a capacity, is scaled to."""


def within_capacity(instance: Instance, awake: Flags, shortest: list[Route]) -> list[Route] | None:
    """The routing's optimum, or None if the traffic does not fit.

    Only arcs that have been seen to overflow get a constraint, and so only the demands whose shortest paths
    cross them have a reason to move. An optimum of that relaxation which fits everywhere is the optimum.
    """
    arcs = np.flatnonzero(awake[instance.arcs.link])
    limit = instance.limit[instance.arcs.link]
    choose = _split if instance.params.routing == "multipath" else _unsplit
    routes, watched = shortest, set[int]()
    while over := set(np.flatnonzero(loads_of(instance, routes) > FULL * limit).tolist()) - watched:
        watched |= over
        moving = np.flatnonzero([not watched.isdisjoint(route) for route in shortest])
        flows = choose(instance, arcs, np.flatnonzero(np.isin(arcs, list(watched))), moving)
        if flows is None:
            return None
        routes = shortest.copy()
        for demands, flow in flows:
            for demand, route in zip(demands, _routes_in(instance, arcs, flow, demands), strict=True):
                routes[demand] = route or shortest[demand]  # It was too small for the programme to see.
    return routes


Flows = list[tuple[list[int], Floats]]
"""Groups of demands with one destination, each with its flow on the awake arcs."""


def _split(instance: Instance, arcs: Ints, watched: Ints, demands: Ints) -> Flows | None:
    """The least Σ load ÷ capacity; then the least power among the flows that its duals allow."""
    targets, group = np.unique(instance.target[demands], return_inverse=True)
    links, unit = instance.arcs.link[arcs], instance.volume[demands].max() / LARGEST
    balance, supply = conservation(instance, arcs, demands, group, instance.volume[demands] / unit)
    load, room = totals(np.ones(len(targets)), len(arcs))[watched], instance.limit[links[watched]] / unit
    weight, power = instance.weight[links] / instance.weight[links].min(), instance.per_unit[links]
    result = linprog(np.tile(weight, len(targets)), load, room, balance, supply, method="highs-ds")
    if result.status == INFEASIBLE:
        return None
    flow = _solution(result)
    if power.any():
        free, full = result.lower.marginals <= NOISE, result.ineqlin.marginals < -NOISE
        result = linprog(
            np.tile(power / power.max(), len(targets))[free],
            load[:, free],
            room,
            sparse.vstack([balance, load[np.flatnonzero(full)]], format="csr")[:, free],
            np.concatenate([supply, room[full]]),
            method="highs-ds",
            options={"presolve": False},  # It mistakes volumes near the tolerance for contradictions.
        )
        flow[free] = _solution(result)
    return [(demands[group == index].tolist(), row) for index, row in enumerate(flow.reshape(-1, len(arcs)))]


def _unsplit(instance: Instance, arcs: Ints, watched: Ints, demands: Ints) -> Flows | None:
    """One path a demand, with the least Σ 1 ÷ capacity; then the least power at that sum."""
    links, volume = instance.arcs.link[arcs], instance.volume[demands]
    balance, supply = conservation(instance, arcs, demands, np.arange(len(demands)), np.ones(len(demands)))
    share = sparse.diags_array(LARGEST / instance.limit[links[watched]]) @ totals(volume, len(arcs))[watched]
    rules = [LinearConstraint(balance, supply, supply), LinearConstraint(share, ub=LARGEST)]
    weight = np.tile(instance.weight[links] / instance.weight[links].min(), len(demands))
    power = np.outer(volume, instance.per_unit[links]).ravel()

    def least(cost: Floats) -> Any:
        return milp(cost, integrality=1, bounds=Bounds(0, 1), constraints=rules, options={"mip_rel_gap": 0})

    if (result := least(weight)).status == INFEASIBLE:
        return None
    taken = np.rint(_solution(result))
    if power.any():
        rules.append(LinearConstraint(weight, ub=weight @ taken + NOISE))
        taken = np.rint(_solution(least(LARGEST * power / power.max())))
    return [
        ([demand], row) for demand, row in zip(demands.tolist(), taken.reshape(-1, len(arcs)), strict=True)
    ]


def _solution(result: Any) -> Floats:
    if result.status != SOLVED:
        raise SolverError(f"The routing could not be worked out: {result.message}")
    return np.array(result.x)


def _routes_in(instance: Instance, arcs: Ints, flow: Floats, demands: list[int]) -> list[Route]:
    """Each node forwards all its demands in the proportions of the flow that leaves it."""
    tail, head = instance.arcs.tail[arcs], instance.arcs.head[arcs]
    flow = np.where(flow > 1e-3 * NOISE, flow, 0)
    while True:
        leaving = np.bincount(tail, flow, len(instance.node_power))
        stranded = (flow > 0) & (leaving[head] == 0) & (head != instance.target[demands[0]])
        if not stranded.any():
            break
        flow[stranded] = 0
    hops: dict[int, dict[int, float]] = defaultdict(dict)
    for index in np.flatnonzero(flow):
        hops[int(tail[index])][int(arcs[index])] = float(flow[index] / leaving[tail[index]])
    return follow(instance, hops, demands)
