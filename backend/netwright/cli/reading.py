"""The options of every command that reads files."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.groups import pairs
from netwright.cli.output import err, printable

if TYPE_CHECKING:
    from netwright.formats import Report
    from netwright_solvers.core.network import Network

Sources = Annotated[
    list[str],
    typer.Argument(
        metavar="SOURCE", help="Files, folders, example:NAME or topohub:NAME.", show_default=False
    ),
]
PATIENCE_SECONDS = 0.7
MAPS = "Reading maps"


def _option(flag: str, metavar: str | None, about: str, panel: str = "Reading files") -> Any:
    return typer.Option(flag, metavar=metavar, help=about, rich_help_panel=panel, show_default=False)


@dataclass(frozen=True)
class Reading:
    nodes: Annotated[str | None, _option("--nodes", "FILE", "Attributes of the nodes.")] = None
    demands: Annotated[
        str | None, _option("--demands", "FILE", "Demands: a table, a square table or a folder of matrices.")
    ] = None
    format: Annotated[
        str | None,
        _option(
            "--format", "F", "If the content misleads: csv, excel, edgelist, geojson, osm, graphml, tntp …"
        ),
    ] = None
    directed: Annotated[
        bool | None, _option("--directed/--undirected", None, "Make every link one-way, or two-way.")
    ] = None
    complete: Annotated[
        bool, _option("--complete", None, "Link every two nodes, with the length from their coordinates.")
    ] = False
    mapping: Annotated[
        list[str] | None, _option("--map", "KIND.ATTRIBUTE=COLUMN", "Read an attribute from this column.")
    ] = None
    defaults: Annotated[
        list[str] | None, _option("--default", "KIND.ATTRIBUTE=VALUE", "The value where one is missing.")
    ] = None
    units: Annotated[list[str] | None, _option("--unit", "KIND.ATTRIBUTE=TEXT", "A unit, for display.")] = (
        None
    )
    encoding: Annotated[str | None, _option("--encoding", "NAME", "The text encoding, such as cp1250.")] = (
        None
    )
    separator: Annotated[
        str | None, _option("--separator", "CHARACTER", 'What is between columns; or "tab" or "space".')
    ] = None
    decimal: Annotated[str | None, _option("--decimal", "MARK", 'The decimal mark: "." or ",".')] = None
    sheet: Annotated[str | None, _option("--sheet", "NAME", "The worksheet to read.")] = None
    header: Annotated[
        bool | None, _option("--header/--no-header", None, "Whether a table begins with its column names.")
    ] = None
    day_first: Annotated[
        bool | None, _option("--day-first/--month-first", None, "How to read a date such as 01/02/2030.")
    ] = None
    layer: Annotated[
        str | None,
        _option("--layer", "NAME", "The layer of a map; in OpenStreetMap, roads or railways.", MAPS),
    ] = None
    crs: Annotated[
        str | None, _option("--crs", "EPSG:CODE", "The coordinate system of files that name none.", MAPS)
    ] = None
    split: Annotated[
        bool, _option("--split", None, "Join lines where they share a vertex, or one ends on another.", MAPS)
    ] = False
    snap: Annotated[
        float | None, _option("--snap", "METRES", "Join a line's end to an end or a line this near.", MAPS)
    ] = None
    population: Annotated[
        str | None,
        _option("--population", "FILE", "Points or polygons of people, for each link's consequence.", MAPS),
    ] = None
    population_column: Annotated[
        str | None, _option("--population-column", "NAME", 'Their number, if not under "population".', MAPS)
    ] = None
    within: Annotated[
        float | None, _option("--within", "METRES", "How far from a link an accident reaches people.", MAPS)
    ] = None
    accident_rate: Annotated[
        float | None,
        _option("--accident-rate", "R", "The probability of an accident in each kilometre.", MAPS),
    ] = None
    keep_restrictions: Annotated[
        bool,
        _option(
            "--keep-restrictions", None, "Pin closed the links where the map bans dangerous goods.", MAPS
        ),
    ] = False

    def arguments(self) -> dict[str, Any]:
        """The keywords of `netwright.read`."""
        return vars(self) | {
            "mapping": pairs("--map", self.mapping),
            "defaults": pairs("--default", self.defaults),
            "units": pairs("--unit", self.units),
        }

    def report(self, sources: Sequence[str]) -> "Report":
        from netwright.formats import read_report

        with progress_bar() as progress:
            return read_report(*sources, progress=progress, **self.arguments())

    def read(self, sources: Sequence[str]) -> "Network":
        return self.report(sources).network

    def read_into(self, network: "Network", *, replace: bool) -> "Network":
        """The network with `--nodes` and `--demands` added."""
        from netwright.formats import read_into

        with progress_bar() as progress:
            return read_into(network, replace=replace, progress=progress, **self.arguments())


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal's standard error, which appears only once the work has taken a moment."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    bar = Progress(*columns, console=err, transient=True, redirect_stdout=False)
    task, began = bar.add_task("", total=1), time.monotonic()

    def advance(step: str, done: float) -> None:
        if err.is_terminal and time.monotonic() - began > PATIENCE_SECONDS:
            bar.update(task, description=printable(step), completed=done)
            bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
