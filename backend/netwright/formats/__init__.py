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
) -> Network:
    """Read a network from files, folders, `example:NAME` or `topohub:NAME`, whatever their format.

    `mapping`, `defaults` and `units` are keyed by `KIND.ATTRIBUTE`, as in `{"link.length": "miles"}`. The options
    from `encoding` on settle what a file leaves in doubt. All faults are raised together, as one InputError.
    """
    return read_report(
        *sources,
        nodes=nodes,
        demands=demands,
        format=format,
        directed=directed,
        complete=complete,
        mapping=mapping,
        defaults=defaults,
        units=units,
        encoding=encoding,
        separator=separator,
        decimal=decimal,
        sheet=sheet,
        header=header,
    ).network
