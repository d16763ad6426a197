"""The kernels of `retiming`: Metropolis steps on the jobs' starts, valued by the Benders cuts."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import Floats2, Ints2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.build.model.programme import Terms
from netwright_solvers.problems.build.search.orders import idlest, soonest


class Surrogate(NamedTuple):
    """The cuts, and how the capacities of the changing links follow from the jobs."""

    slope: Floats2
    """By link and cut."""
    offset: Floats2
    """By load and cut."""
    load: Ints2
    weight: Floats2
    """By period and scenario."""
    cost: Floats
    """By job."""
    discount: Floats
    """By start; 0 for none."""
    capacity: Floats
    job: Ints
    closing_job: Ints
    closed_link: Ints
    left: Floats


class Point(NamedTuple):
    """A schedule, and by period its capacities, what they add to each cut, and its weighted value."""

    start: Ints
    capacity: Floats2
    totals: Floats2
    value: Floats


@entry_point
def place(terms: Terms, wish: Floats, order: Ints, start: Ints) -> int:
    """Start the jobs in order of `wish`, none before it; 0 is never. Gives how many that a pin waits for are late."""
    for last in range(1, len(order)):
        job, slot = order[last], last
        while slot and wish[order[slot - 1]] > wish[job]:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = job
    for job in range(len(start)):
        start[job] = terms.pin[job]
    free, task = np.zeros(max(1, terms.crews), np.int64), np.zeros(max(1, terms.crews), np.int64)
    clock, spent, late = free[0], free[0], 0
    for job in order:
        at = soonest(terms, job, start, free, task, max(clock, int(wish[job])), spent) if wish[job] else 0
        if at:
            crew = idlest(free)
            start[job], free[crew], task[crew], clock = at, at + terms.duration[job], job, at
            spent += terms.cost[job]
        else:
            late += terms.required[job]
    return late


@kernel
def estimate(duration: Ints, model: Surrogate, now: Point, trial: Point, changed: Ints) -> tuple[float, int]:
    """The cuts' value of `trial`, which is filled in for the periods that differ from `now`; and how many do."""
    start, slope, offset, total, count = trial.start, model.slope, model.offset, 0.0, 0
    for job in range(len(start)):
        total -= model.cost[job] * model.discount[start[job]]
    for row in range(len(now.value)):
        capacity, totals, period, differs = (
            trial.capacity[row],
            trial.totals[row],
            row + 1,
            now.value[row] < 0,
        )
        for link, job in enumerate(model.job):
            capacity[link] = model.capacity[link] * (job < 0 or 0 < start[job] <= period - duration[job])
        for closure, job in enumerate(model.closing_job):
            if start[job] and start[job] <= period < start[job] + duration[job]:
                link = model.closed_link[closure]
                capacity[link] = min(capacity[link], model.left[closure])
        for link in range(len(capacity)):
            more = capacity[link] - now.capacity[row, link]
            if more != 0:
                before = totals if differs else now.totals[row]
                for cut in range(len(totals)):
                    totals[cut] = before[cut] + more * slope[link, cut]
                differs = True
        if differs:
            changed[count], trial.value[row] = row, 0.0
            count += 1
            for scenario, load in enumerate(model.load[row]):
                least = np.inf
                for cut in range(len(totals)):
                    least = min(least, totals[cut] + offset[load, cut])
                trial.value[row] += model.weight[row, scenario] * max(0.0, least)
        total += trial.value[row] if differs else now.value[row]
    return total, count


@kernel
def excess(duration: Ints, periods: int, built: Tallies, busy: Tallies, start: Ints) -> float:
    """By how much the rules are broken."""
    total, state = recount(built, start), np.empty_like(start)
    for period in range(1, periods + 1 if len(busy.total) else 0):
        for job in range(len(start)):
            state[job] = start[job] > 0 and start[job] <= period < start[job] + duration[job]
        total += recount(busy, state)
    return total


@kernel
def disturb(terms: Terms, jobs: Ints, start: Ints, wish: Floats, rng: Rng) -> None:
    """Drop a job, swap two, or move one: a little, anywhere, or to start with another."""
    job, other, kind = jobs[below(rng, len(jobs))], jobs[below(rng, len(jobs))], uniform(rng)
    first, window = terms.release[job], terms.latest[job] + 1 - terms.release[job]
    if kind < 0.2:
        wish[job], wish[other] = wish[other], wish[job]
    elif kind < 0.35 and start[job]:
        wish[job] = 0
    elif kind < 0.7 and start[job]:
        wish[job] = max(1.0, start[job] + 0.5 + (uniform(rng) - 0.5) * max(4, terms.duration[job]))
    elif kind < 0.55 and start[other]:
        wish[job] = start[other] + uniform(rng)
    else:
        wish[job] = first + uniform(rng) * window
    if wish[job] and not start[job]:
        for rival in terms.rivals[terms.rival_first[job] : terms.rival_first[job + 1]]:
            wish[rival] = 0
        for before in terms.after[terms.after_first[job] : terms.after_first[job + 1]]:
            if not wish[before]:
                wish[before] = max(1.0, wish[job] - terms.duration[before])


@entry_point
def metropolis(
    terms: Terms,
    model: Surrogate,
    tallies: tuple[Tallies, Tallies],
    now: Point,
    trial: Point,
    wish: Floats,
    order: Ints,
    marks: Ints2,
    rng: Rng,
    moves: int,
    amounts: Floats,
) -> tuple[bool, int]:
    """`marks` has the starts of the centre and of the best. `amounts` are the temperature, the penalty, the pull of
    the centre, and the best's score. Gives whether it stands on a plan, and how many periods it worked out."""
    temperature, penalty, pull = amounts[0], amounts[1], amounts[2]
    changed, tried, current, broken, work = np.empty(len(now.value), np.int64), wish.copy(), -np.inf, 0.0, 0
    for move in range(moves + 1):
        for job in range(len(wish)):
            tried[job] = wish[job]
        for _ in range(0 if not move else 1 if uniform(rng) < 0.7 else 2):
            disturb(terms, order, now.start, tried, rng)
        faults = place(terms, tried, order, trial.start)
        fault = faults + excess(terms.duration, len(changed), tallies[0], tallies[1], trial.start)
        score, count = estimate(terms.duration, model, now, trial, changed)
        work += count
        for job in range(len(wish)):
            score -= pull * (trial.start[job] != marks[0, job])
        if score - penalty * fault < current - tolerance(rng, temperature):
            continue
        current, broken, better = score - penalty * fault, fault, score > amounts[3] and not fault
        amounts[3] = score if better else amounts[3]
        for job in range(len(wish)):
            wish[job], now.start[job] = tried[job] if trial.start[job] else 0.0, trial.start[job]
            marks[1, job] = trial.start[job] if better else marks[1, job]
        for row in changed[:count]:
            now.value[row] = trial.value[row]
            for link in range(now.capacity.shape[1]):
                now.capacity[row, link] = trial.capacity[row, link]
            for cut in range(now.totals.shape[1]):
                now.totals[row, cut] = trial.totals[row, cut]
    return not broken, work
