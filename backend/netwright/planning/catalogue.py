"""Stored networks: import, attach, describe and delete them."""

import dataclasses
from contextlib import nullcontext
from functools import partial
from textwrap import shorten
from typing import Any

from netwright.graph import networks, plans, staging
from netwright.graph.database import Database
from netwright.graph.layout import Attachment
from netwright.graph.networks import NetworkRecord
from netwright.graph.plans import brief
from netwright.graph.properties import check_storable
from netwright.graph.publish import withdraw
from netwright.graph.pull import pull
from netwright.graph.save import Advance, erase, refuse_strangers, save, set_aside, write_rows
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx, send
from netwright.planning.history import list_plans
from netwright.planning.staleness import missing_warning
from netwright_solvers.core.defaults import dotted, nested
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.misspelt_pins import misspelt_pins
from netwright_solvers.core.network import Network, rows_in
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS
from netwright_solvers.core.values import as_text

LEAST_SHARE = 0.5
"""New demands that are fewer than this share of the old are more likely a file cut short than a change in traffic."""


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
    new = large and name not in database.read(networks.names)
    stage = staging.Stage(database, name, network) if new else None

    def work(tx: Tx) -> list[str]:
        if before := networks.claim(tx, name, replace=replace and not stage):
            before.must_be_imported("be replaced by an import")
            return _replace(tx, before, network, about, advance)
        refuse_strangers(tx, name)
        networks.describe(tx, name, params=network.params, units=network.units, about=about)
        if stage:
            stage.reveal(tx)
        else:
            write_rows(partial(send, tx), name, network, advance=advance)
        return []

    with stage.filled(advance) if stage else nullcontext():
        warnings = database.write(work)
    return warnings + set_aside(network) + misspelt_pins(network) + stale_warnings(database, name)


def _replace(
    tx: Tx, before: NetworkRecord, network: Network, about: str | None, advance: Advance | None
) -> list[str]:
    """Default parameters and units stay, unless the source gives them."""
    demands = networks.counts(tx, before)["demands"]
    network, warnings = save(tx, before, network, advance=advance)
    old, new = dotted(before.params), dotted(network.params)
    attributes = {f"{kind}.{name}" for kind in KINDS for name in network[kind].columns}
    units = {
        key: unit for key, unit in before.units.items() if key in attributes and key not in network.units
    }
    networks.describe(tx, before.name, params=nested(old | new), units=units | network.units, about=about)
    notes = {
        "Kept the default parameters that the source does not give": [
            f"{key}={_short(value)}" for key, value in old.items() if key not in new
        ],
        "The source changes default parameters": [
            f"{key} from {_short(value)} to {_short(new[key])}"
            for key, value in old.items()
            if key in new and as_text(value) != as_text(new[key])
        ],
        "Kept the units that the source does not give": [f"{key} in {unit}" for key, unit in units.items()],
    }
    warnings += [f"{text}: {listing(items)}." for text, items in notes.items() if items]
    return warnings + fewer_demands(demands, len(network.demands))


def _short(value: Any) -> str:
    return shorten(as_text(value), 80, placeholder=" …")


def fewer_demands(before: int, after: int) -> list[str]:
    """A warning, if most of them have gone."""
    warning = f"The network had {count(before, 'demand')}, and now has {after or 'none'}. Check the file of demands."
    return [warning] if after < before * LEAST_SHARE else []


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
        _check_attached(tx, attachment)
        network = pull(tx, networks.find(tx, name)).network
        _refuse_imported(tx, attachment, network)
        return network

    network = database.write(work)
    warnings = (*network.warnings, *misspelt_pins(network), *stale_warnings(database, name))
    return dataclasses.replace(network, warnings=warnings)


def _same_place(old: Attachment, new: Attachment) -> bool:
    """It may take in more labels and types, and lose none."""
    return all(set(old.names(kind)) <= set(new.names(kind)) for kind in KINDS)


def _check_attached(tx: Tx, attachment: Attachment) -> None:
    """Each label and each type must find something, as one that does not is misspelt."""
    labels = attachment.names("node")
    for kind in KINDS:
        for name in attachment.names(kind):
            if networks.has_any(tx, attachment, kind, name):
                continue
            if kind == "node":
                raise InputError(
                    Message(
                        f'No node has the label "{name}".',
                        command='See the labels with: netwright query "CALL db.labels()"',
                    )
                )
            raise InputError(
                Message(
                    f'''No relationship of the type "{name}" joins two "{" or ".join(labels)}" nodes.''',
                    command='See the types with: netwright query "CALL db.relationshipTypes()"',
                )
            )


def _refuse_imported(tx: Tx, attachment: Attachment, network: Network) -> None:
    imported = {record.name for record in networks.every(tx) if not record.attachment}
    if "Node" in attachment.names("node") and any(
        value in imported for value in map(str, network.nodes.column("network"))
    ):
        raise InputError(
            'Imported networks have the label "Node" too. Give your own nodes another label, and attach that.'
        )


def stale_warnings(database: Database, name: str) -> list[str]:
    return [
        Message(
            f"The published {plan.problem} plan {plan.id} is stale now.",
            command=f"To plan again: netwright plan {plan.problem} {name}",
        )
        if plan.stale
        else missing_warning(plan)
        for plan in list_plans(database, name, published=True)[0]
        if plan.stale or plan.missing
    ]


def describe_network(database: Database, record: NetworkRecord, *, recheck: bool = True) -> dict[str, Any]:
    """Its record, its size today, and its published plans."""
    published, _ = list_plans(database, record.name, published=True, recheck=recheck)
    return {
        **dataclasses.asdict(record),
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
