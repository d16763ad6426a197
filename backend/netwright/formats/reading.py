"""Gather the sheets of a new network, or of an addition to one."""

import dataclasses
from collections.abc import Sequence
from os import PathLike, fspath
from typing import Any

from netwright.formats.assembly import finish
from netwright.formats.context import Context, Options
from netwright.formats.readers import wkt
from netwright.formats.report import Report
from netwright.formats.sources import detection
from netwright.formats.sources.bundles import Source, sheets_from
from netwright.formats.sources.files import shapefile_of
from netwright.formats.tables.kinds import settle_kinds
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.coordinates import system_named
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.network import Network, attribute_key, columns_of
from netwright_solvers.core.tables import KINDS
from netwright_solvers.core.values import NON_NEGATIVE, POSITIVE, PROBABILITY

FURTHEST = 100_000
"""Metres, for snapping and for exposure. Both treat the ground nearby as flat."""
ON_LINKS = ("complete", "directed", "split", "snap", "population", "accident_rate", "keep_restrictions")


def read_report(
    *sources: Source, nodes: Source | None = None, demands: Source | None = None, **options: Any
) -> Report:
    """As `read`, with all that was guessed on the way."""
    if not sources and nodes is None:
        raise InputError("Name a file or a folder to read, or example:NAME.")
    context = _context(options)
    try:
        return _read(_without_companions(sources), nodes, demands, context)
    except MemoryError:
        pass  # What was read must be let go before there is room to say so.
    raise InputError(
        "The network does not fit in this machine's memory. Leave out what the plan does not need."
    )


def _without_companions(sources: Sequence[Source]) -> list[Source]:
    """`roads.*` names a shapefile's other files too."""
    paths = [fspath(source) if isinstance(source, str | PathLike) else "" for source in sources]
    named = {path.lower() for path in paths}
    return [source for source, path in zip(sources, paths, strict=True) if shapefile_of(path) not in named]


def _given(source: Source | None) -> bool:
    return source is not None and not (isinstance(source, str) and not source)


def _read(sources: list[Source], nodes: Source | None, demands: Source | None, context: Context) -> Report:
    sheets = [sheet for source in sources for sheet in sheets_from(source, None, context)]
    settle_kinds(sheets, context)
    if _given(demands):
        for sheet in [sheet for sheet in sheets if sheet.kind == "demand" and len(sheet)]:
            context.warn(
                sheet.file, f"left out its {count(len(sheet), 'demand')}, since another file gives others."
            )
        sheets = [sheet for sheet in sheets if sheet.kind != "demand"] + sheets_from(
            demands, "demand", context
        )
    if _given(nodes):
        sheets += sheets_from(nodes, "node", context)
    sheets += wkt.nodes_of_lines(sheets, context)
    _warn_of_idle_options(context)
    report = finish(sheets, [], context)
    if not len(report.network.nodes):
        fact = f"There are no nodes or links in {listing(context.guesses)}."
        raise InputError(
            fact, *context.warnings[:-1]
        )  # They say why; the last says only that there are no links.
    return report


def read_into(
    network: Network,
    *,
    nodes: Source | None = None,
    demands: Source | None = None,
    replace: bool = False,
    **options: Any,
) -> Network:
    """The network with more demands or node attributes. Its links stay as they are.

    With `replace`, the demands take the place of all the old ones, and each column of the nodes' file takes the
    place of that attribute on every node. Without it, demands are added, and only the values given change.
    """
    context = _context(options)
    given = context.options
    if any(getattr(given, name) is not Options.model_fields[name].default for name in ON_LINKS):
        raise InputError(
            "The options for direction, joining, linking every pair and risk change links; import the network again."
        )
    sheets = sheets_from(nodes, "node", context) if _given(nodes) else []
    sheets += sheets_from(demands, "demand", context) if _given(demands) else []
    old = [
        Sheet(kind=kind, file="the network", columns=columns_of(network, kind))
        for kind in KINDS
        if not (kind == "demand" and _given(demands) and replace)
    ]
    merged = finish(sheets, old, context, afresh=replace).network
    return dataclasses.replace(merged, params=network.params, units=network.units | merged.units)


def _context(given: dict[str, Any]) -> Context:
    given = given | {"crs": given.get("crs") and str(given["crs"])}  # It may be one of pyproj's.
    options = Options.check({name: value for name, value in given.items() if value is not None})
    if options.decimal is not None:
        mark = {"point": ".", "dot": ".", "comma": ","}.get(options.decimal.lower(), options.decimal)
        if mark not in (".", ","):
            raise InputError(
                Message(
                    f'the decimal mark is "{options.decimal}"; it must be "." or ",".', option="--decimal"
                )
            )
        options = options.model_copy(update={"decimal": mark})
    if options.format:
        automatic = options.format in ("auto", "folder", "gmns")
        options = options.model_copy(
            update={"format": None if automatic else detection.format_named(options.format)}
        )
    for key in (*options.mapping, *options.defaults, *options.units):
        attribute_key(key)
    _check_geography(options)
    return Context(options)


def _check_geography(options: Options) -> None:
    for name, type_ in (("snap", NON_NEGATIVE), ("within", POSITIVE), ("accident_rate", PROBABILITY)):
        value, option = getattr(options, name), f"--{name.replace('_', '-')}"
        if type_.parse_column([value])[1]:
            raise InputError(Message(type_.complaint(name, value), option=option))
        if (value or 0) > FURTHEST:
            fact = f"{name} is {value}; it must be at most {FURTHEST:,} metres."
            raise InputError(Message(fact, option=option))
    if (options.population is None) != (options.within is None):
        fact = "A population and the distance within which an accident reaches people go together."
        raise InputError(Message(fact, command="Give both --population FILE and --within METRES."))
    if options.crs:
        system_named(options.crs)


def _warn_of_idle_options(context: Context) -> None:
    options, files = context.options, context.guesses.values()
    if (options.split or options.snap) and not context.faults and not any("joins" in file for file in files):
        context.warnings.append("Nothing was split or snapped: that is for lines on a map that name no ends.")
