"""One problem over a list of values: a group of jobs whose plans are for comparing, not for publishing."""

from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import Field

from netwright.graph import plans
from netwright.graph.database import Database
from netwright.graph.jobs import Job
from netwright.graph.plans import brief
from netwright.graph.pull import pull_whole
from netwright.jobs.queue import cancel, enqueue, list_jobs, new_job
from netwright.planning.request import Request
from netwright.planning.run import new_id
from netwright.planning.started import has_periods
from netwright_solvers.core.defaults import rules_of
from netwright_solvers.core.errors import InputError, Message, NotFoundError, choices
from netwright_solvers.core.inputs import matrix_names
from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.core.rules import Rule

MOST_VALUES = 1000


class SweepRequest(Request):
    over: str = Field(
        description="A parameter; rules.NAME or rules.NUMBER, for a rule's limit; or KIND.ATTRIBUTE, to multiply it."
    )
    values: list[Any] = Field([], max_length=MOST_VALUES, description="Leave out to sweep over every matrix.")
    publish: bool = Field(False, description="A sweep never publishes.", json_schema_extra={"const": False})

    def for_value(self, value: Any, network: Network) -> Request:
        """The jobs run side by side, so each gets one thread unless `workers` says otherwise."""
        given = self.model_dump(exclude={"over", "values"}) | {"publish": False, "workers": self.workers or 1}
        if self.over.startswith("rules."):
            rules = rules_of(problem_named(self.problem), network, self.params)
            changed = _with_limit(rules, self.over.removeprefix("rules."), value)
            return Request.check(given | {"params": self.params | {"rules": changed}})
        part = "scale" if "." in self.over.removeprefix(f"{self.problem}.") else "params"
        return Request.check(given | {part: given[part] | {self.over: value}})


def _with_limit(rules: list[Rule], key: str, value: Any) -> list[dict[str, Any]]:
    """`key` is a rule's name or number, followed by `.at_most` or `.at_least` if the rule has both."""
    name, _, end = key.rpartition(".")
    name, end = (name, end) if end in ("at_least", "at_most") else (key, "")
    places = {str(place + 1): place for place in range(len(rules))}
    places |= {rule.name: place for place, rule in enumerate(rules) if rule.name}
    if name not in places:
        raise InputError(f'There is no rule "{name}" to sweep over. {choices(name, list(places))}')
    dumped = [rule.model_dump() for rule in rules]
    rule = dumped[places[name]]
    ends = [end] if end else [end for end in ("at_least", "at_most") if end in rule]
    if len(ends) > 1:
        raise InputError(
            f'The rule "{name}" has two limits; sweep over rules.{name}.at_most or rules.{name}.at_least.'
        )
    rule[ends[0]] = value
    return dumped


def submit_sweep(database: Database, sweep: SweepRequest, *, by: str) -> str:
    if sweep.publish:
        raise InputError("A sweep does not publish. Compare its plans, then publish one.")
    problem = problem_named(sweep.problem)
    problem.method(sweep.method)
    has_periods(sweep)
    selected, pulled = sweep.selected(database), pull_whole(database, sweep.network)
    values = sweep.values
    if not values and sweep.over == "matrix":
        values = matrix_names(pulled.network)
    if not 0 < len(values) <= MOST_VALUES:
        raise InputError(
            Message(
                f"A sweep needs 1 to {MOST_VALUES:,} values; it has {len(values):,}.",
                command=f"Try --over {sweep.over}=1,2,3.",
            )
        )

    id_, new = new_id(), []
    for value in values:
        request = sweep.for_value(value, pulled.network)
        Case.of(problem, request.applied_to(pulled, selected), request.params)
        new.append(new_job(request, by=by, sweep=id_, sweep_over=sweep.over, sweep_value=value))
    enqueue(database, new)
    return id_


def sweep_jobs(database: Database, id_: str) -> list[Job]:
    found, _ = list_jobs(database, sweep=id_)
    if not found:
        raise NotFoundError(Message(f'There is no sweep "{id_}".', command="See: netwright jobs list"))
    return found[::-1]


def describe_sweep(database: Database, id_: str) -> dict[str, Any]:
    """Its runs in the order of the values, each with its job, its plan, and that plan's figures."""
    found = sweep_jobs(database, id_)
    first, runs = found[0], []
    for job in found:
        run = {"value": job.sweep_value, "job": job.id, "state": job.state, "error": job.error}
        run |= {"error_parts": job.error_parts, "plan": None, "figures": {}}
        with suppress(NotFoundError):
            plan = database.read(partial(plans.find, id_=job.plan or "", decisions=False))
            figures = {key: plan.summary.get(key) for key in problem_named(plan.problem).figures}
            run |= {"plan": brief(plan), "figures": figures}
        runs.append(run)
    return {
        "id": id_,
        "problem": first.problem,
        "network": first.network,
        "over": first.sweep_over,
        "created": first.created,
        "ended": all(job.ended for job in found),
        "what_if": Request.check(first.request).what_if,
        "runs": runs,
    }


def cancel_sweep(database: Database, id_: str) -> None:
    for job in reversed(sweep_jobs(database, id_)):  # The queued ones first.
        cancel(database, job.id)
