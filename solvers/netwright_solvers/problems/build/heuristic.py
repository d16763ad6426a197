"""A first plan, and a better one by annealing."""

import numpy as np

from netwright_solvers.problems.build.annealing import anneal
from netwright_solvers.problems.build.infeasibility import checked_programme, required_order
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.programme import Programme
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.problems.build.sequences import greedy_order
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    programme = checked_programme(instance)
    if (plans := first_plans(programme, search)) and len(programme.free):
        for seed in range(4):
            anneal(programme, plans, search, 500 * len(programme.free), seed)


def first_plans(programme: Programme, search: Search) -> Plans | None:
    """Offer what the pins need, the earlier plan's order and a greedy one. None if time runs out first."""
    required = required_order(programme, search)
    if required is None:
        return None
    plans = Plans(programme, search)
    plans.offer(required)
    if search.start:
        starts = search.start.links["start"]
        plans.offer_starts({index: starts[job.links[0]] for index, job in enumerate(programme.instance.jobs)})
    if len(programme.free):
        plans.offer(greedy_order(programme, search, required))
        if len(required):
            plans.offer(greedy_order(programme, search, np.zeros(0, np.int64)))
    return plans
