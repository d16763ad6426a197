"""Simulated annealing on the jobs' starts, with the Benders cuts as a model of the objective.

This is a proximal bundle method whose master problem is annealed. A round looks near the best plan for what the cuts
value highest. Solving that schedule's flows then gives a better plan, or cuts that rule it out.
"""

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.annealing import Schedule, Slice, anneal
from netwright_solvers.engines.rng import Rng
from netwright_solvers.engines.tallies import tallies_of
from netwright_solvers.problems.build.evaluation.checks import schedule_from, starts_in
from netwright_solvers.problems.build.evaluation.routing import traffic_in
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.cuts import Cuts
from netwright_solvers.problems.build.model.infeasibility import MOST_STEPS, any_schedule, checked_programme
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.search.surrogate import Point, Surrogate, metropolis, place
from netwright_solvers.runtime.search import Search

MOVES_A_JOB, HOTTEST, COLDEST = 60, (0.03, 0.1, 0.01), 3e-4
"""Temperatures are in what an average job has at stake."""

FIRST_PULL, TIGHTER, LOOSER = 0.01, 1.5, 3.0
"""The proximal term: what it costs to move a job from the best plan, and its factors after a round."""


class StartWalk:
    def __init__(self, instance: Instance, search: Search) -> None:
        self._instance, self._search, self._cuts = instance, search, search.once(Cuts)
        self._programme, jobs = search.once(checked_programme), len(instance.jobs)
        built, under_way = (
            tallies_of(search.limits, jobs, {state: instance.job_of_link})
            for state in ("link.built", "link.under_way")
        )
        self._tallies = built, under_way
        gain = search.once(ceiling) - (self._cuts.value(self._programme.terms.pin) or 0.0)
        self._stake = (gain or traffic_in(instance).cost * instance.costs.sum() or 1.0) / len(
            self._programme.free
        )
        self._pull = FIRST_PULL
        self._amounts: Floats = np.full(4, -np.inf)

    def restart(self, rng: Rng, round_: int) -> None:
        self.propose()
        instance, plan, pool = self._instance, self._search.decisions, self._cuts.pool()
        traffic, links, horizon = traffic_in(instance), self._cuts.links, instance.horizon
        centre, closures = starts_in(instance, plan) if plan else self._programme.terms.pin, traffic.closures
        self._marks, self._wish, self._order = (
            np.tile(centre, (2, 1)),
            centre.astype(np.float64),
            self._programme.free.copy(),
        )
        self._model = Surrogate(
            slope=pool.slope.T.copy(),
            offset=pool.offset.T.copy(),
            load=traffic.load,
            weight=np.outer(instance.weights, traffic.probability),
            cost=traffic.cost * instance.costs.astype(np.float64),
            discount=np.append(0.0, instance.weights),
            capacity=traffic.capacity[links],
            job=instance.job_of_link[links],
            closing_job=closures.job,
            closed_link=np.searchsorted(links, closures.link).astype(np.int64),
            left=closures.left,
        )
        self._now, self._trial = (
            Point(
                centre.copy(),
                np.zeros((horizon, len(links))),
                np.zeros((horizon, len(pool.slope))),
                np.full(horizon, -1.0),
            )
            for _ in range(2)
        )

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        self._amounts[:3] = np.array([temperature, penalty, self._pull]) * self._stake
        state = self._now, self._trial, self._wish, self._order, self._marks
        feasible, periods = metropolis(
            self._programme.terms, self._model, self._tallies, *state, rng, moves, self._amounts
        )
        cuts = self._now.totals.shape[1] * (2 + self._model.load.shape[1])
        return Slice(moves * (2e-6 + 6e-9 * self._now.capacity.size) + 1e-9 * periods * cuts, feasible)

    def propose(self) -> None:
        """Offer the best of the round that has ended, and stay nearer to the best plan if it was no better."""
        if np.isfinite(self._amounts[3]):
            before, moved = self._search.best, (self._marks[0] != self._marks[1]).any()
            offer(self._instance, self._search, schedule_from(self._marks[1]))
            self._pull *= TIGHTER if moved and self._search.best <= before else 1 / LOOSER
            self._pull, self._amounts[3] = max(self._pull, 1e-5), -np.inf


def ceiling(instance: Instance, search: Search) -> float:
    """A bound: every job is ready as soon as it could be by itself, closes nothing, and costs nothing."""
    programme, cuts, traffic = search.once(checked_programme), search.once(Cuts), traffic_in(instance)
    terms = programme.terms
    able = np.append(np.where(terms.release <= terms.latest, terms.release + terms.duration, np.inf), 1)
    values = [
        cuts.solve(load, traffic.capacity[cuts.links] * (able[instance.job_of_link[cuts.links]] <= period))
        for period, loads in enumerate(traffic.load.tolist(), 1)
        for load in loads
    ]
    return float(np.outer(instance.weights, traffic.probability).ravel() @ values)


def first_plans(instance: Instance, search: Search) -> None:
    if not instance.traffic:
        return
    programme = search.once(checked_programme)
    offer(instance, search, schedule_from(programme.terms.pin))
    small = len(programme.needed) * instance.horizon <= MOST_STEPS
    if search.decisions is None and small and (schedule := any_schedule(programme, search)) is not None:
        offer(instance, search, schedule)
    if search.start:
        start, order = np.empty_like(programme.terms.pin), programme.free.copy()
        if not place(programme.terms, starts_in(instance, search.start).astype(np.float64), order, start):
            offer(instance, search, schedule_from(start))


def first_bound(instance: Instance, search: Search) -> None:
    if instance.traffic:
        search.prove(search.once(ceiling) if len(search.once(checked_programme).free) else search.best)


def solve(instance: Instance, search: Search, *, rounds: int | None = None) -> None:
    if instance.traffic and (jobs := len(search.once(checked_programme).free)):
        walk = StartWalk(instance, search)
        schedule = Schedule(moves=MOVES_A_JOB * jobs, doublings=2, hottest=HOTTEST, coldest=COLDEST)
        anneal(walk, schedule, search, rounds=rounds)
        walk.propose()
