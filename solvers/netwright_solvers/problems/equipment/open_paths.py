"""The part of a replay that finds paths for demands which the decisions leave open."""

import numpy as np
from scipy.sparse import coo_array

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.problems.equipment.instance import Instance

SECONDS = 5.0


def complete_paths(
    instance: Instance, arcs: Arcs, capacity: Ints, given: dict[int, list[int]], options: dict[int, Ints]
) -> dict[int, list[int]]:
    """For each demand a path among its `options`, the arcs of its shortest paths, overloading as little as can be."""
    tied = {demand: found for demand, found in options.items() if len(set(arcs.head[found])) < len(found)}
    paths = {demand: _follow(instance, arcs, demand, found) for demand, found in options.items()}
    room = capacity.copy()
    for demand, path in (given | paths).items():
        room[path] -= instance.volume[demand]
    if tied and (room < 0).any():
        for demand in tied:
            room[paths[demand]] += instance.volume[demand]
        for demand, found in _least_overload(instance, arcs, room, tied).items():
            paths[demand] = _follow(instance, arcs, demand, found)
    return paths


def _follow(instance: Instance, arcs: Arcs, demand: int, options: Ints) -> list[int]:
    way_out = dict(zip(arcs.tail[options].tolist(), options.tolist(), strict=True))
    node, path = instance.origin[demand], []
    while node != instance.destination[demand]:
        path.append(int(arcs.link[way_out[node]]))
        node = arcs.head[way_out[node]]
    return path


def _least_overload(instance: Instance, arcs: Arcs, room: Ints, tied: dict[int, Ints]) -> dict[int, Ints]:
    """An integer programme: a unit flow for each demand, and a paid-for excess on each link."""
    from scipy.optimize import Bounds, LinearConstraint, milp  # Slow to import, and rarely needed.

    demands, arc = np.array(list(tied)), np.concatenate(list(tied.values()))
    owner = np.repeat(np.arange(len(tied)), [len(found) for found in tied.values()])
    nodes, links, flow = len(arcs.first) - 1, np.arange(len(room)), np.arange(len(arc))
    width, ones = len(arc) + len(links), np.ones(len(arc))

    ends = np.concatenate([owner * nodes + arcs.tail[arc], owner * nodes + arcs.head[arc]])
    visits, row = np.unique(ends, return_inverse=True)
    demand, node = demands[visits // nodes], visits % nodes
    supply = 1.0 * (node == instance.origin[demand]) - (node == instance.destination[demand])
    balance = coo_array((np.r_[ones, -ones], (row, np.r_[flow, flow])), shape=(len(visits), width))

    unit = max(1.0, instance.volume.max() / 1e6)
    terms = np.r_[instance.volume[demands[owner]] / unit, -np.ones(len(links))]
    load = coo_array((terms, (np.r_[arcs.link[arc], links], np.arange(width))), shape=(len(links), width))

    is_flow = np.arange(width) < len(arc)
    result = milp(
        1.0 * ~is_flow,
        integrality=is_flow,
        bounds=Bounds(0, np.where(is_flow, 1, np.inf)),
        constraints=[LinearConstraint(balance, supply, supply), LinearConstraint(load, ub=room / unit)],
        options={"time_limit": SECONDS},
    )
    if not result.success:
        raise Infeasible(
            f"No choice among the equally short paths that fits was found in {SECONDS:g} s. Give each demand's path."
        )
    taken = result.x[is_flow] > 0.5
    return {demand: arc[taken & (owner == place)] for place, demand in enumerate(tied)}
