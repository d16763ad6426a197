"""A greedy order: always the bundle that adds the most flow for its work."""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.problems.build.search.bundles import (
    STEPS_FOR_A_PLAN,
    BeamFilter,
    bounds_of,
    expand,
    room_for,
)
from netwright_solvers.problems.build.search.max_flow import no_flow
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.runtime.search import Search


def greedy_order(plans: Plans, search: Search, first: Ints) -> Ints:
    """It begins with the jobs in `first`, and keeps to the quotas."""
    programme, residual = plans.programme, plans.residual
    terms = programme.terms
    built, allowed = terms.pin > 0, np.isin(np.arange(len(terms.pin)), programme.free)
    built[first] = True
    span = min(int(terms.duration[programme.free].sum()), programme.horizon * terms.crews) + 3
    # With no worth and no cutoff, `expand` drops a bundle only for its detour.
    bounds = bounds_of(programme, residual, np.zeros(span), np.zeros(span))
    beam = BeamFilter(allowed, -1.0, np.full(span, -np.inf), 0, programme.usual_duration, STEPS_FOR_A_PLAN)
    flow, found, order = no_flow(residual), room_for(beam.most_steps, len(built)), first.tolist()
    effort = programme.effort
    while search.remaining:
        allowed[terms.rivals[np.repeat(built, np.diff(terms.rival_first))]] = False
        left = programme.quota - built @ programme.counts
        allowed &= (programme.counts <= left).all(axis=1)
        count, _ = expand(terms, residual, bounds, beam, flow, built, 1, 0.0, found, 0)
        bundles = found.built[:count] & ~built
        rate = (found.flow[:count] - flow.value[0]) / (bundles * effort).sum(axis=1)
        rate *= (bundles @ programme.counts <= left).all(axis=1)
        if not rate.any():
            break
        order += np.flatnonzero(bundles[rate.argmax()]).tolist()
        built |= bundles[rate.argmax()]
    return np.array(order, np.int64)
