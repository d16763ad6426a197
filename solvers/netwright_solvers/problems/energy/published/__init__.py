"""The methods of Bouras 2019, section 4.5. Each ends by checking its answer against the real routing."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Literal

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import Constraints, violated
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime
from netwright_solvers.problems.energy.infeasibility import explain
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.follower import Follower, carrying
from netwright_solvers.problems.energy.model.front import trace_front
from netwright_solvers.problems.energy.model.lazy import changes
from netwright_solvers.problems.energy.published.formulation import Thesis
from netwright_solvers.runtime.search import Search

STUBBORN = 3
"""A design that comes back so often is slipping through 4.4b within the solver's tolerance."""


def _solve(
    instance: Instance,
    search: Search,
    *,
    backend: Literal["scip", "highs"],
    conditions: Callable[[Thesis], None] | None = None,
) -> None:
    """HiGHS solves again after each cut, and SCIP takes the cuts in its tree."""
    params = instance.params
    lacking = params.routing == "ecmp" or (params.routing == "single-path" and conditions)
    options = {name: getattr(params, name) for name in ("redundant", "survive", "matrices")}
    search.refuse({f"routing={params.routing}": lacking, **options})
    follower = Follower(instance, search)
    trace_front(instance, search)
    thesis = Thesis(follower)
    if conditions:
        conditions(thesis)
    with suppress(OutOfTime):
        mip = Mip(model=thesis.model, backend=backend, lazy=partial(_flow_cuts, thesis, follower, Counter()))
        outcome = solve_mip(mip, search, bounded=lambda bound: search.prove(min(bound, search.best)))
        if outcome.infeasible and search.decisions is None:
            raise explain(instance)


kkt = partial(_solve, backend="scip", conditions=Thesis.complementary_slackness)
residual = partial(_solve, backend="highs", conditions=Thesis.no_negative_cycles)
flow_cuts = partial(_solve, backend="highs")
flow_branch_and_cut = partial(_solve, backend="scip")


def _flow_cuts(
    thesis: Thesis, follower: Follower, returns: Counter[bytes], values: Floats
) -> list[Constraints]:
    """Route the solution's design by the rule, and cut the solution off if it claims less power than that."""
    instance, design = thesis.instance, thesis.awake.at(values) > 0.5
    link, awake, state = thesis.awake[: instance.links], design[: instance.links], design.astype(np.int8)
    if (
        routing := follower.routing(state)
    ) is None:  # A trickle crossed a sleeping link, within the tolerance.
        return [1.0 * ~awake @ link >= 1]
    if thesis.model.objective.at(values)[0] >= follower.consider(state) * (1 - follower.search.gap / 4):
        return []
    returns[design.tobytes()] += 1
    sizes = np.ones(len(instance.volume)) if thesis.whole else instance.volume / thesis.unit
    effort = sizes @ [thesis.weight[list(route)] @ list(route.values()) for route in routing.routes or ()]
    # 4.4b and 4.9c: while the links that a flow uses are awake, the routing does at least as well.
    asleep = changes(link, np.ones_like(awake), carrying(routing.load))
    cut = violated(
        [thesis.effort <= effort * (1 + 1e-9) + max(0, thesis.most_effort - effort) * asleep], values
    )
    stubborn = not cut or returns[design.tobytes()] > STUBBORN
    return (
        [changes(thesis.awake, design, design) >= 1] if stubborn else cut
    )  # It has been offered, so nothing is lost.
