"""What the readers of graph formats have in common."""

from collections.abc import Mapping
from typing import Any

from netwright.formats.context import Context
from netwright.formats.exact import to_json
from netwright.formats.tables import numerals
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import Message, count
from netwright_solvers.core.values import as_text

DEGREE_SYSTEMS = ("4326", "crs84", "longlat", "4269", "4258")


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
    if system:
        degrees = any(name in system.lower() for name in DEGREE_SYSTEMS)
        if not degrees and system != "pixel":
            nodes.units |= {"x": system, "y": system}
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


def warn_of_opposites(links: Sheet, ends: tuple[str, str], context: Context) -> None:
    """For a file that does not say whether its links are one-way."""
    source, target = (links.columns[end][:200_000] for end in ends)
    pairs = set(zip(source, target, strict=True))
    both = sum(a != b and (b, a) in pairs for a, b in pairs) // 2
    if both and context.options.directed is None:
        least = "at least " * (len(source) < len(links))
        context.warn(
            links.file,
            Message(
                f"it lists {least}{count(both, 'pair')} of nodes in both directions, but does not say that links "
                "are one-way, so they are two-way.",
                command="If they are one-way, try --directed.",
            ),
        )
