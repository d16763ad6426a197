"""What the commands that write files share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netwright.cli.output import err, printable, warn

if TYPE_CHECKING:
    from netwright_solvers.core.network import Network
    from netwright_solvers.core.plan import Plan

OutputFormat = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="F",
        help="Overrules the suffix: folder, zip, csv, excel, geojson, graphml, ics, projects, msproject, json.",
    ),
]


def write_file(network: "Network", path: Path, given: str | None, plan: "Plan | None" = None) -> None:
    from netwright import formats

    formats.write(network, path, format=given, plan=plan)
    placed = {"lon", "x"} & network.nodes.columns.keys() or "geometry" in network.links.columns
    if not placed and formats.format_for(path, given) == "geojson":
        warn("The nodes have no lon and lat, so a map will show nothing. Give them with --nodes FILE.")
    err.print(printable(f"Wrote {path}."))
