"""A schedule's run: plan again, and change the published plan only when that is worth it."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

from netwright.graph import jobs, networks, plans, schedules
from netwright.graph.database import Database
from netwright.graph.jobs import Job
from netwright.graph.plans import StoredPlan
from netwright.graph.publish import missing_from, publish
from netwright.graph.pull import Pulled, pull
from netwright.graph.schedules import Schedule
from netwright.graph.transactions import Tx
from netwright.jobs.attempt import Attempt
from netwright.jobs.feeds import has_no_traffic, with_file_demands
from netwright.jobs.schedules import request_at
from netwright.planning.diff import changed_decisions
from netwright.planning.edits import revise
from netwright.planning.request import Request
from netwright.planning.run import Prepared, prepare, published_for, record
from netwright.planning.staleness import checked, missing_warning
from netwright_solvers.core.errors import InputError, Message, NotFoundError, joined
from netwright_solvers.core.inputs import check_inputs
from netwright_solvers.core.plan import Plan, Status, relative_gap
from netwright_solvers.core.registry import problem_named
from netwright_solvers.runtime.search import ROUNDING

KEPT_RUNS = 1000


def reoptimise(attempt: Attempt) -> None:
    database, job = attempt.database, attempt.job
    schedule = database.read(lambda tx: schedules.find(tx, job.schedule or ""))
    request = request_at(schedule, job.fired_for or job.created)
    if schedule.demands_file:
        _load_file(database, schedule, request)
    prepared = prepare(database, request)
    if current := published_for(database, prepared.request):
        # Whatever comes of this run, Cypher's readers learn how the published plan stands.
        current = replace(current, missing=checked(database, [current])[0].missing)
        if current.demands and current.fingerprint != prepared.fingerprint:
            _refuse_no_traffic(prepared, current)

    if reason := database.read(lambda tx: _why_skip(tx, schedule, prepared, current)):
        skipped = {"outcome": "skipped", "reason": reason}
        attempt.finish(lambda tx, _: after_run(tx, job, _written_back(tx, job, prepared, current, skipped)))
        return
    old = prepared.case.replay(prepared.case.chosen_in(current), current.method) if current else None
    new = attempt.solve(prepared, start=current)
    run = _Run(attempt, schedule, prepared, prepared.request.selected(database), current, old, new)

    def conclude(tx: Tx, cancelled: bool) -> dict[str, Any]:
        values = run.conclude(tx, cancelled)
        if not cancelled:
            values = _written_back(tx, job, prepared, current, values)
        return after_run(tx, job, values | {"reason": joined(values["reason"], *prepared.cautions)})

    attempt.finish(conclude)


def _load_file(database: Database, schedule: Schedule, request: Request) -> None:
    """Demands that could not be planned for do not replace the stored ones."""
    selected = request.selected(database)

    def check(fed: Pulled) -> None:
        check_inputs(problem_named(request.problem), request.applied_to(fed, selected), request.params)

    revise(database, schedule.network, partial(with_file_demands, schedule), check=check)


def _refuse_no_traffic(prepared: Prepared, current: StoredPlan) -> None:
    if has_no_traffic(prepared.case.inputs.network):
        raise InputError(
            Message(
                f"No demand with any volume is left, so the published plan {current.id} stays.",
                advice="Load the demands again; or, if there really are none, plan once by hand.",
                command=f"That is: netwright plan {current.problem} {current.network}",
            )
        )


def _written_back(
    tx: Tx, job: Job, prepared: Prepared, current: StoredPlan | None, values: dict[str, Any]
) -> dict[str, Any]:
    """What the run notes, once a published plan that stays, and is fresh, has been put back where it was missing."""
    if not (current and current.missing and current.fingerprint == prepared.fingerprint):
        return values
    now = plans.published(tx, current.network, current.problem)
    if not now or now.id != current.id:
        return values
    if not prepared.request.publish:
        return values | {"reason": joined(values["reason"], missing_warning(current))}
    pulled = pull(tx, networks.find(tx, current.network))
    changed = {f"{kind}s": ids for kind, ids in missing_from(tx, pulled, current).items()}
    publish(tx, pulled, replace(current, stale=now.stale), by=job.submitted_by)
    reason = f"{values['reason']} Its decisions were missing from the graph, and were written back."
    figures = {"objective": current.objective, "bound": current.bound, "gap": current.gap}
    return (
        values | figures | {"plan": current.id, "outcome": "published", "reason": reason, "changed": changed}
    )


def after_run(tx: Tx, job: Job, values: dict[str, Any]) -> dict[str, Any]:
    """Prune the schedule's history, and give what the job notes, with a call to the webhook due if there is news."""
    if job.schedule is None:
        return values
    try:
        schedule = schedules.find(tx, job.schedule)
    except NotFoundError:  # It was removed during the run.
        return values
    old, _ = plans.select(tx, job.network, schedule=schedule.id, published=False, offset=schedule.keep)
    for plan in old:
        plans.delete(tx, plan.id)
    jobs.prune(tx, schedule.id, KEPT_RUNS)
    news = "error" in values or "changed" in values or values.get("outcome") in ("infeasible", "unknown")
    return values | {"notice_due": datetime.now(UTC)} if news and schedule.webhook else values


def _why_skip(tx: Tx, schedule: Schedule, prepared: Prepared, current: StoredPlan | None) -> str | None:
    fresh = current if current and current.fingerprint == prepared.fingerprint else None
    if fresh and _is_proven(fresh, prepared.request.gap):
        return f"The input has not changed, and the published plan {fresh.id} is optimal."
    for last in plans.select(tx, schedule.network, schedule=schedule.id, fingerprint=prepared.fingerprint)[0]:
        if last.status is Status.INFEASIBLE:
            return f"The input has not changed since plan {last.id} proved it infeasible."
        if _is_proven(last, prepared.request.gap) and not prepared.request.publish:
            return f"The input has not changed, and the proposed plan {last.id} is optimal."
        if _is_proven(last, prepared.request.gap) and fresh and not _worth_it(schedule, fresh, last):
            return f"The input has not changed, and the optimal plan {last.id} gains too little."
    return None


def _is_proven(plan: StoredPlan, gap: float) -> bool:
    """`optimal` means within the gap that the plan was asked for, which may be wider than this one."""
    reached = min(plan.request["gap"], 1 if plan.gap is None else plan.gap)
    return bool(plan.status is Status.OPTIMAL and reached <= gap)


def _improvement(old: Plan, new: Plan) -> float:
    """As a share of the old objective."""
    assert old.objective is not None
    assert new.objective is not None
    gain = problem_named(old.problem).sign * (old.objective - new.objective)
    return gain / (abs(old.objective) or abs(new.objective) or 1)


def _worth_it(schedule: Schedule, old: Plan, new: Plan) -> bool:
    return _improvement(old, new) >= max(schedule.min_improvement - ROUNDING, ROUNDING)


@dataclass(frozen=True)
class _Run:
    attempt: Attempt
    schedule: Schedule
    prepared: Prepared
    selected: set[str] | None
    current: StoredPlan | None
    old: Plan | None
    """`current`, replayed on today's data."""
    new: Plan

    def conclude(self, tx: Tx, cancelled: bool) -> dict[str, Any]:
        current, old, new = self.current, self.old, self.new
        now = plans.published(tx, self.schedule.network, self.schedule.problem)
        if now and now.where == self.prepared.request.where and now.id != (current and current.id):
            why = f"Plan {now.id} was published during the run, and was left in place."
            return self._store(tx, new, publish=False) | {"reason": why}
        if cancelled or not new.found:
            return self._store(tx, new, publish=False)
        if current is None or old is None:
            return self._change(tx, "No plan was published.")
        if not old.found:
            return self._change(tx, f"The published plan no longer holds. {old.explanation}")
        gain = f"{_improvement(old, new):.2%}"
        if _worth_it(self.schedule, old, new):
            return self._change(tx, f"The new plan is {gain} better than the published one on today's data.")
        if _improvement(old, new) <= ROUNDING:
            return self._keep(tx, current, old, "No better plan was found.")
        proposed = self._store(tx, new, publish=False)["plan"]
        needed = f"{self.schedule.min_improvement:.2%}"
        return self._keep(
            tx, current, old, f"Plan {proposed} is {gain} better, short of the {needed} needed."
        )

    def _change(self, tx: Tx, why: str) -> dict[str, Any]:
        values = self._store(tx, self.new, publish=True)
        nothing = Plan(problem=self.new.problem, method="", status=Status.UNKNOWN)
        changed = changed_decisions(self.current or nothing, self.new)
        if values["outcome"] == "published":
            return values | {"reason": why, "changed": changed}
        if self.prepared.request.publish:
            obstacle = plans.find(tx, values["plan"], decisions=False).warnings[-1]
            return values | {"reason": joined(why, obstacle)}
        return values | {"reason": f"{why} This schedule only proposes.", "changed": changed}

    def _keep(self, tx: Tx, current: StoredPlan, old: Plan, why: str) -> dict[str, Any]:
        """The old decisions stay, as a plan with today's figures and today's bound."""
        as_good_as_proven = self.new.bound == self.new.objective and _improvement(old, self.new) <= ROUNDING
        bound = old.objective if as_good_as_proven else self.new.bound
        gap = relative_gap(old.objective, bound)
        status = Status.OPTIMAL if gap is not None and gap <= self.prepared.request.gap else Status.FEASIBLE
        if current.fingerprint == self.prepared.fingerprint and (
            gap is None or (current.gap is not None and current.gap <= gap)
        ):
            return {"plan": current.id, "outcome": "kept", "reason": f"{why} The published plan stays."}
        stopped_by = None if status is Status.OPTIMAL else self.new.stopped_by
        kept = replace(old, bound=bound, status=status, seconds=self.new.seconds, stopped_by=stopped_by)
        values = self._store(tx, kept, publish=True)
        updated = ", with their figures brought up to date" if values["outcome"] == "published" else ""
        return values | {"outcome": "kept", "reason": f"{why} The published decisions stay{updated}."}

    def _store(self, tx: Tx, plan: Plan, *, publish: bool) -> dict[str, Any]:
        job, prepared = self.attempt.job, self.prepared
        wanted = prepared if publish else replace(prepared, request=prepared.request.unpublished())
        stored = record(
            tx, wanted, plan, self.selected, by=job.submitted_by, job=job.id, schedule=job.schedule
        )
        return self.attempt.result(stored)
