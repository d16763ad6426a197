"""The service itself, the problems that it knows, and the Cypher console."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import cache
from importlib.metadata import version
from typing import Any, cast

from flask import Response, current_app, jsonify, request
from flask_openapi3 import OpenAPI
from pydantic import Field

from netwright.api import documents
from netwright.api.context import context, database, resource
from netwright.graph.console import MAX_ROWS, TIMEOUT_SECONDS, run_query
from netwright.graph.recipes import recipes
from netwright_solvers.core import registry
from netwright_solvers.core.errors import NetwrightError, count
from netwright_solvers.core.parameters import Parameters

api = resource("service")

HEALTH_SECONDS = 3
VERSION = version("netwright")


class Query(Parameters):
    cypher: str = Field(max_length=100_000, description="One read-only statement.")
    params: dict[str, Any] = Field({}, description="The values of its $parameters.")
    timeout: float = Field(10, gt=0, le=TIMEOUT_SECONDS, description="Seconds.")
    max_rows: int = Field(MAX_ROWS, ge=1, le=MAX_ROWS, description="With more rows, X-Truncated is true.")


@api.get("/health", responses={200: documents.Health, 503: documents.Health})
def health() -> tuple[dict[str, Any], int]:
    """Whether the database and the workers answer now"""
    dispatcher = context().dispatcher
    probes = ThreadPoolExecutor(2)
    neo4j, workers = probes.submit(database().version), probes.submit(dispatcher.cluster.workers)
    probes.shutdown(wait=False)
    stored, threads = _answer(neo4j.result), _answer(workers.result) or {}
    slots = sum(threads.values())
    ok = bool(stored and slots)
    return {
        "status": "ok" if ok else "degraded",
        "version": VERSION,
        "database": {"ok": bool(stored), "detail": f"Neo4j {stored}" if stored else "Neo4j does not answer."},
        "workers": {
            "ok": slots > 0,
            "detail": count(len(threads), "worker") if slots else "No worker is connected.",
        },
        "slots": slots,
    }, 200 if ok else 503


def _answer(result: Callable[[float], Any]) -> Any:
    try:
        return result(HEALTH_SECONDS)
    except (NetwrightError, TimeoutError):
        return None


@api.get("/access", responses={200: documents.Access})
def access() -> dict[str, Any]:
    """Whether tokens are on, and what the caller may do"""
    return {"tokens": bool(context().access.tokens), "role": context().access.role(request)}


@api.get("/openapi.json", responses={200: {"description": "This description"}})
def openapi() -> dict[str, Any]:
    """This description"""
    return cast("OpenAPI", current_app).api_doc


@api.get("/problems", responses={200: documents.Objects})
def problems() -> dict[str, Any]:
    """Each problem's attributes, parameters (as JSON Schema), decisions and methods"""
    return _declarations()


@cache
def _declarations() -> dict[str, Any]:
    return {problem.name: problem.to_dict() for problem in registry.problems()}


@api.get("/recipes", responses={200: documents.Recipes})
def list_recipes() -> list[dict[str, Any]]:
    """Ready-made Cypher, whose parameters are all text"""
    return [asdict(recipe) for recipe in recipes()]


@api.post("/query", responses={200: documents.Rows})
def query(body: Query) -> Response:
    """Run read-only Cypher"""
    result = run_query(database(), body.cypher, body.params, timeout=body.timeout, max_rows=body.max_rows)
    response = jsonify(result.rows)
    response.headers["X-Truncated"] = str(result.truncated).lower()
    return response
