"""Results go to standard output and all else to standard error. Users' text is never read as markup."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.table import Table

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document, and nothing else.")]

CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_json(document: object) -> None:
    sys.stdout.write(json.dumps(document, allow_nan=False, default=lambda value: value.isoformat()) + "\n")


def printable(text: str) -> str:
    """Text from a file, with the characters that would drive a terminal spelled out."""
    return CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def warn(*warnings: str) -> None:
    for warning in warnings:
        err.print(f"Warning: {printable(warning)}", style="yellow")


def cell(value: Any) -> str:
    from netwright_solvers.core.values import as_text, figure

    match value:
        case None:
            return ""
        case float():
            return figure(value)
        case datetime():
            return f"{value.astimezone():%Y-%m-%d %H:%M:%S %Z}"
        case list() | tuple():
            return ", ".join(map(cell, value))
        case dict():
            return ", ".join(f"{key}: {cell(item)}" for key, item in value.items())
    return printable(as_text(value))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], *, show_header: bool = True) -> None:
    """Columns of numbers are set to the right. In a pipe, no line is folded."""
    body = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_header=show_header, show_edge=False, pad_edge=False)
    for place, header in enumerate(headers):
        numeric = all(row[place] is None or type(row[place]) in (int, float) for row in body)
        table.add_column(printable(header), justify="right" if numeric else "left", overflow="fold")
    for row in body:
        table.add_row(*map(cell, row))
    console = out if out.is_terminal else Console(markup=False, highlight=False, emoji=False, width=10_000)
    console.print(table, soft_wrap=False)
