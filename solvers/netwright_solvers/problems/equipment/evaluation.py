"""Replay a choice of types and paths: each path must be shortest, and each load must fit."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.equipment.instance import Instance, type_number
from netwright_solvers.problems.equipment.open_paths import complete_paths


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    """A demand that is given no path gets a shortest one that fits, if there is any."""
    network, links = instance.network, instance.network.links
    types = _fitted_types(instance, decisions.links["type"])
    arcs = arcs_of(len(network.nodes), links.source, links.target, links.directed, types > 0)
    paths, tied = _shortest_paths(instance, types, arcs, decisions.demands["path"])
    if tied and instance.unique_paths:
        raise Infeasible(
            f"The {describe(network, 'demand', tied[0])} has several shortest paths, which unique_paths forbids.",
            demands=[network.demands.ids[row] for row in tied],
        )
    load = _loads(instance, types, paths)
    cost = instance.cost[np.arange(len(links)), types]
    utilization = np.minimum(1, load / np.where(types > 0, instance.rating[types], 1))
    by_row: list[list[str]] = [[] for _ in network.demands.ids]
    for demand, path in paths.items():
        by_row[instance.rows[demand]] = [links.ids[link] for link in path]
    warning = (
        f"Routers may not choose as the plan does for {count(len(tied), 'demand')} with several shortest paths: "
        f"{listing(network.demands.ids[row] for row in tied)}. Try --set unique_paths=true."
    )
    return Evaluation(
        objective=float(cost.sum()),
        links={
            "type": [instance.names[number] if number else None for number in types],
            "load": load,
            "utilization": utilization,
            "cost": cost,
        },
        demands={"path": by_row},
        summary=_summary(instance, types, cost, load, utilization) | {"tied_demands": len(tied)},
        warnings=(warning,) if tied else (),
    )


def _fitted_types(instance: Instance, names: Sequence[str | None]) -> Ints:
    types = np.zeros(len(names), dtype=np.int64)
    for link, name in enumerate(names):
        number = type_number(instance.names, name)
        if number is None:
            fault = f'has the type "{name}", which the catalogue lacks'
        elif not instance.allowed[link, number]:
            fault = f'must have the type "{instance.names[instance.allowed[link].argmax()]}"'
        else:
            types[link] = number
            continue
        where = describe(instance.network, "link", link)
        raise Infeasible(f"The {where} {fault}.", links=[instance.network.links.ids[link]])
    return types


def _shortest_paths(
    instance: Instance, types: Ints, arcs: Arcs, given: Sequence[Sequence[str] | None]
) -> tuple[dict[int, list[int]], list[int]]:
    """Each demand's links, and the rows of the demands that have other shortest paths too."""
    weight = instance.metric[types[arcs.link]]
    arc_from = {
        pair: arc for arc, pair in enumerate(zip(arcs.tail.tolist(), arcs.link.tolist(), strict=True))
    }
    paths: dict[int, list[int]] = {}
    undecided: dict[int, Ints] = {}
    tied = []
    for origin, distance in _distances(arcs, weight, np.unique(instance.origin)):
        tight = np.isfinite(distance[arcs.tail]) & (distance[arcs.tail] + weight == distance[arcs.head])
        ways_in = np.bincount(arcs.head[tight], minlength=len(distance))
        for demand in np.flatnonzero(instance.origin == origin).tolist():
            row, destination = instance.rows[demand], instance.destination[demand]
            if not np.isfinite(distance[destination]):
                raise _fault(instance, row, "has no path over the fitted links")
            if not (ids := given[row]):
                steps = undecided[demand] = _arcs_towards(arcs, tight, destination)
            else:
                steps = _walk(instance, demand, ids, arcs, arc_from)
                if not tight[steps].all():
                    raise _fault(instance, row, "is given a path that is not shortest by the types' metrics")
                paths[demand] = arcs.link[steps].tolist()
            if (ways_in[arcs.head[steps]] > 1).any():
                tied.append(int(row))
    if undecided:
        paths |= complete_paths(instance, arcs, instance.capacity[types], paths, undecided)
    return paths, sorted(tied)


def _distances(arcs: Arcs, weight: Floats, origins: Ints) -> Iterator[tuple[int, Floats]]:
    nodes = len(arcs.first) - 1
    by_weight = np.argsort(weight, kind="stable")
    _, lightest = np.unique((arcs.tail * nodes + arcs.head)[by_weight], return_index=True)
    kept = by_weight[lightest]
    graph = csr_array((weight[kept], (arcs.tail[kept], arcs.head[kept])), shape=(nodes, nodes))
    for first in range(0, len(origins), 64):
        batch = origins[first : first + 64]
        yield from zip(batch.tolist(), dijkstra(graph, indices=batch), strict=True)


def _arcs_towards(arcs: Arcs, tight: Flags, destination: int) -> Ints:
    """The arcs of all shortest paths to the destination."""
    leads_there = np.arange(len(arcs.first) - 1) == destination
    while not leads_there[tails := arcs.tail[found := tight & leads_there[arcs.head]]].all():
        leads_there[tails] = True
    return np.flatnonzero(found)


def _walk(
    instance: Instance, demand: int, ids: Sequence[str], arcs: Arcs, arc_from: dict[tuple[int, int], int]
) -> Ints:
    node, steps = int(instance.origin[demand]), []
    for id_ in ids:
        arc = arc_from.get((node, instance.network.links.row_of.get(id_, -1)))
        if arc is None:
            text = f'cannot take "{id_}": no such fitted link leaves {instance.network.nodes.ids[node]}'
            raise _fault(instance, instance.rows[demand], text)
        steps.append(arc)
        node = int(arcs.head[arc])
    if node != instance.destination[demand]:
        text = f"is given a path that ends at {instance.network.nodes.ids[node]}"
        raise _fault(instance, instance.rows[demand], text)
    return np.array(steps, dtype=np.int64)


def _fault(instance: Instance, row: int, text: str) -> Infeasible:
    network = instance.network
    return Infeasible(f"The {describe(network, 'demand', row)} {text}.", demands=[network.demands.ids[row]])


def _loads(instance: Instance, types: Ints, paths: dict[int, list[int]]) -> Floats:
    network = instance.network
    load = np.zeros(len(types), dtype=np.int64)
    for demand, path in paths.items():
        load[path] += instance.volume[demand]
    if over := np.flatnonzero(load > instance.capacity[types]).tolist():
        link, number = over[0], types[over[0]]
        raise Infeasible(
            f"The {describe(network, 'link', link)} is overloaded: shortest paths put {instance.traffic(load[link])} "
            f'on it, and its type "{instance.names[number]}" carries {figure(instance.rating[number])}.',
            links=[network.links.ids[link] for link in over],
            demands=[network.demands.ids[instance.rows[demand]] for demand in paths if link in paths[demand]],
        )
    return np.array([float(f"{units * instance.unit:.15g}") for units in load.tolist()])


def _summary(
    instance: Instance, types: Ints, cost: Floats, load: Floats, utilization: Floats
) -> dict[str, Any]:
    links = instance.network.links
    total, fitted = float(cost.sum()), int(np.count_nonzero(types))
    largest = int(instance.rating.argmax())
    everywhere = float(instance.cost[links.source != links.target, largest].sum())
    headline = f"{fitted:,} of {count(len(links), 'link')} fitted for {figure(total)}"
    if total < 0.995 * everywhere:
        saving = min(99, round(100 * (1 - total / everywhere))) if total else 100
        headline += f", {saving}% less than {instance.names[largest]} on every link"
    return {
        "headline": headline,
        "cost": total,
        "largest_everywhere_cost": everywhere,
        "fitted_links": fitted,
        "peak_utilization_percent": 100 * float(utilization.max(initial=0)),
        "types": [
            {
                "name": name,
                "capacity": instance.rating[number],
                "links": int(np.count_nonzero(types == number)),
                "cost": float(cost[types == number].sum()),
                "load": float(load[types == number].sum()),
            }
            for number, name in enumerate(instance.names)
            if number
        ],
    }
