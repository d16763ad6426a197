"""Durations with a unit, as whole periods."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from netwright_solvers.core.durations import DAYS, PERIODS, parse_duration, periods_in, time_unit
from netwright_solvers.core.errors import InputError, Message, count, listing
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Column, fault_in_rows
from netwright_solvers.core.values import NON_NEGATIVE, as_text
from netwright_solvers.problems.build.periods import Length


def in_periods(network: Network, length: Length | None, warnings: list[str]) -> Network:
    """Rounded up. With no period given, a period is the durations' own unit.

    `duration_unit` goes, so a plan's fingerprint holds the periods however they were written.
    """
    spans, period = _spans(network), length and f"{length}s"
    units = sorted({unit for _, unit in spans.values()} - {PERIODS})
    if not period and len(units) > 1:
        fact = f"The durations are in {listing(units)}, so the length of a period is needed."
        raise InputError(Message(fact, command="Try --set period=month.", parameter=True))
    period = period or next(iter(units), "days")
    durations, rounded = list(network.links.column("duration")), []
    for row, (number, unit) in spans.items():
        durations[row] = periods_in(number, unit, period)
        if durations[row] != (number if unit == PERIODS else number * DAYS[unit] / DAYS[period]):
            rounded.append(row)
    if rounded:
        (number, unit), id_ = spans[rounded[0]], network.links.ids[rounded[0]]
        example = f'"{id_}" takes {durations[rounded[0]]:,} for {float(number):g} {unit}'
        warnings.append(f"Rounded {count(len(rounded), 'duration')} up to whole {period}: {example}.")
    shown = time_unit(network.units.get("link.duration", ""))
    if length and not spans and "duration" in network.links.columns and shown not in (None, PERIODS, period):
        fact = f"The durations are labelled {shown}, but count as {period}, as no link has a duration_unit."
        command = f"To convert them, try --default link.duration_unit={str(shown).replace(' ', '')}."
        warnings.append(Message(fact, command=command))
    return _with_durations(network, durations)


def without_units(network: Network) -> Network:
    """Each duration that has a unit counts as missing."""
    spans = {}
    with suppress(InputError):
        spans = _spans(network)
    return _with_durations(
        network, [None if row in spans else v for row, v in enumerate(network.links.column("duration"))]
    )


def _with_durations(network: Network, durations: Column) -> Network:
    columns = {name: values for name, values in network.links.columns.items() if name != "duration_unit"}
    columns |= {"duration": durations} if "duration" in columns else {}
    return replace(network, links=replace(network.links, columns=columns))


def _spans(network: Network) -> dict[int, tuple[Fraction, str]]:
    """By row. What is no duration at all is left for the check of types to report."""
    links, spans, unknown = network.links, {}, []
    for row, (value, written) in enumerate(
        zip(links.column("duration"), links.column("duration_unit"), strict=True)
    ):
        with suppress(ValueError, TypeError, OverflowError):
            if isinstance(value, str) and any(map(str.isalpha, value)):
                spans[row] = parse_duration(value)
            elif value is not None and written is not None:
                if unit := time_unit(as_text(written)):
                    # Two thirds of a year must not come out a hair over 8 months.
                    spans[row] = Fraction(NON_NEGATIVE.parse(value)).limit_denominator(10**6), unit
                else:
                    unknown.append(row)
    if unknown:
        written = as_text(links.columns["duration_unit"][unknown[0]])[:40]
        text = f'duration_unit is "{written}"; it must be one of {listing([*DAYS, PERIODS])}.'
        raise InputError(fault_in_rows(links, "link", unknown, text))
    return spans
