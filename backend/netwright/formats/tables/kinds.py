"""Whether a table holds links, nodes or demands, where neither its name nor an option says."""

from pathlib import PurePosixPath

from netwright.formats.context import Context, of_kind
from netwright.formats.tables import square
from netwright.formats.tables.dates import span_of
from netwright.formats.tables.naming import find_column
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import has_ends, has_places, key, kind_by_name, synonyms
from netwright_solvers.core.tables import Kind


def settle_kinds(sheets: list[Sheet], context: Context) -> None:
    mapped = of_kind(context.options.mapping, "link")

    def has(sheet: Sheet, kind: Kind, name: str) -> bool:
        return bool({key(header) for header in sheet.columns}.intersection(synonyms(kind)[name]))

    def joins(sheet: Sheet) -> bool:
        ends = (mapped[end] for end in ("source", "target") if end in mapped)
        return has_ends(sheet.columns) or any(find_column(end, sheet.columns) for end in ends)

    _settle_squares(sheets, context)
    unsettled = [sheet for sheet in sheets if sheet.kind is None]
    for sheet in sorted(unsettled, key=lambda sheet: (not joins(sheet), has(sheet, "demand", "volume"))):
        linked = context.options.complete or any(other.kind == "link" for other in sheets)
        if has_places(sheet.columns) and not joins(sheet):
            sheet.kind = "demand"
        elif joins(sheet):
            sheet.kind = (
                "demand"
                if linked and (has(sheet, "demand", "volume") or any(map(span_of, sheet.columns)))
                else "link"
            )
        else:
            sheet.kind = "node" if linked or has(sheet, "node", "lon") or has(sheet, "node", "x") else "link"


def _settle_squares(sheets: list[Sheet], context: Context) -> None:
    """A square table holds demands, unless nothing else can give the links."""
    squares = [sheet for sheet in sheets if sheet.square and sheet.kind == "demand"]
    distances = [sheet for sheet in squares if square.holds_distances(sheet.file)]
    linked = any(
        len(sheet) and (sheet.kind == "link" or (not sheet.kind and has_ends(sheet.columns)))
        for sheet in sheets
    )
    if linked or context.options.complete or context.options.mapping.keys() & {"link.source"}:
        for sheet in distances:
            context.warn(sheet.file, "took its square table as demands, as the network has other links.")
    elif (
        len(
            candidates := distances
            or [s for s in squares if kind_by_name(PurePosixPath(s.file).name) != "demand"]
        )
        == 1
    ):
        square.as_links(candidates[0], context)
