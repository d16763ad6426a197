"""The most valuable multicommodity flow in one period, by linear programming, with the capacities' duals."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.engines.lp import LinearProgramme, Solution
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.traffic import Traffic

LARGEST_CAPACITY = 1e3
"""In a model, whose tolerances are absolute."""

MOST_BASES = 4

NOISE = 1e-9
"""A flow or a dual that is no more than this share of the largest is rounding."""


class Flows(NamedTuple):
    """Variables in units of `unit_of(traffic)`, each by copy first."""

    flow: Linear
    """By commodity and arc."""
    carried: Linear
    """By market."""
    used: Linear
    """By resource."""


class Routed(NamedTuple):
    value: float
    carried: Floats
    used: Floats
    duals: Floats
    capacity: Floats
    """What it was routed within."""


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


class Router:
    """Each solve starts from the last basis of its scenario. `work` adds up their seconds, reckoned from counts."""

    def __init__(self, instance: Instance) -> None:
        traffic = self._traffic = traffic_in(instance)
        self.work, self._instance, self._unit, self._best = 0.0, instance, unit_of(traffic), Model()
        self._flow, self._carried, used = route(self._best, instance, traffic.volumes[:1])
        self._used = self._best.continuous(len(used), lower=-np.inf)
        self._best.add(used == self._used)
        self._best.maximise(traffic.value @ self._carried)
        self._shortest = self._best.copy()
        self._shortest.maximise(instance.graph.nodes * self._carried.sum() - self._flow.sum())
        self._programmes: dict[tuple[Model, int], LinearProgramme] = {}
        self._scenario = np.unique(traffic.load, return_index=True)[1] % len(traffic.scenarios)
        """By load, a scenario that has it."""

    def solve(self, load: int, capacity: Floats) -> Routed:
        solution = self._solve(self._best, load, capacity, 0.0)
        if solution is None:
            raise SolverError("a period's flow could not be worked out")
        carried, used = self._amounts(self._carried, solution), self._amounts(self._used, solution)
        duals = solution.reduced_costs[self._used.columns]
        duals = self._lifted(np.where(duals > NOISE * self._traffic.value.max(), duals, 0.0), capacity)
        return Routed(float(f"{self._traffic.value @ carried:.12g}"), carried, used, duals, capacity)

    def again(self, load: int, capacity: Floats, near: Routed) -> Routed:
        """The same load within other capacities. It stands if it fits, and no capacity with a dual has changed."""
        changed = capacity != near.capacity
        if near.duals[changed].any() or (near.used > capacity)[changed].any():
            return self.solve(load, capacity)
        return near

    def directly(self, load: int, best: Routed) -> tuple[Floats, Floats]:
        """By market and by arc: no less, and whatever else fits, over the fewest links. The best may wander."""
        solution = self._solve(self._shortest, load, best.capacity, best.carried * (1 - 1e-12))
        if solution is None:
            solution = self._solve(self._best, load, best.capacity, 0.0)
        assert solution
        by_arc = self._amounts(self._flow, solution).reshape(len(self._traffic.hubs), -1).sum(axis=0)
        return self._amounts(self._carried, solution), by_arc

    def _lifted(self, duals: Floats, capacity: Floats) -> Floats:
        """A link without capacity may have any large dual. The least that makes no path shorter says the most."""
        traffic, absent = self._traffic, capacity <= 0
        reach = distances(self._instance, np.where(absent, np.inf, duals), traffic.hubs)
        dearest = np.zeros(len(traffic.hubs))
        np.maximum.at(dearest, traffic.commodity, traffic.value)
        reach, arcs = np.minimum(reach, dearest[:, None]), np.append(absent, False)[traffic.resource]
        lifted = np.where(absent, 0.0, duals)
        saved = (reach[:, traffic.head[arcs]] - reach[:, traffic.tail[arcs]]).max(axis=0)
        np.maximum.at(lifted, traffic.resource[arcs], saved)
        return lifted

    def _amounts(self, variables: Linear, solution: Solution) -> Floats:
        values = variables.at(solution.values)
        return np.where(values > NOISE, values, 0.0) * self._unit

    def _solve(self, model: Model, load: int, capacity: Floats, least: Floats | float) -> Solution | None:
        columns = np.concatenate([self._carried.columns, self._used.columns])
        upper = np.concatenate([self._traffic.volumes[load], capacity]) / self._unit
        lower = (
            np.concatenate([np.zeros(len(self._carried)) + least, np.full(len(capacity), -np.inf)])
            / self._unit
        )
        key = model, int(self._scenario[load]) % MOST_BASES
        programme = self._programmes[key] = self._programmes.get(key) or LinearProgramme(model, "glop")
        programme.set_bounds(columns, np.minimum(lower, upper), upper)
        solution = None
        with suppress(SolverError):
            solution = programme.solve()
        if solution is None:  # GLOP has lost its precision, so another solver starts afresh.
            model.lower[columns], model.upper[columns] = np.minimum(lower, upper), upper
            solution = LinearProgramme(model).solve()
        self.work += solution.work if solution else 0.0
        return solution
