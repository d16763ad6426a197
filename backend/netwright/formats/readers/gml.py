"""Read GML. Unlike networkx, this takes repeated labels, and parallel links that were not announced."""

import html
import re
from collections.abc import Callable, Iterator
from typing import Any

from netwright.formats import limits
from netwright.formats.context import Context
from netwright.formats.readers.graphs import flatten, settle_links
from netwright.formats.sources.files import File
from netwright.formats.tables import numerals
from netwright.formats.tables.decoding import text_of
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError

TOKEN = re.compile(r'#[^\n]*|"[^"]*"|[\[\]\n]|[^\s\[\]"]+|"')
ENTITY = re.compile(r"&#?\w{1,10};")
Token = tuple[int, str]


def read(file: File, context: Context) -> list[Sheet]:
    found = {"node": Records(file.name), "edge": Records(file.name)}

    def keep(name: str, data: dict[str, Any], line: int) -> bool:
        if name in found:
            graphics = data.pop("graphics") if isinstance(data.get("graphics"), dict) else {}
            place = {axis: graphics.pop(axis) for axis in "xy" if axis in graphics}
            found[name].add(flatten(place | data | {"graphics": graphics}), line)
        return name in found

    graph = _block(file.name, _tokens(file, context), 0, keep).get("graph")
    if not isinstance(graph, dict):
        raise InputError(f'{file.name} must hold exactly one "graph [ … ]".')
    links = found["edge"].sheet("link", typed=True, directed=graph.get("directed") == 1)
    settle_links(links, context)
    return [found["node"].sheet("node", typed=True), links]


def _tokens(file: File, context: Context) -> Iterator[Token]:
    text, line = re.sub(r"\r\n?", "\n", text_of(file, context)), 1
    for match in TOKEN.finditer(text):
        token = match[0]
        if token == "\n" and line % 50_000 == 0:
            context.advance(f"Reading {file.name}", match.end() / len(text))
        if token[0] not in "#\n":
            yield line, token
        line += token.count("\n")


def _block(
    file: str, tokens: Iterator[Token], depth: int, keep: Callable[[str, dict[str, Any], int], bool]
) -> dict[str, Any]:
    """Names and values up to the closing bracket. A name that repeats makes a list."""
    if depth > limits.MOST_NESTING:
        raise InputError(f"{file} is nested more than {limits.MOST_NESTING} deep, which is the limit.")
    entries: dict[str, list[Any]] = {}
    for line, name in tokens:
        if name == "]" and depth:
            break
        _, token = next(tokens, (line, "]"))
        if name[0] in '[]"' or token in ("]", '"'):
            raise InputError(f'{file} line {line}: "{name[:40]}" must be a name, with a value after it.')
        value = _block(file, tokens, depth + 1, keep) if token == "[" else _value(name, token)
        if not (depth == 1 and isinstance(value, dict) and keep(name, value, line)):
            entries.setdefault(name, []).append(value)
    else:
        if depth:
            raise InputError(f'{file} ends before its last "]". Is it whole?')
    return {
        name: values[0] if len(values) == 1 else [v for v in values if v != "_networkx_list_start"]
        for name, values in entries.items()
    }


def _value(name: str, token: str) -> Any:
    if token.startswith('"'):
        return ENTITY.sub(lambda match: html.unescape(match[0]), token[1:-1]) or None
    if name in ("id", "source", "target"):
        return token
    if token in ("INF", "+INF", "-INF", "NAN"):
        return float(token)
    return token if (number := numerals.number(token, ".")) is None else number
