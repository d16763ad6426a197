"""The most valuable multicommodity flow in one period, by linear programming, with the capacities' duals."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.engines.lp import LinearProgramme, Solution
from netwright_solvers.problems.build.evaluation.routing import (
    distances,
    parallel_groups,
    route,
    traffic_in,
    unit_of,
)
from netwright_solvers.problems.build.instance import Instance

NOISE = 1e-9
"""A flow or a dual that is no more than this share of the largest is rounding."""

LARGE = 2000
"""The flow variables from which a programme is first solved with a small charge for each link that is used."""

CHARGE = 1e-3
"""What the longest path is then charged, as a share of the greatest value."""


class Routed(NamedTuple):
    value: float
    carried: Floats
    """By market."""
    used: Floats
    """By group of parallel resources."""
    duals: Floats
    capacity: Floats
    """By resource: what one more unit would be worth at most, and what it was routed within."""
    basis: Any


class Router:
    """`work` adds up the solves' seconds, reckoned from counts.

    Most flows tie with many others, and the simplex method is slow to get through ties. So parallel links, such as
    a road and its widening, are one link here. And a large programme is first solved with a charge that breaks the
    ties, which leaves the true objective few steps to take, or none.
    """

    def __init__(self, instance: Instance) -> None:
        traffic = self._traffic = traffic_in(instance)
        self.work, self._instance, self._unit, self._best = 0.0, instance, unit_of(traffic), Model()
        self._group = parallel_groups(traffic)
        arcs = np.column_stack([traffic.tail, traffic.head, np.append(self._group, -1)[traffic.resource]])
        arcs, merged_arc = np.unique(arcs, axis=0, return_inverse=True)
        self._merged_arc, (tail, head, group) = merged_arc.ravel(), arcs.T
        merged = replace(
            traffic, tail=tail, head=head, resource=group, capacity=self._pooled(traffic.capacity)
        )
        self._flow, self._carried, used = route(
            self._best, replace(instance, traffic=merged), traffic.volumes[:1]
        )
        self._used = self._best.continuous(len(used), lower=-np.inf)
        self._best.add(used == self._used)
        self._best.maximise(traffic.value @ self._carried)
        self._charged = self._best.copy()
        charge = CHARGE * (traffic.value.max() or 1.0) / instance.graph.nodes
        # A demand that is worth nothing is still carried where there is room.
        links_saved = instance.graph.nodes * self._carried.sum() - self._flow.sum()
        self._charged.maximise(self._best.objective + charge * links_saved)
        self._programmes: dict[Model, LinearProgramme] = {}
        self._scenario = np.unique(traffic.load, return_index=True)[1] % len(traffic.scenarios)
        """By load, a scenario that has it."""
        self._bases: dict[tuple[str, int], Any] = {}
        """The last for each load and for each scenario."""

    def solve(self, load: int, capacity: Floats, basis: Any = None) -> Routed:
        """Without a `basis`, it starts from the last one of this load, or else of its scenario."""
        own, alike = ("load", load), ("scenario", int(self._scenario[load]))
        basis = basis or self._bases.get(own) or self._bases.get(alike)
        if len(self._flow) >= LARGE and (charged := self._solve(self._charged, load, capacity, basis)):
            basis = charged.basis
        solution = self._solve(self._best, load, capacity, basis)
        if solution is None:
            raise SolverError("a period's flow could not be worked out")
        self._bases[own] = self._bases[alike] = solution.basis
        carried, used = self._amounts(self._carried, solution), self._amounts(self._used, solution)
        duals = solution.reduced_costs[self._used.columns][self._group]
        duals = self._lifted(np.where(duals > NOISE * self._traffic.value.max(), duals, 0.0), capacity)
        value = float(f"{self._traffic.value @ carried:.12g}")
        return Routed(value, carried, used, duals, capacity, solution.basis)

    def again(self, load: int, capacity: Floats, near: Routed) -> Routed:
        """The same load within other capacities. It stands if it fits, and no capacity with a dual has changed."""
        changed = capacity != near.capacity
        if near.duals[changed].any() or (near.used > self._pooled(capacity))[self._group[changed]].any():
            return self.solve(load, capacity, near.basis)
        return near

    def directly(self, load: int, best: Routed) -> tuple[Floats, Floats]:
        """What each market and each arc carries in a flow that serves every market as well as `best`, which may
        wander, and takes the fewest links. Of parallel links, those that exist are filled first."""
        solution = self._solve(self._charged, load, best.capacity, best.basis, best.carried * (1 - 1e-12))
        if solution is None:
            solution = self._solve(self._best, load, best.capacity, best.basis)
        assert solution
        merged = self._amounts(self._flow, solution).reshape(len(self._traffic.hubs), -1).sum(axis=0)
        share = self._shares(self._amounts(self._used, solution), best.capacity)
        by_arc = merged[self._merged_arc] * np.append(share, 1.0)[self._traffic.resource]
        return self._amounts(self._carried, solution), by_arc

    def _shares(self, used: Floats, capacity: Floats) -> Floats:
        """By resource, its share of its group's flow."""
        left, share, new = used.copy(), np.zeros(len(capacity)), self._instance.job_of_link >= 0
        loaded = np.flatnonzero(used[self._group]).tolist()
        for resource in sorted(loaded, key=lambda resource: resource < len(new) and new[resource]):
            group = self._group[resource]
            if left[group] > NOISE * used[group]:
                share[resource] = min(left[group], capacity[resource]) / used[group]
                left[group] -= capacity[resource]
        return share

    def _pooled(self, capacity: Floats) -> Floats:
        return np.bincount(self._group, capacity).astype(np.float64)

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

    def _solve(
        self, model: Model, load: int, capacity: Floats, basis: Any, least: Floats | float = 0.0
    ) -> Solution | None:
        """`least` is what each market must get."""
        columns = np.concatenate([self._carried.columns, self._used.columns])
        upper = np.concatenate([self._traffic.volumes[load], self._pooled(capacity)]) / self._unit
        lower = np.full(len(columns), -np.inf)
        lower[: len(self._carried)] = np.minimum(least / self._unit, upper[: len(self._carried)])
        programme = self._programmes[model] = self._programmes.get(model) or LinearProgramme(model, "glop")
        programme.set_bounds(columns, lower, upper)
        solution = None
        with suppress(SolverError):
            solution = programme.solve(basis=basis)
        if solution is None:  # GLOP has lost its precision, so another solver starts afresh.
            model.lower[columns], model.upper[columns] = lower, upper
            solution = LinearProgramme(model).solve()
        self.work += solution.work if solution else 0.0
        return solution
