"""One sweep of dynamic programming over sets of built jobs, within a beam, for one crew that never waits.

A state's successors are its bundles. No schedule beats both the best that a sweep finds and the best completion
bound among the states that it drops, so every sweep gives a plan and a bound, and a wide enough one a proof.
"""

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import Flags2
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.model.programme import Terms
from netwright_solvers.problems.build.search.bundles import (
    BeamFilter,
    Bounds,
    Found,
    expand,
    room_for,
)
from netwright_solvers.problems.build.search.max_flow import (
    Flow,
    Residual,
    flow_with,
    no_flow,
    work_done,
)
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.runtime.search import Search

BATCH, SUCCESSORS = 512, 6400
"""One call of the kernel expands at most so many states, and ends once it has found about so many successors."""

MOST_STATES = 12_000_000
"""What one sweep may keep, over all periods, for each 64 jobs."""

PERIODS_AT_WIDEST = 10
"""A sweep for a proof spends most of its states in about so many periods, which share what is left."""

PACE_KNOWN = 0.05
"""A sweep goes by its pace once it has used this share of the time that was left."""


class States(NamedTuple):
    """States at one time. `built` is packed into 64-bit words; `parent` is a place in the trail."""

    built: Ints
    gained: Floats
    bound: Floats
    rank: Floats
    parent: Ints

    def pick(self, rows: Ints | Flags) -> "States":
        return States(
            self.built[rows], self.gained[rows], self.bound[rows], self.rank[rows], self.parent[rows]
        )


@entry_point
def expand_all(
    terms: Terms,
    residual: Residual,
    bounds: Bounds,
    beam: BeamFilter,
    flow: Flow,
    built: Flags2,
    time: int,
    gained: Floats,
    found: Found,
    parent: Ints,
) -> tuple[int, int, float]:
    """Expand states while `found` has room. Gives how many, the successors' count and the best bound dropped."""
    done, count, dropped = 0, 0, 0.0
    while done < len(gained) and count + beam.most_steps <= len(parent):
        before = count
        count, lost = expand(
            terms, residual, bounds, beam, flow, built[done], time, gained[done], found, count
        )
        for child in range(before, count):
            parent[child] = done
        done, dropped = done + 1, max(dropped, lost)
    return done, count, dropped


@dataclass(frozen=True)
class Beam:
    """How much of the dynamic programme to keep; see `BeamFilter` for the rest."""

    width: int
    """The most states to keep for each period."""
    lookahead: int = 0
    detour: int = FAR
    most_steps: int = 20_000

    @property
    def proving(self) -> bool:
        """It ranks the states by their bounds alone."""
        return not self.lookahead


class Sweep:
    """One pass over the states, in order of time."""

    def __init__(self, bounds: Bounds, beam: Beam, plans: Plans, search: Search) -> None:
        programme = self._programme = plans.programme
        self._bounds, self._beam, self._plans, self._search = bounds, beam, plans, search
        self._jobs, self._flow = len(programme.terms.pin), no_flow(plans.residual)
        self._allowed = np.isin(np.arange(self._jobs), programme.free)
        self._found = room_for(beam.most_steps + SUCCESSORS, self._jobs)
        self._floor = np.full(programme.horizon + 2, -np.inf)
        self._waiting: dict[int, list[States]] = defaultdict(list)
        self._times: list[int] = []
        self._trail: list[tuple[Ints, Ints]] = []
        """The jobs and the parent of every state that was expanded, to trace the best schedule back."""
        self._expanded, self._dropped, self._first_budget = 0, 0.0, search.budget
        self._reached = search.once(Ceilings).reached
        self._best: tuple[float, int, Flags | None] = (0.0, -1, None)
        """The best schedule that it has met: its objective, its last state's parent, and its jobs."""

    def run(self, period: int) -> None:
        """`period` is the first in which the crew is free."""
        terms, search = self._programme.terms, self._search
        ready = np.where(terms.pin > 0, terms.pin + terms.duration, FAR)
        times = np.unique([1, period, *ready[ready < period]])
        flows = [flow_with(self._plans.residual, self._flow, ready <= time) for time in times]
        gained = np.array([float(np.dot(flows[:-1], -np.diff(terms.worth[times])))])
        bound = gained + self._bounds.remainder[period]
        self._best = (gained[0] + flows[-1] * terms.worth[period], -1, None)
        self._put(period, States(self._pack((terms.pin > 0)[None]), gained, bound, bound, np.array([-1])))
        while self._times and not search.over:
            time = heappop(self._times)
            self._expand(time, self._thin(time))
            del self._waiting[time]
            unseen = (states.bound.max(initial=0) for waiting in self._waiting.values() for states in waiting)
            search.prove(max(self._best[0], self._dropped, *unseen))
        self._offer()

    @property
    def _width(self) -> int:
        """A sweep for a proof narrows so as to end within the time and the memory that are left."""
        if not self._beam.proving:
            return self._beam.width
        states, budget = MOST_STATES / (1 + self._jobs // 64) - self._expanded, self._search.budget
        if 0 < budget < (1 - PACE_KNOWN) * self._first_budget:
            states = min(states, budget * self._expanded / (self._first_budget - budget))
        return max(1, min(self._beam.width, int(states / PERIODS_AT_WIDEST)))

    @property
    def _cutoff(self) -> float:
        """A sweep for a proof cannot prove less than it has dropped."""
        return max(self._search.cutoff, self._best[0], self._dropped if self._beam.proving else 0.0)

    def _put(self, time: int, states: States) -> None:
        if time not in self._waiting:
            heappush(self._times, time)
        self._waiting[time].append(states)
        if sum(len(part.rank) for part in self._waiting[time]) > 3 * self._width:
            self._thin(time)

    def _thin(self, time: int) -> States:
        """Keep the best way to each set of jobs, and then the best sets, with similar ones side by side."""
        states = States(*(np.concatenate(parts) for parts in zip(*self._waiting[time], strict=True)))
        states = states.pick(np.lexsort((-states.gained, *states.built.T)))
        states = states.pick(
            np.append(True, (states.built[1:] != states.built[:-1]).any(axis=1))[: len(states.rank)]
        )
        keep, width = states.bound > self._cutoff, self._width
        if keep.sum() > width:
            ranked = np.argsort(np.where(keep, -states.rank, np.inf), kind="stable")
            keep[ranked[width:]] = False
            self._floor[time] = states.rank[keep].min()
        self._dropped = max(self._dropped, states.bound[~keep].max(initial=0))
        self._waiting[time] = [states.pick(keep)]
        return self._waiting[time][0]

    def _expand(self, time: int, states: States) -> None:
        terms, residual, beam, found = self._programme.terms, self._plans.residual, self._beam, self._found
        self._trail.append((states.built, states.parent))
        parent, place = np.empty(len(found.time), np.int64), 0
        while place < len(states.rank) and not self._search.over:
            kept = BeamFilter(
                self._allowed, self._cutoff, self._floor, beam.lookahead, beam.detour, beam.most_steps
            )
            rows = slice(place, place + BATCH)
            done, count, dropped = expand_all(
                *(terms, residual, self._bounds, kept, self._flow),
                *(self._unpack(states.built[rows]), time, states.gained[rows], found, parent),
            )
            self._search.spend(3e-4 + work_done(self._flow) + 4e-8 * done * len(residual.head) + 1e-6 * count)
            self._dropped = max(self._dropped, dropped)
            if count:
                self._collect(count, parent[:count] + self._expanded)
            place, self._expanded = place + done, self._expanded + done
        self._dropped = max(self._dropped, states.bound[place:].max(initial=0))

    def _collect(self, count: int, parent: Ints) -> None:
        found = self._found
        built, time, flow = found.built[:count], found.time[:count], found.flow[:count]
        gained, bound, rank = found.gained[:count], found.bound[:count], found.rank[:count]
        np.maximum.at(self._reached, time, flow)
        value = gained + flow * self._bounds.worth[time]
        if value[best := np.argmax(value)] > self._best[0]:
            self._best = (float(value[best]), int(parent[best]), built[best].copy())
        children, growing = (
            States(self._pack(built), gained, bound, rank, parent),
            flow < self._programme.ultimate,
        )
        for period in np.unique(time[growing]).tolist():
            self._put(period, children.pick(growing & (time == period)))

    def _offer(self) -> None:
        value, parent, built = self._best
        if built is None or value <= self._search.best:
            return
        sets, parents = (np.concatenate(parts) for parts in zip(*self._trail, strict=True))
        order: list[int] = []
        while parent >= 0:
            before = self._unpack(sets[parent : parent + 1])[0]
            order[:0] = np.flatnonzero(built & ~before).tolist()
            built, parent = before, parents[parent]
        self._plans.offer(np.array(order, np.int64))

    def _pack(self, built: Flags) -> Ints:
        packed = np.zeros((len(built), 8 * -(-self._jobs // 64)), np.uint8)
        packed[:, : -(-self._jobs // 8)] = np.packbits(built, axis=1)
        return packed.view(np.int64)

    def _unpack(self, words: Ints) -> Flags:
        return np.unpackbits(words.view(np.uint8), axis=1, count=self._jobs).view(np.bool_)
