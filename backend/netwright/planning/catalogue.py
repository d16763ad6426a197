"""Stored networks: import, attach, describe and delete them."""

from contextlib import nullcontext
from dataclasses import asdict
from typing import Any

from netwright.graph import networks, plans, staging
from netwright.graph.database import Database
from netwright.graph.layout import Attachment
from netwright.graph.networks import NetworkRecord
from netwright.graph.plans import brief
from netwright.graph.properties import check_storable
from netwright.graph.publish import withdraw
from netwright.graph.pull import pull
from netwright.graph.save import Advance, erase, refuse_strangers, save, set_aside
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx
from netwright.planning.history import list_plans
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network, rows_in
from netwright_solvers.core.registry import problem_named


def import_network(
    database: Database,
    name: str,
    network: Network,
    *,
    replace: bool = False,
    about: str | None = None,
    advance: Advance | None = None,
) -> list[str]:
    """All or nothing. Gives the warnings."""
    check_storable(network)
    large = rows_in(network) > staging.LARGE
    new = large and name not in {record.name for record in database.read(networks.every)}
    stage = staging.Stage(database, name, network) if new else None

    def work(tx: Tx) -> list[str]:
        if before := networks.claim(tx, name, replace=replace and not stage):
            before.must_be_imported("be replaced by an import")
        else:
            refuse_strangers(tx, name)
        networks.describe(tx, name, params=network.params, units=network.units, about=about)
        if not stage:
            return save(tx, name, network, advance=advance)
        stage.reveal(tx)
        return []

    with stage.filled(advance) if stage else nullcontext():
        warnings = database.write(work)
    return warnings + set_aside(network) + stale_warnings(database, name)


def attach_network(
    database: Database, name: str, attachment: Attachment, *, units: dict[str, str], replace: bool = False
) -> Network:
    """Note where the user's own graph lies, and read it once to see that it is a network."""

    def work(tx: Tx) -> Network:
        before = networks.claim(tx, name, replace=replace)
        if before and not (before.attachment and _same_place(before.attachment, attachment)):
            raise InputError(
                f'"{name}" lies elsewhere in the graph, so --replace cannot keep its plans. Delete it first.'
            )
        networks.describe(tx, name, attachment=attachment, units=units)
        network = pull(tx, networks.find(tx, name)).network
        _check_attached(tx, attachment, network)
        return network

    network = database.write(work)
    stale_warnings(database, name)
    return network


def _same_place(one: Attachment, other: Attachment) -> bool:
    same_demands = one.demand_type in (None, other.demand_type)
    return (one.node_label, one.link_type) == (other.node_label, other.link_type) and same_demands


def _check_attached(tx: Tx, attachment: Attachment, network: Network) -> None:
    label = attachment.node_label
    if not len(network.nodes):
        raise InputError(
            f'No node has the label "{label}". See the labels with: netwright query "CALL db.labels()"'
        )
    for kind, table in ((attachment.link_type, network.links), (attachment.demand_type, network.demands)):
        if kind and not len(table):
            raise InputError(
                f'No relationship of the type "{kind}" joins two "{label}" nodes. '
                'See the types with: netwright query "CALL db.relationshipTypes()"'
            )
    imported = {record.name for record in networks.every(tx) if not record.attachment}
    if label == "Node" and any(value in imported for value in map(str, network.nodes.column("network"))):
        raise InputError(
            'Imported networks have the label "Node" too. Give your own nodes another label, and attach that.'
        )


def stale_warnings(database: Database, name: str) -> list[str]:
    return [
        f"The published {plan.problem} plan {plan.id} is stale now. To plan again: netwright plan {plan.problem} {name}"
        for plan in list_plans(database, name, published=True)[0]
        if plan.stale
    ]


def describe_network(database: Database, record: NetworkRecord, *, recheck: bool = True) -> dict[str, Any]:
    """Its record, its size today, and its published plans."""
    published, _ = list_plans(database, record.name, published=True, recheck=recheck)
    return {
        **asdict(record),
        **database.read(lambda tx: networks.counts(tx, record)),
        "published": {plan.problem: brief(plan) for plan in published},
    }


def delete_network(database: Database, name: str) -> list[str]:
    """With its plans, jobs and schedules. Of an attached graph, only the decisions that we wrote."""

    def work(tx: Tx) -> list[str]:
        record = networks.lock(tx, name)
        for plan in plans.select(tx, name, published=True)[0] if record.attachment else ():
            withdraw(tx, record, problem_named(plan.problem))
        warnings = [] if record.attachment else erase(tx, name)
        tx.run(statement("networks/delete"), network=name).consume()
        return warnings

    return database.write(work)
