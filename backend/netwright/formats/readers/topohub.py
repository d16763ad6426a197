"""Read `topohub:NAME` from the TopoHub package (Piotr Jurkiewicz, MIT licence), which holds its data itself."""

import json
from importlib.resources import files
from pathlib import Path

from netwright.formats.context import Context
from netwright.formats.readers import node_link
from netwright.formats.readers.graphs import names_as_ids
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError, NotFoundError, choices, listing


def read(name: str, context: Context) -> list[Sheet]:
    file = f"topohub:{name}"
    document = json.loads(_path(name).read_text(encoding="utf-8"))
    context.guess(file, format="topohub")
    sheets = node_link.sheets_of(file, document, context)
    nodes, links = sheets[:2]
    links.units["dist"] = "km"
    # SNDlib's traffic matrices know nodes by name, so names are the ids wherever they tell nodes apart.
    names_as_ids(nodes, sheets[1:])
    return sheets


def _path(name: str) -> Path:
    """By its full name, such as sndlib/geant, or by the last part if only one network has it."""
    root = Path(str(files("topohub"))) / "data"
    known = {path.relative_to(root).with_suffix("").as_posix(): path for path in sorted(root.rglob("*.json"))}
    found = [full for full in known if f"/{full}".lower().endswith(f"/{name}".lower())]
    if len(found) > 1:
        raise InputError(
            f'TopoHub has several networks called "{name}": {listing(found)}. Give the full name.'
        )
    if not found:
        real = [full for full in known if not full.startswith("gabriel")]
        raise NotFoundError(f'TopoHub has no network "{name}". {choices(name, real)}')
    return known[found[0]]
