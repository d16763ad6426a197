"""Stored networks."""

from typing import Any

from flask import Response
from pydantic import Field

from netwright.api import documents
from netwright.api.context import ByName, Paging, database, page_of, resource
from netwright.api.downloads import Export, download
from netwright.api.graphs import GraphSize, graph_of
from netwright.formats import readiness
from netwright.graph import networks
from netwright.graph.layout import Attachment
from netwright.graph.pull import pull_whole
from netwright.planning import catalogue, edits
from netwright_solvers.core.errors import with_parts
from netwright_solvers.core.parameters import Parameters
from netwright_solvers.core.tables import Kind

api = resource("networks")


class Recheck(Parameters):
    recheck: bool = Field(
        True, description="False gives `stale` and `missing` as last checked, without reading each network."
    )


class NetworkPage(Paging, Recheck): ...


class Params(Parameters):
    params: dict[str, Any] = Field(
        description="Default parameters to set, as KEY or PROBLEM.KEY; null removes one."
    )


class Edit(Parameters):
    kind: Kind = Field(description="node, link or demand.")
    id: str = Field(description="Its id.")
    values: dict[str, Any] = Field(description="Attributes to set; null removes one.")


class Pins(Parameters):
    problem: str = Field(description="The problem whose decisions to fix.")
    pins: dict[str, Any] = Field(description="By KIND:ID, the main decision's value; null lifts a pin.")


class Attach(Parameters):
    node_label: str | list[str] = Field(description="The label of your nodes, or several.")
    link_type: str | list[str] = Field(
        description="The type of the relationships that are links, or several."
    )
    id_property: str = Field(description="The property that identifies a node.")
    demand_type: str | list[str] | None = Field(
        None, description="The type of those that are demands, or several."
    )
    directed: bool = Field(False, description="Whether links are one-way.")
    mapping: dict[str, str] = Field({}, description="By KIND.ATTRIBUTE, your property that holds it.")
    defaults: dict[str, Any] = Field({}, description="By KIND.ATTRIBUTE, the value where it is missing.")
    units: dict[str, str] = Field({}, description="By KIND.ATTRIBUTE, a unit to show.")
    replace: bool = Field(False, description="Change an attachment of this name, keeping its plans.")


@api.get("/networks", responses={200: documents.Networks})
def list_networks(query: NetworkPage) -> Response:
    """The networks by name, each with its published plans"""
    records = database().read(networks.every)
    described = [
        catalogue.describe_network(database(), item, recheck=query.recheck) for item in query.of(records)
    ]
    return page_of(described, len(records))


@api.get("/networks/<name>", responses={200: documents.Network})
def get_network(path: ByName, query: Recheck) -> dict[str, Any]:
    """One network, with its published plans"""
    record = database().read(lambda tx: networks.find(tx, path.name))
    return catalogue.describe_network(database(), record, recheck=query.recheck)


@api.patch("/networks/<name>", responses={200: documents.Warnings})
def set_params(path: ByName, body: Params) -> dict[str, Any]:
    """Change the default parameters"""
    return with_parts(edits.revise(database(), path.name, params=body.params))


@api.delete("/networks/<name>", responses={200: documents.Warnings})
def delete_network(path: ByName) -> dict[str, Any]:
    """Delete a network with its plans, jobs and schedules"""
    return with_parts(catalogue.delete_network(database(), path.name))


@api.get("/networks/<name>/graph", responses={200: documents.Graph})
def network_graph(path: ByName, query: GraphSize) -> dict[str, Any]:
    """The nodes, links and demands, with their attributes and pins"""
    return graph_of(pull_whole(database(), path.name).network, query.limit)


@api.get("/networks/<name>/problems", responses={200: documents.Objects})
def network_problems(path: ByName) -> dict[str, Any]:
    """For each problem, whether the network is `ready` for it, and what it `lacks`"""
    return readiness(pull_whole(database(), path.name).network)


@api.get("/networks/<name>/export", responses={200: documents.FILE})
def export_network(path: ByName, query: Export) -> Response:
    """Download the network"""
    return download(pull_whole(database(), path.name).network, None, path.name, query)


@api.patch("/networks/<name>/attributes", responses={200: documents.Warnings})
def set_attributes(path: ByName, body: Edit) -> dict[str, Any]:
    """Edit one node, link or demand"""
    return with_parts(edits.set_attributes(database(), path.name, body.kind, body.id, body.values))


@api.patch("/networks/<name>/pins", responses={200: documents.Warnings})
def set_pins(path: ByName, body: Pins) -> dict[str, Any]:
    """Set or lift pins, which hold for every later plan"""
    return with_parts(edits.set_pins(database(), path.name, body.problem, body.pins))


@api.put("/networks/<name>/attachment", responses={201: documents.Attached})
def attach_network(path: ByName, body: Attach) -> tuple[dict[str, Any], int]:
    """Plan on a graph that is already in Neo4j"""
    attachment = Attachment(**body.model_dump(exclude={"units", "replace"}))
    network = catalogue.attach_network(
        database(), path.name, attachment, units=body.units, replace=body.replace
    )
    record = database().read(lambda tx: networks.find(tx, path.name))
    return catalogue.describe_network(database(), record) | with_parts(network.warnings), 201
