"""Several sheets of one kind as one."""

from collections import Counter
from collections.abc import Sequence

from netwright.formats.sheet import Context, Sheet
from netwright_solvers.assemble import Rows
from netwright_solvers.errors import listing
from netwright_solvers.network import Column, Kind
from netwright_solvers.values import as_text


def stack(sheets: Sequence[Sheet], kind: Kind) -> Rows:
    """One below the other. Matrices may reuse their demands' ids, which then become `MATRIX:ID`."""
    sheets = [sheet for sheet in sheets if len(sheet)]
    if len(sheets) == 1:
        rows = Rows(sheets[0].columns, sheets[0].file, sheets[0].lines)
    else:
        names = dict.fromkeys(name for sheet in sheets for name in sheet.columns)
        columns = {
            name: [value for sheet in sheets for value in sheet.columns.get(name) or [None] * len(sheet)]
            for name in names
        }
        rows = Rows(columns)
    if kind == "demand" and {"id", "matrix"} <= rows.columns.keys():
        ids = rows.texts("id")
        if len(set(filter(None, ids))) < len(ids) - ids.count(None):
            named = zip(rows.texts("matrix"), ids, strict=True)
            rows.columns["id"] = [f"{matrix}:{id_}" if matrix and id_ else id_ for matrix, id_ in named]
    return rows


def join(sheets: Sequence[Sheet], context: Context) -> Rows:
    """Nodes side by side, by id. Where two sheets give a value, the later one holds."""
    sheets = [sheet for sheet in sheets if len(sheet)]
    if len(sheets) <= 1:
        return stack(sheets, "node")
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
        if row_of and (new := [id_ for id_ in ids if id_ and id_ not in row_of]):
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


def give_directions(sheet: Sheet, context: Context) -> None:
    """The option overrules the link, and the link its format."""
    own, forced = sheet.columns.get("directed") or [None] * len(sheet), context.options.directed
    if forced is None:
        sheet.columns["directed"] = [sheet.directed if value is None else value for value in own]
        return
    if (not forced) in own:
        flag = "--directed" if forced else "--undirected"
        context.warn(sheet.file, f"{flag} overrules what {own.count(not forced):,} of its links say.")
    sheet.columns["directed"] = [forced] * len(sheet)
