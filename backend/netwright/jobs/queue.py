"""Submit, follow and cancel jobs. A job is checked, and stored, before it is acknowledged."""

from datetime import UTC, datetime
from typing import Any

from netwright.graph import jobs, networks
from netwright.graph.database import Database
from netwright.graph.jobs import Job
from netwright.graph.transactions import Tx
from netwright.planning.request import Request
from netwright.planning.run import new_id, prepare


def new_job(request: Request, *, by: str, **origin: Any) -> Job:
    return Job(
        id=new_id(),
        problem=request.problem,
        network=request.network,
        request=request.to_dict(),
        submitted_by=by,
        created=datetime.now(UTC),
        **origin,
    )


def enqueue(database: Database, new: list[Job]) -> None:
    """Jobs of one network, all or none."""

    def work(tx: Tx) -> None:
        networks.lock(tx, new[0].network)
        for job in new:
            jobs.create(tx, job)

    database.write(work)


def submit(database: Database, request: Request, *, by: str) -> Job:
    prepare(database, request)
    job = new_job(request, by=by)
    enqueue(database, [job])
    return job


def get_job(database: Database, id_: str) -> Job:
    job = database.read(lambda tx: jobs.find(tx, id_))
    _settle(database, [job])
    return job


def list_jobs(database: Database, **filters: Any) -> tuple[list[Job], int]:
    found, total = database.read(lambda tx: jobs.select(tx, **filters))
    _settle(database, found)
    return found, total


def _settle(database: Database, found: list[Job]) -> None:
    database.look(lambda tx, writable: jobs.settle(tx, found) if writable else None)


def cancel(database: Database, id_: str) -> Job:
    """A running job is told to stop, and keeps its best plan, unpublished. One that has ended stays as it is."""

    def work(tx: Tx) -> Job:
        job = jobs.lock(tx, id_)
        if job.state == "queued":
            jobs.end(
                tx, id_, "cancelled", cancel_requested=True, reason="It was cancelled before it started."
            )
        elif job.state == "running":
            jobs.update(tx, id_, cancel_requested=True)
        return jobs.find(tx, id_)

    return database.write(work)
