"""Give each link its direction, from a column of codes, its format or an option."""

import re
import shlex
from typing import Any

from netwright.formats.context import Context
from netwright.formats.tables.direction_codes import (
    CODES,
    COMPASS,
    FLAGS,
    INVERSE,
    LIKELY,
    SURE,
    Way,
    convention,
    words_in,
)
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import key, split_unit
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import Message, count
from netwright_solvers.core.values import as_text


def read_directions(sheet: Sheet, context: Context) -> None:
    """Turn a column of codes into `directed`, and turn round the links that run against their row."""
    if "directed" in sheet.types or not {"source", "target"} <= sheet.columns.keys():
        return
    by_key = {
        key(split_unit(name)[0]): name
        for name, values in sheet.columns.items()
        if values.count(None) < len(values)
    }
    names = [by_key[known] for known in (*SURE, *INVERSE, *LIKELY) if known in by_key]
    if not names:
        if not sheet.directed and context.options.directed is None and not _by_reverse_cost(sheet, context):
            _warn_of_unused(sheet, context)
        return
    name, header = names[0], sheet.headers[names[0]]
    words = words_in(sheet.columns[name])
    codes = convention(header, set(words), _has_lettered_flags(sheet, name))
    if unknown := [row for row, word in enumerate(words) if word and word not in codes]:
        _not_understood(sheet, name, words, unknown, context)
        return
    ways = [codes.get(word) for word in words]
    if name != "directed" and sheet.directed:
        _check_arcs(sheet, header, ways, context)
        return
    if {"osmid", "key"} <= sheet.columns.keys() and not _without_opposite(sheet, ways):
        ways = [Way.FORWARD] * len(ways)  # OSMnx lists a two-way street once in each direction.
    _tell(sheet, header, set(words), codes, ways, context)
    for other in names[1:]:
        if Way.BACKWARD in map(CODES.get, words_in(sheet.columns[other])) and Way.BACKWARD not in ways:
            context.warn(
                sheet.file, f'directions were read from "{header}", and "{sheet.headers[other]}" is not used.'
            )
    _follow_from_and_to(sheet, ways)
    _warn_of_twins(sheet, header, ways, context)
    _follow(sheet, header, ways)


def _follow(sheet: Sheet, header: str, ways: list[Way | None]) -> None:
    _turn_round(sheet, [row for row, way in enumerate(ways) if way is Way.BACKWARD])
    sheet.columns["directed"] = [way and way in (Way.FORWARD, Way.BACKWARD) for way in ways]
    sheet.headers["directed"] = header
    if Way.CLOSED in ways:
        sheet.keep([row for row, way in enumerate(ways) if way is not Way.CLOSED])


def _by_reverse_cost(sheet: Sheet, context: Context) -> bool:
    """pgRouting closes a direction by a negative `cost` or `reverse_cost`."""
    if not {"cost", "reverse_cost"} <= sheet.columns.keys() or "cost" in sheet.types:
        return False
    ahead, back = (
        [as_text(v).startswith("-") for v in sheet.columns[name]] for name in ("cost", "reverse_cost")
    )
    if not any(ahead + back):
        return False
    by_signs = ((Way.BOTH, Way.FORWARD), (Way.BACKWARD, Way.CLOSED))
    ways: list[Way | None] = [by_signs[a][b] for a, b in zip(ahead, back, strict=True)]
    _swap(sheet, [row for row, way in enumerate(ways) if way is Way.BACKWARD], ("cost", "reverse_cost"))
    _follow(sheet, sheet.headers["reverse_cost"], ways)
    context.warn(
        sheet.file, "a negative cost or reverse_cost was read as closing that direction, as in pgRouting."
    )
    return True


def _warn_of_unused(sheet: Sheet, context: Context) -> None:
    """Of a column that looks like directions, by its name or by Esri's codes."""
    for name, values in sheet.columns.items():
        named = re.fullmatch(r"(is|road|street)?oneway(street|road|flag|code|ind|yn|type)?", key(name))
        coded = name not in ("id", "source", "target") and {"FT", "TF"} <= set(map(str, values[:1000]))
        if name not in sheet.types and (named or coded) and any(values):
            header = sheet.headers[name]
            fact = f'"{header}" is not used, so all links are two-way.'
            command = f"If it gives directions, try --map {shlex.quote(f'link.directed={header}')}."
            context.warn(sheet.file, Message(fact, command=command))


def _warn_of_twins(sheet: Sheet, header: str, ways: list[Way | None], context: Context) -> None:
    """A table of arcs may call the second arc of each pair backward, and have turned it round already."""
    if Way.BACKWARD not in ways:
        return
    rows = list(zip(*map(Rows(sheet.columns).texts, ("source", "target")), ways, strict=True))
    ahead = {(a, b) for a, b, way in rows if way is Way.FORWARD}
    if all((b, a) in ahead for a, b, way in rows if way is Way.BACKWARD):
        fact = (
            f'each link that "{header}" calls backward was turned round, and now runs beside a forward one.'
        )
        advice = (
            "If every row runs from its source to its target, rename that column and make all links one-way."
        )
        context.warn(sheet.file, Message(fact, advice=advice))


def _has_lettered_flags(sheet: Sheet, name: str) -> bool:
    """PostgreSQL's flags are t and f. R's are T and F, which `candidate` shows and a map's `bridge` does not."""
    own, other = (
        {as_text(v) for v in sheet.columns.get(n, ()) if v is not None} for n in (name, "candidate")
    )
    return (key(name) in SURE and own <= {"t", "f"}) or other == {"T", "F"}


def _not_understood(sheet: Sheet, name: str, words: list[str], rows: list[int], context: Context) -> None:
    value = f'{sheet.headers[name]} is "{as_text(sheet.columns[name][rows[0]])[:80]}"'
    codes = "yes or forward for one-way, -1 or backward for one-way from target to source, or no or both"
    if (key(name) in SURE and not sheet.directed) or name == "directed":
        context.faults.append(sheet.fault(rows, f"{value}; it must be {codes}."))
        sheet.columns.pop("directed", None)
    elif (
        not sheet.directed
        and context.options.directed is None
        and not all(COMPASS.fullmatch(words[row]) for row in rows)
    ):
        fact = f"{value}, which is no known code, so that column is not used and all links are two-way."
        context.warn(sheet.file, Message(fact, advice=f"Write {codes}."))


def _tell(
    sheet: Sheet,
    header: str,
    words: set[str],
    codes: dict[str, Way],
    ways: list[Way | None],
    context: Context,
) -> None:
    if codes["t"] is Way.BACKWARD and "b" not in words:
        fact = f'in "{header}", F was read as one-way along the link and T as one-way against it, as on road maps.'
        context.warn(sheet.file, Message(fact, advice="If they mean false and true, write those words."))
    elif words & {"t", "f"} and codes["t"] is Way.FORWARD and key(header) not in (*FLAGS, *INVERSE):
        context.warn(sheet.file, f'in "{header}", T and F were read as true and false.')
    elif key(header) in LIKELY and words & {"1", "-1"}:
        context.warn(
            sheet.file,
            f'in "{header}", 1 was read as one-way, -1 as one-way from target to source and 0 as two-way.',
        )
    if changing := ways.count(Way.BY_TURNS):
        context.warn(
            sheet.file, f'by "{header}", {count(changing, "link")} can change direction; each is two-way.'
        )
    if closed := ways.count(Way.CLOSED):
        context.warn(
            sheet.file, f'left out {count(closed, "link")} that "{header}" closes in both directions (N).'
        )


def _without_opposite(sheet: Sheet, ways: list[Way | None]) -> int:
    """How many rows are not coded as running forward, and have no row for the other direction."""
    pairs = list(zip(*map(Rows(sheet.columns).texts, ("source", "target")), strict=True))
    listed = set(pairs)
    return sum(
        way not in (None, Way.FORWARD) and pair[::-1] not in listed
        for way, pair in zip(ways, pairs, strict=True)
    )


def _check_arcs(sheet: Sheet, header: str, ways: list[Way | None], context: Context) -> None:
    """A directed graph's own arcs hold."""
    if lone := _without_opposite(sheet, ways):
        fact = (
            f'the graph is directed, so {count(lone, "link")} can be used forward only, despite "{header}".'
        )
        context.warn(
            sheet.file, Message(fact, command=f"To go by that column, try --map link.directed={header}.")
        )


def _follow_from_and_to(sheet: Sheet, ways: list[Way | None]) -> None:
    """An undirected graph may swap an edge's ends, so OSMnx notes them in `from` and `to`."""
    if {"from", "to"} <= sheet.columns.keys():
        ends = zip(*map(Rows(sheet.columns).texts, ("source", "target", "to", "from")), strict=True)
        _swap(sheet, [row for row, ids in enumerate(ends) if ids[:2] == ids[2:] and ways[row] is Way.FORWARD])


def _swap(sheet: Sheet, rows: list[int], names: tuple[str, str] = ("source", "target")) -> None:
    one, other = (list(sheet.columns[name]) for name in names)
    for row in rows:
        one[row], other[row] = other[row], one[row]
    sheet.columns |= zip(names, (one, other), strict=True)


def _turn_round(sheet: Sheet, rows: list[int]) -> None:
    _swap(sheet, rows)
    for row in rows if "geometry" in sheet.columns else ():
        sheet.columns["geometry"][row] = reversed_line(sheet.columns["geometry"][row])


def reversed_line(text: Any) -> Any:
    match = re.fullmatch(r"LINESTRING ?\((.+)\)", text) if isinstance(text, str) else None
    return (
        f"LINESTRING ({', '.join(point.strip() for point in match[1].split(',')[::-1])})" if match else text
    )


def give_directions(sheet: Sheet, context: Context) -> None:
    """The option overrules the link, and the link its format."""
    own, forced = sheet.columns.get("directed") or [None] * len(sheet), context.options.directed
    if forced is None:
        if sheet.directed is None and own.count(None) == len(own):
            _warn_of_opposites(sheet, context)
        sheet.columns["directed"] = [bool(sheet.directed) if value is None else value for value in own]
        return
    if (not forced) in own:
        way = "one-way" if forced else "two-way"
        context.warn(
            sheet.file, f"making every link {way} overrules what {own.count(not forced):,} of them say."
        )
    sheet.columns["directed"] = [forced] * len(sheet)


def _warn_of_opposites(sheet: Sheet, context: Context, most: int = 200_000) -> None:
    sample = Rows({end: sheet.columns.get(end, [])[:most] for end in ("source", "target")})
    pairs = dict.fromkeys(zip(sample.texts("source"), sample.texts("target"), strict=True))
    if both := [f"{a} and {b}" for a, b in pairs if a and b and a < b and (b, a) in pairs]:
        fact = (
            f"it lists {'at least ' * (len(sheet) > most)}{count(len(both), 'pair')} of nodes in both directions "
            f"(such as {both[0]}), but does not say that links are one-way, so each row is a two-way link."
        )
        context.warn(sheet.file, Message(fact, command="If they are one-way, try --directed."))
