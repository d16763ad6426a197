"""What every view works with."""

from dataclasses import dataclass
from typing import Any

from flask import Response, current_app, jsonify
from flask_openapi3 import APIBlueprint, Tag
from pydantic import Field

from netwright.api.access import Access
from netwright.api.errors import Error
from netwright.graph.database import Database
from netwright.jobs.dispatcher import Dispatcher
from netwright_solvers.core.parameters import Parameters

EXTENSION = "netwright"
PREFIX = "/api/v1"
BY = "api"
"""Who is recorded as having published."""


@dataclass(frozen=True)
class Context:
    database: Database
    dispatcher: Dispatcher
    access: Access


def context() -> Context:
    found: Context = current_app.extensions[EXTENSION]
    return found


def database() -> Database:
    return context().database


def resource(name: str) -> APIBlueprint:
    return APIBlueprint(
        name,
        __name__,
        url_prefix=PREFIX,
        abp_tags=[Tag(name=name)],
        abp_responses={400: Error, "default": Error},
    )


class ById(Parameters):
    id: str


class ByName(Parameters):
    name: str


class Paging(Parameters):
    limit: int = Field(100, ge=1, le=1000, description="The most items to give.")
    offset: int = Field(
        0, ge=0, lt=2**31, description="How many to skip. The header X-Total-Count counts them all."
    )

    def of(self, items: list[Any]) -> list[Any]:
        return items[self.offset : self.offset + self.limit]


def page_of(items: list[Any], total: int) -> Response:
    response = jsonify(items)
    response.headers["X-Total-Count"] = total
    return response
