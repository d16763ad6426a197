"""Networks from files, and networks and plans to files. Each format's libraries load when it is used."""

from collections.abc import Mapping
from typing import Any

from netwright.formats.reading import read_into, read_report
from netwright.formats.report import Report, readiness
from netwright.formats.sources.bundles import Source
from netwright.formats.writers import format_for, write
from netwright_solvers.core.network import Network

__all__ = ["Report", "format_for", "read", "read_into", "read_report", "readiness", "write"]


def read(
    *sources: Source,
    nodes: Source | None = None,
    demands: Source | None = None,
    format: str | None = None,  # noqa: A002
    directed: bool | None = None,
    complete: bool = False,
    mapping: Mapping[str, str] | None = None,
    defaults: Mapping[str, Any] | None = None,
    units: Mapping[str, str] | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: bool | None = None,
    day_first: bool | None = None,
    layer: str | None = None,
    crs: str | None = None,
    split: bool = False,
    snap: float | None = None,
    population: Source | None = None,
    population_column: str | None = None,
    within: float | None = None,
    accident_rate: float | None = None,
    keep_restrictions: bool = False,
) -> Network:
    """Read a network from files, folders, frames, graphs, `example:NAME` or `topohub:NAME`, whatever their format.

    `mapping`, `defaults` and `units` are keyed by `KIND.ATTRIBUTE`, as in `{"link.length": "miles"}`. The options
    from `encoding` to `crs` settle what a file leaves in doubt. `split` and `snap` join the lines of a map, and those
    after them work out hazmat's risk. All faults are raised together, as one InputError.
    """
    options = {name: value for name, value in locals().items() if name != "sources"}
    return read_report(*sources, **options).network
