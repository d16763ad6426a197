"""Columns of numbers whose cells carry a currency, a scale or a unit, and durations."""

import re
from decimal import Decimal

from netwright.formats.context import Context, of_kind
from netwright.formats.tables import numerals, units
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.durations import PERIODS, parse_duration, time_unit
from netwright_solvers.core.errors import Message, listing
from netwright_solvers.core.tables import Column

MORE_THAN_A_NUMBER = re.compile(r"[^-+−\d.,eE\s'’]|[.,]-")
Factors = dict[int, Decimal]
"""By row, what its number is to be multiplied by once it has been read."""


def strip_units(sheet: Sheet, name: str, context: Context) -> Factors:
    """Leave bare numerals in the column. A cell that is not understood stays, to be reported as no number."""
    values = sheet.columns[name]
    texts = dict.fromkeys(value for value in values if type(value) is str)
    if not MORE_THAN_A_NUMBER.search("\n".join(texts)):
        return {}
    worded = [text for text in texts if MORE_THAN_A_NUMBER.search(text) and len(text) < 100]
    if name == "duration":
        _durations(sheet, worded, context)
        return {}
    read = (_money if units.is_money(name) else _measures)(sheet, name, worded, context)
    cells = [read.get(value) if type(value) is str else None for value in values]
    sheet.columns[name] = [cell[0] if cell else value for cell, value in zip(cells, values, strict=True)]
    return {row: cell[1] for row, cell in enumerate(cells) if cell and cell[1] != 1}


def scaled(values: Column, factors: Factors) -> Column:
    """In decimal, so that 1.1 M is exactly 1,100,000."""
    return [
        float(Decimal(repr(value)) * factors[row])
        if row in factors and type(value) in (int, float)
        else value
        for row, value in enumerate(values)
    ]


def _money(sheet: Sheet, name: str, texts: list[str], context: Context) -> dict[str, tuple[str, Decimal]]:
    own, own_scale = units.money_unit(sheet.units.get(name, "")) or (None, Decimal(1))
    read: dict[str, tuple[str, Decimal]] = {}
    currencies: dict[str | None, str] = {}
    in_full: list[str] = []
    for text in texts:
        if match := units.MONEY.fullmatch(re.sub(r"\s[-–]$", "0", text)):  # Accountants write 0 as a dash.
            written, numeral = match["before"] or match["after"], match["numeral"]
            currencies.setdefault(units.currency(written), written)
            if _marks_thousands(match, sheet, context):
                numeral = re.sub(r"[.,]", "", numeral)
            factor = units.SCALES[match["scale"].lower()] / own_scale if match["scale"] else Decimal(1)
            read[text] = "-" * bool(match["minus"] or match["inner"]) + numeral, factor
            if own_scale > 1 and written and not match["scale"] and re.search(r"\d\D?\d{3}\D?\d{3}", numeral):
                in_full.append(text)
    header = sheet.headers[name]
    distinct = {own, *currencies} - {None}
    if len(distinct) > 1 + ("$" in distinct and sum(str(sign).endswith("$") for sign in distinct) == 2):
        mixed = listing(sorted(str(currencies.get(sign, sign)) for sign in distinct))
        context.faults.append(f"{sheet.file}: {header} mixes the currencies {mixed}; convert them to one.")
    for written in filter(None, currencies.values()):
        sheet.units.setdefault(name, written)
    if in_full:
        fact = f'{header} has "{in_full[0]}", which was taken as that many {sheet.units[name]}.'
        context.warn(
            sheet.file, Message(fact, advice="If it is the whole amount, take the scale off the header.")
        )
    euros = (text for text in read if re.fullmatch(r"(?i)(€|eur)\s?[1-9]\d{0,2}\.\d{3}", text))
    if sheet.separator == "," and not context.options.decimal and (doubtful := next(euros, None)):
        fact = f'{header} is "{doubtful}", and its point may mark thousands.'
        context.warn(
            sheet.file, Message(fact, advice="Say which mark is the decimal one.", command="Try --decimal.")
        )
    big = next((text for text, (_, factor) in read.items() if factor != 1), None)
    bare = next(
        (v for v in sheet.columns[name] if v and (type(v) is not str or read.get(v, ("", 1))[1] == 1)), None
    )
    if big and bare:
        context.warn(sheet.file, f'{header} has both "{big}" and "{bare}"; each was taken as it is written.')
    return read


def _marks_thousands(match: re.Match[str], sheet: Sheet, context: Context) -> bool:
    """Whether the only mark in `$1,200`, `1.200 €` or `1.200,-` is no decimal one, as the amount's own style shows."""
    mark = re.fullmatch(r"[1-9]\d{0,2}([.,])\d{3}", match["numeral"])
    if not mark or mark[1] == context.options.decimal:
        return False
    if match["whole"] or context.options.decimal:
        return True
    if mark[1] == ",":
        return units.currency(match["before"]) in ("$", "£") and sheet.separator != ";"
    return units.currency(match["after"]) == "€" and not match["scale"]


def _measures(sheet: Sheet, name: str, texts: list[str], context: Context) -> dict[str, tuple[str, Decimal]]:
    """All in the header's unit, or else in the first cell's. Without the header's, every number needs its own."""
    matches = {text: match for text in texts if (match := units.MEASURE.fullmatch(text))}
    if not matches:
        return {}
    unit = sheet.units.get(name) or next(iter(matches.values()))["unit"]
    family = next((family for family in units.FAMILIES if unit.lower() in family), {})
    bare = any(
        v and str(v) not in matches and str(v)[0].isdigit() and str(v) != "0" for v in sheet.columns[name]
    )
    if not family or (bare and name not in sheet.units) or (family is units.KILOMETRES) != (name == "length"):
        return {}
    sheet.units[name] = unit

    def size(unit: str) -> Decimal:
        """A capital B is a byte."""
        return family[unit.lower()] * (8 if unit.endswith(("Bps", "B/s")) else 1)

    return {
        text: (match["numeral"], size(match["unit"]) / size(unit))
        for text, match in matches.items()
        if match["unit"].lower() in family
    }


def _durations(sheet: Sheet, texts: list[str], context: Context) -> None:
    """The number stays in `duration` and its unit goes to `duration_unit`: only a plan knows its period."""
    read = {}
    for text in texts:
        try:
            number, unit = parse_duration(text)
        except ValueError:
            continue
        read[text] = int(number) if number.denominator == 1 else float(number), unit
    values = sheet.columns["duration"]
    given = sheet.columns.get("duration_unit") or [None] * len(sheet)
    cells = [
        read.get(v, (v, unit)) if type(v) is str else (v, unit) for v, unit in zip(values, given, strict=True)
    ]
    if not read:
        return
    sheet.columns["duration"], sheet.columns["duration_unit"] = map(list, zip(*cells, strict=True))
    sheet.headers.setdefault("duration_unit", sheet.headers["duration"])
    bare = next((v for v, unit in cells if v and not unit and numerals.number(str(v), ".")), None)
    if bare and not _duration_unit(sheet, context):
        fact = f'{sheet.headers["duration"]} has both "{next(iter(read))}" and "{bare}", which is taken as periods.'
        context.warn(sheet.file, Message(fact, advice="Give every duration its unit."))


def default_duration(text: str, columns: dict[str, Column], rows: int) -> float | str:
    """The number in a default such as `6 months`, whose unit goes to the rows without a duration."""
    try:
        number, unit = parse_duration(text)
    except ValueError:
        return text
    given, own = (columns.get(name) or [None] * rows for name in ("duration", "duration_unit"))
    columns["duration_unit"] = [unit if value is None else old for value, old in zip(given, own, strict=True)]
    return int(number) if number.denominator == 1 else float(number)


def _duration_unit(sheet: Sheet, context: Context) -> str | None:
    return of_kind(context.options.units, "link").get("duration") or sheet.units.get("duration")


def spread_duration_unit(sheet: Sheet, context: Context) -> None:
    """The column's unit is that of every duration without its own."""
    if (
        "duration" not in sheet.columns
        or "duration" in sheet.types
        or not (written := _duration_unit(sheet, context))
    ):
        return
    if not (unit := time_unit(written)):
        fact = f'the unit of duration is "{written}", which is not known, so the durations count periods.'
        context.warn(sheet.file, Message(fact, advice="Use days, weeks, months, quarters or years."))
    elif unit != PERIODS:
        pairs = zip(
            sheet.columns["duration"], sheet.columns.get("duration_unit") or [None] * len(sheet), strict=True
        )
        sheet.columns["duration_unit"] = [own or (None if value is None else unit) for value, own in pairs]
