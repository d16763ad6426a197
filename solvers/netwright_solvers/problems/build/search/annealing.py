"""Simulated annealing on the order of the jobs. Rules on what is built are kept by a penalty."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.annealing import Schedule, Slice, anneal, tolerance
from netwright_solvers.engines.arrays import Ints2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.programme import Terms
from netwright_solvers.problems.build.search.greedy import greedy_order
from netwright_solvers.problems.build.search.max_flow import Flow, Residual, flow_with, no_flow, work_done
from netwright_solvers.problems.build.search.orders import STOP, Plans, timetable
from netwright_solvers.runtime.search import Search

MEMORY = 2**18
"""How many flows are remembered."""

HOTTEST, COLDEST = (0.5, 0.15, 1.5), 0.01
"""In what it costs to delay an average build by an average duration."""


class Memory(NamedTuple):
    """Flows that are known, each under the exclusive or of its jobs' random keys (Zobrist hashing)."""

    keys: Ints
    flows: Ints2
    ultimate: int


@kernel
def appraise(
    terms: Terms, residual: Residual, flow: Flow, known: Memory, tallies: Tallies, order: Ints
) -> tuple[float, float, int]:
    """An order's objective (-inf if it misses a pin), its violation, and how many of its jobs matter."""
    keys, memory, ultimate = known
    start, ready = np.empty_like(terms.pin), np.empty_like(terms.pin)
    if not timetable(terms, order, start):
        return -np.inf, 1.0, len(order)
    due, count = np.empty_like(start), 0
    for place in range(len(start) + len(order)):
        job = place if place < len(start) else order[place - len(start)]
        if job != STOP and start[job] and (place >= len(start) or terms.pin[job]):
            slot, ready[job] = count, start[job] + terms.duration[job]
            while slot and ready[due[slot - 1]] > ready[job]:
                due[slot] = due[slot - 1]
                slot -= 1
            due[slot] = job
            count += 1
    wanted = np.zeros(len(start), np.bool_)
    key, period, place, value, total, risen = 1, 1, 0, 0, 0.0, 1
    while period < len(terms.worth) - 1 and value < ultimate:
        while place < count and ready[due[place]] == period:
            wanted[due[place]], key = True, key ^ keys[due[place]]
            place += 1
        slot = key % len(memory)
        if memory[slot, 0] != key:
            memory[slot, 0], memory[slot, 1] = key, flow_with(residual, flow, wanted)
        if memory[slot, 1] > value:
            total += (memory[slot, 1] - value) * terms.worth[period]
            value, risen = memory[slot, 1], period
        period = ready[due[place]] if place < count else len(terms.worth)
    active, ruled = len(order), len(tallies.total) > 0
    while active and not (order[active - 1] == STOP if ruled else 0 < start[order[active - 1]] < risen):
        active -= 1
    return total, recount(tallies, start) if ruled else 0.0, active


@kernel
def rearrange(order: Ints, trial: Ints, active: int, rng: Rng) -> None:
    """Swap two jobs, or move a run of up to four; the place of one is among the first `active`."""
    size = len(order)
    one = below(rng, min(active + 1, size))
    other = (
        below(rng, size) if uniform(rng) < 0.5 else min(max(one + int(uniform(rng) * 17) - 8, 0), size - 1)
    )
    low, high, kind = min(one, other), max(one, other) + 1, uniform(rng)
    for place in range(size):
        trial[place] = order[place]
    if kind < 0.25:
        trial[one], trial[other] = order[other], order[one]
        return
    run = 1 + int(4 * uniform(rng) ** 2)
    shift = run if kind < 0.6 else 4 * (high - low) - run
    for place in range(low, high):
        trial[place] = order[low + (place - low + shift) % (high - low)]


@entry_point
def metropolis(
    terms: Terms,
    residual: Residual,
    flow: Flow,
    known: Memory,
    tallies: Tallies,
    orders: Ints2,
    rng: Rng,
    moves: int,
    temperature: float,
    penalty: float,
) -> tuple[float, bool]:
    """`orders` holds the current order, a trial and the best. Gives the best's value, and if the current is a plan."""
    order, trial, best = orders[0], orders[1], -np.inf
    value, excess, active = appraise(terms, residual, flow, known, tallies, order)
    for _ in range(moves):
        rearrange(order, trial, active, rng)
        tried, broken, busy = appraise(terms, residual, flow, known, tallies, trial)
        if tried - penalty * broken >= value - penalty * excess - tolerance(rng, temperature):
            value, excess, active, better = tried, broken, busy, tried > best and not broken
            for place in range(len(order)):
                order[place] = trial[place]
                if better:
                    orders[2, place] = trial[place]
            best = tried if better else best
    return best, not excess


class OrderWalk:
    def __init__(self, plans: Plans, search: Search) -> None:
        self._plans, self._search, programme = plans, search, plans.programme
        self._flow, self._tallies, terms = no_flow(plans.residual), plans.tallies(), programme.terms
        keys = np.random.default_rng(search.seed).integers(2**62, size=len(terms.pin))
        self._known = Memory(keys, np.zeros((MEMORY, 2), np.int64), programme.ultimate)
        growth = max(1, programme.ultimate - int(plans.best_flow()[1]))
        self._build = growth / len(programme.free) * terms.worth[1]
        self._delay = self._build * terms.duration[programme.free].mean() / programme.horizon
        self._offered = -np.inf

    def restart(self, rng: Rng, round_: int) -> None:
        plans, search = self._plans, self._search
        first = plans.best_order()
        if search.decisions is None:
            first = greedy_order(plans, search, np.flatnonzero(plans.programme.terms.required))
        stop = np.full(min(1, len(self._tallies.total)), STOP)
        self._orders = np.tile(
            np.concatenate([first, stop, np.setdiff1d(plans.programme.free, first)]), (3, 1)
        )

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        plans, terms = self._plans, self._plans.programme.terms
        best, feasible = metropolis(
            *(terms, plans.residual, self._flow, self._known, self._tallies, self._orders),
            *(rng, moves, temperature * self._delay, penalty * self._build),
        )
        if best > max(self._offered, self._search.best) * (1 + 1e-12):
            self._offered = best
            plans.offer(self._orders[2].copy())
        return Slice(work_done(self._flow) + moves * (1e-6 + 2e-7 * len(terms.pin)), feasible)


def solve(instance: Instance, search: Search, lane: int = 0, *, rounds: int | None = None) -> None:
    plans = search.once(Plans)
    if jobs := len(plans.programme.free):
        moves, doublings = (500 * jobs, 0) if rounds else (10_000, 12)
        schedule = Schedule(moves=moves, doublings=doublings, hottest=HOTTEST, coldest=COLDEST)
        anneal(OrderWalk(plans, search), schedule, search, lane=lane, rounds=rounds)
