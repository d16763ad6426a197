"""Which column is which attribute."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import count

from netwright.formats.context import Context, of_kind
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.units import suits
from netwright.formats.tables.vocabulary import (
    LIKELY,
    attributes,
    column_for,
    declared,
    key,
    split_unit,
    synonyms,
)
from netwright_solvers.core.errors import Message, listing
from netwright_solvers.core.tables import SHAPE, Column, Kind
from netwright_solvers.core.values import as_text


def free_name(name: str, taken: Collection[str]) -> str:
    return name if name not in taken else next(n for i in count(2) if (n := f"{name}_{i}") not in taken)


def find_column(wanted: str, headers: Collection[str]) -> str | None:
    """The header that the user means: exactly, or else whatever its case, punctuation or unit."""
    if wanted in headers:
        return wanted
    close = [header for header in headers if key(header) == key(wanted) != ""]
    close = close or [header for header in headers if key(split_unit(header)[0]) == key(wanted) != ""]
    return close[0] if len(close) == 1 else None


def column_meant(headers: Collection[str], kind: Kind, name: str, context: Context) -> str | None:
    """The header that the user has mapped to this attribute, or else the one that we would take."""
    wanted = of_kind(context.options.mapping, kind).get(name)
    return find_column(wanted, headers) if wanted else column_for(headers, kind, name)


def name_columns(sheet: Sheet, kind: Kind, context: Context) -> set[str]:
    """Rename the sheet's columns, losing none. Returns the mapped attributes that it had a column for."""
    guessed = _recognise(sheet, kind)
    mapped = {}
    for name, wanted in of_kind(context.options.mapping, kind).items():
        if header := find_column(wanted, sheet.columns) or guessed.get(wanted):
            mapped[name] = header
    # A column that is mapped elsewhere keeps its own meaning only if it bears that very name.
    headers = {
        name: header
        for name, header in guessed.items()
        if header not in mapped.values() or key(split_unit(header)[0]) == key(name) or name == "length"
        if not (name in ("source", "target") and header in (mapped.get("source"), mapped.get("target")))
    } | mapped
    if kind == "node" and "id" not in headers and (sheet.by_hand or "name" in headers) and sheet.columns:
        headers["id"] = headers.get("name") or next(iter(sheet.columns))
    units = {name: unit for name, header in headers.items() if (unit := split_unit(header)[1])}

    for header in [header for header in sheet.columns if header not in headers.values()]:
        name = _plain_name(header, sheet, kind)
        if name in mapped and _same(sheet.columns[header], sheet.columns[mapped[name]]):
            continue
        if name in headers or (kind, name) == ("node", "network"):
            taken, name = name, free_name(f"{name}_original", {*headers, *sheet.columns})
            why = f'"{taken}" is read from "{headers[taken]}"' if taken in headers else f'"{taken}" is taken'
            context.warn(sheet.file, f'{why}, so the column "{header}" is kept as "{name}".')
        headers[name] = header
    for name, (header, unit) in _likely(sheet, kind, headers).items():
        context.warn(sheet.file, f'took "{header}" as {name}{f", in {unit}" if unit else ""}.')
        headers[name] = header
        units |= {name: unit} if unit else {}
    if kind == "node" and "network" in headers:
        context.faults.append(
            'A node\'s "network" is the name of its network in the graph; map another name.'
        )

    order = {header: place for place, header in enumerate(sheet.columns)}
    sheet.headers = dict(sorted(headers.items(), key=lambda item: order[item[1]]))
    sheet.columns = {name: sheet.columns[header] for name, header in sheet.headers.items()}
    sheet.types = {name: sheet.types[header] for name, header in headers.items() if header in sheet.types}
    unused = {name: unit for name, unit in sheet.units.items() if name not in order}
    carried = {name: sheet.units[header] for name, header in headers.items() if header in sheet.units}
    sheet.units = {name: unit for name, unit in units.items() if name not in sheet.types} | unused | carried
    _require_ends(sheet, kind, list(order), context)
    return set(mapped)


def _same(one: Column, other: Column) -> bool:
    return all(as_text(a) == as_text(b) for a, b in zip(one, other, strict=True))


def _recognise(sheet: Sheet, kind: Kind) -> dict[str, str]:
    by_key: dict[str, list[str]] = {}
    for header, values in sheet.columns.items():
        if header not in sheet.types and (not values or any(value is not None for value in values)):
            by_key.setdefault(key(split_unit(header)[0]), []).append(header)
    found = {}
    for name, keys in synonyms(kind).items():
        rivals = next((by_key[known] for known in keys if known in by_key), [])
        if name in sheet.columns and (name in sheet.types or name in rivals or not rivals):
            found[name] = name
        elif len(rivals) == 1 and (sheet.by_hand or name not in SHAPE[kind]):
            found[name] = rivals[0]
    if kind == "demand" and found.get("value") == found.get("volume", ""):
        del found["value"]  # Where no other column is the volume, "value" means that, and not a price.
    return found


def _likely(sheet: Sheet, kind: Kind, headers: Mapping[str, str]) -> dict[str, tuple[str, str | None]]:
    """By attribute, the only column that is its name and a unit (`Duration_months`), or is one of `LIKELY`."""
    names = {
        known: name for name, keys in synonyms(kind).items() for known in keys if name not in SHAPE[kind]
    }
    likely = {known: name for name, keys in LIKELY[kind].items() for known in keys.split()}
    found: dict[str, list[tuple[str, str | None]]] = {}
    for plain, header in headers.items():
        if header in sheet.types or declared(kind, plain) or plain in SHAPE[kind]:
            continue
        title, unit = split_unit(header)
        if key(title) in likely:
            found.setdefault(likely[key(title)], []).append((header, unit))
            continue
        for gap in re.finditer(r"[\s_,/-]+(?:in[\s_]+)?|(?<=[a-z])(?=[A-Z])", header[:100]):
            name, unit = (names | likely).get(key(header[: gap.start()])), header[gap.end() :]
            if name and suits(name, unit):
                found.setdefault(name, []).append((header, unit if gap[0] else unit.lower()))
                break
    return {name: rivals[0] for name, rivals in found.items() if len(rivals) == 1 and name not in headers}


def _plain_name(header: str, sheet: Sheet, kind: Kind) -> str:
    if header in sheet.types or not sheet.by_hand:
        return header
    name = header.lower()
    for attribute in attributes(kind):
        # The rest of `risk_LPG` names a value in another table, where case counts.
        prefix = attribute.name[:-1]
        if attribute.name.endswith("*") and name.replace(" ", "_").startswith(prefix):
            return prefix + header[len(prefix) :] if " " not in name else name
    return name


def _require_ends(sheet: Sheet, kind: Kind, headers: list[str], context: Context) -> None:
    placed = [
        end
        for end in SHAPE[kind][1:3]
        for a, b in (("lon", "lat"), ("x", "y"))
        if {f"{end}_{a}", f"{end}_{b}"} <= sheet.columns.keys()
    ]
    lacking = [
        end
        for end in SHAPE[kind][1:3]
        if end not in sheet.columns and not (kind == "demand" and end in placed)
    ]
    if lacking and (len(sheet) or (sheet.by_hand and headers)):
        maps = " ".join(f"--map {kind}.{end}=COLUMN" for end in lacking)
        context.faults.append(
            Message(
                f"{sheet.file}: cannot tell which column is the {' and which the '.join(lacking)} of a {kind}.",
                detail=f"The columns are: {listing(headers, 40)}.",
                command=f"Try {maps}" + (", or --no-header if that row is data." if sheet.by_hand else "."),
            )
        )
        sheet.columns = {}


def match_case(sheets: Sequence[tuple[Kind, Sheet]]) -> None:
    """Spell the end of a header such as RISK_CHLORINE as the demands spell it."""
    open_ended = [
        (sheet, item.name[:-1], name)
        for kind, sheet in sheets
        for item in attributes(kind)
        for name in sheet.columns
        if sheet.by_hand and item.name.endswith("*") and item.covers(name) and name not in sheet.types
    ]
    columns = (
        values
        for kind, sheet in sheets
        if kind == "demand"
        for name, values in sheet.columns.items()
        if declared(kind, name)
    )
    words = {value for values in columns for value in values if type(value) is str} if open_ended else set()
    for sheet, prefix, name in open_ended:
        spelled = [prefix + word for word in words if (prefix + word).lower() == name.lower()]
        if len(spelled) == 1 and spelled[0] not in sheet.columns:
            sheet.columns[spelled[0]] = sheet.columns.pop(name)


def unmatched(kind: Kind, mapping: Mapping[str, str], headers: list[str]) -> list[str]:
    have = f"The columns are: {listing(headers, 40)}." if headers else f"No {kind}s were read."
    return [
        Message(f'no {kind} has "{column}".', detail=have, option=f"--map {kind}.{name}={column}")
        for name, column in mapping.items()
    ]
