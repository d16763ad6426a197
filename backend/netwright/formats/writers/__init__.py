"""Write a network, with or without a plan. The file appears whole or not at all."""

import os
import tempfile
from importlib import import_module
from pathlib import Path

from netwright.formats.writers.columns import Export
from netwright_solvers.core.errors import InputError, choices
from netwright_solvers.core.network import Network
from netwright_solvers.core.plan import Plan

WRITERS = {
    "folder": "folder:write",
    "zip": "folder:write_zip",
    "csv": "folder:write_table",
    "graphml": "graphml:write",
    "geojson": "geojson:write",
    "excel": "excel:write",
    "ics": "calendar:write",
    "projects": "folder:write_projects",
    "msproject": "msproject:write",
    "json": "folder:write_plan",
}


def format_for(path: str | os.PathLike[str], given: str | None = None) -> str:
    """The format that `write` would use. Call it before a long solve, to refuse a bad path early."""
    target = Path(path).expanduser()
    name = (given or ("folder" if target.is_dir() else target.suffix[1:]) or "folder").lower()
    name = {"xlsx": "excel", "xml": "msproject"}.get(name, name)
    if name == "folder" and target.suffix.lower() == ".zip" and not target.is_dir():
        name = "zip"
    if name not in WRITERS and given:
        raise InputError(f'Netwright writes no format "{given}". {choices(given, list(WRITERS))}')
    if name not in WRITERS:
        raise InputError(
            f'Netwright writes no "{target.suffix}" files. End "{target}" with .csv, .xlsx, .geojson, '
            ".graphml, .zip, .ics, .xml or .json, or with no suffix for a folder."
        )
    if target.exists() and not (target.is_dir() if name == "folder" else target.is_file()):
        raise InputError(
            f'"{target}" exists and is not a {"folder" if name == "folder" else "file"}; name another.'
        )
    return name


def write(
    network: Network,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,  # noqa: A002
    plan: Plan | None = None,
) -> None:
    """Write the network, and the plan's decisions beside its attributes. The suffix chooses the format."""
    try:
        name = format_for(path, format)
        target = Path(path).expanduser().resolve()
        module, _, function = WRITERS[name].partition(":")
        writers = import_module(f"{__package__}.{module}")
        target.parent.mkdir(parents=True, exist_ok=True)
        beside = target if target.is_dir() else target.parent
        with tempfile.TemporaryDirectory(prefix=".netwright-", dir=beside) as scratch:
            draft = Path(scratch) / "draft"
            getattr(writers, function)(Export(network, plan), draft)
            if target.is_dir():
                writers.move_into(draft, target)
            else:
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
    except OSError as error:
        raise InputError(f'Cannot write "{path}": {error.strerror or error}.') from None
