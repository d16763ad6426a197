"""The methods of Bouras 2019, section 4.5. Each ends by checking its answer against the real routing."""

from collections import Counter
from typing import Any

from ortools.math_opt.python import mathopt

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.terms import Values, solve_mip
from netwright_solvers.problems.energy.flows import dot
from netwright_solvers.problems.energy.formulation import Formulation, least_power
from netwright_solvers.problems.energy.graph import lanes_of_arcs
from netwright_solvers.problems.energy.infeasibility import State, explain
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.problems.energy.method import method
from netwright_solvers.problems.energy.optimality import complementary_slackness, no_negative_cycles
from netwright_solvers.problems.energy.packing import single_paths

STUBBORN = 3
"""A design that comes back so often is slipping through 4.4b within the solver's tolerance."""


@method("ecmp", "single-path", "redundant")
def kkt(judge: Judge) -> None:
    formulation = least_power(judge, whole=False)
    complementary_slackness(formulation, judge.instance)
    _cut_until_routed(formulation, judge, scip=True)


@method("ecmp", "single-path", "redundant")
def residual(judge: Judge) -> None:
    formulation = least_power(judge, whole=False)
    no_negative_cycles(formulation, judge.instance)
    _cut_until_routed(formulation, judge)


@method("ecmp", "redundant")
def flow_cuts(judge: Judge) -> None:
    _cut_until_routed(least_power(judge, whole=not judge.fabric.split), judge)


@method("ecmp", "redundant")
def flow_branch_and_cut(judge: Judge) -> None:
    _cut_until_routed(least_power(judge, whole=not judge.fabric.split), judge, lazy=True)


class FlowCuts:
    """Routes each solution's design by the rule, and cuts the solution off if it claims less power than that."""

    def __init__(self, formulation: Formulation, judge: Judge) -> None:
        self._formulation, self._judge = formulation, judge
        self._returns = Counter[bytes]()
        self._routed: dict[bytes, Any] = {}

    def __call__(self, values: Values) -> list[Any]:
        formulation, judge = self._formulation, self._judge
        design, links = formulation.design(values), len(judge.instance.link_power)
        if (key := design.tobytes()) not in self._routed:
            load = judge.loads(design)
            self._routed[key] = None if load is None else (load, judge.consider(design, load))
        if self._routed[key] is None:  # A trickle crossed a sleeping link, within the solver's tolerance.
            return [formulation.wakes_more_than(design, links)]
        load, power = self._routed[key]
        traffic = mathopt.evaluate_expression(formulation.flows.power, values)
        if judge.fabric.power @ design + traffic >= power * (1 - judge.search.gap / 4):
            return []
        self._returns[key] += 1
        if self._returns[key] > STUBBORN:
            return [formulation.differs_from(design)]  # It has been offered, so nothing is lost.
        used = load.reshape(-1, 2).any(axis=1)
        return [self._no_worse_than(used, self._effort(design, load))]

    def _effort(self, design: State, load: Floats) -> float:
        """What the routing minimises, in the model's units."""
        judge, flows = self._judge, self._formulation.flows
        crosses = (
            None if judge.fabric.split else single_paths(judge.instance, judge.fabric, design, judge.search)
        )
        amounts = load / flows.unit if crosses is None else crosses.sum(axis=0)
        return float(flows.weight @ amounts[lanes_of_arcs(judge.instance)])

    def _no_worse_than(self, used: Flags, effort: float) -> Any:
        """4.4b and 4.9c: while the links that a flow uses are awake, the routing does at least as well."""
        flows = self._formulation.flows
        asleep = int(used.sum()) - dot(used, self._formulation.awake[: len(used)])
        return flows.effort <= effort * (1 + 1e-9) + max(0, flows.most_effort - effort) * asleep


def _cut_until_routed(
    formulation: Formulation, judge: Judge, *, scip: bool = False, lazy: bool = False
) -> None:
    search, cuts_for = judge.search, FlowCuts(formulation, judge)
    while not search.over:
        outcome = solve_mip(
            formulation.model,
            search,
            scip=scip,
            lazy=cuts_for if lazy else None,
            unit=formulation.unit,
            proves=False,
        )
        if outcome.infeasible and search.decisions is None:
            raise explain(judge.instance)
        cuts = [] if outcome.values is None else cuts_for(outcome.values)
        search.prove(min(outcome.bound, search.best))
        if not outcome.solved or not cuts:
            return
        for cut in cuts:
            formulation.model.add_linear_constraint(cut)
