"""Decide whether a choice of types can be routed."""

from dataclasses import replace

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import offer
from netwright_solvers.problems.equipment.routing import (
    FITS,
    OVERLOADED,
    UNDECIDED,
    data_of,
    list_paths,
    paths_taken,
    routes_for,
    settle,
)
from netwright_solvers.runtime.search import Search


class Judge:
    def __init__(self, instance: Instance, search: Search, *, steps: int = 200_000) -> None:
        self._instance, self._search, self._steps = instance, search, steps
        self._data = data_of(instance)
        self._routes = routes_for(self._data)

    def offer_if_fits(self, types: Ints) -> int:
        """Backtracking settles nearly every case, and CP-SAT the rest. UNDECIDED only if time ran out."""
        complete = list_paths(self._data, types, self._routes)
        verdict = settle(self._data, types, self._routes, self._steps)
        if verdict == FITS:
            offer(self._instance, self._search, types, paths_taken(self._routes))
        elif verdict == UNDECIDED or not complete:
            return self._by_model(types)
        return verdict

    def _by_model(self, types: Ints) -> int:
        from ortools.sat.python import cp_model  # Slow to import, and rarely needed.

        from netwright_solvers.engines.cpsat import solve_cpsat
        from netwright_solvers.problems.equipment.published import Model

        fixed = replace(self._instance, allowed=types[:, None] == np.arange(len(self._instance.names)))
        model = Model(fixed)
        status = solve_cpsat(
            model.model,
            self._search,
            found=lambda value: offer(self._instance, self._search, *model.plan(value)),
            workers=1,
        )
        return {cp_model.OPTIMAL: FITS, cp_model.INFEASIBLE: OVERLOADED}.get(status, UNDECIDED)
