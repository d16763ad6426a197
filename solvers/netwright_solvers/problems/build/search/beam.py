"""Beam search, for one crew that never waits: sweeps of growing width, some for a plan and some for a proof."""

from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.model.flows import Levels
from netwright_solvers.problems.build.model.programme import Programme
from netwright_solvers.problems.build.search.bounding import Tightening
from netwright_solvers.problems.build.search.bundles import STEPS_FOR_A_PLAN, bounds_of
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.problems.build.search.sweep import MOST_STATES, Beam, Sweep
from netwright_solvers.runtime.search import Search

FIRST_STEPS, GROWTH = 100_000, 4
"""The first sweep for a plan visits about so many arcs of its states. Each sweep is so many times wider."""

LEVELS = 12
"""So many sweeps reach the widest that the memory allows."""

HEAD_START = 0.1
"""Seconds of work in which the first sweeps prove most small cases."""

MOST_LEVEL_ARCS = 40_000
"""Levels × arcs up to which the flow-indexed model is tried."""


def first_free_period(programme: Programme) -> int | None:
    """The period from which one crew can build any order of jobs without waiting, if there is one."""
    terms, instance = programme.terms, programme.instance
    busy_until = int((terms.pin + terms.duration)[terms.pin > 0].max(initial=1))
    period = max(instance.as_of, busy_until)
    if terms.crews != 1 or terms.required.any() or terms.room[instance.as_of : period, 0].any():
        return None
    late = any(instance.jobs[job].earliest > period for job in programme.free)
    short = period <= programme.horizon and terms.afford[period] < terms.cost[programme.free].sum()
    return None if late or short or period > programme.horizon or not len(programme.free) else period


def improve(instance: Instance, search: Search) -> None:
    """Sweeps of growing width for a better plan. The first and narrowest is left to `prove`."""
    if period := first_free_period(search.once(Plans).programme):
        search.wait_for(HEAD_START)
        for level in range(1, LEVELS):
            if not search.over:
                _sweep(search, period, _beam_for_a_plan(search.once(Plans).programme, level))


def prove(instance: Instance, search: Search) -> None:
    """Sweeps of growing width for a proof. The last takes all the time, or all the memory, that is left."""
    plans = search.once(Plans)
    if not (period := first_free_period(plans.programme)):
        return
    narrowest = _beam_for_a_plan(plans.programme, 0)
    _sweep(search, period, narrowest)
    width = 10 * narrowest.width  # Its bounds drop most successors at once, so a state costs it far less.
    for level in range(LEVELS):
        if search.over:
            return
        before = search.budget
        _sweep(search, period, Beam(width))
        # If there is time for only one wider sweep, that may as well be as wide as the time allows.
        last = GROWTH**2 * (before - search.budget) > search.budget > 0
        if not level and period == 1 and not search.over:
            _try_levels(plans, search)
        search.once(Tightening).run(rounds=level)  # Lower ceilings prune far more than a wider beam.
        width = min(GROWTH ** (1 + last) * width, MOST_STATES)


def _beam_for_a_plan(programme: Programme, level: int) -> Beam:
    """Its lookahead varies from level to level, so that the sweeps do not all miss the same plan."""
    work = programme.terms.duration[programme.free]
    usual, periods = programme.usual_duration, min(programme.horizon, int(work.sum()))
    first = max(1, FIRST_STEPS // (periods * max(1, len(programme.network.tail))))
    widest = max(1, MOST_STATES // GROWTH // periods // (1 + len(work) // 64))
    return Beam(min(GROWTH**level * first, widest), (4 + level % 3) * usual, usual, STEPS_FOR_A_PLAN)


def _sweep(search: Search, period: int, beam: Beam) -> None:
    plans = search.once(Plans)
    bounds = bounds_of(
        plans.programme, plans.residual, plans.programme.terms.worth, search.once(Ceilings).flow
    )
    Sweep(bounds, beam, plans, search).run(period)


def _try_levels(plans: Plans, search: Search) -> None:
    """Where every candidate carries one unit, sweeps drown in ties, but the flow-indexed model is tight."""
    programme, terms, initial = plans.programme, plans.programme.terms, int(plans.best_flow()[1])
    if (
        programme.network.capacity[programme.network.job >= 0].max(initial=0) == 1
        and 0 < (programme.ultimate - initial) * len(programme.network.tail) <= MOST_LEVEL_ARCS
        and not (programme.instance.discount or terms.pin.any() or len(terms.after) or len(terms.rivals))
        and terms.duration[programme.free].sum() < programme.horizon
    ):
        levels = Levels(programme, initial)
        mip = Mip(model=levels.model, backend="highs", found=lambda at: plans.offer(levels.order_at(at)))
        solve_mip(mip, search, bounded=search.prove, nodes=100)
