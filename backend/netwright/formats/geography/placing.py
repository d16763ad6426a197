"""Put networks on the earth: find their coordinate system, and give projected nodes their degrees."""

from collections.abc import Sequence

from netwright.formats.context import Context, of_kind
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.coordinates import System, in_degrees, system_named
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.values import as_text


def system_of(file: str, named: str | None, context: Context) -> System | None:
    """The system that the file names, or else the one that the user does."""
    if named:
        try:
            if system := system_named(named):
                return system
        except InputError as error:
            if not context.options.crs:
                context.warn(file, f"its coordinates cannot be placed on a map. {error}")
    return system_named(context.options.crs) if context.options.crs else None


def place_nodes(sheets: Sequence[Sheet], context: Context) -> None:
    """For typed sheets whose nodes have x and y in a known system. The links' `geometry` follows into degrees."""
    for nodes in (sheet for sheet in sheets if sheet.kind == "node"):
        if not {"x", "y"} <= nodes.columns.keys() or {"lon", "lat"} & nodes.columns.keys():
            continue
        named = of_kind(context.options.units, "node").get("x") or nodes.units.get("x")
        # The unit of x may just be "m"; and our own exports come back as they went.
        plain = not named or not (":" in named or "=" in named or "[" in named) or "x" in nodes.types
        if not (system := system_of(nodes.file, None if plain else named, context)):
            continue
        nodes.columns |= in_degrees(system, nodes.columns["x"], nodes.columns["y"])
        nodes.headers |= {"lon": nodes.headers["x"], "lat": nodes.headers["y"]}
        nodes.units |= {"x": system.name, "y": system.name}
        context.guess(nodes.file, coordinates=system.name)
        pairs = zip(nodes.columns["x"], nodes.columns["y"], nodes.columns["lat"], strict=True)
        if lost := [
            row
            for row, (x, y, lat) in enumerate(pairs)
            if None not in (x, y) and (lat is None or abs(lat) > 90)
        ]:
            place = ", ".join(as_text(nodes.columns[axis][lost[0]]) for axis in "xy")
            context.faults.append(nodes.fault(lost, outside(f"({place})", system)))
        for links in (sheet for sheet in sheets if sheet.kind == "link" and "geometry" in sheet.columns):
            if not system.degrees and not links.placed:
                links.columns["geometry"], links.placed = (
                    system.texts_in_degrees(links.columns["geometry"]),
                    True,
                )


def outside(place: str, system: System) -> str:
    advice = "Is the coordinate system right, and does x come before y?"
    return Message(f"{place} is no place on earth in {system.name}.", advice=advice)
