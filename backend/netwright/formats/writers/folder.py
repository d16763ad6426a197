"""Write the folder format, the same as one zip file, or one table of it."""

import csv
import json
import shutil
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from netwright.formats import exact
from netwright.formats.tables.naming import free_name
from netwright.formats.writers.columns import Export, attributes_of, decisions_of
from netwright.formats.writers.projects import has_projects, project_columns
from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import KINDS, Column, Kind

FILES = (
    "types.json",
    "nodes.csv",
    "demands.csv",
    "params.json",
    "units.json",
    "plan.json",
    "plan-projects.csv",
    "links.csv",
)


def write(export: Export, path: Path) -> None:
    path.mkdir()
    for kind in KINDS:
        if kind != "demand" or len(export.network.demands):
            _csv(path / f"{kind}s.csv", export.columns[kind], export.types[kind], "utf-8")
    for name, note in export.notes().items():
        if note:
            _json(path / f"{name}.json", note)
    if export.plan:
        write_plan(export, path / "plan.json")
    if has_projects(export):
        write_projects(export, path / "plan-projects.csv")


def move_into(draft: Path, folder: Path) -> None:
    """Replace an earlier export, and leave every other file alone."""
    if (present := [name for name in FILES if (folder / name).exists()]) and "types.json" not in present:
        raise InputError(
            f'"{folder}" holds {listing(present)}, which Netwright did not write. Name a new folder, or move them.'
        )
    # Without links.csv the folder is no network, so it cannot be read half old and half new.
    (folder / "links.csv").unlink(missing_ok=True)
    for name in FILES:
        if (draft / name).exists():
            (draft / name).replace(folder / name)
        else:
            (folder / name).unlink(missing_ok=True)


def write_zip(export: Export, path: Path) -> None:
    folder = path.with_name("folder")
    write(export, folder)
    Path(shutil.make_archive(str(folder), "zip", folder)).replace(path)


def write_plan(export: Export, path: Path) -> None:
    if not export.plan:
        raise InputError("Only a plan is written as JSON. For a network, try .geojson or .graphml.")
    _json(path, export.plan.to_dict())


def write_projects(export: Export, path: Path) -> None:
    columns = project_columns(export)
    plain = all(str(value).isascii() for values in columns.values() for value in values)
    _csv(path, columns, {}, "utf-8" if plain else "utf-8-sig")


def write_table(export: Export, path: Path) -> None:
    """A table for people: the links, or the nodes if they are what the plan decides on."""
    network, plan = export.network, export.plan
    kind: Kind = "node" if plan and not problem_named(plan.problem).main_decision("link") else "link"
    decisions = decisions_of(network, plan, kind) if plan else {}
    columns = {
        free_name(f"{name}_original", network[kind].columns) if name in decisions else name: values
        for name, values in attributes_of(network, kind).items()
    }
    # Excel takes a CSV file for UTF-8 only if it begins with a byte-order mark.
    plain = all(str(value).isascii() for values in (columns, *columns.values()) for value in values)
    _csv(path, columns | decisions, {}, "utf-8" if plain else "utf-8-sig")


def _csv(path: Path, columns: Mapping[str, Column], types: Mapping[str, str], encoding: str) -> None:
    def cells(name: str) -> Iterable[str]:
        type_name = types.get(name, "")
        for value in columns[name]:
            if isinstance(value, list) and not type_name:
                value = "; ".join(exact.to_text(item, "") for item in value)
            text = "" if value is None else exact.to_text(value, type_name)
            yield exact.guard(text) if isinstance(value, str) else text

    with path.open("w", encoding=encoding, newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(map(exact.guard, columns))
        writer.writerows(zip(*map(cells, columns), strict=True))


def _json(path: Path, document: Any) -> None:
    path.write_text(json.dumps(document, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")
