"""Columns that may hold dates, rewritten in ISO form; and tables of demands with a column for each year."""

import re
from contextlib import suppress
from datetime import date

from netwright.formats.context import Context
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import column_for, declared
from netwright_solvers.core.dates import AmbiguousDate, last_day, parse_date
from netwright_solvers.core.errors import Message, listing
from netwright_solvers.core.tables import Kind
from netwright_solvers.core.values import as_text

IN_NUMBERS = re.compile(r"(\d\d?)([-./ ]) ?(\d\d?)[-./ ] ?(\d{4}|\d\d)(?!\d)")
NO_YEAR = re.compile(r"\d\d[-./ ]+[^\W\d_]{3,}\.?")
"""A spreadsheet shows the 25th of March as 25-Mar, which must not become March 2025."""
A_DAY = date(2030, 1, 31)


def normalise_dates(sheet: Sheet, kind: Kind, context: Context) -> None:
    """One date that reads only one way, such as 25/11/2027, settles the others in its table."""
    names = [
        name
        for name in sheet.columns
        if name not in sheet.types
        and any(item.type.parse_column([A_DAY])[0] == [A_DAY] for item in declared(kind, name))
    ]
    texts = {
        name: dict.fromkeys(v for v in sheet.columns[name] if type(v) is str and not v.isdigit())
        for name in names
    }
    numeric = [match for name in names for text in texts[name] if (match := IN_NUMBERS.match(text))]
    day_first = context.options.day_first
    if day_first is None and numeric:
        day_first = _order(sheet, numeric, context)
    for name in names:
        read, doubtful, wrong = {}, [], []
        for text in texts[name]:
            try:
                read[text] = (last_day if name == "ends" else parse_date)(
                    text, day_first=day_first
                ).isoformat()
            except AmbiguousDate:
                doubtful.append(text)
            except ValueError:
                wrong += [text] * bool(IN_NUMBERS.match(text))
        if doubtful:
            either = " or ".join(f"{parse_date(doubtful[0], day_first=way)}" for way in (True, False))
            _fault(sheet, name, doubtful, f"which may be {either}", context)
        if yearless := [text for text in read if NO_YEAR.fullmatch(text)]:
            text = f'{sheet.headers[name]} is "{yearless[0]}", which has no year. Write it as {A_DAY}.'
            rows = [row for row, value in enumerate(sheet.columns[name]) if value in yearless]
            context.faults.append(sheet.fault(rows, text))
        if wrong:
            order = {True: " with the day first", False: " with the month first", None: ""}[day_first]
            _fault(sheet, name, wrong, f"which is no date{order}", context)
        sheet.columns[name] = [read.get(v, v) if type(v) is str else v for v in sheet.columns[name]]


def _order(sheet: Sheet, numeric: list[re.Match[str]], context: Context) -> bool | None:
    proofs = {int(m[1]) > 12: m[0] for m in reversed(numeric) if (int(m[1]) > 12) != (int(m[3]) > 12)}
    unsure = [
        m[0]
        for m in numeric
        if len(m[4]) == 2 or (int(m[1]) != int(m[3]) and max(int(m[1]), int(m[3])) <= 12)
    ]
    if len(proofs) > 1:
        context.faults.append(
            f'{sheet.file}: "{proofs[True]}" has the day first and "{proofs[False]}" the month. Write all one way.'
        )
    # No country writes the month first with points.
    day_first = (
        next(iter(proofs), True if all(m[2] == "." for m in numeric) else None) if len(proofs) < 2 else None
    )
    if day_first is not None:
        context.guess(sheet.file, dates="day first" if day_first else "month first")
        with suppress(ValueError, IndexError):
            first, other = ("day", "month") if day_first else ("month", "day")
            example = f'"{unsure[0]}" is {parse_date(unsure[0], day_first=day_first)}'
            fact = f"its dates were read with the {first} first: {example}."
            context.warn(sheet.file, Message(fact, command=f"If not, try --{other}-first."))
    return day_first


def _fault(sheet: Sheet, name: str, texts: list[str], why: str, context: Context) -> None:
    bad = set(texts)
    text = Message(
        f'{sheet.headers[name]} is "{texts[0]}", {why}.',
        advice=f"Write it as {A_DAY}, or say whether the day or the month comes first.",
        command="Try --day-first or --month-first.",
    )
    context.faults.append(
        sheet.fault([row for row, v in enumerate(sheet.columns[name]) if type(v) is str and v in bad], text)
    )


def span_of(header: str) -> tuple[date, date] | None:
    """The first and the last day of the year, half, quarter or month that a header names."""
    if re.fullmatch(r"(19|2[01])\d\d", header):
        return date(int(header), 1, 1), date(int(header), 12, 31)
    with suppress(ValueError):
        if (first := parse_date(header)) < (last := last_day(header)):
            return first, last
    return None


def unpivot_periods(sheet: Sheet, context: Context) -> None:
    """Demands with a column for each year or quarter become one demand a cell, with `begins` and `ends`."""
    spans = {header: span for header in sheet.columns if (span := span_of(header))}
    volume = column_for(sheet.columns.keys() - {"value", "Value"}, "demand", "volume")
    if not spans or volume or "demand.volume" in context.options.mapping:
        return
    wide = {header: sheet.columns.pop(header) for header in spans}
    cells = [
        (row, h) for row in range(len(sheet)) for h in spans if wide[h][row] not in (None, "-", "–", "0", 0)
    ]
    sheet.keep([row for row, _ in cells])
    if id_ := column_for(sheet.columns, "demand", "id"):
        sheet.columns[id_] = [
            v and f"{as_text(v)}:{h}" for v, (_, h) in zip(sheet.columns[id_], cells, strict=True)
        ]
    sheet.columns |= {
        "volume": [wide[header][row] for row, header in cells],
        "begins": [spans[header][0].isoformat() for _, header in cells],
        "ends": [spans[header][1].isoformat() for _, header in cells],
    }
    context.warn(
        sheet.file, f"each cell under {listing(spans, 3)} is a demand's volume in each period of that time."
    )
