"""Several sheets of one kind as one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count, filterfalse
from typing import Any

from netwright.formats.context import Context, of_kind
from netwright.formats.tables.naming import find_column
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.coordinates import DIGITS
from netwright_solvers.core.errors import listing
from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import as_text


def stack(sheets: Sequence[Sheet]) -> Rows:
    """One below the other."""
    sheets = [sheet for sheet in sheets if len(sheet)]
    if len(sheets) == 1:
        return Rows(sheets[0].columns, sheets[0].file, sheets[0].lines)
    names = dict.fromkeys(name for sheet in sheets for name in sheet.columns)
    return Rows(
        {
            name: [value for sheet in sheets for value in sheet.columns.get(name) or [None] * len(sheet)]
            for name in names
        }
    )


def join_maps(sheets: Sequence[Sheet], old: Sequence[Sheet], context: Context) -> None:
    """Each map numbers its own nodes, so between maps a made-up id means nothing, and the place everything."""
    maps = [sheet for sheet in sheets if sheet.drawn is not None and len(sheet)]
    known = [*maps, *(sheet for sheet in old if sheet.kind == "node")]
    if len(known) < 2:
        return
    if context.options.split or context.options.snap:
        context.warnings.append(
            "Lines are split and snapped within each map. Maps join only at equal points."
        )
    given = [(id_, place) for sheet in known for id_, place in _places(sheet) if id_ not in sheet.made_up]
    taken, node_at = {id_ for id_, _ in given}, {place: id_ for id_, place in reversed(given) if place}
    every = {id_ for sheet in known for id_ in sheet.columns["id"]}
    unused = filterfalse(every.__contains__, (f"n{number}" for number in count(1)))
    for sheet in maps:
        new: dict[str, str] = {}
        here = set(sheet.columns["id"]) - sheet.made_up
        for id_, place in _places(sheet):
            if id_ in sheet.made_up:
                met = node_at.get(place) if place else None
                new[id_] = met if met and met not in here else next(unused) if id_ in taken else id_
                here.add(new[id_])
                if place:
                    node_at.setdefault(place, new[id_])
        sheet.columns["id"] = [new.get(id_, id_) for id_ in sheet.columns["id"]]
        sheet.made_up = set(new.values()) - taken
        taken |= here
        if sheet.drawn:
            _translate_ends(sheet.drawn, new)


def _places(nodes: Sheet) -> list[tuple[str, tuple[float, ...] | None]]:
    axes = ("lon", "lat") if "lon" in nodes.columns else ("x", "y")
    across, up = (nodes.columns.get(axis) or [None] * len(nodes) for axis in axes)
    points = zip([180 if x == -180 and "lon" in axes else x for x in across], up, strict=True)
    return [
        (id_, tuple(round(v, DIGITS) for v in point) if {*map(type, point)} <= {int, float} else None)
        for id_, point in zip(nodes.columns["id"], points, strict=True)
    ]


def follow_new_ids(sheets: Sequence[Sheet], context: Context) -> None:
    """Where `node.id` is mapped in a file that holds its own links, their ends follow."""
    wanted = of_kind(context.options.mapping, "node").get("id")
    for nodes in (sheet for sheet in sheets if sheet.kind == "node" and "id" in sheet.columns):
        if wanted and (column := find_column(wanted, nodes.columns)):
            ids = Rows(nodes.columns).texts("id")
            if nodes.made_up:  # A line's end has no properties, so it keeps the id that it was given.
                nodes.columns[column] = [
                    id_ if id_ in nodes.made_up else own
                    for id_, own in zip(ids, nodes.columns[column], strict=True)
                ]
            new = dict(zip(ids, nodes.columns[column], strict=True))
            for sheet in sheets:
                if sheet.file == nodes.file and sheet is not nodes:
                    _translate_ends(sheet, new)


def qualify_ids(sheets: Sequence[Sheet]) -> None:
    """Where there are several id spaces, the same id may name a node in each."""
    if len({space for sheet in sheets for space in sheet.id_spaces.values()}) > 1:
        for sheet in sheets:
            for name, space in sheet.id_spaces.items():
                sheet.columns[name] = [id_ and f"{space}:{id_}" for id_ in sheet.columns[name]]


def _ends(sheet: Sheet) -> set[str | None]:
    return {id_ for end in ("source", "target") for id_ in Rows(sheet.columns).texts(end)}


def _match_by(attribute: str, sheet: Sheet, nodes: Rows, context: Context) -> None:
    """Of the nodes that share a value, a centroid stands for the others; or else the first."""
    rows = sorted(
        zip(nodes.texts(attribute), nodes.texts("id"), nodes.texts("node_type"), strict=True),
        key=lambda row: row[2] != "centroid",
    )
    first = {value: (id_, type_) for value, id_, type_ in reversed(rows) if value}
    sizes = Counter(value for value, _, _ in rows)
    used = sorted(value for value in _ends(sheet) if value)
    if shared := [value for value in used if sizes[value] > 1 and first[value][1] != "centroid"]:
        context.warn(
            sheet.file, f"several nodes have the {attribute} {listing(shared)}; demands take the first."
        )
    if first and (lost := [value for value in used if value not in first]):
        context.faults.append(f"{sheet.file}: no node has the {attribute} {listing(lost)}; give it to one.")
    _translate_ends(sheet, {value: id_ for value, (id_, _) in first.items()})


def _translate_ends(sheet: Sheet, new: Mapping[Any, Any]) -> None:
    for end in {"source", "target"} & sheet.columns.keys():
        sheet.columns[end] = [new.get(id_, id_) for id_ in Rows(sheet.columns).texts(end)]


def fit_demands(
    old: Sequence[Sheet], new: Sequence[Sheet], nodes: Rows, links: Rows, context: Context
) -> Rows:
    """All the demands. New ones may call nodes by name, replace a matrix, and reuse ids across matrices."""
    new = [sheet for sheet in new if len(sheet)]
    known = {*nodes.texts("id"), *links.texts("source"), *links.texts("target")} if new else set()
    names = Counter(nodes.texts("name"))
    named = {
        name: id_
        for name, id_ in zip(nodes.texts("name"), nodes.texts("id"), strict=True)
        if names[name] == 1
    }
    named.pop(None, None)
    for sheet in new:
        if sheet.ends_by:
            _match_by(sheet.ends_by, sheet, nodes, context)
        if not _ends(sheet) <= known and {sheet.aliases.get(id_ or "") for id_ in _ends(sheet)} <= known - {
            None
        }:
            _translate_ends(sheet, sheet.aliases)
        ends = _ends(sheet)
        if not ends & known and ends <= named.keys():
            context.warn(
                sheet.file, "its ends are the names of nodes, not their ids, and were matched by name."
            )
            _translate_ends(sheet, named)
        for end in ("source", "target"):
            ids = Rows(sheet.columns).texts(end)
            if lost := [row for row, id_ in enumerate(ids) if id_ and id_ not in known]:
                text = f'{end} is "{ids[lost[0]]}", and no node has that id; correct it, or add the node.'
                context.faults.append(sheet.fault(lost, text))
                sheet.columns[end] = [id_ if id_ in known else next(iter(known - {None}), id_) for id_ in ids]

    arriving = {name for sheet in new for name in Rows(sheet.columns).texts("matrix") if name}
    for sheet in old:
        matrix = Rows(sheet.columns).texts("matrix")
        if again := sorted(arriving.intersection(matrix)):
            context.warnings.append(f"Replaced the demands of the matrices {listing(again)}.")
            rows = [row for row, name in enumerate(matrix) if name not in arriving]
            sheet.columns = {name: [values[row] for row in rows] for name, values in sheet.columns.items()}
    given = [id_ for sheet in (*old, *new) for id_ in Rows(sheet.columns).texts("id") if id_]
    if len(set(given)) < len(given):
        for sheet in new:
            pairs = zip(Rows(sheet.columns).texts("matrix"), Rows(sheet.columns).texts("id"), strict=True)
            sheet.columns["id"] = [f"{name}:{id_}" if name and id_ else id_ for name, id_ in pairs]
    return stack([*old, *new])


def join(sheets: Sequence[Sheet], context: Context) -> Rows:
    """Nodes side by side, by id. Where two sheets give a value, the later one holds."""
    sheets = [sheet for sheet in sheets if len(sheet)]
    if len(sheets) <= 1:
        return stack(sheets)
    row_of: dict[str, int] = {}
    places = []
    for sheet in sheets:
        ids = Rows(sheet.columns).texts("id")
        seen = Counter(ids)
        if unnamed := [row for row, id_ in enumerate(ids) if id_ is None]:
            context.faults.append(sheet.fault(unnamed, "it has no id; every node needs one."))
        if twice := [row for row, id_ in enumerate(ids) if id_ and seen[id_] > 1]:
            context.faults.append(
                sheet.fault(twice, f'the id "{ids[twice[0]]}" is used twice; keep one row.')
            )
        if row_of and not sheet.drawn and (new := [id_ for id_ in ids if id_ and id_ not in row_of]):
            context.warn(sheet.file, f"added nodes that the network did not have: {listing(new)}.")
        places.append([row_of.setdefault(as_text(id_), len(row_of)) for id_ in ids])
    columns: dict[str, Column] = {}
    for sheet, rows in zip(sheets, places, strict=True):
        for name, values in sheet.columns.items():
            column = columns.setdefault(name, [None] * len(row_of))
            for row, value in zip(rows, values, strict=True):
                if value is not None:
                    column[row] = value
    return Rows(columns | {"id": list(row_of)})
