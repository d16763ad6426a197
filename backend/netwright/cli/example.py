"""`netwright example`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from netwright.cli.output import Json, print_json
from netwright.cli.writing import OutputFormat, write_file
from netwright_solvers.core.errors import InputError


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A bundled example, such as ore-line.")],
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A new folder, or a .xlsx, .zip, .geojson or .graphml.")
    ],
    format_: OutputFormat = None,
    as_json: Json = False,
) -> None:
    """Write a bundled example to a workbook or other files, to look at or to fill with your own data."""
    from netwright.examples import example_folder, examples
    from netwright.formats import read

    network = read(example_folder(name))
    if any(one.name == name and one.tutorial for one in examples()):
        network = replace(network, params={})
    if path.expanduser().exists():  # It may be an earlier copy, which the user has filled in since.
        raise InputError(f'"{path}" exists already. Name another, or delete it first.')
    write_file(network, path, format_)
    if as_json:
        print_json({"path": str(path)})
