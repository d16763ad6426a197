"""Replay decisions by a problem's definition. Only what passes here becomes a plan."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.inputs import Inputs, check_inputs
from netwright_solvers.core.limits import Limit
from netwright_solvers.core.network import Network
from netwright_solvers.core.plan import ById, Plan, Status
from netwright_solvers.core.problem import Problem, State
from netwright_solvers.core.tables import KINDS, Flags, Kind
from netwright_solvers.core.values import figure, plain


class Infeasible(Exception):
    """There is no plan, or these decisions are not one. The ids say where to look."""

    def __init__(
        self,
        reason: str,
        *,
        links: Iterable[str] = (),
        nodes: Iterable[str] = (),
        demands: Iterable[str] = (),
        rules: Iterable[str] = (),
    ) -> None:
        super().__init__(reason)
        self.culprits = {"links": list(links), "nodes": list(nodes), "demands": list(demands)}
        if rules := list(rules):
            self.culprits["rules"] = rules


class Undecided(Exception):
    """A replay that is a search in itself gave up, so it is not known whether the decisions are a plan."""


@dataclass(frozen=True, kw_only=True)
class Decisions:
    """By decision name, a list or an array with one value for each row of the network."""

    links: Mapping[str, Any] = field(default_factory=dict)
    nodes: Mapping[str, Any] = field(default_factory=dict)
    demands: Mapping[str, Any] = field(default_factory=dict)

    def __getitem__(self, kind: Kind) -> Mapping[str, Any]:
        return {"node": self.nodes, "link": self.links, "demand": self.demands}[kind]


@dataclass(frozen=True, kw_only=True)
class Evaluation(Decisions):
    """Every declared decision, the objective, and a summary whose `headline` says it in plain words."""

    objective: float
    summary: dict[str, Any]
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Case:
    """One problem on one network, checked and ready to solve or replay."""

    inputs: Inputs[Any]
    instance: Any

    @classmethod
    def of(cls, problem: Problem, network: Network, params: Mapping[str, Any]) -> "Case":
        return cls.loaded(check_inputs(problem, network, params))

    @classmethod
    def loaded(cls, inputs: Inputs[Any]) -> "Case":
        inputs = replace(inputs, faults=[], warnings=[*inputs.warnings])
        instance = inputs.problem.function("instance:load")(inputs)
        inputs.raise_faults()
        return cls(inputs, instance)

    @property
    def problem(self) -> Problem:
        return self.inputs.problem

    def without(self, options: Collection[str]) -> "Case":
        return Case.loaded(self.inputs.without(options))

    def state(self, state: State, decisions: Decisions) -> Flags:
        """Which rows these decisions put in the state."""
        if state.by_period:
            return np.asarray(self.problem.function(state.by_period)(self.instance, decisions))
        return np.asarray(np.asarray(decisions[state.kind][state.decision]).astype(np.bool_) == state.holds)

    def keeps_rules(self, decisions: Decisions) -> bool:
        return not any(limit.broken(self.state(limit.state, decisions)).any() for limit in self.inputs.limits)

    def ids_in(self, limit: Limit) -> list[str]:
        ids = self.inputs.network[limit.state.kind].ids
        return [ids[row] for row in np.unique(limit.row)]

    def replay(self, decisions: Decisions, method: str) -> Plan:
        """The plan that these decisions make: feasible, or else infeasible or unknown, with the reason."""
        try:
            found: Evaluation = self.problem.function("evaluation:evaluate")(self.instance, decisions)
            rules = [entry for limit in self.inputs.limits for entry in self._kept(limit, found)]
        except Infeasible as reason:
            return self.no_plan(method, reason)
        except Undecided as reason:
            return replace(self.no_plan(method, None), explanation=str(reason))
        return Plan(
            problem=self.problem.name,
            method=method,
            status=Status.FEASIBLE,
            objective=float(found.objective),
            links=self._by_id(found, "link"),
            nodes=self._by_id(found, "node"),
            demands=self._by_id(found, "demand"),
            summary=plain(found.summary) | ({"rules": rules} if rules else {}),
            params=self.inputs.params.model_dump(mode="json"),
            warnings=(*self.inputs.warnings, *found.warnings),
        )

    def no_plan(self, method: str, reason: Infeasible | None) -> Plan:
        return Plan(
            problem=self.problem.name,
            method=method,
            status=Status.INFEASIBLE if reason else Status.UNKNOWN,
            summary={"culprits": reason.culprits} if reason else {},
            explanation=str(reason) if reason else None,
            params=self.inputs.params.model_dump(mode="json"),
            warnings=tuple(self.inputs.warnings),
        )

    def chosen_in(self, given: Plan | Mapping[str, ById]) -> Decisions:
        """Line up the chosen decisions of a plan with this network, which may have changed since.

        Ids in a Plan that the network no longer has are dropped; in decisions typed by hand they are faults.
        """
        columns: dict[str, dict[str, Any]] = {f"{kind}s": {} for kind in KINDS}
        faults = [] if isinstance(given, Plan) else self._strangers(given)
        for decision in (decision for decision in self.problem.decisions if decision.chosen or decision.hint):
            kind, name = decision.kind, decision.name
            ids = self.inputs.network[kind].ids
            by_id = given[kind] if isinstance(given, Plan) else given.get(f"{kind}s", {})
            values = [own.get(name) if isinstance(own, Mapping) else None for own in map(by_id.get, ids)]
            if decision.hint:
                columns[f"{kind}s"][name] = values
                continue
            parsed, bad = decision.type.parse_column(values)
            faults += [f'{kind} "{ids[row]}": {decision.type.complaint(name, values[row])}' for row in bad]
            columns[f"{kind}s"][name] = [decision.usual if value is None else value for value in parsed]
        if faults:
            raise InputError(*faults)
        return Decisions(**columns)

    def _kept(self, limit: Limit, found: Evaluation) -> list[dict[str, Any]]:
        state = self.state(limit.state, found)
        report = limit.report(state)
        for group in np.flatnonzero(limit.broken(state)).tolist():
            ids, rows = self.inputs.network[limit.state.kind].ids, limit.row[limit.group == group]
            counted = [ids[row] for row in rows[np.atleast_2d(state)[:, rows].any(axis=0)]]
            raise Infeasible(
                f"The plan breaks {limit.named([group])}: its total is {figure(report[group]['total'])}, "
                f"and must be {limit.rule.limit}.",
                rules=[limit.rule.title],
                **{f"{limit.state.kind}s": counted},
            )
        return report

    def _strangers(self, given: Mapping[str, ById]) -> list[str]:
        if not any(f"{kind}s" in given for kind in KINDS) and given:
            return [f'Decisions go under "links", "nodes" and "demands", not under {listing(given)}.']
        faults = []
        for kind in KINDS:
            by_id, names = given.get(f"{kind}s", {}), [item.name for item in self.problem.decisions_of(kind)]
            if unknown := [id_ for id_ in by_id if id_ not in self.inputs.network[kind].row_of]:
                faults.append(f"The decisions name {kind}s that the network lacks: {listing(unknown)}.")
            if not all(isinstance(values, Mapping) for values in by_id.values()):
                faults.append(
                    f"Give each {kind}'s decisions as a dictionary with keys from: {listing(names)}."
                )
            elif unknown := sorted({name for values in by_id.values() for name in values} - set(names)):
                faults.append(f"A {kind} has no decision {listing(unknown)}; it has: {listing(names)}.")
        return faults

    def _by_id(self, found: Evaluation, kind: Kind) -> ById:
        names = [decision.name for decision in self.problem.decisions_of(kind)]
        if not names:
            return {}
        rows = zip(*(plain(found[kind][name]) for name in names), strict=True)
        ids = self.inputs.network[kind].ids
        return {id_: dict(zip(names, row, strict=True)) for id_, row in zip(ids, rows, strict=True)}
