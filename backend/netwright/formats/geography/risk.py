"""What hazmat needs and a map lacks: each link's `consequence` and `probability`, and pins for the map's own bans."""

from dataclasses import replace
from typing import Any

import numpy as np

from netwright.formats.context import Context
from netwright.formats.geography.ground import Ground
from netwright.formats.tables.naming import free_name
from netwright.formats.tables.units import KILOMETRES
from netwright_solvers.core.coordinates import WGS84, lines_in, system_named
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.network import Network, shapes_of, with_columns
from netwright_solvers.core.tables import Column, Floats
from netwright_solvers.core.values import NO, NUMBER, as_text

PIN = "pin_hazmat_open"
LOCAL = {"destination", "delivery"}


def with_risk(network: Network, context: Context) -> Network:
    options, derived = context.options, {}
    if options.population is not None and options.within:
        derived["consequence"] = _consequences(network, options.within, context)
    if options.accident_rate is not None:
        derived["probability"] = [
            None if km != km else float(f"{km * options.accident_rate:.12g}")
            for km in _kilometres(network, context).tolist()
        ]
    columns = network.links.columns
    for name in [name for name in derived if name in columns]:
        aside = free_name(f"{name}_original", columns)
        context.warnings.append(f'The links\' own {name} was replaced, and is kept as "{aside}".')
        derived[aside] = columns[name]
    if derived and "risk" in columns:
        fact = 'Links that have a "risk" keep it, and their probability and consequence are not used.'
        context.warnings.append(Message(fact, advice="Remove that column to use them."))
    if "consequence" in derived:
        network = replace(network, units=network.units | {"link.consequence": "people"})
    return with_columns(network, "link", derived | _pins(network, context))


def _lines(network: Network) -> tuple[Any, bool]:
    """Each link's line, None where it has none; and whether they are in degrees."""
    import shapely

    if {"lon", "lat"} <= network.nodes.columns.keys() or {"x", "y"} <= network.nodes.columns.keys():
        texts = shapes_of(network, "link")[0]
    else:
        texts = network.links.column("geometry")
    lines = lines_in(texts)
    plane = "x" in network.nodes.columns and "lon" not in network.nodes.columns
    return lines, not plane and bool((np.abs(shapely.get_coordinates(lines)) <= (360, 90)).all())


def _consequences(network: Network, within: float, context: Context) -> Column:
    from netwright.formats.geography.exposure import exposure
    from netwright.formats.geography.population import read_population

    lines, degrees = _lines(network)
    if lost := [id_ for id_, line in zip(network.links.ids, lines, strict=True) if line is None]:
        raise InputError(
            f"To count the people near a link, its ends need coordinates. These links' lack them: {listing(lost)}."
        )
    population = read_population(context.options.population, context)
    if population.degrees != degrees:
        lacking = population.file if degrees else "The network"
        fact = f"{lacking} names no coordinate system, so the links and the people cannot be laid over each other."
        raise InputError(Message(fact, advice="Name it.", command="Try --crs EPSG:CODE."))
    if not degrees:
        context.warn(
            population.file,
            "neither it nor the network names a coordinate system; both were taken as one plane, in metres.",
        )
    people = exposure(
        lines,
        population.shapes,
        population.people,
        within,
        degrees=degrees,
        advance=lambda done: context.advance("Counting people", done),
    )
    if not people.any():
        context.warn(
            population.file, f"nobody is within {within:g} m of any link. Does it cover the same area?"
        )
    return list(people.round(3).tolist())


def _kilometres(network: Network, context: Context) -> Floats:
    """From `length` if its unit is known or the lines bear one out, since it may be a time; else from the lines."""
    length = np.array(NUMBER.parse_column(network.links.column("length"))[0], np.float64)
    unit = network.units.get("link.length", "").lower()
    if unit in KILOMETRES:
        return length * float(KILOMETRES[unit])
    measured = _measured(network)
    known = (length > 0) & (measured > 0)
    if not unit and known.any():
        ratio = float(np.median(length[known] / measured[known]))
        # A road is a little longer than the straight line between its ends.
        unit = next(
            (name for name in ("km", "m", "mi", "ft") if 0.97 < ratio * float(KILOMETRES[name]) < 1.55), ""
        )
    command = "If not, try --unit link.length=UNIT."
    if unit not in KILOMETRES and not np.isnan(measured).all():
        context.warnings.append("The accident rate was applied to the links' lengths on the map.")
        return measured
    if np.isnan(length).all() or (unit and unit not in KILOMETRES):
        fact = "an accident rate needs each link's length in km, m, mi or ft, or the coordinates of its ends."
        raise InputError(Message(fact, option="--accident-rate"))
    context.warnings.append(
        Message(f"For the accident rate, length was taken to be in {unit or 'km'}.", command=command)
    )
    return length * float(KILOMETRES[unit or "km"])


def _measured(network: Network) -> Floats:
    from netwright.formats.geography.lines import Lines

    shapes, degrees = _lines(network)
    lines, total = Lines.of(shapes), np.full(len(shapes), np.nan)
    if degrees and len(lines):
        rows = lines.feature[lines.first]
        total[rows] = np.bincount(rows, lines.lengths(Ground(system_named(WGS84))), len(shapes))[rows]
    return total


def _pins(network: Network, context: Context) -> dict[str, Column]:
    """From OpenStreetMap's `hazmat` and `hazmat:…` tags. A pin closes a link to all goods or to none."""
    links, keep = network.links, context.options.keep_restrictions
    tags = {
        name: values for name, values in links.columns.items() if name.lower().partition(":")[0] == "hazmat"
    }

    def rows_with(words: set[str] | frozenset[str], names: list[str]) -> set[int]:
        cells = ((row, value) for name in names for row, value in enumerate(tags[name]) if value is not None)
        return {
            row
            for row, v in cells
            if any(as_text(item).lower() in words for item in (v if type(v) is list else [v]))
        }

    banned, pins = rows_with(NO, list(tags)), list(links.column(PIN))
    closed = [row for row in banned if pins[row] is None]
    if not keep:
        if closed:
            fact = f"The map bans dangerous goods from {count(len(closed), 'link')}, which a hazmat plan may still use."
            context.warnings.append(
                Message(
                    fact,
                    advice="Keep the map's restrictions to close them.",
                    command="Try --keep-restrictions.",
                )
            )
        return {}
    partly = len(set(closed) - rows_with(NO, [name for name in tags if ":" not in name]))
    said = f"Pinned {count(len(closed), 'link')} closed, as the map bans dangerous goods there."
    said += f" On {partly:,} of them it bans only some goods, but a pin closes a link to all." * bool(partly)
    if local := len(rows_with(LOCAL, list(tags)) - banned):
        said += f" {count(local, 'link')} for local deliveries only stayed free, as a pin cannot say that."
    context.warnings.append(
        said if tags else 'No link has a "hazmat" tag, so there was no restriction to keep.'
    )
    for row in closed:
        pins[row] = False
    return {PIN: pins} if closed else {}
