"""The steps from sources to a network: read, name the columns, type them, merge, assemble."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from netwright.formats import cells, detection, grid, merging, naming
from netwright.formats.complete import missing_links
from netwright.formats.exact import storable
from netwright.formats.report import Report, describe_columns
from netwright.formats.sheet import SHAPE, Context, Options, Sheet, of_kind
from netwright.formats.sources import Source, settle_kinds, sheets_from
from netwright.formats.tables import columns_of
from netwright.formats.vocabulary import declared
from netwright_solvers.assemble import Rows, assemble
from netwright_solvers.errors import InputError, count, listing
from netwright_solvers.network import KINDS, Kind, Network
from netwright_solvers.values import NUMBER, as_text


def read_report(
    *sources: Source, nodes: Source | None = None, demands: Source | None = None, **options: Any
) -> Report:
    """As `read`, with all that was guessed on the way."""
    if not sources and not nodes:
        raise InputError("Name a file or a folder to read, or example:NAME.")
    context = _context(options)
    sheets = [sheet for source in sources for sheet in sheets_from(source, None, context)]
    settle_kinds(sheets, context)
    if demands:
        for sheet in [sheet for sheet in sheets if sheet.kind == "demand" and len(sheet)]:
            context.warn(
                sheet.file, f"left out its {count(len(sheet), 'demand')}, since --demands gives others."
            )
        sheets = [sheet for sheet in sheets if sheet.kind != "demand"] + sheets_from(
            demands, "demand", context
        )
    if nodes:
        sheets += sheets_from(nodes, "node", context)
    report = _finish(sheets, [], context)
    if not len(report.network.nodes):
        raise InputError(f"There are no nodes or links in {listing(context.guesses)}.")
    return report


def read_into(
    network: Network,
    *,
    nodes: Source | None = None,
    demands: Source | None = None,
    replace: bool = False,
    **options: Any,
) -> Network:
    """The network with more demands or node attributes. Its links stay as they are.

    With `replace`, the demands take the place of all the old ones, and each column of the nodes' file takes the
    place of that attribute on every node. Without it, demands are added, and only the values given change.
    """
    context = _context(options)
    if context.options.complete or context.options.directed is not None:
        raise InputError("--complete, --directed and --undirected change links; import the network again.")
    sheets = sheets_from(nodes, "node", context) if nodes else []
    sheets += sheets_from(demands, "demand", context) if demands else []
    old = [
        Sheet(kind=kind, file="the network", columns=columns_of(network, kind))
        for kind in KINDS
        if not (kind == "demand" and demands and replace)
    ]
    return _merged(network, _finish(sheets, old, context, afresh=replace).network)


def _merged(old: Network, new: Network) -> Network:
    return replace(new, params=old.params, units=old.units | new.units)


def _context(given: dict[str, Any]) -> Context:
    options = Options(**given)
    if options.decimal is not None:
        mark = {"point": ".", "dot": ".", "comma": ","}.get(options.decimal.lower(), options.decimal)
        if mark not in (".", ","):
            raise InputError(f'--decimal "{options.decimal}": it must be "." or ",".')
        options = replace(options, decimal=mark)
    if options.format:
        automatic = options.format in ("auto", "folder")
        options = replace(options, format=None if automatic else detection.format_named(options.format))
    for keyed in (options.mapping, options.defaults, options.units):
        of_kind(keyed, "link")
    return Context(options)


def _finish(sheets: list[Sheet], old: list[Sheet], context: Context, *, afresh: bool = False) -> Report:
    """`old` sheets are in their final form already."""
    options, unread = context.options, bool(context.faults)
    unused = {kind: of_kind(options.mapping, kind) for kind in KINDS}
    headers = {
        kind: [name for sheet in sheets if sheet.kind == kind for name in sheet.columns] for kind in KINDS
    }

    def prepare(fresh: Sequence[Sheet]) -> None:
        known = [(sheet.kind, sheet) for sheet in fresh if sheet.kind]
        for kind, sheet in known:
            for name in naming.name_columns(sheet, kind, context):
                unused[kind].pop(name, None)
            if sheet.by_hand:
                grid.drop_notes(sheet, context)
        cells.type_columns(known, context)
        for kind, sheet in known:
            describe_columns(sheet, kind, context)
            if kind == "node":
                _check_degrees(sheet, context)
            elif len(sheet):
                _fill_defaults(sheet.columns, kind, context)
            if kind == "link":
                merging.give_directions(sheet, context)

    def of(kind: Kind) -> list[Sheet]:
        return [sheet for sheet in (*old, *sheets) if sheet.kind == kind]

    prepare(sheets)
    if afresh:
        for name in {name for sheet in sheets if sheet.kind == "node" for name in sheet.columns} - {"id"}:
            old[0].columns.pop(name, None)
    nodes = merging.join(of("node"), context)
    if options.complete and not context.faults:
        sheets.append(
            missing_links(nodes, merging.stack(of("link"), "link"), directed=bool(options.directed))
        )
        prepare(sheets[-1:])
    if not unread:
        for kind in KINDS:
            context.faults += naming.unmatched(kind, unused[kind], list(dict.fromkeys(headers[kind])))

    context.advance("Joining links to nodes", 0)
    links, demands = merging.stack(of("link"), "link"), merging.stack(of("demand"), "demand")
    if context.faults and (unread or not len(links)):
        context.raise_faults()
    try:
        network = assemble(links=links, nodes=nodes, demands=demands)
    except InputError as error:
        raise InputError(*dict.fromkeys([*context.faults, *error.faults])) from None
    if len(nodes) and (unlisted := network.nodes.ids[len(nodes) :]):
        context.warnings.append(
            f"Added nodes that links name but the list of nodes lacks: {listing(unlisted)}."
        )
    if not len(links) and not old:
        context.warnings.append("There are no links. Give a file of them, or try --complete.")
    _fill_defaults(network.nodes.columns, "node", context, len(network.nodes))
    context.raise_faults()

    units = {f"{sheet.kind}.{name}": unit for sheet in sheets for name, unit in sheet.units.items()}
    units |= {f"{kind}.{name}": unit for kind in KINDS for name, unit in of_kind(options.units, kind).items()}
    params = {name: value for sheet in sheets for name, value in sheet.params.items()}
    network = replace(network, params=params, units=units, warnings=tuple(dict.fromkeys(context.warnings)))
    return Report(network, [{"file": name, **found} for name, found in context.guesses.items()])


def _check_degrees(sheet: Sheet, context: Context) -> None:
    for name, most in (("lon", 360), ("lat", 90)):
        values = sheet.columns.get(name, [])
        if bad := [row for row, v in enumerate(values) if type(v) in (int, float) and abs(v) > most]:
            text = (
                f'{sheet.headers[name]} is "{as_text(values[bad[0]])}", which is not in degrees. Are lon and '
                "lat swapped? If the coordinates are projected, name their columns x and y."
            )
            context.faults.append(sheet.fault(bad, text))


def _fill_defaults(columns: dict[str, list[Any]], kind: Kind, context: Context, rows: int = 0) -> None:
    rows = max(map(len, columns.values()), default=rows)
    for name, given in of_kind(context.options.defaults, kind).items():
        value, broad = storable(given), cells.broad_type(kind, name)
        if (
            name == "id"
            or (kind, name) == ("node", "network")
            or (kind == "link" and name in SHAPE["demand"])
        ):
            context.faults.append(f"--default {kind}.{name}: this cannot have a default.")
            continue
        if isinstance(value, str) and broad is None:
            value = cells.infer([value], ".").get(value, value)
        elif isinstance(value, str) and broad and broad != "text":
            wanted = declared(kind, name)
            mark = "," if context.options.decimal == "," and "," in value else "."
            value = None if "," in value and mark == "." else cells.read_declared(value, broad, wanted, mark)
            if value is None:
                expected = NUMBER if broad == "number" else wanted[0].type
                context.faults.append(f"--default {expected.complaint(f'{kind}.{name}', given)}")
        columns[name] = [value if old is None else old for old in columns.get(name) or [None] * rows]
