"""From sheets to a network: name the columns, type them, merge the sheets, assemble."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from netwright.formats.context import Context, of_kind
from netwright.formats.exact import storable
from netwright.formats.geography.complete import missing_links
from netwright.formats.geography.nearest import attach_demands
from netwright.formats.geography.pieces import apportion
from netwright.formats.geography.placing import place_nodes
from netwright.formats.geography.risk import with_risk
from netwright.formats.report import Report, describe_columns
from netwright.formats.tables import cells, dates, directions, grid, merging, naming, quantities
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.units import FAMILIES, money_unit
from netwright.formats.tables.vocabulary import MATRIX_WORDS, declared, words_in
from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.errors import InputError, Message, listing
from netwright_solvers.core.lookalikes import near_duplicates, resembles, unused_column
from netwright_solvers.core.near_misses import is_known
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import KINDS, SHAPE, Kind
from netwright_solvers.core.values import NUMBER, as_text


def finish(sheets: list[Sheet], old: list[Sheet], context: Context, *, afresh: bool = False) -> Report:
    """`old` sheets are in their final form already; `afresh` drops the node attributes that come anew."""
    options, all_read = context.options, not context.faults
    merging.qualify_ids(sheets)
    merging.join_maps(sheets, old, context)
    merging.follow_new_ids(sheets, context)
    for sheet in _of(sheets, "demand"):
        dates.unpivot_periods(sheet, context)
    headers = {kind: [name for sheet in _of(sheets, kind) for name in sheet.columns] for kind in KINDS}
    mapped = _prepare(sheets, context)
    if afresh:
        for name in {name for sheet in _of(sheets, "node") for name in sheet.columns} - {"id"}:
            _of(old, "node")[0].columns.pop(name, None)
    nodes = merging.join(_of(old + sheets, "node"), context)
    if options.complete and not context.faults:
        made = missing_links(nodes, merging.stack(_of(sheets, "link")), directed=bool(options.directed))
        mapped |= _prepare([made], context)
        sheets = [*sheets, made]
    for kind in KINDS if all_read else ():
        unused = {name: v for name, v in of_kind(options.mapping, kind).items() if (kind, name) not in mapped}
        context.faults += naming.unmatched(kind, unused, list(dict.fromkeys(headers[kind])))

    links = merging.stack(_of(old + sheets, "link"))
    if not all_read or not len(links):
        context.raise_faults()
    for sheet in _of(sheets, "demand"):
        attach_demands(sheet, nodes, links, context)
    demands = merging.fit_demands(_of(old, "demand"), _of(sheets, "demand"), nodes, links, context)
    nodes, links = (
        replace(rows, made_up=frozenset(id_ for sheet in _of(sheets, kind) for id_ in sheet.made_up))
        for rows, kind in zip((nodes, links), KINDS, strict=False)
    )
    network = _assemble(nodes, links, demands, context)
    if not len(links) and not old:
        context.warnings.append(
            Message("There are no links.", advice="Give a file of them.", command="Or try --complete.")
        )

    units = {f"{sheet.kind}.{name}": unit for sheet in sheets for name, unit in sheet.units.items()}
    units |= {f"{kind}.{name}": unit for kind in KINDS for name, unit in of_kind(options.units, kind).items()}
    params = {name: value for sheet in sheets for name, value in sheet.params.items()}
    network = replace(network, params=params, units=units)
    if not old:
        network = with_risk(network, context)
    context.warnings += _mixed_units(sheets)
    context.warnings += _doubts(network, new_nodes=not old or bool(_of(sheets, "node")))
    network = replace(network, warnings=tuple(dict.fromkeys(context.warnings)))
    return Report(network, [{"file": name, **found} for name, found in context.guesses.items()])


def _mixed_units(sheets: Sequence[Sheet]) -> list[str]:
    """Files of one kind are stacked as they are."""
    found: dict[str, dict[object, str]] = {}
    for sheet in sheets:
        for name in sheet.units.keys() & sheet.columns.keys() - {"duration", "x", "y"}:
            unit = sheet.units[name].lower()
            size = next((family[unit] for family in FAMILIES if unit in family), money_unit(unit) or unit)
            found.setdefault(f"{sheet.kind}.{name}", {}).setdefault(
                size, f"{sheet.units[name]} in {sheet.file}"
            )
    return [
        Message(
            f"{name} has several units ({listing(units.values())}), but plans compare the bare numbers.",
            advice="Give all in one unit.",
        )
        for name, units in sorted(found.items())
        if len(units) > 1
    ]


def _doubts(network: Network, *, new_nodes: bool) -> list[str]:
    """What is allowed, and probably not meant."""
    warnings = near_duplicates("node ids", network.nodes.ids) if new_nodes else []
    for table, name in (
        (network.links, "project"),
        (network.demands, "material"),
        (network.demands, "matrix"),
    ):
        warnings += near_duplicates(
            f"values of {name}", dict.fromkeys(v for v in table.columns.get(name, ()) if type(v) is str)
        )
    warnings += _unnamed_matrices(network)
    capacity, volume = (network.units.get(name, "") for name in ("link.capacity", "demand.volume"))
    sizes = [
        (family[capacity.lower()], family[volume.lower()])
        for family in FAMILIES
        if {capacity.lower(), volume.lower()} <= family.keys()
    ]
    if any(one != other for one, other in sizes):
        fact = f"Capacity is in {capacity} and volume in {volume}, but plans compare the bare numbers."
        warnings.append(Message(fact, advice="Give both in one unit."))
    return warnings


def _unnamed_matrices(network: Network) -> list[str]:
    """A day's traffic, with the hour in a column that is not `matrix`, would be planned as one load."""
    demands = network.demands
    column = next((name for name in demands.columns if words_in(name) & MATRIX_WORDS), None)
    if not column or demands.columns.keys() & {"matrix", "begins", "ends"}:
        return []
    pairs = list(zip(demands.source.tolist(), demands.target.tolist(), strict=True))
    if len(set(zip(pairs, map(as_text, demands.columns[column]), strict=True))) < 2 * len(set(pairs)):
        return []
    return [
        Message(
            f'Demands between the same nodes recur for each "{column}", and a plan would carry them all at once.',
            advice="To keep them apart, read that column as their matrix.",
            command=f"Try --map demand.matrix={shlex.quote(column)}.",
        )
    ]


def _of(sheets: Sequence[Sheet], kind: Kind) -> list[Sheet]:
    return [sheet for sheet in sheets if sheet.kind == kind]


def _prepare(sheets: Sequence[Sheet], context: Context) -> set[tuple[Kind, str]]:
    """Returns the mapped attributes that some sheet had a column for."""
    known = [(sheet.kind, sheet) for sheet in sheets if sheet.kind]
    mapped = set()
    for kind, sheet in known:
        mapped |= {(kind, name) for name in naming.name_columns(sheet, kind, context)}
        if sheet.by_hand:
            grid.drop_notes(sheet, context)
        if kind == "link":
            directions.read_directions(sheet, context)
    cells.type_columns(known, context)
    for sheet in _of(sheets, "node"):
        _check_degrees(sheet, context)
    place_nodes(sheets, context)
    for kind, sheet in known:
        apportion(sheet, context)
        describe_columns(sheet, kind, context)
        if kind != "node" and len(sheet):
            _fill_defaults(sheet.columns, kind, context)
        if kind == "link":
            directions.give_directions(sheet, context)
            quantities.spread_duration_unit(sheet, context)
    naming.match_case(known)
    return mapped


def _assemble(nodes: Rows, links: Rows, demands: Rows, context: Context) -> Network:
    context.advance("Joining links to nodes", 0)
    try:
        network = Network(**assemble(links=links, nodes=nodes, demands=demands))
    except InputError as error:
        raise InputError(*dict.fromkeys([*context.faults, *error.faults])) from None
    if len(nodes) and (unlisted := network.nodes.ids[len(nodes) :]):
        context.warnings.append(
            f"Added nodes that links name but the list of nodes lacks: {listing(unlisted)}."
        )
    _fill_defaults(network.nodes.columns, "node", context, len(network.nodes))
    context.raise_faults()
    return network


def _check_degrees(sheet: Sheet, context: Context) -> None:
    """Metres under the headers lon and lat become x and y. A latitude a little too large is a slip."""
    lon, lat = (
        [abs(v) if type(v) in (int, float) else 0 for v in sheet.columns.get(a, ())] for a in ("lon", "lat")
    )
    if "lat" in sheet.types or not lon or not lat or (max(lon) <= 360 and max(lat) <= 90):
        return
    far = sum(max(pair) > 360 for pair in zip(lon, lat, strict=True))
    if 2 * far > len(lon) - lon.count(0) and not {"x", "y"} & sheet.columns.keys():
        context.warn(sheet.file, "its lon and lat are not degrees, so they were read as x and y.")
        for names in (sheet.columns, sheet.headers):
            names["x"], names["y"] = names.pop("lon"), names.pop("lat")  # type: ignore[assignment]
        return
    for name, sizes, most in (("lon", lon, 360), ("lat", lat, 90)):
        if bad := [row for row, size in enumerate(sizes) if size > most]:
            value = f'{sheet.headers[name]} is "{as_text(sheet.columns[name][bad[0]])}"'
            text = f"{value}; it must be degrees from -{most} to {most}. Are lon and lat swapped?"
            context.faults.append(sheet.fault(bad, text))


def _fill_defaults(columns: dict[str, list[Any]], kind: Kind, context: Context, rows: int = 0) -> None:
    rows = max(map(len, columns.values()), default=rows)
    for name, given in of_kind(context.options.defaults, kind).items():
        value, broad, option = storable(given), cells.broad_type(kind, name), f"--default {kind}.{name}"
        if (
            name == "id"
            or (kind, name) == ("node", "network")
            or (kind == "link" and name in SHAPE["demand"])
        ):
            context.faults.append(Message(f"a {kind}'s {name} cannot have a default.", option=option))
            continue
        if (kind, name) == ("link", "duration") and isinstance(value, str):
            value = quantities.default_duration(value, columns, rows)
        if isinstance(value, str) and broad is None:
            value = cells.infer([value], ".").get(value, value)
        elif isinstance(value, str) and broad and broad != "text":
            wanted = declared(kind, name)
            mark = "," if context.options.decimal == "," and "," in value else "."
            value = None if "," in value and mark == "." else cells.read_declared(value, broad, wanted, mark)
            if value is None:
                expected = NUMBER if broad == "number" else wanted[0].type
                context.faults.append(
                    Message(expected.complaint(f"the default {name}", given), option=option)
                )
        unused = [column for column in columns if resembles(column, name) and not is_known(kind, column)]
        if name not in columns and unused:
            context.warnings.append(unused_column(kind, name, f"it is {as_text(given)} for all", unused))
        columns[name] = [value if old is None else old for old in columns.get(name) or [None] * rows]
