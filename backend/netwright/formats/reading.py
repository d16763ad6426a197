"""Gather the sheets of a new network, or of an addition to one."""

import dataclasses
from typing import Any

from netwright.formats.assembly import finish
from netwright.formats.context import Context, Options, of_kind
from netwright.formats.report import Report
from netwright.formats.sources import detection
from netwright.formats.sources.bundles import Source, settle_kinds, sheets_from
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.network import Network, columns_of
from netwright_solvers.core.tables import KINDS


def read_report(
    *sources: Source, nodes: Source | None = None, demands: Source | None = None, **options: Any
) -> Report:
    """As `read`, with all that was guessed on the way."""
    if not sources and not nodes:
        raise InputError("Name a file or a folder to read, or example:NAME.")
    context = _context(options)
    sheets = [sheet for source in sources for sheet in sheets_from(source, None, context)]
    settle_kinds(sheets, context)
    if demands:
        for sheet in [sheet for sheet in sheets if sheet.kind == "demand" and len(sheet)]:
            context.warn(
                sheet.file, f"left out its {count(len(sheet), 'demand')}, since another file gives others."
            )
        sheets = [sheet for sheet in sheets if sheet.kind != "demand"] + sheets_from(
            demands, "demand", context
        )
    if nodes:
        sheets += sheets_from(nodes, "node", context)
    report = finish(sheets, [], context)
    if not len(report.network.nodes):
        raise InputError(f"There are no nodes or links in {listing(context.guesses)}.")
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
    if context.options.complete or context.options.directed is not None:
        raise InputError(
            "Linking every pair, or setting the direction, changes links; import the network again."
        )
    sheets = sheets_from(nodes, "node", context) if nodes else []
    sheets += sheets_from(demands, "demand", context) if demands else []
    old = [
        Sheet(kind=kind, file="the network", columns=columns_of(network, kind))
        for kind in KINDS
        if not (kind == "demand" and demands and replace)
    ]
    merged = finish(sheets, old, context, afresh=replace).network
    return dataclasses.replace(merged, params=network.params, units=network.units | merged.units)


def _context(given: dict[str, Any]) -> Context:
    options = Options(**given)
    if options.decimal is not None:
        mark = {"point": ".", "dot": ".", "comma": ","}.get(options.decimal.lower(), options.decimal)
        if mark not in (".", ","):
            raise InputError(
                Message(
                    f'the decimal mark is "{options.decimal}"; it must be "." or ",".', option="--decimal"
                )
            )
        options = dataclasses.replace(options, decimal=mark)
    if options.format:
        automatic = options.format in ("auto", "folder")
        options = dataclasses.replace(
            options, format=None if automatic else detection.format_named(options.format)
        )
    for keyed in (options.mapping, options.defaults, options.units):
        of_kind(keyed, "link")
    return Context(options)
