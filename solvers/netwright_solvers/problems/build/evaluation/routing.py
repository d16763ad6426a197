"""A period's multicommodity flow as linear constraints, and the capacities that a schedule leaves for it."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.traffic import Traffic

LARGEST_CAPACITY = 1e3
"""In a model, whose tolerances are absolute."""


class Flows(NamedTuple):
    """Variables in units of `unit_of(traffic)`, each by copy first."""

    flow: Linear
    """By commodity and arc."""
    carried: Linear
    """By market."""
    used: Linear
    """By resource."""


def traffic_in(instance: Instance) -> Traffic:
    assert instance.traffic
    return instance.traffic


def unit_of(traffic: Traffic) -> float:
    """A power of two, so that dividing by it loses nothing."""
    limiting = traffic.capacity[
        (traffic.capacity > 0) & (traffic.capacity < traffic.volumes.sum(axis=1).max())
    ]
    largest = limiting.max() if len(limiting) else traffic.capacity.max(initial=0) or 1.0
    return float(2.0 ** np.round(np.log2(largest / LARGEST_CAPACITY)))


def route(model: Model, instance: Instance, volumes: Floats) -> Flows:
    """A copy of the network for each row of `volumes`, in which each commodity is conserved. Nothing limits it yet."""
    traffic, nodes = traffic_in(instance), instance.graph.nodes
    copies, hubs, resources = len(volumes), len(traffic.hubs), len(traffic.capacity)
    flow = model.continuous(copies * hubs * len(traffic.tail))
    carried = model.continuous(volumes.size, upper=volumes.ravel() / unit_of(traffic))
    layer, rows = np.arange(copies * hubs)[:, None], copies * hubs * nodes
    out, into = (flow.sum_by((layer * nodes + end).ravel(), rows) for end in (traffic.tail, traffic.head))
    delivered = carried.sum_by(
        ((np.arange(copies)[:, None] * hubs + traffic.commodity) * nodes + traffic.end).ravel(), rows
    )
    away_from_hub = (np.tile(traffic.hubs, copies)[:, None] != np.arange(nodes)).ravel()
    model.add((into - out - delivered)[away_from_hub] == 0)
    resource = np.where(traffic.resource < 0, -1, layer // hubs * resources + traffic.resource)
    return Flows(flow, carried, flow.sum_by(resource.ravel(), copies * resources))


def capacity_in(instance: Instance, start: Ints, period: int, *, also: int | slice = slice(0)) -> Floats:
    """By resource, given each job's start or 0. The jobs in `also` are ready whatever their start."""
    traffic, link_job = traffic_in(instance), instance.job_of_link
    started = (start > 0) & (start <= period)
    ready = started & (start + instance.durations <= period)
    ready[also] = True
    capacity, closures = traffic.capacity.copy(), traffic.closures
    capacity[: len(link_job)] *= np.append(ready, True)[link_job]
    closed = (started & ~ready)[closures.job]
    np.minimum.at(capacity, closures.link[closed], closures.left[closed])
    return capacity


def stages_of(instance: Instance, start: Ints) -> list[tuple[int, int]]:
    """The first and last period of each run in which neither the capacities nor the demands change."""
    traffic, horizon = traffic_in(instance), instance.horizon
    demanded = [traffic.demands.first, traffic.demands.last + 1] if traffic.demands else []
    changes = np.concatenate(
        [[1], *demanded, start[traffic.closures.job], (start + instance.durations)[start > 0]]
    )
    first = np.unique(changes[(changes >= 1) & (changes <= horizon)]).tolist()
    return [(a, b - 1) for a, b in zip(first, [*first[1:], horizon + 1], strict=True)]


def spending(instance: Instance, start: Ints) -> Floats:
    """By job, what its cost takes from the objective."""
    return np.asarray(traffic_in(instance).cost * instance.costs * np.append(0.0, instance.weights)[start])


def distances(instance: Instance, length: Floats, sources: Ints, *, backwards: bool = False) -> Floats:
    """By source and node, where each resource has this length; an infinite one is not there."""
    traffic, nodes = traffic_in(instance), instance.graph.nodes
    tail, head = (traffic.head, traffic.tail) if backwards else (traffic.tail, traffic.head)
    pairs, pair = np.unique(tail * nodes + head, return_inverse=True)
    shortest = np.full(len(pairs), np.inf)
    np.minimum.at(shortest, pair, np.append(length, 0.0)[traffic.resource])
    there = np.isfinite(shortest)
    matrix = csr_array((shortest[there], np.divmod(pairs[there], nodes)), shape=(nodes, nodes))
    return np.asarray(csgraph.dijkstra(matrix, indices=sources))


def parallel_groups(traffic: Traffic) -> Ints:
    """By resource, a number that it shares with those that join the same nodes in the same directions."""
    arcs: list[set[tuple[int, int]]] = [set() for _ in traffic.capacity]
    for resource, tail, head in np.column_stack([traffic.resource, traffic.tail, traffic.head]).tolist():
        if resource >= 0:
            arcs[resource].add((tail, head))
    numbers: dict[frozenset[tuple[int, int]], int] = {}
    return np.array([numbers.setdefault(frozenset(own), len(numbers)) for own in arcs], np.int64)
