"""Job records. A server holds a running job by a claim, whose lease it must keep renewing."""

import secrets
from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from pydantic import Field

from netwright.graph.records import Record
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright_solvers.core.errors import Message, NotFoundError

State = Literal["queued", "running", "done", "failed", "cancelled"]
Outcome = Literal["published", "stored", "kept", "skipped", "infeasible", "unknown"]

LEASE_SECONDS = 15


class Job(Record):
    AS_JSON = ("request", "history", "changed", "sweep_value", "reason_parts", "error_parts")

    id: str
    state: State = "queued"
    problem: str
    network: str
    request: dict[str, Any]
    submitted_by: str
    created: datetime
    started: datetime | None = None
    finished: datetime | None = None
    attempts: int = 0
    cancel_requested: bool = False
    seconds: float | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    history: list[tuple[float, float | None, float | None]] = Field(
        [], description="Seconds, objective and bound, each time that one of the two changed."
    )
    plan: str | None = None
    outcome: Outcome | None = Field(None, description="What became of a job that ended without an error.")
    reason: str | None = Field(None, description="Why, in words.")
    reason_parts: dict[str, Any] | None = Field(None, description="Its MessageParts, if it has any.")
    changed: dict[str, list[str]] | None = Field(
        None, description="The links, nodes and demands on which a schedule's new plan differs from the old."
    )
    error: str | None = None
    error_parts: dict[str, Any] | None = Field(None, description="Its MessageParts, if it has any.")
    sweep: str | None = None
    sweep_over: str | None = None
    sweep_value: Any = None
    schedule: str | None = None
    fired_for: datetime | None = Field(None, description="The time at which the schedule was due.")
    webhook: str | None = Field(None, description="How the call to the schedule's webhook went.")
    claim: str | None = Field(None, exclude=True)
    notice_due: datetime | None = Field(None, exclude=True)
    notice_attempts: int = Field(0, exclude=True)

    @classmethod
    def as_properties(cls, values: Mapping[str, Any]) -> dict[str, Any]:
        parts = {
            f"{key}_parts": text.parts if isinstance(text, Message) else None
            for key, text in values.items()
            if key in ("reason", "error")
        }
        return super().as_properties({**values, **parts})

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


def create(tx: Tx, job: Job) -> None:
    tx.run(statement("jobs/create"), network=job.network, properties=job.properties()).consume()


def find(tx: Tx, id_: str) -> Job:
    for properties in tx.run(statement("jobs/find"), id=id_).value():
        return Job.of(properties)
    raise NotFoundError(Message(f'There is no job "{id_}".', command="See: netwright jobs list"))


def lock(tx: Tx, id_: str) -> Job:
    tx.run(statement("jobs/lock"), id=id_).consume()
    return find(tx, id_)


def select(tx: Tx, *, offset: int = 0, limit: int | None = None, **filters: Any) -> tuple[list[Job], int]:
    """The newest first, and how many there are in all."""
    wanted = {key: value for key, value in filters.items() if value is not None}
    total, found = tx.run(statement("jobs/list"), filters=wanted, offset=offset, limit=limit).single(
        strict=True
    )
    return [Job.of(properties) for properties in found], total


def settle(tx: Tx, found: list[Job]) -> None:
    """Wait out the commits of jobs that have just ended, so that the plans they name can be found.

    Neo4j shows a commit piece by piece, the indexes last; the job's lock is released only after all of it.
    """
    recent = datetime.now(UTC) - timedelta(seconds=LEASE_SECONDS)
    for id_ in sorted(job.id for job in found if job.plan and job.finished and job.finished > recent):
        tx.run(statement("jobs/lock"), id=id_).consume()


def sweeps(tx: Tx, network: str | None) -> list[str]:
    return tx.run(statement("jobs/sweeps"), network=network).value()


def update(tx: Tx, id_: str, **values: Any) -> None:
    tx.run(statement("jobs/update"), id=id_, properties=Job.as_properties(values)).consume()


def end(tx: Tx, id_: str, state: State, **values: Any) -> None:
    update(tx, id_, state=state, finished=datetime.now(UTC), claim=None, lease=None, **values)


def waiting(tx: Tx, limit: int, *, in_hand: list[str], sweep: str | None) -> list[str]:
    """The oldest first, but a sweep's many jobs after all others."""
    return tx.run(statement("jobs/waiting"), limit=limit, in_hand=in_hand, sweep=sweep).value()


def claim(tx: Tx, id_: str) -> Job | None:
    """None if another server was quicker."""
    tx.run(statement("jobs/lock"), id=id_).consume()
    found = tx.run(statement("jobs/claim"), id=id_, claim=secrets.token_hex(8), lease=LEASE_SECONDS).value()
    return Job.of(found[0]) if found else None


def renew(tx: Tx, job: Job, **values: Any) -> bool | None:
    """Whether a cancel was asked for; None if the claim is lost. The job stays locked for the transaction."""
    tx.run(statement("jobs/lock"), id=job.id).consume()
    result = tx.run(
        statement("jobs/renew"),
        id=job.id,
        claim=job.claim,
        lease=LEASE_SECONDS,
        properties=Job.as_properties(values),
    )
    return next(iter(result.value()), None)


def with_notice_due(tx: Tx) -> list[str]:
    return tx.run(statement("jobs/notices")).value()


def prune(tx: Tx, schedule: str, keep: int) -> None:
    tx.run(statement("jobs/prune"), schedule=schedule, keep=keep).consume()
