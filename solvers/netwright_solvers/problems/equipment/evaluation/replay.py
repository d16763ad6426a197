"""Replay a choice of types and paths: each path must be shortest, and each load must fit."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netwright_solvers.core.errors import Message, count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.equipment.evaluation.routing import Routing
from netwright_solvers.problems.equipment.instance import Instance, type_number


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    """A demand that is given no path gets a shortest one that fits, if there is any."""
    network, links = instance.network, instance.network.links
    types = _fitted_types(instance, decisions.links["type"])
    routing = Routing(instance, types, decisions.demands["path"])
    tied = sorted(instance.rows[[*routing.tied]].tolist())
    if tied and instance.unique_paths:
        raise Infeasible(
            f"The {describe(network, 'demand', tied[0])} has several shortest paths, which unique_paths forbids.",
            demands=[network.demands.ids[row] for row in tied],
        )
    routing.fit()
    load = _loads(instance, routing)
    cost = instance.cost[np.arange(len(links)), types]
    utilization = np.minimum(1, load / np.where(types > 0, instance.rating[types], 1))
    by_row: list[list[str]] = [[] for _ in network.demands.ids]
    for demand, path in routing.paths.items():
        by_row[instance.rows[demand]] = [links.ids[link] for link in path]
    warning = Message(
        f"Routers may not choose as the plan does for {count(len(tied), 'demand')} with "
        f"several shortest paths: {listing(network.demands.ids[row] for row in tied)}.",
        command="Try --set unique_paths=true.",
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


def _loads(instance: Instance, routing: Routing) -> Floats:
    network, types, paths = instance.network, routing.types, routing.paths
    load = instance.capacity[types] - routing.room(tied_too=True)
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
