"""What the readers of graph formats have in common."""

from collections.abc import Mapping, Sequence
from typing import Any

from netwright.formats.context import Context
from netwright.formats.exact import to_json
from netwright.formats.geography.placing import system_of
from netwright.formats.tables import numerals
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.values import as_text


def with_shape(data: Mapping[str, Any], **shape: Any) -> dict[str, Any]:
    """A row with its id and ends. Data that bears one of those names steps aside, unless it says the same."""
    row = dict(data)
    for name, value in shape.items():
        if value is not None:
            if (own := row.get(name)) is not None and as_text(own) != as_text(value):
                row[free_name(f"{name}_original", row)] = own
            row[name] = to_json(value) if isinstance(value, list | dict) else value
    return row


def flatten(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"cost": {"day": 1}}` is `cost_day`."""
    flat: dict[str, Any] = {}
    for name, value in data.items():
        inner = flatten(value, f"{prefix}{name}_") if isinstance(value, dict) else {f"{prefix}{name}": value}
        for label, item in inner.items():
            flat[free_name(label, flat)] = item
    return flat


def settle_links(links: Sheet, context: Context) -> None:
    """Other programs let edges share an id, and Topology Zoo has its own name for capacity."""
    ids = [as_text(id_) for id_ in links.columns.get("id", ()) if id_ is not None]
    if len(set(ids)) < len(ids):
        name = free_name("id_original", links.columns)
        links.columns[name] = links.columns.pop("id")
        context.warn(
            links.file, f'its links share ids, so they were given new ones; the old are in "{name}".'
        )
    if "LinkSpeedRaw" in links.columns and "capacity" not in links.columns and not links.types:
        links.columns["capacity"] = list(links.columns["LinkSpeedRaw"])
        links.units["capacity"] = "bit/s"


def settle_coordinates(nodes: Sheet, context: Context, system: str | None = None) -> None:
    """Call x and y lon and lat if they are degrees: by the coordinate system, or else by their look."""
    if not {"x", "y"} <= nodes.columns.keys() or {"lon", "lat"} & nodes.columns.keys():
        return
    if system == "pixel":
        return
    if system or context.options.crs:
        known = system_of(nodes.file, system, context)
        degrees = bool(known and known.degrees)
        nodes.units |= {} if degrees or not system else {"x": system, "y": system}
    else:
        x, y = (
            [numerals.number(as_text(value), ".") or 0 for value in nodes.columns[axis]]
            for axis in ("x", "y")
        )
        fractions = any(value % 1 for value in (*x, *y))
        degrees = fractions and 1 < max(map(abs, x)) <= 180 and max(map(abs, y)) <= 90
        context.guess(nodes.file, coordinates="degrees" if degrees else "projected")
    if degrees:
        names = {"x": "lon", "y": "lat"}
        nodes.columns = {names.get(name, name): values for name, values in nodes.columns.items()}


def names_as_ids(nodes: Sheet, others: Sequence[Sheet]) -> None:
    """Where every node has a name of its own, people will call it by that."""
    names = nodes.columns.get("name", [None])
    if None not in names and len(set(names)) == len(names):
        name_of = dict(zip(map(str, nodes.columns["id"]), names, strict=True))
        nodes.columns["id"] = list(names)
        for sheet in others:
            for end in {"source", "target"} & sheet.columns.keys():
                sheet.columns[end] = [name_of.get(str(id_), id_) for id_ in sheet.columns[end]]
