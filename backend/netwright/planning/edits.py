"""Change a stored network in place: attributes, pins, demands and default parameters."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from netwright.graph import networks
from netwright.graph.database import Database
from netwright.graph.properties import check_storable, every_pin_name, every_published_name, is_storable
from netwright.graph.pull import Pulled, pull
from netwright.graph.save import LIFTED, save_demands, set_aside
from netwright.graph.transactions import Tx, update
from netwright.planning.catalogue import fewer_demands, stale_warnings
from netwright_solvers.core.defaults import checked_rules, dotted, nested, updated, with_rules_for
from netwright_solvers.core.errors import InputError, Message, NotFoundError, listing
from netwright_solvers.core.inputs import parse_pin
from netwright_solvers.core.misspelt_pins import misspelt_pins
from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import problem_named, problems
from netwright_solvers.core.tables import SHAPE, Kind
from netwright_solvers.core.values import as_text

Change = tuple[Kind, str, str, Any]
"""A kind, an id, an attribute and its new value."""


def set_attributes(
    database: Database, name: str, kind: Kind, id_: str, values: Mapping[str, Any]
) -> list[str]:
    """None removes an attribute. One that a problem reads must be fit for it."""
    database.read(lambda tx: networks.find(tx, name)).must_be_imported("edit it")
    return _change(
        database, name, [(kind, id_, key, _checked(kind, key, value)) for key, value in values.items()]
    )


def set_pins(database: Database, name: str, problem: str, pins: Mapping[str, Any]) -> list[str]:
    """Pins keyed `KIND:ID`, which then hold for every plan. None lifts one."""
    return _change(
        database, name, [parse_pin(problem_named(problem), key, value) for key, value in pins.items()]
    )


def set_rules(database: Database, name: str, problem: str, rules: list[Any]) -> list[str]:
    """Put these in place of the network's rules for one problem."""

    def work(tx: Tx) -> list[str]:
        network, warnings = pull(tx, networks.lock(tx, name)).network, list[str]()
        networks.describe(tx, name, params=with_rules_for(problem_named(problem), network, rules, warnings))
        return warnings

    return database.write(work) + stale_warnings(database, name)


def revise(
    database: Database,
    name: str,
    change: Callable[[Network], Network] | None = None,
    params: Mapping[str, Any] | None = None,
    *,
    add_rules: bool = False,
    check: Callable[[Pulled], None] | None = None,
) -> list[str]:
    """Store, in one transaction, what `change` does to the demands and the nodes' attributes, and new default
    parameters, of which None removes one. `check` sees the changed network first, and may refuse it."""
    changes = dict(params or {})
    rules = {
        key: value for key, value in dotted(changes).items() if key.rpartition(".")[2] == "rules" and value
    }

    def work(tx: Tx) -> list[str]:
        record = networks.lock(tx, name)
        merged = dotted(updated(record.params, changes))
        warnings: list[str] = []
        if change:
            record.must_be_imported("load files into it")
        if change or rules:
            pulled = pull(tx, record)
            network = change(pulled.network) if change else pulled.network
            if check:
                check(replace(pulled, network=network))
            warnings += _store_changes(tx, pulled, network) if change else []
            for key, given in rules.items():
                kept = checked_rules(network, dotted(record.params).get(key), []) if add_rules else []
                merged[key] = kept + [
                    rule for rule in checked_rules(network, given, warnings) if rule not in kept
                ]
        networks.describe(tx, name, params=nested(merged))
        return warnings

    return database.write(work) + stale_warnings(database, name)


def _store_changes(tx: Tx, pulled: Pulled, new: Network) -> list[str]:
    name, old = pulled.record.name, pulled.network
    if added := [id_ for id_ in new.nodes.ids if id_ not in old.nodes.row_of]:
        raise InputError(
            Message(
                f'"{name}" has no node {listing(added)}.',
                command="To add nodes, import it again with --replace.",
            )
        )
    check_storable(new)
    elements = [pulled.elements["node"][old.nodes.row_of[id_]] for id_ in new.nodes.ids]
    changed = [
        key for key in old.nodes.columns | new.nodes.columns if old.nodes.column(key) != new.nodes.column(key)
    ]
    if reserved := every_published_name("node").intersection(changed):
        raise InputError(f"Only publishing writes {listing(sorted(reserved))}; rename that column.")
    if columns := {key: new.nodes.column(key) for key in changed}:
        values = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        update(tx, "node", list(zip(elements, values, strict=True)))
    networks.describe(tx, name, units=new.units)
    warnings = save_demands(tx, pulled.record, new, elements) if _demands(new) != _demands(old) else []
    if lifted := [
        f"node {id_}"
        for pin in every_pin_name().intersection(changed)
        for id_, before, now in zip(old.nodes.ids, old.nodes.column(pin), new.nodes.column(pin), strict=True)
        if before is not None and now is None
    ]:
        warnings.append(f"{LIFTED}: {listing(lifted)}.")
    warnings += fewer_demands(len(old.demands), len(new.demands))
    return [*new.warnings, *warnings, *set_aside(new), *misspelt_pins(new)]


def _demands(network: Network) -> dict[str, Any]:
    demands, node = network.demands, network.nodes.ids
    return {
        id_: (node[demands.source[row]], node[demands.target[row]], demands.attributes(row))
        for row, id_ in enumerate(demands.ids)
    }


def _checked(kind: Kind, key: str, value: Any) -> Any:
    if not key.strip() or key in (*SHAPE["link"], "network") or key in every_published_name(kind):
        raise InputError(
            f'"{key}" cannot be edited: it is part of the network\'s shape, or a published decision.'
        )
    declared = [
        item.type
        for problem in problems()
        for item in problem.reads()
        if item.kind == kind and item.covers(key) and item.claims_name
    ]
    for value_type in declared:
        [parsed], bad = value_type.parse_column([value])
        if not bad:
            # Numbers that come as numbers are kept as they are: 5 does not turn into 5.0.
            return value if type(value) is int and value_type.name == "number" else parsed
    if declared:
        raise InputError(declared[0].complaint(key, value))
    if not is_storable(value):
        raise InputError(
            f'{key} is "{as_text(value)[:80]}"; it must be text, a number, or a flat list of one of those.'
        )
    return value


def _change(database: Database, name: str, changes: list[Change]) -> list[str]:
    def work(tx: Tx) -> None:
        pulled = pull(tx, networks.lock(tx, name))
        for kind, id_, key, value in changes:
            update(tx, kind, [(_element(pulled, kind, id_), {key: value})])
        networks.describe(tx, name)

    database.write(work)
    return stale_warnings(database, name)


def _element(pulled: Pulled, kind: Kind, id_: str) -> str:
    table = pulled.network[kind]
    if id_ not in table.row_of:
        raise NotFoundError(
            f'"{pulled.record.name}" has no {kind} "{id_}". Its {kind}s are {listing(table.ids)}.'
        )
    return pulled.elements[kind][table.row_of[id_]]
