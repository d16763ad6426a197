"""First plans from a greedy order, and better ones by annealing."""

import numpy as np

from netwright_solvers.problems.build.evaluation.checks import starts_in
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.infeasibility import MOST_STEPS, any_schedule
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.search import annealing, retiming
from netwright_solvers.problems.build.search.greedy import greedy_order
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.runtime.search import Search

RETIMING_ROUNDS = 30


def solve(instance: Instance, search: Search) -> None:
    if instance.traffic:
        retiming.first_plans(instance, search)
        retiming.solve(instance, search, rounds=RETIMING_ROUNDS)
    else:
        first_plans(instance, search)
        annealing.solve(instance, search, rounds=4)


def first_plans(instance: Instance, search: Search) -> None:
    """Offer what the pins and the rules need, the earlier plan's order, and greedy ones."""
    plans = search.once(Plans)
    programme, terms = plans.programme, plans.programme.terms
    first = np.flatnonzero(terms.required)
    first = first[np.argsort(terms.latest[first], kind="stable")]
    in_time, small = plans.offer(first), len(programme.needed) * instance.horizon <= MOST_STEPS
    if search.decisions is None and (small or not in_time):
        if (schedule := any_schedule(programme, search)) is None:
            return
        offer(instance, search, schedule)
        first = plans.best_order()
    if search.start:
        plans.offer(plans.order_of(starts_in(instance, search.start)))
    if len(programme.free):
        for head in (first, first[:0]) if len(first) else (first,):
            plans.offer(greedy_order(plans, search, head))
