"""Schedules."""

from datetime import UTC, datetime
from typing import Any

from flask import Response
from pydantic import Field

from netwright.api import documents
from netwright.api.context import ById, Paging, database, page_of, resource
from netwright.graph import schedules
from netwright.jobs.cron import Cron
from netwright.jobs.schedules import (
    ScheduleRequest,
    add_schedule,
    describe_schedule,
    remove_schedule,
    set_paused,
)
from netwright_solvers.core.parameters import Parameters

api = resource("schedules")


class Pause(Parameters):
    paused: bool = Field(description="Firings that fall in a pause are not caught up.")


class When(Parameters):
    cron: str = Field(max_length=200, description="As in crontab.")
    timezone: str = Field("UTC", description="Such as Europe/Paris.")


@api.get("/schedules", responses={200: documents.Schedules})
def list_schedules(query: Paging) -> Response:
    """The schedules by id, each with its next firings and its last run"""
    found = database().read(schedules.every)
    return page_of(
        database().read(lambda tx: [describe_schedule(tx, item) for item in query.of(found)]), len(found)
    )


@api.post("/schedules", responses={201: documents.DescribedSchedule})
def create_schedule(body: ScheduleRequest) -> tuple[dict[str, Any], int]:
    """Add a schedule. A demands file and a webhook can be set from the command line only"""
    return _described(add_schedule(database(), body).id), 201


@api.get("/schedules/<id>", responses={200: documents.DescribedSchedule})
def get_schedule(path: ById) -> dict[str, Any]:
    """One schedule. Its runs are at /jobs?schedule=ID"""
    return _described(path.id)


@api.patch("/schedules/<id>", responses={200: documents.DescribedSchedule})
def pause_schedule(path: ById, body: Pause) -> dict[str, Any]:
    """Pause or resume a schedule"""
    return _described(set_paused(database(), path.id, body.paused).id)


@api.delete("/schedules/<id>", responses={204: None})
def delete_schedule(path: ById) -> tuple[str, int]:
    """Remove a schedule; its plans and past runs stay"""
    remove_schedule(database(), path.id)
    return "", 204


@api.get("/firings", responses={200: documents.Firings})
def firings(query: When) -> dict[str, Any]:
    """A cron expression in words, and when it would fire next"""
    return Cron(query.cron, query.timezone).describe(datetime.now(UTC))


def _described(id_: str) -> dict[str, Any]:
    return database().read(lambda tx: describe_schedule(tx, schedules.find(tx, id_)))
