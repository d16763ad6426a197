"""Search over chains of bundles: greedily for any programme, and exactly where one crew never waits."""

from collections import defaultdict
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.build.bundles import Found, Outlook, Sieve, expand, outlook_of, room_for
from netwright_solvers.problems.build.flows import Flow, Residual, flow_with, no_flow, plain
from netwright_solvers.problems.build.programme import Programme, Terms
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.runtime.search import Search

BATCH = 64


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


def first_free_period(programme: Programme) -> int | None:
    """The period from which one crew can build any order of jobs without waiting, if there is one."""
    terms, instance = programme.terms, programme.instance
    busy_until = int((terms.pin + terms.duration)[terms.pin > 0].max(initial=1))
    period = max(instance.as_of, busy_until)
    if terms.crews != 1 or terms.required.any() or terms.room[instance.as_of : period].any():
        return None
    late = any(instance.jobs[job].earliest > period for job in programme.free)
    short = period <= programme.horizon and terms.afford[period] < terms.cost[programme.free].sum()
    return None if late or short or period > programme.horizon else period


def greedy_order(programme: Programme, search: Search, first: Ints) -> Ints:
    """After the jobs in `first`, always the bundle that adds the most flow for its work."""
    terms, instance = programme.terms, programme.instance
    built, allowed = terms.pin > 0, np.isin(np.arange(len(terms.pin)), programme.free)
    built[first] = True
    usual = int(np.median(terms.duration[programme.free]))
    span = min(int(terms.duration[programme.free].sum()), programme.horizon * terms.crews) + 3
    outlook = outlook_of(programme, np.zeros(span), np.zeros(span))
    sieve = Sieve(allowed, -1.0, np.full(span, -np.inf), 0, usual, 300)
    flow, found, order = no_flow(programme.residual), room_for(sieve.patience, len(built)), first.tolist()
    effort = terms.duration / terms.crews
    if instance.budget:
        effort = np.maximum(effort, terms.cost / float(instance.budget))
    while search.remaining:
        allowed[terms.rivals[np.repeat(built, np.diff(terms.rival_first))]] = False
        count, _ = expand(terms, programme.residual, outlook, sieve, flow, built, 1, 0.0, found, 0)
        if not count:
            break
        bundles = found.built[:count] & ~built
        bundle = bundles[np.argmax((found.flow[:count] - flow.value[0]) / (bundles * effort).sum(axis=1))]
        order += np.flatnonzero(bundle).tolist()
        built |= bundle
    return np.array(order, np.int64)


@kernel
def expand_all(
    terms: Terms,
    residual: Residual,
    outlook: Outlook,
    sieve: Sieve,
    flow: Flow,
    built: Flags,
    time: int,
    gained: Floats,
    found: Found,
    parent: Ints,
) -> tuple[int, int, float]:
    """Expand states while `found` has room. Gives how many, the successors' count and the best bound dropped."""
    done, count, dropped = 0, plain(0), 0.0
    while done < len(gained) and count + sieve.patience <= len(parent):
        before = count
        count, lost = expand(
            terms, residual, outlook, sieve, flow, built[done], time, gained[done], found, count
        )
        for child in range(before, count):
            parent[child] = done
        done, dropped = done + 1, max(dropped, lost)
    return done, count, dropped


@dataclass(frozen=True)
class Beam:
    """How much of the dynamic programme to keep; see `Sieve` for the rest."""

    width: int
    """The most states to keep for each period."""
    foresight: int = 0
    detour: int = FAR
    patience: int = 20_000


class Sweep:
    """The dynamic programme over sets of jobs, in order of time, within a beam.

    No schedule beats both the best that it finds and the best bound among the states that it drops.
    """

    def __init__(
        self, programme: Programme, outlook: Outlook, beam: Beam, plans: Plans, search: Search
    ) -> None:
        self._programme, self._beam, self._plans, self._search = programme, beam, plans, search
        self._outlook = outlook
        self._jobs, self._flow = len(programme.terms.pin), no_flow(programme.residual)
        self._allowed = np.isin(np.arange(self._jobs), programme.free)
        self._found = room_for(beam.patience + 100 * BATCH, self._jobs)
        self._floor = np.full(programme.horizon + 2, -np.inf)
        self._waiting: dict[int, list[States]] = defaultdict(list)
        self._times: list[int] = []
        self._trail: list[tuple[Ints, Ints]] = []
        self._expanded, self._dropped = 0, 0.0
        self._best: tuple[float, int, Flags | None] = (0.0, -1, None)

    def run(self, period: int) -> None:
        """`period` is the first in which the crew is free."""
        terms, search = self._programme.terms, self._search
        ready = np.where(terms.pin > 0, terms.pin + terms.duration, FAR)
        times = np.unique([1, period, *ready[ready < period]])
        flows = [flow_with(self._programme.residual, self._flow, ready <= time) for time in times]
        gained = np.array([float(np.dot(flows[:-1], -np.diff(terms.worth[times])))])
        bound = gained + self._outlook.hope[period]
        self._best = (gained[0] + flows[-1] * terms.worth[period], -1, None)
        self._put(period, States(self._pack((terms.pin > 0)[None]), gained, bound, bound, np.array([-1])))
        while self._times and not search.over:
            time = heappop(self._times)
            self._expand(time, self._thin(time))
            del self._waiting[time]
        self._offer()
        unseen = (states.bound.max(initial=0) for waiting in self._waiting.values() for states in waiting)
        search.prove(max(self._best[0], self._dropped, *unseen))

    @property
    def _cutoff(self) -> float:
        """A beam that ranks by bound is after a proof, and cannot prove less than it has dropped."""
        return max(self._search.cutoff, self._best[0], 0.0 if self._beam.foresight else self._dropped)

    def _put(self, time: int, states: States) -> None:
        if time not in self._waiting:
            heappush(self._times, time)
        self._waiting[time].append(states)
        if sum(len(part.rank) for part in self._waiting[time]) > 3 * self._beam.width:
            self._thin(time)

    def _thin(self, time: int) -> States:
        """Keep the best way to each set of jobs, and then the best sets, with similar ones side by side."""
        states = States(*(np.concatenate(parts) for parts in zip(*self._waiting[time], strict=True)))
        states = states.pick(np.lexsort((-states.gained, *states.built.T)))
        states = states.pick(
            np.append(True, (states.built[1:] != states.built[:-1]).any(axis=1))[: len(states.rank)]
        )
        keep = states.bound > self._cutoff
        if keep.sum() > self._beam.width:
            ranked = np.argsort(np.where(keep, -states.rank, np.inf), kind="stable")
            keep[ranked[self._beam.width :]] = False
            self._floor[time] = states.rank[keep].min()
        self._dropped = max(self._dropped, states.bound[~keep].max(initial=0))
        self._waiting[time] = [states.pick(keep)]
        return self._waiting[time][0]

    def _expand(self, time: int, states: States) -> None:
        programme, beam, found = self._programme, self._beam, self._found
        self._trail.append((states.built, states.parent))
        parent, place = np.empty(len(found.time), np.int64), 0
        while place < len(states.rank) and not self._search.over:
            sieve = Sieve(
                self._allowed, self._cutoff, self._floor, beam.foresight, beam.detour, beam.patience
            )
            rows = slice(place, place + 8 * BATCH)
            done, count, dropped = expand_all(
                *(programme.terms, programme.residual, self._outlook, sieve, self._flow),
                *(self._unpack(states.built[rows]), time, states.gained[rows], found, parent),
            )
            self._dropped = max(self._dropped, dropped)
            if count:
                self._collect(count, parent[:count] + self._expanded + place)
            place += done
        self._dropped = max(self._dropped, states.bound[place:].max(initial=0))
        self._expanded += len(states.rank)

    def _collect(self, count: int, parent: Ints) -> None:
        found = self._found
        built, time, flow = found.built[:count], found.time[:count], found.flow[:count]
        gained, bound, rank = found.gained[:count], found.bound[:count], found.rank[:count]
        value = gained + flow * self._outlook.worth[time]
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
