"""Benders optimality cuts on the periods' values, from the duals of their flows.

Give each resource any length λ ≥ 0. No flow is worth more than λ · capacity, plus each market's volume × what its
value exceeds the length of its shortest path by. That is weak duality, so a cut holds for every period and scenario
however inexact the duals that it came from, and it is tight where they are exact.
"""

import threading
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.problems.build.evaluation.router import Router
from netwright_solvers.problems.build.evaluation.routing import (
    capacity_in,
    distances,
    spending,
    stages_of,
    traffic_in,
)
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.capacities import changing_links
from netwright_solvers.runtime.search import Search

MOST_CUTS, MOST_KNOWN = 1500, 20_000
"""The latest cuts are kept, and the values of so many sets of capacities."""


class Cut(NamedTuple):
    """A period's value is at most `offset[load]` + `slope` · the capacities of the changing links."""

    slope: Floats
    offset: Floats


class Cuts:
    """The pool that all parts share. Every flow that is solved through it adds a cut."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._traffic, self._search = instance, traffic_in(instance), search
        self.links, self._router, self._lock = changing_links(instance), Router(instance), threading.Lock()
        self._known: dict[tuple[int, bytes], tuple[float, Cut]] = {}
        self._slopes, self._offsets = (
            np.zeros((MOST_CUTS, len(self.links))),
            np.zeros((MOST_CUTS, len(self._traffic.volumes))),
        )
        self._slot: dict[bytes, int] = {}
        """In order of last use."""
        self._add(self._cut(np.zeros(len(self._traffic.capacity))))

    def pool(self) -> Cut:
        """A row for each cut."""
        with self._lock:
            return Cut(self._slopes[: len(self._slot)].copy(), self._offsets[: len(self._slot)].copy())

    def solve(self, load: int, changing: Floats) -> float:
        """The value of a load, given the capacities of the changing links."""
        with self._lock:
            key, before = (load, changing.tobytes()), self._router.work
            if key not in self._known:
                capacity = self._traffic.capacity.copy()
                capacity[self.links] = changing
                routed = self._router.solve(load, capacity)
                if len(self._known) > MOST_KNOWN:
                    self._known.clear()
                self._known[key] = routed.value, self._cut(routed.duals)
            value, cut = self._known[key]
            self._add(cut)
            work = self._router.work - before
        self._search.spend(1.4 * work + (1e-3 if work else 2e-5))
        return value

    def value(self, start: Ints, floor: float = -np.inf) -> float | None:
        """A schedule's objective; None as soon as it is known to be below `floor`."""
        instance, traffic, weights = self._instance, self._traffic, self._instance.weights
        stages, pool = stages_of(instance, start), self.pool()
        capacity = np.array([capacity_in(instance, start, first)[self.links] for first, _ in stages])
        load = traffic.load[[first - 1 for first, _ in stages]]
        weight = np.outer([weights[first - 1 : last].sum() for first, last in stages], traffic.probability)
        most = ((capacity @ pool.slope.T)[:, None, :] + pool.offset.T[load]).min(axis=2)
        cost = spending(instance, start).sum()
        self._search.spend(2e-4 + len(stages) * (3e-5 + 2e-10 * pool.slope.size))
        for stage, scenario in reversed(list(np.ndindex(load.shape))):
            if (weight * most).sum() * (1 + 1e-11) - cost < floor:
                return None
            most[stage, scenario] = self.solve(int(load[stage, scenario]), capacity[stage])
        return float((weight * most).sum() - cost)

    def _cut(self, length: Floats) -> Cut:
        traffic = self._traffic
        shortest = distances(self._instance, length, traffic.hubs)[traffic.commodity, traffic.end]
        fixed = np.delete(length * traffic.capacity, self.links).sum()
        return Cut(length[self.links], fixed + traffic.volumes @ (traffic.value - shortest).clip(0))

    def _add(self, cut: Cut) -> None:
        key, slots = np.concatenate(cut).astype(np.float32).tobytes(), self._slot
        slot = slots.pop(key, None)
        if slot is None:
            slot = len(slots) if len(slots) < MOST_CUTS else slots.pop(next(iter(slots)))
        slots[key], self._slopes[slot], self._offsets[slot] = slot, cut.slope, cut.offset
