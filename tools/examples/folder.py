"""Write a bundled example as a person would type it: the folder format, without an export's types.json."""

import csv
import json
from pathlib import Path
from typing import Any

EXAMPLES = Path(__file__).resolve().parents[2] / "backend" / "netwright" / "examples"


def write_example(
    name: str,
    problem: str,
    about: str,
    demo: dict[str, Any] | None = None,
    tutorial: bool = False,
    **parts: Any,
) -> None:
    """A part that is a list of rows becomes a CSV file, and one that is a dictionary a JSON file."""
    folder = EXAMPLES / name
    folder.mkdir(exist_ok=True)
    note = {"problem": problem, "about": about} | ({"demo": demo} if demo else {})
    note |= {"tutorial": True} if tutorial else {}
    for part, content in (parts | {"example": note}).items():
        if isinstance(content, dict):
            text = json.dumps(content, indent=2, ensure_ascii=False)
            (folder / f"{part}.json").write_text(f"{text}\n", encoding="utf-8")
            continue
        with (folder / f"{part}.csv").open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(
                file, list({key: 0 for row in content for key in row}), lineterminator="\n"
            )
            writer.writeheader()
            writer.writerows(content)
