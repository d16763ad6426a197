"""The method `auto`: rounds of growing effort that improve the plan and lower the bound in turn."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count

import numpy as np

from netwright_solvers.problems.build.annealing import anneal
from netwright_solvers.problems.build.branching import Tree
from netwright_solvers.problems.build.bundles import outlook_of
from netwright_solvers.problems.build.ceilings import Ceilings
from netwright_solvers.problems.build.formulation import LevelModel, PeriodModel
from netwright_solvers.problems.build.heuristic import first_plans
from netwright_solvers.problems.build.infeasibility import checked_programme
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.potential import MOST_JOBS
from netwright_solvers.problems.build.programme import Programme
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.problems.build.sequences import Beam, Sweep, first_free_period
from netwright_solvers.runtime.search import Search

Step = Callable[[], object]

PRICES = (1.0, 0.5, 2.0, 0.7, 1.4, 0.25, 4.0, 0.85, 0.6, 1.2, 0.35, 0.1)
"""For the crews' time, as multiples of what the best plan gets for it on average."""

LARGEST_MODEL = 40_000
"""Flows × arcs up to which a model of all periods, or of all levels, is tried."""

MOST_STATES = 3_000_000
"""What one sweep may keep, over all periods, for each 64 jobs."""


def solve(instance: Instance, search: Search, *, reduce: bool = True) -> None:
    programme = checked_programme(instance, reduce=reduce)
    ceilings = Ceilings(programme, search)
    plans = first_plans(programme, search)
    if plans is None or not len(programme.free):
        return
    rounds, period = Rounds(programme, ceilings, plans, search), first_free_period(programme)
    steps, lock = rounds.with_one_crew(period) if period else rounds.in_general(), threading.Lock()

    def work() -> None:
        while not search.over:
            with lock:
                step = next(steps)
            step()

    search.side_by_side(*[work] * search.workers)


class Rounds:
    """Endless lists of steps, the cheapest first. Each thread takes the next step when it has done its last."""

    def __init__(self, programme: Programme, ceilings: Ceilings, plans: Plans, search: Search) -> None:
        self._programme, self._ceilings, self._plans, self._search = programme, ceilings, plans, search
        self._seeds = count()

    def with_one_crew(self, period: int) -> Iterator[Step]:
        programme = self._programme
        usual = int(np.median(programme.terms.duration[programme.free]))
        layers = min(programme.horizon, int(programme.terms.duration[programme.free].sum()))
        widest = max(1, MOST_STATES // layers // (1 + len(programme.free) // 64))

        def sweep(beam: Beam) -> None:
            outlook = outlook_of(programme, programme.terms.worth, self._ceilings.flow)
            Sweep(programme, outlook, beam, self._plans, self._search).run(period)

        yield from self._prices(PRICES[:7], None)
        for level in count():
            width = 4**level * max(1, 100_000 // (layers * len(programme.tail)))
            yield partial(sweep, Beam(min(width, widest), (4 + level % 3) * usual, usual, 300))
            if level:
                yield self._anneal(level - 1)
            if width <= 4 * widest:
                yield partial(sweep, Beam(min(10 * width, widest)))
            if not level and period == 1 and self._suits_levels():
                yield self._all_levels
            yield from self._tighten(level)

    def in_general(self) -> Iterator[Step]:
        programme = self._programme
        untried = programme.horizon * len(programme.tail) <= LARGEST_MODEL
        few = len(programme.instance.jobs) <= MOST_JOBS
        tree = Tree(programme, self._ceilings, self._plans, self._search) if few else None
        yield from self._prices(PRICES[:7], None)
        for level in count():
            yield self._anneal(level)
            yield self._anneal(level)
            if tree and not tree.full:
                yield partial(tree.grow, 10 * 4**level)
            elif level >= 3 and untried:
                untried = False
                yield self._all_periods
            yield from self._tighten(level)

    def _tighten(self, level: int) -> Iterator[Step]:
        if level == 1:
            yield from self._prices(PRICES[:6], 1)
        elif level == 2:
            yield from self._prices(PRICES[6:], 1)
        if level >= 2:
            yield from self._probes(nodes=10 ** min(level, 8))

    def _anneal(self, level: int) -> Step:
        moves = 10_000 * 3 ** min(level, 12)
        return partial(anneal, self._programme, self._plans, self._search, moves, next(self._seeds))

    def _prices(self, multiples: tuple[float, ...], nodes: int | None) -> Iterator[Step]:
        flow, work = self._plans.flow, self._programme.terms.duration[self._plans.order].sum()
        average = max(1, flow[-1] - flow[1]) / max(1, work)
        for multiple in multiples:
            yield partial(self._ceilings.price, multiple * average, nodes=nodes)

    def _probes(self, nodes: int) -> Iterator[Step]:
        """The periods in which the plan is below the ceiling: every 2ᵏth of them before those in between."""
        ceilings, horizon = self._ceilings, self._programme.horizon
        for period in sorted(
            range(horizon, 0, -1), key=lambda t: -((horizon - t) & (t - horizon) or horizon)
        ):
            known = int(self._plans.flow[period])
            if ceilings.flow[period] > known and not ceilings.settled[period]:
                yield partial(ceilings.probe, period, known, nodes=nodes)

    def _all_periods(self) -> None:
        PeriodModel(self._programme).solve(self._plans, self._search)

    def _suits_levels(self) -> bool:
        """Where every candidate carries one unit, sweeps drown in ties, but the levels' relaxation is tight."""
        programme, terms = self._programme, self._programme.terms
        levels = programme.ultimate - int(self._plans.flow[1])
        return bool(
            programme.capacity[programme.job >= 0].max(initial=0) == 1
            and 0 < levels * len(programme.tail) <= LARGEST_MODEL
            and not (programme.instance.discount or terms.pin.any() or len(terms.after) or len(terms.rivals))
            and terms.duration[programme.free].sum() < programme.horizon
        )

    def _all_levels(self) -> None:
        LevelModel(self._programme, int(self._plans.flow[1])).solve(self._plans, self._search, nodes=100)
