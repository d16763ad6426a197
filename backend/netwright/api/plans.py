"""Stored plans."""

from typing import Any

from flask import Response
from pydantic import Field

from netwright.api import documents
from netwright.api.context import BY, ById, Paging, database, page_of, resource
from netwright.api.downloads import Export, download
from netwright.api.graphs import GraphSize, graph_of
from netwright.api.networks import Recheck
from netwright.graph import plans
from netwright.graph.plans import brief
from netwright.planning import history
from netwright.planning.diff import diff
from netwright_solvers.core.parameters import Parameters

api = resource("plans")


class PlanPage(Paging, Recheck):
    network: str | None = None
    problem: str | None = None
    published: bool | None = None
    sweep: str | None = None
    schedule: str | None = None


class Against(Parameters):
    against: str = Field(description="The id of the plan to take as `before`.")


class Force(Parameters):
    force: bool = Field(False, description="Publish it even if it does not hold on today's data.")


class Withdraw(Parameters):
    withdraw: bool = Field(False, description="If it is published, take its decisions off the graph.")


@api.get("/plans", responses={200: documents.Plans})
def list_plans(query: PlanPage) -> Response:
    """Plans without their decisions, the newest first"""
    found, total = history.list_plans(database(), **query.model_dump())
    return page_of([brief(plan) for plan in found], total)


@api.get("/plans/<id>", responses={200: documents.Plan})
def get_plan(path: ById) -> dict[str, Any]:
    """One plan, whole"""
    return history.load_plan(database(), path.id).to_dict()


@api.get("/plans/<id>/timeline", responses={200: documents.Timeline})
def timeline(path: ById) -> dict[str, Any]:
    """What is built when, and the flow in each period; empty for a plan without periods"""
    summary = database().read(lambda tx: plans.find(tx, path.id, decisions=False)).summary
    series = {key: summary.get(key) for key in ("flow", "baseline_flow", "builds", "stages")}
    timed = {key: values if "builds" in summary and values else [] for key, values in series.items()}
    return {"plan": path.id, "dates": summary.get("dates"), **timed}


@api.get("/plans/<id>/graph", responses={200: documents.Graph})
def plan_graph(path: ById, query: GraphSize) -> dict[str, Any]:
    """Today's network as the plan sees it: its part, its matrix, its own pins and its what-if"""
    plan = database().read(lambda tx: plans.find(tx, path.id, decisions=False))
    return graph_of(history.network_of(database(), plan), query.limit)


@api.get("/plans/<id>/diff", responses={200: documents.Diff})
def diff_plans(path: ById, query: Against) -> dict[str, Any]:
    """What differs from another plan"""
    return diff(history.load_plan(database(), query.against), history.load_plan(database(), path.id))


@api.get("/plans/<id>/export", responses={200: documents.FILE})
def export_plan(path: ById, query: Export) -> Response:
    """Download the decisions, with the network"""
    plan = database().read(lambda tx: plans.find(tx, path.id))
    return download(
        history.network_of(database(), plan), plan, f"{plan.network}-{plan.problem}-{plan.id}", query
    )


@api.post("/plans/<id>/publish", responses={200: documents.PlanBrief})
def publish_plan(path: ById, query: Force) -> dict[str, Any]:
    """Publish a plan, or roll back to it"""
    return brief(history.publish_plan(database(), path.id, by=BY, force=query.force))


@api.delete("/plans/<id>", responses={204: None})
def delete_plan(path: ById, query: Withdraw) -> tuple[str, int]:
    """Delete a plan"""
    history.delete_plan(database(), path.id, withdraw_it=query.withdraw)
    return "", 204
