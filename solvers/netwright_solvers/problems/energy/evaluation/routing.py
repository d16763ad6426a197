"""Route every matrix over the awake links by the routing rule, or say why the traffic does not fit."""

import time
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible, Undecided
from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.energy.evaluation import overload
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime, within_capacity
from netwright_solvers.problems.energy.evaluation.routes import Route, loads_of, shortest_routes
from netwright_solvers.problems.energy.instance import FULL, Instance

PACKING_SECONDS, REPACKING_SECONDS = 60.0, 10.0
"""Single paths on full links are an integer programme, which could take any time. A replay gives it the first, or
the second if the plan's own paths still fit."""


def replay_routing(
    instance: Instance, links: Flags, given: Mapping[str, Any]
) -> tuple[list[Route], tuple[str, ...]]:
    """Each demand's route, and any warning.

    `given` are the decisions on the demands. A method has packed its single paths already, and hands them in as
    `route`, which is only checked. A finished plan has the ids of their `links`, from a network that may have changed.
    """
    network, routes = instance.network, shortest_routes(instance, links)
    if stuck := [row for row, route in zip(instance.rows, routes, strict=True) if not route]:
        others = f", nor for {count(len(stuck) - 1, 'other demand')}" if len(stuck) > 1 else ""
        raise Infeasible(
            f"There is no path for {describe(network, 'demand', stuck[0])}{others}.",
            demands=[network.demands.ids[row] for row in stuck],
        )
    if given.get("route") and _are_paths_that_fit(instance, links, given["route"]):
        return given["route"], ()
    own = _paths_along(instance, given.get("links", ())) if instance.params.routing == "single-path" else []
    usable = bool(own) and _are_paths_that_fit(instance, links, own)
    seconds = REPACKING_SECONDS if usable else PACKING_SECONDS
    try:
        if (matrix := _fit(instance, links, routes, seconds)) is not None:
            raise _overloaded(instance, links, routes, matrix)
    except OutOfTime:
        if not usable:
            raise Undecided(
                f"The demands could not be packed on one path each within {seconds:g} s, so it is not known what "
                "this design is worth, or whether they fit. Try routing=multipath, or solve again from this plan."
            ) from None
        return own, (
            f"The single paths could not be packed anew within {seconds:g} s, so these figures are for the plan's "
            "own paths. They still fit, but if the network has changed, the routing may choose others.",
        )
    return routes, ()


def fitted_routes(instance: Instance, links: Flags, seconds: float) -> list[Route] | None:
    """What the routing does in every matrix, or None if the traffic does not fit. It may raise `OutOfTime`."""
    routes = shortest_routes(instance, links)
    return routes if all(routes) and _fit(instance, links, routes, seconds) is None else None


def lane_loads(instance: Instance, routes: list[Route]) -> Floats:
    """By matrix and lane."""
    matrices = range(len(instance.matrices))
    return np.array(
        [instance.by_lane(loads_of(*_of_matrix(instance, routes, matrix))) for matrix in matrices]
    )


def _of_matrix(instance: Instance, routes: list[Route], matrix: int) -> tuple[Instance, list[Route]]:
    return instance.of_matrix(matrix), [
        routes[demand] for demand in np.flatnonzero(instance.matrix == matrix)
    ]


def _fit(instance: Instance, links: Flags, routes: list[Route], seconds: float) -> int | None:
    """Turn these shortest routes into the real ones. Stops at the first matrix that does not fit, and gives it."""
    deadline = time.monotonic() + seconds
    for matrix in range(len(instance.matrices)):
        own, shortest = _of_matrix(instance, routes, matrix)
        if (loads_of(own, shortest) <= FULL * instance.limit[instance.arcs.link]).all():
            continue
        if instance.params.routing == "ecmp":
            return matrix
        if (fitted := within_capacity(own, links, shortest, deadline - time.monotonic())) is None:
            return matrix
        for demand, route in zip(np.flatnonzero(instance.matrix == matrix), fitted, strict=True):
            routes[demand] = route
    return None


def _overloaded(instance: Instance, links: Flags, routes: list[Route], matrix: int) -> Infeasible:
    own, shortest = _of_matrix(instance, routes, matrix)
    load = loads_of(own, shortest)
    reason = overload.too_much_traffic(own, links) or (
        overload.overloaded_by_ecmp(own, load)
        if instance.params.routing == "ecmp"
        else overload.cannot_be_packed(own, links, load)
    )
    return type(reason)(f"{instance.in_matrix(matrix)}{reason}", **reason.culprits)


def _paths_along(instance: Instance, ids: Sequence[Any]) -> list[Route]:
    """From each demand's list of link ids, in order; none at all if one of them does not lead on from its source."""
    arcs, names, routes = instance.arcs, instance.network.links.ids, list[Route]()
    arc_of = {(int(arcs.tail[arc]), names[link]): arc for arc, link in enumerate(arcs.link)}
    for row, node in zip(instance.rows, instance.source.tolist(), strict=True):
        if not (ids and isinstance(ids[row], list | tuple)):
            return []
        routes.append({})
        for id_ in ids[row]:
            if (arc := arc_of.get((node, str(id_)))) is None:
                return []
            routes[-1][arc], node = 1.0, int(arcs.head[arc])
    return routes


def _are_paths_that_fit(instance: Instance, links: Flags, routes: list[Route]) -> bool:
    arcs = instance.arcs
    for source, target, route in zip(instance.source, instance.target, routes, strict=True):
        steps = list(route)
        joined = [source, *arcs.head[steps]] == [*arcs.tail[steps], target]
        if not (joined and links[arcs.link[steps]].all() and set(route.values()) == {1}):
            return False
    return bool((lane_loads(instance, routes) <= FULL * instance.limit.repeat(2)).all())
