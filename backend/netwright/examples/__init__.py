"""The bundled examples: each is a folder in the folder format, with an example.json that says what it is for."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netwright_solvers.core.errors import NotFoundError, choices


@dataclass(frozen=True)
class Example:
    name: str
    problem: str
    about: str
    folder: Path
    demo: dict[str, Any]
    """Parameters that the demo plans it with, beyond its defaults."""
    tutorial: bool
    """`netwright example` leaves out its parameters, since the tutorial teaches how to set them."""


def examples() -> list[Example]:
    found = []
    for path in sorted(Path(__file__).parent.glob("*/example.json")):
        note = json.loads(path.read_text(encoding="utf-8"))
        extras = note.get("demo", {}), note.get("tutorial", False)
        found.append(Example(path.parent.name, note["problem"], note["about"], path.parent, *extras))
    return found


def example_folder(name: str) -> Path:
    folders = {example.name: example.folder for example in examples()}
    if name not in folders:
        raise NotFoundError(f'There is no example "{name}". {choices(name, list(folders))}')
    return folders[name]
