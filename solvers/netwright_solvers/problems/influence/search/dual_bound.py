"""The linear relaxation without the nearest-seed inequalities, for networks too large for tables of all pairs.

The bound is worked out afresh from the duals, by weak duality, so the solver's tolerances can only weaken it.
"""

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.linear import joined
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.influence.distances import SMALL
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model.relaxation import Relaxation
from netwright_solvers.runtime.search import Search

HEAD_START = 5e-6
"""Seconds for each arc in which annealing finds a fair plan first, as the solver cannot give way."""


def solve(instance: Instance, search: Search) -> None:
    if instance.size > SMALL and (search.limits or not instance.separable):
        search.wait_for(HEAD_START * len(instance.delay))
        search.prove(bound_shares(instance, search).sum())


def bound_shares(instance: Instance, search: Search) -> Floats:
    """The terms of the bound, each with a node of its row. A component's add up to its bound, if no row leaves it."""
    size, model = instance.size, Relaxation(instance).with_rules(search)
    matrix, lower, upper = joined(model.constraints, 2 * size)
    solution = LinearProgramme(model).solve(search.remaining / 2)
    duals = solution.duals if solution else np.zeros(len(lower))
    search.cores.spend(2e-3 + 1e-5 * matrix.nnz, give_way=False)  # The bound is yet to be reported.
    side = np.where(duals > 0, lower, upper)
    duals, side = np.where(np.isfinite(side), (duals, side), 0)
    reduced = float(instance.cost_unit) * np.r_[instance.seed_cost, instance.penalty] - matrix.T @ duals
    terms = np.r_[duals * side, reduced * np.where(reduced > 0, model.lower, model.upper)]
    variable = np.r_[np.append(matrix.indices, 0)[matrix.indptr[:-1]], np.arange(2 * size)]
    return np.bincount(variable % size, terms - 1e-12 * np.abs(terms)).astype(np.float64)
