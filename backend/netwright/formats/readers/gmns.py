"""The General Modeling Network Specification: a folder of node.csv, link.csv and their companions."""

from netwright.formats.context import Context, of_kind
from netwright.formats.readers import delimited
from netwright.formats.readers.graphs import settle_coordinates
from netwright.formats.sources.files import File
from netwright.formats.tables import grid, numerals
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.directions import reversed_line
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import as_text

FILES = ("link.csv", "node.csv", "demand.csv", "config.csv", "geometry.csv")
ZONE_ENDS = {"o_zone_id": "source", "d_zone_id": "target"}


def is_gmns(files: list[File]) -> bool:
    named = {file.base: file for file in files}
    return (
        "node.csv" in named
        and "link.csv" in named
        and b"from_node_id" in named["link.csv"].data[:5000].lower().replace(b"\0", b"")
    )


def read(files: list[File], context: Context) -> list[Sheet]:
    named = {file.base: file for file in files}
    nodes, links = (delimited.read(named[name], context)[0] for name in ("node.csv", "link.csv"))
    for sheet in (nodes, links):
        sheet.columns = {name.lower(): values for name, values in sheet.columns.items()}
        context.guess(sheet.file, format="gmns")
    config = {
        name: values[0]
        for name, values in _table(named.get("config.csv"), context).items()
        if values and values[0]
    }
    _place(nodes, config, context)
    _courses(links, _table(named.get("geometry.csv"), context))
    if "long_length" in config:
        links.units["length"] = config["long_length"]
    _whole_capacity(links, context)
    return [nodes, links, *(delimited.read(named["demand.csv"], context) if "demand.csv" in named else ())]


def by_zones(sheet: Sheet) -> None:
    """Demands run between zones, each of which has a node."""
    if ZONE_ENDS.keys() <= sheet.columns.keys() and not {"source", "target"} & sheet.columns.keys():
        sheet.columns = {ZONE_ENDS.get(name, name): values for name, values in sheet.columns.items()}
        sheet.kind, sheet.ends_by = "demand", "zone_id"


def _table(file: File | None, context: Context) -> dict[str, Column]:
    if not file:
        return {}
    columns, _ = grid.gather(file.name, delimited.rows_of(file.name, lines_of(file, context), ","))
    return {as_text(values[0]).lower(): values[1:] for values in columns if values}


def _place(nodes: Sheet, config: dict[str, str], context: Context) -> None:
    nodes.columns = {{"x_coord": "x", "y_coord": "y"}.get(name, name): v for name, v in nodes.columns.items()}
    crs = config.get("crs")
    settle_coordinates(nodes, context, f"EPSG:{crs}" if crs and crs.isdigit() else crs)


def _courses(links: Sheet, shapes: dict[str, Column]) -> None:
    """`dir_flag` says which way the geometry was drawn. A link runs from its from-node unless it says otherwise."""
    blank: Column = [None] * len(links)
    listed = dict(zip(shapes.get("geometry_id", ()), shapes.get("geometry", ()), strict=False))
    flags = links.columns.get("dir_flag", blank)
    rows = zip(
        links.columns.get("geometry", blank), links.columns.get("geometry_id", blank), flags, strict=True
    )
    links.columns["geometry"] = [
        (reversed_line if flag == "-1" else lambda text: text)(own or listed.get(id_))
        for own, id_, flag in rows
    ]
    given = zip(links.columns.get("directed", blank), links.columns.pop("dir_flag", blank), strict=True)
    links.columns["directed"] = [own or ("no" if flag == "0" else "yes") for own, flag in given]


def _whole_capacity(links: Sheet, context: Context) -> None:
    """GMNS gives the capacity of one lane."""
    if not {"capacity", "lanes"} <= links.columns.keys() or "capacity" in of_kind(
        context.options.mapping, "link"
    ):
        return
    each = links.columns["capacity_per_lane"] = links.columns["capacity"]
    links.columns["capacity"] = list(each)
    for row, (capacity, lanes) in enumerate(zip(each, links.columns["lanes"], strict=True)):
        if capacity and lanes:
            numbers = [numerals.number(text, context.options.decimal or ".") for text in (capacity, lanes)]
            if numbers[0] is None or numbers[1] is None:
                raise InputError(
                    links.fault(
                        [row], f'capacity is "{capacity}" and lanes is "{lanes}"; both must be numbers.'
                    )
                )
            links.columns["capacity"][row] = numbers[0] * numbers[1]
    if any(each):
        context.warn(links.file, 'GMNS gives capacity for one lane, so it was multiplied by "lanes".')
