"""Read OpenStreetMap (.osm and .pbf): the roads that a lorry may use, or the railways, split at their junctions."""

import re
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import osmium

from netwright.formats import limits
from netwright.formats.context import Context
from netwright.formats.geography.ground import Ground
from netwright.formats.geography.lines import Lines, rounded
from netwright.formats.readers import osm_tags, pbf
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import marked_encoding
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.coordinates import WGS84, system_named
from netwright_solvers.core.errors import InputError, Message, choices, count
from netwright_solvers.core.tables import Floats, Ints

LAYERS = {"roads": "highway", "railways": "railway"}
"""And the key that marks their ways."""
SPELLINGS = {
    "road": "roads",
    "highway": "roads",
    "highways": "roads",
    "rail": "railways",
    "railway": "railways",
}
UNPLACED = 2**31 - 1
"""Osmium's coordinate for a node that it has not seen."""


@dataclass
class Ways:
    """Those of one layer, with their nodes one way after another."""

    rows: Records
    nodes: "array[int]" = field(default_factory=lambda: array("q"))
    """Three numbers each: the id, and the coordinates in units of 1e-7 degrees."""
    sizes: list[int] = field(default_factory=list)
    barriers: set[int] = field(default_factory=set)
    limited: int = 0
    others: Counter[str] = field(default_factory=Counter)
    """The ways that were not taken, by layer."""


def read(file: File, context: Context) -> list[Sheet]:
    asked = (context.options.layer or "").lower()
    if (layer := SPELLINGS.get(asked, asked) or "roads") not in LAYERS:
        raise InputError(f'{file.name} has no layer "{asked}". {choices(asked, list(LAYERS))}')
    if binary := pbf.is_pbf(file.data):
        pbf.check_blocks(file)
    try:
        data = file.data if binary else _plain_xml(file.data)
        buffer, located = osmium.io.FileBuffer(data, "pbf" if binary else "osm"), binary or b"<node" in data
        deleted = set() if binary else _deleted(data)
        ways = _ways(file.name, _objects(buffer, located), layer, set(deleted), context)
        if not ways.sizes and not asked:
            ways = _ways(file.name, _objects(buffer, located), layer := "railways", deleted, context)
        ids, points = _places(ways, buffer)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"{file.name} cannot be read as OpenStreetMap ({str(error)[:120]}). Is it whole?"
        ) from None
    what = "road that a lorry may use" if layer == "roads" else "railway"
    if not ways.sizes:
        raise InputError(
            f"{file.name} has no {what if asked else 'railway, and no road that a lorry may use'}."
        )
    context.guess(file.name, layout=f"{layer} split at junctions")
    if left := ways.others[layer]:
        why = (
            "that a lorry may not use"
            if layer == "roads"
            else "that are not a working main line or light railway"
        )
        context.warn(file.name, f"left out {count(left, 'way')} {why}.")
    if ways.limited:
        fact = f"the limits of weight, size or time on {count(ways.limited, 'way')} are not applied."
        context.warn(file.name, Message(fact, advice="Pin those closed that your lorries cannot use."))
    if not asked and layer == "roads" and ways.others["railways"]:
        context.warn(
            file.name,
            Message("read its roads, and not its railways.", command="For those, try --layer railways."),
        )
    return _sheets(file.name, ways, ids, points, context)


def _plain_xml(data: bytes) -> bytes:
    """With no byte-order mark, and with the version that Osmium insists on."""
    if marked := marked_encoding(data):
        data = re.sub(rb"\A<\?xml[^>]*>", b"", data.decode(marked).encode())
    return (
        re.sub(rb"<osm\b(?![^<>]*\bversion\s*=)", b'<osm version="0.6"', data[:4096], count=1) + data[4096:]
    )


def _deleted(xml: bytes) -> set[int]:
    """JOSM keeps the ways that its user has deleted, and marks them."""
    tags = re.findall(rb"<way\s[^<>]*>", xml) if b"delete" in xml else ()
    marked = (tag for tag in tags if re.search(rb"\saction=.delete", tag))
    return {int(id_) for tag in marked for id_ in re.findall(rb"\sid=.(-?[0-9]{1,18})", tag)}


def _objects(buffer: Any, located: bool) -> Iterator[Any]:
    """Overpass may write the coordinates on the ways themselves, and then there are no nodes to look up."""
    objects = osmium.FileProcessor(buffer, osmium.osm.NODE | osmium.osm.WAY)
    objects = objects.with_locations() if located else objects
    return iter(objects.with_filter(osmium.filter.KeyFilter("barrier", *LAYERS.values())))


def _ways(file: str, objects: Iterator[Any], layer: str, seen: set[int], context: Context) -> Ways:
    """Without the ways in `seen`, since extracts that were joined may have a way twice."""
    ways = Ways(Records(file))
    describe = osm_tags.road if layer == "roads" else osm_tags.railway
    for item in objects:
        if item.is_node():
            if layer == "roads" and "barrier" in item.tags and osm_tags.blocks_lorries(dict(item.tags)):
                ways.barriers.add(item.id)
            continue
        tags = dict(item.tags)
        if item.id in seen or item.deleted:
            continue
        if row := describe(tags):
            seen.add(item.id)
            ways.limited += layer == "roads" and osm_tags.is_limited(tags)
            ways.rows.add({"osmid": item.id} | row)
            ways.sizes.append(len(nodes := item.nodes))
            for node in nodes:
                ways.nodes.extend((node.ref, (place := node.location).x, place.y))
            if len(ways.nodes) > 3 * limits.MOST_VERTICES:
                raise InputError(
                    f"{file} is past the limit of {limits.MOST_VERTICES:,} vertices. Use a smaller extract."
                )
            if len(seen) % 5000 == 0:
                context.advance(f"Reading {file}: {len(seen):,} ways", 0)
        else:
            ways.others.update(name for name, key in LAYERS.items() if key in tags)
    return ways


def _places(ways: Ways, buffer: Any) -> tuple[Ints, Floats]:
    """NaN for a node that the file lacks. Editors write negative ids, and Overpass may write the nodes last."""
    nodes = np.array(ways.nodes, np.int64).reshape(-1, 3)
    if len(rows := np.flatnonzero(nodes[:, 1] == UNPLACED)):
        lacking = dict.fromkeys(nodes[rows, 0].tolist(), (UNPLACED, UNPLACED))
        for node in osmium.FileProcessor(buffer, osmium.osm.NODE):
            if node.id in lacking and isinstance(node, osmium.osm.Node):
                lacking[node.id] = node.location.x, node.location.y
        nodes[rows, 1:] = [lacking[id_] for id_ in nodes[rows, 0].tolist()]
    points = nodes[:, 1:] / 1e7
    return nodes[:, 0], np.where((np.abs(points) <= (180, 90)).all(axis=1, keepdims=True), points, np.nan)


def _sheets(file: str, ways: Ways, ids: Ints, points: Floats, context: Context) -> list[Sheet]:
    way = np.repeat(np.arange(len(ways.sizes)), ways.sizes)
    if lacking := len(set(way[np.isnan(points[:, 0])].tolist())):
        context.warn(
            file,
            f"it lacks some nodes of {count(lacking, 'way')}, so only the stretches that it has were read.",
        )
    fresh = (np.diff(ids, prepend=0) != 0) | (np.diff(way, prepend=-1) != 0)
    way, ids, points = way[fresh], ids[fresh], points[fresh]
    placed = ~np.isnan(points[:, 0])
    follows = placed & np.roll(placed, 1) & (np.diff(way, prepend=-1) == 0)
    if not (kept := follows | np.roll(follows, -1)).any():
        raise InputError(f"{file} has ways, but not their nodes. Export it with them.")
    ids = ids[kept]
    _, index, uses = np.unique(ids, return_inverse=True, return_counts=True)
    whole = Lines(points[kept], ~follows[kept], way[kept])
    lines, old = whole.split((uses[index] > 1) | np.isin(ids, list(ways.barriers)))
    ids, ground = ids[old], Ground(system_named(WGS84))

    links = ways.rows.sheet("link", typed=True, directed=False, placed=True, units={"length": "km"})
    links.keep((way := lines.feature[lines.first]).tolist())
    piece = np.arange(len(way)) - np.searchsorted(way, way) + 1
    links.columns = {
        "id": [f"{id_}.{number}" for id_, number in zip(links.columns["osmid"], piece.tolist(), strict=True)],
        "source": list(map(str, ids[lines.first].tolist())),
        "target": list(map(str, ids[lines.last].tolist())),
        "length": rounded(lines.lengths(ground)),
        **links.columns,
        "geometry": lines.courses(ground),
    }
    links.made_up = set(links.columns["id"])
    junctions, first = np.unique(ids[lines.is_end], return_index=True)
    lon, lat = lines.points[lines.is_end][first].T.tolist()
    through = [False if id_ in ways.barriers else None for id_ in junctions.tolist()]
    if barred := through.count(False):
        context.warn(
            file, f"no lorry may pass through {count(barred, 'node')} with a bollard or another barrier."
        )
    columns = {"id": list(map(str, junctions.tolist())), "lon": lon, "lat": lat, "through": through}
    return [Sheet(kind="node", file=file, columns=columns, typed=True), links]
