"""From what the user names (files, folders, archives, examples, TopoHub) to sheets of known kinds."""

import re
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path, PurePosixPath
from typing import Any

from netwright.examples import example_folder
from netwright.formats.context import Context, of_kind
from netwright.formats.notes import with_notes
from netwright.formats.sources import detection
from netwright.formats.sources.files import File, load
from netwright.formats.tables.decoding import parse_json, text_of
from netwright.formats.tables.naming import find_column
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import has_ends, key, synonyms
from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.tables import KINDS, Kind

Source = str | PathLike[str]

PART = re.compile(r"(link|node|demand)s\.(csv|tsv|txt|xlsx|xls|ods|geojson)(\.gz|\.bz2|\.xz)?", re.IGNORECASE)
NOTES = ("params.json", "units.json", "types.json")
OURS = ("example.json", "plan.json")
PROSE = re.compile(
    r"(readme|licen[cs]e|copying|meta\.|thumbs\.db|desktop\.ini).*|.*\.(md|pdf|png|jpe?g|html)", re.I
)


def sheets_from(source: Source, kind: Kind | None, context: Context) -> list[Sheet]:
    """With a kind, only that is taken from the source. Faults are noted, so that other sources get their turn."""
    try:
        sheets = _sheets(source, kind, context)
    except InputError as error:
        if type(error) is not InputError and not context.faults:
            raise
        context.faults += error.faults
        return []
    if kind is None:
        return sheets
    if not (kept := [sheet for sheet in sheets if sheet.kind in (kind, None)]) and not context.faults:
        context.faults.append(f"{Path(source).name} holds no {kind}s.")
    return [replace(sheet, kind=kind, params={}) for sheet in kept]


def _sheets(source: Source, kind: Kind | None, context: Context) -> list[Sheet]:
    if not isinstance(source, str | PathLike) or not fspath(source):
        raise InputError(f"A source is a path, example:NAME or topohub:NAME, not {repr(source)[:80]}.")
    scheme, _, name = fspath(source).partition(":")
    if scheme == "topohub" and name:
        from netwright.formats.readers import topohub

        return topohub.read(name, context)
    path = example_folder(name) if scheme == "example" and name else Path(source).expanduser()
    files = load(path, lambda names: _pick(path.name, names, kind, context))
    notes = {file.base: _note(file, context) for file in files if file.base in NOTES and len(files) > 1}
    files = [file for file in files if file.base not in notes]
    if not files:
        raise InputError(f"{path} holds no network. A folder needs links.csv.")

    sheets: list[Sheet] = []
    bundled = path.is_dir() or len(files) > 1 or bool(notes)
    given = context.options.format
    for file in files:
        part = PART.fullmatch(file.base) if bundled else None
        holds = next((known for known in KINDS if part and part[1] == known), kind)
        try:
            found = detection.sheets_in(replace(file, kind=holds), context, None if holds else given)
        except InputError as error:
            context.faults += error.faults
            continue
        if kind == "demand" and bundled and not part:
            _name_matrix(found, file, context)
        sheets += found
    if bundled and kind is None and not any(PART.fullmatch(file.base) for file in files):
        _refuse_several_networks(path, sheets)
    return with_notes(sheets, {name.removesuffix(".json"): note for name, note in notes.items()})


def _pick(folder: str, names: list[str], kind: Kind | None, context: Context) -> list[str]:
    base = {name: PurePosixPath(name).name.lower() for name in names}
    parts = {name: part[1] for name in names if (part := PART.fullmatch(base[name]))}
    if "link" in parts.values() or (kind and list(parts.values()) == [kind] and len(names) == 1):
        if len(set(parts.values())) < len(parts):
            raise InputError(f"{folder} has two files of one kind among {listing(parts)}; keep one of each.")
        picked = [
            name
            for name in names
            if base[name] in NOTES or (kind in (None, parts.get(name)) and name in parts)
        ]
        strays = [name for name in names if name not in parts and base[name] not in (*NOTES, *OURS)]
    else:
        picked = [
            name
            for name in names
            if len(names) == 1 or not (PROSE.fullmatch(base[name]) or base[name] in OURS)
        ]
        strays = []
        if "types.json" in base.values() and not kind:
            raise InputError(f"{folder} has no links.csv. If an export was cut short, run it again.")
    if strays := [name for name in strays if not PROSE.fullmatch(base[name])]:
        context.warn(folder, f"did not read {listing(strays)}; only links, nodes and demands are read.")
    return picked


def _note(file: File, context: Context) -> Any:
    note = parse_json(file.name, text_of(file, context))
    del context.guesses[file.name]
    return note


def _name_matrix(sheets: list[Sheet], file: File, context: Context) -> None:
    """In a folder of matrices, one that does not name itself is named for its file."""
    column = of_kind(context.options.mapping, "demand").get("matrix", "matrix")
    for sheet in sheets:
        if sheet.kind in ("demand", None) and not find_column(column, sheet.columns):
            sheet.columns["matrix"] = [file.stem] * len(sheet)


def _refuse_several_networks(path: Path, sheets: list[Sheet]) -> None:
    files = list(dict.fromkeys(sheet.file for sheet in sheets if sheet.kind == "link" and len(sheet)))
    if len(files) > 1:
        raise InputError(f"{path} holds several networks: {listing(files)}. Name the file that you mean.")


def settle_kinds(sheets: list[Sheet], context: Context) -> None:
    """Say what the tables hold that have neither a telling name nor an option to say it."""
    mapped = of_kind(context.options.mapping, "link")

    def has(sheet: Sheet, kind: Kind, name: str) -> bool:
        return bool({key(header) for header in sheet.columns}.intersection(synonyms(kind)[name]))

    def joins(sheet: Sheet) -> bool:
        ends = (mapped[end] for end in ("source", "target") if end in mapped)
        return has_ends(sheet.columns) or any(find_column(end, sheet.columns) for end in ends)

    unsettled = [sheet for sheet in sheets if sheet.kind is None]
    for sheet in sorted(unsettled, key=lambda sheet: (not joins(sheet), has(sheet, "demand", "volume"))):
        linked = context.options.complete or any(other.kind == "link" for other in sheets)
        if joins(sheet):
            sheet.kind = "demand" if linked and has(sheet, "demand", "volume") else "link"
        else:
            sheet.kind = "node" if linked or has(sheet, "node", "lon") or has(sheet, "node", "x") else "link"
