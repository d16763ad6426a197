"""Read the network, node and trips files of the Transportation Networks collection."""

import math
import re
from collections.abc import Iterator
from itertools import chain

from netwright.formats.context import Context
from netwright.formats.readers.graphs import settle_coordinates
from netwright.formats.sources.files import File
from netwright.formats.tables import grid, numerals
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.sheet import Records, Sheet, check_count, numbered_nodes
from netwright.formats.tables.vocabulary import key, split_unit
from netwright_solvers.core.errors import InputError, count
from netwright_solvers.core.tables import Column
from netwright_solvers.core.values import figure

# TNTP's "power" is the exponent of its congestion curve, which must not be taken for a link's watts.
COLUMNS = (
    "source", "target", "capacity", "length", "free_flow_time", "b", "bpr_power", "speed", "toll", "link_type",
)  # fmt: skip
SPELLINGS = {"power": "bpr_power", "fftt": "free_flow_time", "speedlimit": "speed", "type": "link_type"}
Lines = Iterator[tuple[int, str]]


def read(file: File, context: Context) -> list[Sheet]:
    meta: dict[str, str] = {}
    lines = (
        (line, text.strip()) for line, text in enumerate(lines_of(file, context), start=1) if text.strip()
    )
    for line, text in lines:
        if match := re.match(r"<([^>]*)>(.*)", text):
            meta[match[1].upper()] = match[2].strip()
        elif text.startswith("~"):
            meta["HEADER"] = text
        else:
            body = (row for row in chain([(line, text)], lines) if not row[1].startswith("~"))
            if text.lower().startswith("origin"):
                return [_trips(file.name, body, meta, context)]
            if "NUMBER OF LINKS" in meta or "HEADER" in meta:
                return _network(file.name, body, meta, context)
            return [_nodes(file.name, body, context)]
    raise InputError(f"{file.name} has no links, nodes or trips after its metadata. Is it whole?")


def _cells(lines: Lines) -> Iterator[grid.Row]:
    return ((line, text.replace(";", " ").split()) for line, text in lines)


def _named(names: list[str], columns: list[Column]) -> dict[str, Column]:
    named: dict[str, Column] = {}
    for place, values in enumerate(columns):
        named[free_name(names[place] if place < len(names) else f"column_{place + 1}", named)] = values
    return named


def _whole(file: str, meta: dict[str, str], name: str, otherwise: int) -> int:
    if name in meta and not re.fullmatch(r"[0-9]{1,18}", meta[name]):
        raise InputError(f'{file}: <{name}> is "{meta[name][:40]}"; it must be a whole number.')
    return int(meta.get(name, otherwise))


def _headers(text: str) -> list[tuple[str, str | None]]:
    text = text.strip("~; \t")
    words = [split_unit(word.strip()) for word in text.split("\t" if "\t" in text else None) if word.strip()]
    ours = {key(name): name for name in COLUMNS} | SPELLINGS
    return [(ours.get(key(name), name.lower()), unit) for name, unit in words]


def _network(file: str, lines: Lines, meta: dict[str, str], context: Context) -> list[Sheet]:
    columns, places = grid.gather(file, _cells(lines))
    header = _headers(meta.get("HEADER", ""))
    names = [name for name, _ in header]
    usable = len(names) == len(columns) and {"capacity", "length"} & set(names)
    names = [*COLUMNS[:2], *names[2:]] if usable else list(COLUMNS)
    links = Sheet(kind="link", file=file, columns=_named(names, columns), lines=places, directed=True)
    described = [*_headers(meta.get("ORIGINAL HEADER", "")), *header]
    links.units = {name: unit for name, unit in described if unit and name in links.columns}
    check_count(file, "links", _whole(file, meta, "NUMBER OF LINKS", len(links)), len(links))

    nodes = numbered_nodes(file, _whole(file, meta, "NUMBER OF NODES", 0), len(links))
    used = dict.fromkeys(id_ for ends in columns[:2] for id_ in ends if id_)
    if not used.keys() <= set(nodes.columns["id"]):
        nodes.columns["id"] = list(used)  # some networks number their nodes with gaps
    numbers = [numerals.number(id_, ".") or math.inf for id_ in nodes.columns["id"]]
    zones, first = _whole(file, meta, "NUMBER OF ZONES", 0), _whole(file, meta, "FIRST THRU NODE", 1)
    nodes.columns |= {"zone": [n <= zones for n in numbers], "through": [n >= first for n in numbers]}
    return [nodes, links]


def _nodes(file: str, lines: Lines, context: Context) -> Sheet:
    rows = list(_cells(lines))
    names = ["id", "x", "y"]
    if rows[0][1] and not numerals.is_number(rows[0][1][0]):
        names[1:] = [name.lower() for name in rows.pop(0)[1][1:]]
    columns, places = grid.gather(file, rows)
    nodes = Sheet(kind="node", file=file, columns=_named(names, columns), lines=places)
    settle_coordinates(nodes, context)
    return nodes


def _trips(file: str, lines: Lines, meta: dict[str, str], context: Context) -> Sheet:
    trips, origin, zeros, total = Records(file), "", 0, 0.0
    for line, text in lines:
        if match := re.match(r"origin\s*(\S+)", text, re.IGNORECASE):
            origin, text = match[1], text[match.end() :]
        for entry in filter(str.strip, text.split(";")):
            target, colon, volume = (part.strip() for part in entry.partition(":"))
            if not colon:
                raise InputError(f'{file} line {line}: "{target[:40]}" must be DESTINATION : TRIPS;.')
            number = numerals.number(volume, ".")
            total += number or 0
            zeros += number == 0
            if number != 0:
                trips.add({"source": origin, "target": target, "volume": volume}, line)
    if zeros:
        context.warn(file, f"left out {count(zeros, 'pair')} with no trips.")
    stated = numerals.number(meta.get("TOTAL OD FLOW", ""), ".")
    if stated is not None and not math.isclose(stated, total, rel_tol=1e-4):
        context.warn(file, f"it announces {figure(stated)} trips and holds {figure(total)}. Is it whole?")
    return trips.sheet("demand")
