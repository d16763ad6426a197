"""What we write beside the tables, for a format has no place of its own: parameters, units, types, demands."""

from typing import Any

from netwright.formats.context import of_kind
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError

NAME = "netwright"
EXAMPLES = {"params": '{"horizon": 10}', "units": '{"link.length": "km"}', "types": '{"node.zip": "text"}'}


def objects(file: str, what: str, items: Any) -> list[dict[str, Any]]:
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise InputError(f'{file}: "{what}" must be a list of JSON objects.')
    return items


def with_notes(sheets: list[Sheet], notes: Any) -> list[Sheet]:
    if not sheets:
        return sheets
    file = sheets[0].file
    for name, example in EXAMPLES.items():
        note = notes.get(name, {}) if isinstance(notes, dict) else None
        if not isinstance(note, dict) or (
            name != "params" and not all(type(v) is str for v in note.values())
        ):
            raise InputError(f"The {name} that come with {file} must be a JSON object, such as {example}.")
    if notes.get("demands"):
        sheets = [
            *sheets,
            Records(file, objects(file, "demands", notes["demands"])).sheet("demand", typed=True),
        ]
    sheets[0].params |= notes.get("params", {})
    for sheet in sheets:
        if sheet.kind:
            sheet.units |= of_kind(notes.get("units"), sheet.kind)
            sheet.types |= of_kind(notes.get("types"), sheet.kind)
    return sheets
