"""What a problem's model is to the rest, and how it is solved as a whole: by branch and cut.

A problem's `model` module has `nonzeros(instance)`, a quick estimate of the model's size, and
`formulate(instance, search)`, which gives a `Formulation`. The rules are added here.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.replay import Decisions, Infeasible
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear, joined, violated
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.engines.mip import Mip, seconds_a_node, solve_mip
from netwright_solvers.runtime.search import Search

FIRST_ROUND, GROWTH, FEWEST_NODES = 3.0, 6, 200
"""A solver that cannot give way runs in rounds: the first of about so many seconds, each so much longer."""

TAILING_OFF = 1e-4, 5
"""Cutting ends when so many rounds together raise the bound by less than this share."""


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The variables that decide a plan, for large-neighbourhood search to fix."""

    variables: Linear
    values: Callable[[Decisions], ArrayLike]
    """What they are in a plan."""
    node: Ints
    """For each, a node of the network where it lies."""
    item: Ints | None = None
    """Variables with the same number here are set free together. By default each is on its own."""
    neighbourhoods: Sequence[Callable[[np.random.Generator, Decisions], Floats]] = ()
    """The problem's own kinds of neighbourhood. Each gives a number a variable, and the least are set free."""


@dataclass(frozen=True, kw_only=True)
class Formulation(Mip):
    """The model's objective is the problem's, and its `found` offers a plan."""

    states: Mapping[str, Linear]
    """For each state, what is 1 for the rows that are in it and 0 for the others. By period, then by row."""
    choices: Choices
    explain: Callable[[], Infeasible]
    """Why there is no plan, once the model has proven that."""


def formulation_of(instance: Any, search: Search) -> Formulation:
    return with_rules(search.case.problem.function("model:formulate")(instance, search), search)


def with_rules(formulation: Formulation, search: Search) -> Formulation:
    for limit in search.limits:
        rows = len(search.case.inputs.network[limit.state.kind])
        formulation.model.add(keep_rule(limit, formulation.states[limit.state.name], rows))
    return formulation


def keep_rule(limit: Limit, state: Linear, rows: int) -> Constraints:
    periods, groups = np.arange(len(state) // rows if rows else 1)[:, None], len(limit.groups)
    unit = max(1.0, np.abs(limit.weight).max(initial=0) / 1e5)
    counted = state[(periods * rows + limit.row).ravel()] * np.tile(limit.weight / unit, len(periods))
    totals = counted.sum_by((periods * groups + limit.group).ravel(), len(periods) * groups)
    return totals.between(limit.least / unit, limit.most / unit)


def solve_whole(search: Search) -> None:
    solve_formulation(search.once(formulation_of), search)


def solve_formulation(formulation: Formulation, search: Search) -> None:
    """Until it is proven or the search is over."""
    if formulation.cuts and formulation.backend != "scip":
        add_cutting_planes(formulation, search)
    alone = search.settings.method == "model"
    in_rounds = formulation.backend == "highs" or (formulation.backend == "cp-sat" and not alone)
    for round_ in count():
        if search.over:
            return
        nodes = max(FEWEST_NODES, FIRST_ROUND / seconds_a_node(formulation.model)) * GROWTH**round_
        cutoff = search.cutoff
        outcome = solve_mip(
            formulation,
            search,
            cutoff=cutoff if search.decisions else None,
            bounded=search.prove,
            nodes=int(min(nodes, 2**30)) if in_rounds else None,
            workers=search.workers if alone else 1,
            stop=bool if alone else _Overtaken(search),
        )
        if outcome.infeasible and search.decisions is None:
            raise formulation.explain()
        if outcome.finished:
            return


class _Overtaken:
    """A solver cannot be told of another part's plan. If that halves the gap that it sees, it had best start again."""

    def __init__(self, search: Search) -> None:
        self._search, self._known = search, search.best

    def __call__(self) -> bool:
        search = self._search
        if search.found_here:
            self._known = search.best
        seen = abs(self._known - search.bound)
        return (
            math.isfinite(search.bound) and not search.proven and abs(search.best - search.bound) < seen / 2
        )


def add_cutting_planes(mip: Mip, search: Search) -> None:
    """Kelley's cutting-plane method on the linear relaxation. The cuts that bind at the end join the model."""
    assert mip.cuts
    programme, cuts, bounds = LinearProgramme(mip.model, "glop"), list[Constraints](), list[float]()
    share, rounds = TAILING_OFF
    while not search.over and (solution := programme.solve(search.remaining)) and solution.optimal:
        search.prove(solution.objective)
        search.spend(solution.work)
        bounds.append(solution.objective)
        stalled = len(bounds) > rounds and 0 < abs(bounds[-1]) * share > abs(bounds[-1] - bounds[-1 - rounds])
        if stalled or not (found := violated(mip.cuts(solution.values), solution.values, 1e-4)):
            rows = joined(cuts, len(solution.values))
            total = rows.matrix @ solution.values
            mip.model.add(rows.take(np.minimum(total - rows.lower, rows.upper - total) < 1e-6))
            return
        cuts += found
        programme.add(*found)
