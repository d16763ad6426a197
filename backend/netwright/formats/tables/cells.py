"""Give each column its type. Each distinct text is read once, which is what makes big files quick."""

import math
import re
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

from netwright.formats import exact
from netwright.formats.context import Context
from netwright.formats.tables import dates, numerals, quantities
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import declared
from netwright_solvers.core.errors import Message
from netwright_solvers.core.problem import Attribute
from netwright_solvers.core.tables import Column, Kind
from netwright_solvers.core.values import NO, NUMBER, PROBABILITY, YES, as_text

IDENTIFYING = ("id", "source", "target")
INFINITE = {
    "inf": math.inf,
    "+inf": math.inf,
    "infinity": math.inf,
    "-inf": -math.inf,
    "-infinity": -math.inf,
}
ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def broad_type(kind: Kind, name: str) -> str | None:
    """`number`, `flag`, `date` or `text` where the problems agree on one; None leaves it to the values."""
    if name in (IDENTIFYING[:1] if kind == "node" else IDENTIFYING):
        return "text"
    broad = {"integer": "number", "ids": "text", "numbers": None}
    names = {broad.get(item.type.name, item.type.name) for item in declared(kind, name)}
    return names.pop() if len(names) == 1 else None


def type_columns(sheets: Sequence[tuple[Kind, Sheet]], context: Context) -> None:
    """Files that were saved together lend each other their decimal mark."""
    shown, factors = [], {}
    for kind, sheet in sheets:
        _restore(sheet)
        dates.normalise_dates(sheet, kind, context)
        for name in [
            name for name in sheet.columns if name not in sheet.types and broad_type(kind, name) == "number"
        ]:
            factors[id(sheet), name] = quantities.strip_units(sheet, name, context)
        shown.append(_marks(sheet, kind) if sheet.by_hand and not context.options.decimal else {})
    for (kind, sheet), own in zip(sheets, shown, strict=True):
        alike = [marks for (_, s), marks in zip(sheets, shown, strict=True) if s.separator == sheet.separator]
        common = _common_mark(kind, own) or set().union(*(p for marks in alike for p, _ in marks.values()))
        for place, name in enumerate(sheet.columns):
            context.advance(f"Checking {sheet.file}", place / len(sheet.columns))
            mark: str | None = (context.options.decimal if sheet.by_hand else None) or "."
            if name in own:
                mark = _mark_for(sheet, kind, name, *own[name], common, context)
            if mark:
                sheet.columns[name] = _typed(sheet, kind, name, mark, context)
            if scale := factors.get((id(sheet), name)):
                sheet.columns[name] = _one_number_type(quantities.scaled(sheet.columns[name], scale))
        if sheet.by_hand and (found := context.options.decimal or "".join(common)) in (".", ","):
            context.guess(sheet.file, decimal=found)


def _restore(sheet: Sheet) -> None:
    for name, values in sheet.columns.items():
        edited = sheet.types.get(name) in ("integer", "number") and sheet.separator not in (None, ",")
        if name in sheet.types and not edited and (kept := exact.restore(values, sheet.types[name])):
            sheet.columns[name] = kept
        else:
            sheet.types.pop(name, None)


def _texts(values: Column) -> Collection[str]:
    return dict.fromkeys(value for value in values if type(value) is str)


def _marks(sheet: Sheet, kind: Kind) -> dict[str, tuple[set[str], str | None]]:
    found = {}
    for name, values in sheet.columns.items():
        broad = broad_type(kind, name)
        if broad in ("number", None) and name not in sheet.types:
            texts = [value for value in values if type(value) is str]
            if broad or all(re.fullmatch(rf"[-+−\d.,eE{numerals.GAPS}]+", text) for text in texts[:200]):
                found[name] = numerals.marks_shown(texts)
    return found


def _common_mark(kind: Kind, marks: dict[str, tuple[set[str], str | None]]) -> set[str]:
    """A column that must hold numbers is a better witness than one that may hold `1,2` as a list."""
    sure = set().union(*(proven for name, (proven, _) in marks.items() if broad_type(kind, name)))
    return sure or set().union(*(proven for proven, _ in marks.values()))


def _mark_for(
    sheet: Sheet,
    kind: Kind,
    name: str,
    proven: set[str],
    doubtful: str | None,
    common: set[str],
    context: Context,
) -> str | None:
    """The column's decimal mark; None, with a fault or a warning, if it is truly in doubt."""
    must = broad_type(kind, name) is not None
    if len(proven) == 1 and (must or proven <= common or proven == {"."}):
        return next(iter(proven))
    if len(common) == 1:
        return next(iter(common))
    if proven or not doubtful:
        return "," if sheet.separator == ";" else "."
    if "." in doubtful and sheet.separator in (",", " "):
        return "."
    either = " or ".join(as_text(numerals.number(doubtful, mark)) for mark in ".,")
    row = sheet.columns[name].index(doubtful)

    def doubt(outcome: str = "") -> str:
        fact = f'{sheet.headers.get(name, name)} is "{doubtful}", which may be {either}.'
        command = 'Try --decimal "." or --decimal ",".'
        return sheet.fault(
            [row], Message(fact, detail=outcome, advice="Say which mark is the decimal one.", command=command)
        )

    if "." in doubtful and sheet.separator != ";":
        context.warnings.append(doubt("It was read with a decimal point."))
        return "."
    if must:
        context.faults.append(doubt())
    else:
        context.warnings.append(doubt("The column stays text."))
    return None


def _typed(sheet: Sheet, kind: Kind, name: str, mark: str, context: Context) -> Column:
    values, broad = sheet.columns[name], broad_type(kind, name)
    loose = broad in ("number", None) and not sheet.typed and name not in sheet.types
    if loose and (simple := numerals.simple_column(values, mark)):
        return simple
    only_text = set(map(type, values)) <= {str, type(None)}
    if not only_text:
        values = [exact.storable(value) for value in values]
    if broad == "text":
        keep = only_text or name in sheet.types
        return values if keep else [v if v is None or type(v) is list else as_text(v) for v in values]
    if broad is None:
        inferred = {} if sheet.typed or name in sheet.types else infer(_texts(values), mark)
        values = [inferred[v] if type(v) is str else v for v in values] if inferred else values
        return values if name in sheet.types or sheet.typed else _one_number_type(values)

    wanted, texts = declared(kind, name), _texts(values)
    read = {text: read_declared(text, broad, wanted, mark) for text in texts}
    native = {"number": (int, float), "flag": (bool,), "date": (date,)}[broad]
    parsed = [
        read[v] if type(v) is str else v if v is None or type(v) in native else _parse(v, wanted)
        for v in values
    ]
    if bad := [row for row, value in enumerate(parsed) if value is None and values[row] is not None]:
        expected = NUMBER if broad == "number" else wanted[0].type
        context.faults.append(
            sheet.fault(bad, expected.complaint(sheet.headers.get(name, name), values[bad[0]]))
        )
    return parsed if name in sheet.types else _one_number_type(parsed)


def read_declared(text: str, broad: str, wanted: Sequence[Attribute], mark: str) -> Any:
    """None if the text is not of the broad type. Whether it is in range is for each problem to say."""
    if broad != "number":
        return _parse(text, wanted)
    if (value := numerals.number(text, mark)) is not None:
        return value
    if text.endswith("%") and any(item.type is PROBABILITY for item in wanted):
        share = (
            numerals.number(text[:-1].strip(), mark) if re.fullmatch(r"0?\d*([.,]\d+)?\s?%", text) else None
        )
        return None if share is None else float(f"{share:.20f}e-2")
    if any(character.isdigit() for character in text) and mark == ",":
        return None
    return INFINITE.get(text.lower()) or _parse(text, wanted)


def _parse(value: Any, wanted: Sequence[Attribute]) -> Any:
    parsed = (attribute.type.parse_column([value])[0][0] for attribute in wanted)
    return next((item for item in parsed if item is not None), None)


def infer(texts: Collection[str], mark: str) -> dict[str, Any]:
    """What each text stands for, if all are numbers, all flags or all dates; else nothing."""
    numbers: dict[str, Any] = {}
    for text in texts:
        value = INFINITE.get(text) or numerals.number(text, mark)
        if value is None or not numerals.loses_nothing(text, value):
            break
        numbers[text] = value
    else:
        return numbers
    words = {text.lower() for text in texts} if len(texts) < 20 else {""}
    # A column of nothing but NO, or of F and T with no other, may be countries or grades.
    plain_words = words <= {"true", "false", "yes", "no"} and list(texts) != ["NO"]
    if plain_words or (words <= (YES | NO) - {"0", "1", "x"} and words & YES and words & NO):
        return {text: text.lower() in YES for text in texts}
    try:
        return (
            {text: date.fromisoformat(text) for text in texts} if all(map(ISO_DATE.fullmatch, texts)) else {}
        )
    except ValueError:
        return {}


def _one_number_type(values: Column) -> Column:
    if {int, float} <= set(map(type, values)):
        return [float(v) if type(v) is int and abs(v) <= 2**53 else v for v in values]
    return values
