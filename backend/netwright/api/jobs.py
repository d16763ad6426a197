"""Jobs and sweeps."""

from typing import Any

from flask import Response

from netwright.api import documents
from netwright.api.context import BY, PREFIX, ById, Paging, context, database, page_of, resource
from netwright.graph import jobs
from netwright.graph.jobs import Job, State
from netwright.jobs import queue, sweeps
from netwright.planning.request import Request

api = resource("jobs")

Accepted = tuple[dict[str, Any], int, dict[str, str]]


class SweepPage(Paging):
    network: str | None = None


class JobPage(SweepPage):
    state: State | None = None
    schedule: str | None = None
    sweep: str | None = None


@api.post("/jobs", responses={202: Job})
def submit_job(body: Request) -> Accepted:
    """Plan, or ask what if. The input is checked, and the job stored, before the reply"""
    job = queue.submit(database(), body, by=BY)
    context().dispatcher.wake()
    return job.to_dict(), 202, {"Location": f"{PREFIX}/jobs/{job.id}"}


@api.get("/jobs", responses={200: documents.Jobs})
def list_jobs(query: JobPage) -> Response:
    """Jobs, the newest first. With `schedule`, that schedule's runs"""
    found, total = queue.list_jobs(database(), **query.model_dump())
    return page_of([job.to_dict() for job in found], total)


@api.get("/jobs/<id>", responses={200: Job})
def get_job(path: ById) -> dict[str, Any]:
    """One job, with its best and its bound so far"""
    return queue.get_job(database(), path.id).to_dict()


@api.delete("/jobs/<id>", responses={200: Job})
def cancel_job(path: ById) -> dict[str, Any]:
    """Cancel a job. Its best plan so far is stored, not published"""
    return queue.cancel(database(), path.id).to_dict()


@api.post("/sweeps", responses={202: documents.Sweep})
def submit_sweep(body: sweeps.SweepRequest) -> Accepted:
    """Solve one problem for each of a list of values"""
    id_ = sweeps.submit_sweep(database(), body, by=BY)
    context().dispatcher.wake()
    return (
        sweeps.describe_sweep(database(), id_),
        202,
        {"Location": f"{PREFIX}/sweeps/{id_}"},
    )


@api.get("/sweeps", responses={200: documents.Sweeps})
def list_sweeps(query: SweepPage) -> Response:
    """Sweeps, the newest first"""
    ids = database().read(lambda tx: jobs.sweeps(tx, query.network))
    return page_of([sweeps.describe_sweep(database(), id_) for id_ in query.of(ids)], len(ids))


@api.get("/sweeps/<id>", responses={200: documents.Sweep})
def get_sweep(path: ById) -> dict[str, Any]:
    """One sweep, with the plan and the figures for each value"""
    return sweeps.describe_sweep(database(), path.id)


@api.delete("/sweeps/<id>", responses={200: documents.Sweep})
def cancel_sweep(path: ById) -> dict[str, Any]:
    """Cancel what is left of a sweep"""
    sweeps.cancel_sweep(database(), path.id)
    return sweeps.describe_sweep(database(), path.id)
