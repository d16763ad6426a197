"""`netwright solve`."""

from pathlib import Path
from typing import Annotated

import typer

from netwright.cli.live import live_progress
from netwright.cli.output import Json
from netwright.cli.reading import Reading, Sources
from netwright.cli.report import exit_if_no_plan, report
from netwright.cli.solving import ProblemName, Solving
from netwright.cli.writing import write_file


def solve(
    problem: ProblemName,
    sources: Sources,
    reading: Reading,
    solving: Solving,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", help="Also write the plan here: a folder, .csv, .xlsx, .geojson, .ics …"
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Solve a problem on files, with no database."""
    from netwright import formats
    from netwright import solving as library
    from netwright_solvers.core.registry import problem_named

    problem_named(problem).method(solving.method)
    if output:
        formats.format_for(output)
    arguments = solving.arguments()
    network = reading.read(sources)
    with live_progress(solving.time_limit) as progress:
        plan = library.solve(problem, network, progress=progress, **arguments)
    report(plan, network, as_json=as_json)
    exit_if_no_plan(plan)
    if output:
        write_file(network, output, None, plan)
