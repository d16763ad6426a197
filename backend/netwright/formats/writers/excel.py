"""Write a workbook: links, nodes, demands and a plan's summary. Text is never a formula."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from math import isfinite
from pathlib import Path
from typing import Any

import xlsxwriter

from netwright.formats import exact, notes
from netwright.formats.writers.columns import Export
from netwright.formats.writers.projects import has_projects, project_columns
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.plan import Plan
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.tables import Kind

MOST_ROWS, MOST_COLUMNS, LONGEST_TEXT = 1_048_575, 16_384, 32_767
ORDER: tuple[Kind, ...] = ("link", "node", "demand")


class AllDigits(float):
    """XlsxWriter keeps 16 digits of a number, and some need 17 to come back the same."""

    def __format__(self, _: str) -> str:
        return repr(float(self))


def write(export: Export, path: Path) -> None:
    for kind in ORDER:
        if len(export.network[kind]) > MOST_ROWS or len(export.columns[kind]) > MOST_COLUMNS:
            raise InputError(f"A worksheet holds {MOST_ROWS:,} {kind}s at most. Write a folder instead.")
    with xlsxwriter.Workbook(path, {"tmpdir": path.parent, "default_date_format": "yyyy-mm-dd"}) as book:
        bold, text = book.add_format({"bold": True}), book.add_format({"quote_prefix": True})
        if export.plan:
            page = book.add_worksheet("summary")
            for row, cells in enumerate(_summary(export.plan)):
                for place, value in enumerate(cells):
                    _put(
                        page,
                        row,
                        place,
                        _cell(value, "")[:LONGEST_TEXT] if type(value) is str else value,
                        text,
                    )
            page.set_column(0, 0, 44, bold)
            page.set_column(1, 12, 16)
        if has_projects(export):
            _projects(book.add_worksheet("projects"), export, bold, text)
        for kind in ORDER:
            if kind != "demand" or len(export.network.demands):
                _table(book.add_worksheet(f"{kind}s"), export, kind, bold, text)
        page = book.add_worksheet(notes.NAME)
        noted = json.dumps(export.notes(), separators=(",", ":")).replace("_", "\\u005f")
        for row, at in enumerate(range(0, len(noted), 30_000)):
            page.write_string(row, 0, noted[at : at + 30_000])
        page.hide()


def _table(page: Any, export: Export, kind: Kind, bold: Any, text: Any) -> None:
    columns = export.columns[kind]
    for place, (name, values) in enumerate(columns.items()):
        page.write_string(0, place, _cell(name, "text"), bold)
        page.set_column(place, place, min(max(len(name) + 4, 12), 40))
        for row, value in enumerate(values):
            cell = None if value is None else _cell(value, export.types[kind][name])
            if isinstance(cell, str) and len(cell) > LONGEST_TEXT:
                raise InputError(
                    f'The {name} of {kind} "{columns["id"][row]}" is longer than the {LONGEST_TEXT:,} '
                    "characters that a cell holds. Write a folder instead."
                )
            _put(page, row + 1, place, cell, text)
    page.freeze_panes(1, 1)
    page.autofilter(0, 0, len(columns["id"]), len(columns) - 1)


def _projects(page: Any, export: Export, bold: Any, text: Any) -> None:
    for place, (name, values) in enumerate(project_columns(export).items()):
        page.write_string(0, place, name, bold)
        for row, value in enumerate(values, 1):
            _put(page, row, place, _cell(value, "")[:LONGEST_TEXT] if type(value) is str else value, text)
    page.set_column(0, 0, 30)
    page.set_column(1, 14, 12)
    page.freeze_panes(1, 1)


def _cell(value: Any, type_name: str) -> Any:
    """Text for whatever a cell cannot hold exactly."""
    if isinstance(value, str) and type_name != "json":
        return exact.guard(value) if value.startswith("'") else value
    beyond = (
        (isinstance(value, float) and not isfinite(value))
        or (type(value) is int and abs(value) >= 10**15)
        or (isinstance(value, date) and value < date(1900, 3, 1))
    )
    return exact.to_text(value, type_name) if beyond or type_name == "json" else value


def _put(page: Any, row: int, place: int, value: Any, text: Any) -> None:
    if isinstance(value, list | dict):
        simple = isinstance(value, list) and all(type(item) is str for item in value)
        value = (", ".join(value) if simple else exact.to_json(value))[:LONGEST_TEXT]
    if isinstance(value, str):
        page.write_string(row, place, value, text if exact.FORMULA.match(value) else None)
    elif isinstance(value, float):
        page.write_number(row, place, AllDigits(value))
    elif value is not None:
        page.write(row, place, value)


def _summary(plan: Plan) -> Iterator[Sequence[Any]]:
    problem, document = problem_named(plan.problem), plan.to_dict()
    summary = document["summary"]
    yield "Question", problem.question
    if "headline" in summary:
        yield "Answer", summary["headline"]
    for name in (
        "problem",
        "method",
        "status",
        "stopped_by",
        "objective",
        "bound",
        "gap",
        "seconds",
        "explanation",
    ):
        if document[name] is not None:
            yield name.replace("_", " ").capitalize(), document[name]
    yield ()
    yield from ((label, summary[name]) for name, label in problem.figures.items() if name in summary)
    yield ()
    yield from (
        (f"Parameter {name}", value) for name, value in document["params"].items() if value is not None
    )
    yield from (("Warning", warning) for warning in plan.warnings)
    for name, rows in summary.items():
        if isinstance(rows, list) and rows and all(isinstance(row, dict) for row in rows):
            yield ()
            yield name, *rows[0]
            yield from ((None, *(row.get(column) for column in rows[0])) for row in rows)
