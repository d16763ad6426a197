"""From what the user names (files, folders, archives, examples, TopoHub) to sheets of known kinds."""

import re
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path, PurePosixPath
from typing import Any

from netwright.examples import example_folder
from netwright.formats.context import Context, of_kind
from netwright.formats.notes import with_notes
from netwright.formats.readers import frames, gmns, wkt
from netwright.formats.sources import detection
from netwright.formats.sources.files import File, load, shapefile_of
from netwright.formats.tables.decoding import parse_json, text_of
from netwright.formats.tables.naming import find_column
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import kind_by_name
from netwright_solvers.core.errors import InputError, Message, choices, listing
from netwright_solvers.core.tables import KINDS, Kind

Source = str | PathLike[str] | Any
"""A path, `example:NAME` or `topohub:NAME`; or a frame or a networkx graph."""

PART = re.compile(r"(link|node|demand)s\.(csv|tsv|txt|xlsx|xls|ods|geojson)(\.gz|\.bz2|\.xz)?", re.IGNORECASE)
NOTES = ("params.json", "units.json", "types.json")
OURS = ("example.json", "plan.json", "plan-projects.csv")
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
    for sheet in sheets:
        gmns.by_zones(sheet)
    if kind is None:
        return sheets
    if not (kept := [sheet for sheet in sheets if sheet.kind in (kind, None)]) and not context.faults:
        context.faults.append(
            f"{'The data' if frames.is_in_memory(source) else Path(source).name} holds no {kind}s."
        )
    return [replace(sheet, kind=kind, params={}) for sheet in kept]


def _sheets(source: Source, kind: Kind | None, context: Context) -> list[Sheet]:
    if frames.is_in_memory(source):
        return [
            made
            for sheet in frames.read(source, kind, context)
            for made in ([sheet] if kind else wkt.as_map(sheet, context))
        ]
    if not isinstance(source, str | PathLike) or not fspath(source):
        raise InputError(
            f"A source is a path, example:NAME, topohub:NAME, a frame or a graph, not {repr(source)[:80]}."
        )
    scheme, _, name = fspath(source).partition(":")
    if scheme == "topohub" and name:
        from netwright.formats.readers import topohub

        return topohub.read(name, context)
    path = example_folder(name) if scheme == "example" and name else Path(source).expanduser()
    files = files_in(path, kind, context)
    notes = {file.base: _note(file, context) for file in files if file.base in NOTES and len(files) > 1}
    files = [file for file in files if file.base not in notes]
    if not files:
        raise InputError(f"{path} holds no network. A folder needs links.csv.")

    sheets: list[Sheet] = []
    bundled = path.is_dir() or len(files) > 1 or bool(notes)
    given = context.options.format
    if gmns.is_gmns(files):
        sheets, files = gmns.read(files, context), [file for file in files if file.base not in gmns.FILES]
    for file in files:
        part = PART.fullmatch(file.base) if bundled else None
        holds = next((known for known in KINDS if part and part[1] == known), kind)
        try:
            found = detection.sheets_in(replace(file, kind=holds), context, None if holds else given)
            if holds in (None, "link"):
                found = [made for sheet in found for made in wkt.as_map(sheet, context)]
        except InputError as error:
            context.faults += error.faults
            continue
        if kind == "demand" and bundled and not part:
            _name_matrix(found, file, context)
        sheets += found
    if bundled and kind is None and not any(PART.fullmatch(file.base) for file in files):
        _refuse_several_networks(path, sheets)
    return with_notes(sheets, {name.removesuffix(".json"): note for name, note in notes.items()})


def files_in(path: Path, kind: Kind | None, context: Context) -> list[File]:
    return load(path, lambda names: _pick(path.name, names, kind, context))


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
    elif {"link.csv", "node.csv"} <= set(base.values()):
        picked = [
            name
            for name in names
            if base[name] in (*gmns.FILES, *NOTES) or kind_by_name(base[name]) == "demand"
        ]
        strays = [name for name in names if name not in picked]
    elif not kind and context.options.layer and sum(name.endswith(".shp") for name in base.values()) > 1:
        picked, strays = _layer(folder, names, context.options.layer), []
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


def _layer(folder: str, names: list[str], wanted: str) -> list[str]:
    """The files of the shapefile with this name, or else with this word in its name."""
    stems = {name: PurePosixPath(name).stem for name in names if name.lower().endswith(".shp")}
    found = [name for name, stem in stems.items() if stem.lower() == wanted.lower().removesuffix(".shp")]
    found = found or [
        name for name, stem in stems.items() if wanted.lower() in re.split(r"[\W_]+", stem.lower())
    ]
    if len(found) != 1:
        raise InputError(f'{folder} has no single layer "{wanted}". {choices(wanted, list(stems.values()))}')
    return [name for name in names if found[0].lower() in (name.lower(), shapefile_of(name))]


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
        fact = f"{path} holds several networks: {listing(files)}."
        if files[0].lower().endswith(".shp"):
            raise InputError(Message(fact, advice="Choose the layer.", command="Try --layer NAME."))
        raise InputError(Message(fact, advice="Name the file that you mean."))
