"""The timetable in step variables (Pritsker, Watters and Wolfe 1969): has this job started by this period?"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.network import Network
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.formulation import Choices
from netwright_solvers.engines.linear import Constraints, Linear, Model, concatenate
from netwright_solvers.problems.build.evaluation.checks import Schedule, schedule_from, starts_in
from netwright_solvers.problems.build.model.programme import Programme, Terms


class Timetable:
    """Only the pinned jobs and `jobs` can be built. `started`, `ready` and `under_way` are by period, then by job."""

    def __init__(self, programme: Programme, jobs: Ints) -> None:
        self.programme, self.model, terms = programme, Model(), programme.terms
        self._window = np.zeros_like(terms.pin)
        self._window[jobs] = (terms.latest - terms.release + 1)[jobs]
        self._first = np.cumsum(self._window) - self._window
        self._job = np.repeat(np.arange(len(terms.pin)), self._window)
        self._period = (terms.release - self._first)[self._job] + np.arange(len(self._job))
        due = terms.required[self._job] & (self._period == terms.latest[self._job])
        self._steps = self.model.binaries(len(self._job), lower=due)

        every, periods = np.arange(len(terms.pin)), np.arange(1, programme.horizon + 1)[:, None]
        self.started = self._started_by(every, periods)
        self.ready = self._started_by(every, periods - terms.duration)
        self.under_way, self.built = self.started - self.ready, self._started_by(every, programme.horizon)
        self._row = np.repeat(periods - 1, len(every))
        self.model.add(self._stay_started(), self._share_the_crews(), self._wait_for_predecessors())
        self.model.add(self._keep_to_budget(), choose_one_alternative(terms, self.built))

    def _started_by(self, job: Ints, period: ArrayLike) -> Linear:
        terms, since = self.programme.terms, np.asarray(period) - self.programme.terms.release[job]
        never, always = len(self._job), len(self._job) + 1
        place = np.where(
            self._window[job], self._first[job] + np.minimum(since, self._window[job] - 1), never
        )
        place = np.where(since < 0, never, np.where(terms.pin[job], always, place))
        return concatenate([self._steps, [0, 1]])[place.ravel()]

    def _stay_started(self) -> Constraints:
        earlier = np.flatnonzero(self._job[:-1] == self._job[1:])
        return self._steps[earlier] <= self._steps[earlier + 1]

    def _share_the_crews(self) -> Constraints:
        return self.under_way.sum_by(self._row, self.programme.horizon) <= self.programme.terms.crews

    def _wait_for_predecessors(self) -> Constraints:
        """A pinned job's predecessors are `required`, and their `latest` starts allow for it."""
        terms = self.programme.terms
        pairs = zip(owners(terms.after_first), terms.after, strict=True)
        steps = [(self._first[job] + k, other) for job, other in pairs for k in range(self._window[job])]
        step, other = np.array(steps, np.int64).reshape(-1, 2).T
        return self._steps[step] <= self._started_by(other, self._period[step] - terms.duration[other])

    def _keep_to_budget(self) -> Constraints:
        terms, horizon = self.programme.terms, self.programme.horizon
        cost, money = terms.cost * (self._window > 0), terms.afford[1:-1]
        short = money < cost.sum()
        shares = budget_shares(cost, money[:, None]) * short[:, None]
        spent: Linear = self.started * shares.ravel()
        return spent.sum_by(self._row, horizon)[short] <= 1

    def states(self, limits: Sequence[Limit]) -> dict[str, Linear]:
        instance, used = self.programme.instance, {limit.state.name for limit in limits}
        jobs, job = len(instance.jobs), instance.job_of_link
        by_job = {"link.built": (self.built, 1), "link.under_way": (self.under_way, instance.horizon)}
        return {
            name: concatenate([state, [0]])[
                np.where(job < 0, len(state), jobs * np.arange(periods)[:, None] + job).ravel()
            ]
            for name, (state, periods) in by_job.items()
            if name in used
        }

    def choices(self, network: Network) -> Choices:
        """A neighbourhood frees whole jobs: those near each other on the map, or in time."""
        instance = self.programme.instance

        def values(plan: Decisions) -> Flags:
            start = starts_in(instance, plan)[self._job]
            return (start > 0) & (start <= self._period)

        def around_a_period(rng: np.random.Generator, plan: Decisions) -> Floats:
            start, (centre, *anywhere) = (
                starts_in(instance, plan),
                rng.uniform(1, instance.horizon, len(instance.jobs) + 1),
            )
            return np.asarray(np.abs(np.where(start > 0, start, anywhere) - centre)[self._job])

        node = network.links.source[[job.links[0] for job in instance.jobs]][self._job]
        return Choices(
            variables=self._steps, values=values, node=node, item=self._job, neighbourhoods=[around_a_period]
        )

    def priorities(self) -> Ints:
        """Branch on whether a job is built at all, before when."""
        return np.isin(np.arange(len(self.model.lower)), self.built.columns).astype(np.int64)

    def schedule_at(self, values: Floats) -> Schedule:
        start, taken = self.programme.terms.pin.copy(), self._steps.at(values) > 0.5
        jobs, first = np.unique(self._job[taken], return_index=True)
        start[jobs] = self._period[taken][first]
        return schedule_from(start)


def owners(first: Ints) -> Ints:
    """For each entry of the jobs' lists, the job whose list it is in."""
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def choose_one_alternative(terms: Terms, built: Linear) -> Constraints:
    job = owners(terms.rival_first)
    return (built[job] + built[terms.rivals])[job < terms.rivals] <= 1


def budget_shares(cost: Ints, money: Ints) -> Floats:
    """Costs scaled so that the money at hand is 1."""
    return np.minimum(2, cost / (money + 0.5))
