"""The volumes that are wanted, by period and scenario, checked."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from netwright_solvers.core.errors import Message, count, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.build.definition import BuildParameters
from netwright_solvers.problems.build.periods import NO_CALENDAR


@dataclass(frozen=True, kw_only=True)
class Demands:
    ids: list[str]
    volume: Floats
    value: Floats
    """What a unit adds to the objective when it is carried."""
    first: Ints
    last: Ints
    within: Flags
    """By scenario and demand."""

    def wanted(self, period: int, scenario: int) -> Floats:
        return np.asarray(
            self.volume * (self.within[scenario] & (self.first <= period) & (period <= self.last))
        )


def demands_of(inputs: Inputs[BuildParameters], horizon: int) -> Demands:
    params, table = inputs.params, inputs.network.demands
    volume, value = inputs.numbers("demand", "volume"), np.ones(len(table))
    _require(inputs, volume, "volume", "--default demand.volume=VALUE")
    if params.npv:
        value = inputs.numbers("demand", "value")
        value[np.isnan(value)] = np.nan if params.value is None else params.value
        _require(inputs, value, "value, which npv needs", "--set value=VALUE")
    begins, ends = inputs.values("demand", "begins"), inputs.values("demand", "ends")
    first, last = _periods(inputs, "begins", 1, horizon), _periods(inputs, "ends", horizon, horizon)
    backwards = [
        row
        for row, (a, b) in enumerate(zip(begins, ends, strict=True))
        if a is not None and b is not None and (a > b if type(a) is type(b) else first[row] > last[row] > 0)
    ]
    if backwards:
        text = (
            f"it begins ({begins[backwards[0]]}) after it ends ({ends[backwards[0]]}); correct one of them."
        )
        inputs.fault("demand", backwards, text)
    inputs.raise_faults()
    inputs.ignore("demand", (first > horizon) | (last < 1), f"outside the plan's {count(horizon, 'period')}")
    matrix = inputs.values("demand", "matrix")
    within = [[name in (None, scenario) for name in matrix] for scenario in params.scenarios or [None]]
    return Demands(
        ids=table.ids, volume=volume, value=value, first=first, last=last, within=np.array(within, np.bool_)
    )


def _require(inputs: Inputs[BuildParameters], numbers: Floats, what: str, option: str) -> None:
    lacking = Message(f"it has no {what}.", advice="Fill it in.", command=f"Or try {option}.")
    inputs.fault("demand", np.flatnonzero(np.isnan(numbers)).tolist(), lacking)


def _periods(inputs: Inputs[BuildParameters], name: str, default: int, horizon: int) -> Ints:
    """A date stands for the period that contains it: 0 before the first, and one more after the last."""
    given, calendar = inputs.values("demand", name), inputs.params.calendar
    periods = {value: min(value, horizon + 1) for value in given if isinstance(value, int)}
    dated = [row for row, value in enumerate(given) if isinstance(value, date)]
    if dated and not calendar:
        inputs.fault("demand", dated, Message(f"{name} is {given[dated[0]]}; {NO_CALENDAR}.", parameter=True))
    inside = []
    for day in sorted({given[row] for row in dated}):
        if calendar and day >= calendar.start:
            period = periods[day] = min(calendar.containing(day), horizon + 1)
            edges = (
                calendar.first_day(period),
                calendar.first_day(min(period, horizon) + 1) - timedelta(days=1),
            )
            inside += [day] * (period <= horizon and day not in edges[: 1 + (name == "ends")])
    if inside:
        inputs.warnings.append(
            f"A demand {name} part of the way through a period ({listing(inside, 3)}). "
            "Its whole volume counts in that period."
        )
    return np.array([default if value is None else periods.get(value, 0) for value in given], np.int64)
