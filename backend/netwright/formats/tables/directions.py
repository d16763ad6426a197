"""Which way a link may be travelled, in the codes of OpenStreetMap, Geofabrik, Esri, HERE, TransCAD and others."""

import re
from enum import Enum, auto
from typing import Any

from netwright.formats.context import Context
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import key, split_unit
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import Message, count
from netwright_solvers.core.values import NO, YES, as_text


class Way(Enum):
    FORWARD = auto()
    BACKWARD = auto()
    BOTH = auto()
    BY_TURNS = auto()
    CLOSED = auto()


WORDS = {
    Way.FORWARD: "ft ab atob -> → forward forwards fwd with along oneway 1way directed indirection positive",
    Way.BACKWARD: "-1 tf ba btoa <- ← backward backwards bwd reverse reversed "
    " against opposite inoppositedirection negative",
    Way.BOTH: "b tw <-> ↔ both bothways bothdirections twoway 2way bidirectional undirected",
    Way.BY_TURNS: "reversible alternating yesno noyes truefalse falsetrue",
    Way.CLOSED: "nv closed",
}
CODES = (
    dict.fromkeys(YES, Way.FORWARD)
    | dict.fromkeys(NO, Way.BOTH)
    | {word: way for way, words in WORDS.items() for word in words.split()}
)
FROM_AND_TO = {"f": Way.FORWARD, "t": Way.BACKWARD}
FLAGS = ("directed", "isdirected")
"""Under these headers, T and F are true and false."""
SURE = (*FLAGS, "oneway", "isoneway")
INVERSE = ("twoway", "istwoway", "bidirectional", "isbidirectional", "bothways", "undirected")
"""Under these, true means two-way."""
LIKELY = (
    "direction", "dir", "dirflag", "dirtravel", "traveldir", "traveldirection", "directionoftravel", "trafdir",
    "trafficdirection", "directionality", "onewaydir",
)  # fmt: skip
COMPASS = re.compile(r"[nsew]{1,3}b?|(north|south|east|west|in|out){1,2}(bound)?|up|down")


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
        return
    name, header = names[0], sheet.headers[names[0]]
    words = _words(sheet.columns[name])
    codes = _convention(header, set(words), _has_lettered_flags(sheet))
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
        if Way.BACKWARD in map(CODES.get, _words(sheet.columns[other])) and Way.BACKWARD not in ways:
            context.warn(
                sheet.file, f'directions were read from "{header}", and "{sheet.headers[other]}" is not used.'
            )
    _follow_from_and_to(sheet, ways)
    _turn_round(sheet, [row for row, way in enumerate(ways) if way is Way.BACKWARD])
    sheet.columns["directed"] = [way and way in (Way.FORWARD, Way.BACKWARD) for way in ways]
    sheet.headers["directed"] = header
    if Way.CLOSED in ways:
        sheet.keep([row for row, way in enumerate(ways) if way is not Way.CLOSED])


def _words(values: list[Any]) -> list[str]:
    texts = ["" if value is None else as_text(value) for value in values]
    plain = {
        text: re.sub(r"(?<=\d)[.,]0+$|(?!^-\d)[\W_]", "", text.strip().lower().replace("−", "-"))
        or text.strip()
        for text in set(texts)
    }
    return [plain[text] for text in texts]


def _has_lettered_flags(sheet: Sheet) -> bool:
    """Whether `candidate` is T and F, as R writes flags. A road map's `bridge` is, too, and proves nothing."""
    return {as_text(v) for v in sheet.columns.get("candidate", ()) if v is not None} == {"T", "F"}


def _convention(header: str, words: set[str], lettered_flags: bool) -> dict[str, Way]:
    """Geofabrik's and HERE's F and T are from and to. Beside those, or Esri's FT and TF, N is no travel."""
    if key(header) in INVERSE:
        return dict.fromkeys(YES, Way.BOTH) | dict.fromkeys(NO, Way.FORWARD)
    flags = (key(header) in FLAGS or lettered_flags) and "b" not in words
    lettered = words <= {"", "f", "t", "b", "n"} and words & {"f", "t"} and not flags
    closed = {"n": Way.CLOSED} if lettered or (words & {"ft", "tf"} and "y" not in words) else {}
    return CODES | closed | (FROM_AND_TO if lettered else {})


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


def _swap(sheet: Sheet, rows: list[int]) -> None:
    source, target = (list(sheet.columns[end]) for end in ("source", "target"))
    for row in rows:
        source[row], target[row] = target[row], source[row]
    sheet.columns |= {"source": source, "target": target}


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
