"""What is to be carried, and the capacity that the works leave for it, where one maximum flow does not say it all.

That is so with demands, with closures, and with the objective `npv`.
"""

from dataclasses import dataclass, replace

import numpy as np
from ortools.graph.python import max_flow

from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.build.definition import BuildParameters
from netwright_solvers.problems.build.demands import Demands, demands_of
from netwright_solvers.problems.build.graph import SINK, SOURCE, Graph
from netwright_solvers.problems.build.jobs import links_named


@dataclass(frozen=True, kw_only=True)
class Closures:
    """While `job` is under way, `link` has at most `left` of capacity, having lost that `share`."""

    job: Ints
    link: Ints
    share: Floats
    left: Floats


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """A *resource* is a link, or after those a node. A *market* is the demands with the same ends and value.

    The markets from one node, their *hub*, are one commodity. If fewer nodes receive than send, every arc and
    market is reversed, which gives fewer commodities.
    """

    demands: Demands | None
    """None for a source and a sink, which are one market with more volume than can ever be carried."""
    scenarios: list[str | None]
    probability: Floats
    tail: Ints
    head: Ints
    resource: Ints
    """By arc; -1 if nothing limits it."""
    capacity: Floats
    """By resource, and never more than all the volume of a period."""
    closures: Closures
    hubs: Ints
    market: Ints
    """By demand."""
    commodity: Ints
    end: Ints
    value: Floats
    """By market."""
    volumes: Floats
    """By load and market. A *load* is what is wanted in some periods of some scenarios."""
    load: Ints
    """By period, from the first, and by scenario."""
    cost: float
    """What a unit of the jobs' cost takes from the objective."""


def traffic_of(
    inputs: Inputs[BuildParameters], graph: Graph, job_of_link: Ints, horizon: int, cost: float
) -> Traffic | None:
    params, links = inputs.params, len(inputs.network.links)
    if not (params.carries_demands or params.npv or any(inputs.values("link", "closes"))):
        return None
    demands = demands_of(inputs, horizon) if params.carries_demands else None
    origin, destination, value = _ends_and_values(inputs, graph, demands)
    flip = len(np.unique(destination)) < len(np.unique(origin))
    ends = (destination, origin) if flip else (origin, destination)
    markets, market = np.unique(np.column_stack([*ends, value]), axis=0, return_inverse=True)
    hubs, commodity = np.unique(markets[:, 0].astype(np.int64), return_inverse=True)
    volumes, load = np.array([[2 * _ultimate_flow(graph)]]), np.zeros((horizon, 1), np.int64)
    if demands:
        volumes, load = _loads(demands, market.ravel(), horizon)
    capacity = np.concatenate([inputs.numbers("link", "capacity"), inputs.numbers("node", "capacity")])
    closures, most = _closures(inputs, job_of_link, capacity), volumes.sum(axis=1).max()
    return Traffic(
        demands=demands,
        scenarios=[*params.scenarios] if params.scenarios else [None],
        probability=np.array([*params.scenarios.values()] if params.scenarios else [1.0]),
        tail=graph.head if flip else graph.tail,
        head=graph.tail if flip else graph.head,
        resource=np.where(graph.node >= 0, links + graph.node, graph.link),
        capacity=np.fmin(capacity, most),
        closures=replace(closures, left=np.minimum(closures.left, most)),
        hubs=hubs,
        market=market.ravel(),
        commodity=commodity,
        end=markets[:, 1].astype(np.int64),
        value=markets[:, 2],
        volumes=volumes,
        load=load,
        cost=cost * params.npv,
    )


def _ends_and_values(
    inputs: Inputs[BuildParameters], graph: Graph, demands: Demands | None
) -> tuple[Ints, Ints, Floats]:
    params, table = inputs.params, inputs.network.demands
    if demands:
        return graph.entrance[table.source], graph.exit[table.target], demands.value
    return np.array([SOURCE]), np.array([SINK]), np.array([params.value if params.npv else 1.0])


def _ultimate_flow(graph: Graph) -> float:
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(graph.tail, graph.head, graph.capacity)
    solver.solve(SOURCE, SINK)
    return graph.amount(solver.optimal_flow())


def _loads(demands: Demands, market: Ints, horizon: int) -> tuple[Floats, Ints]:
    changes = np.unique(np.concatenate([[1], demands.first, demands.last + 1]).clip(1, horizon))
    scenarios = range(len(demands.within))
    wanted = [np.bincount(market, demands.wanted(period, s)) for period in changes for s in scenarios]
    volumes, load = np.unique(wanted, axis=0, return_inverse=True)
    return volumes.astype(np.float64), np.repeat(
        load.reshape(len(changes), -1), np.diff(changes, append=horizon + 1), axis=0
    )


def _closures(inputs: Inputs[BuildParameters], job_of_link: Ints, capacity: Floats) -> Closures:
    """Of the shares that one job takes from a link, the largest counts."""
    shares, largest = inputs.values("link", "closed_share"), dict[tuple[int, int], float]()
    for row, closed in links_named(inputs, "closes", np.flatnonzero(job_of_link >= 0).tolist()).items():
        for pair in ((job_of_link[row], link) for link in closed):
            largest[pair] = max(shares[row], largest.get(pair, 0.0))
    job, link = np.array(sorted(largest), np.int64).reshape(-1, 2).T.copy()
    share = np.array([largest[pair] for pair in sorted(largest)])
    return Closures(
        job=job, link=link, share=share, left=np.where(share < 1, capacity[link], 0) * (1 - share)
    )
