"""Rules applied to a network: for each rule and group, the rows that count, their weights, and the limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.errors import InputError, Message, choices, listing, located
from netwright_solvers.core.network import Network, columns_of
from netwright_solvers.core.problem import Problem, State
from netwright_solvers.core.rules import Rule
from netwright_solvers.core.tables import Column, Flags, Floats, Ints, fault_in_rows, id_order
from netwright_solvers.core.values import FLAG, NUMBER, as_text


@dataclass(frozen=True, eq=False)
class Limit:
    """One rule: for each group g, least ≤ Σ weight[i] × state[row[i]] over the i with group[i] = g ≤ most.

    Weights and limits are whole numbers of `unit`, so that 0.1 + 0.2 keeps to a limit of 0.3.
    """

    rule: Rule
    state: State
    groups: list[str | None]
    """The values of `per`; None for the one group of a rule without it."""
    row: Ints
    group: Ints
    weight: Floats
    least: float
    most: float
    unit: Fraction

    def totals(self, state: Flags) -> Floats:
        """By period and group. Most states have one period."""
        return np.array([self.totals_of(entries) for entries in np.atleast_2d(state)[:, self.row]])

    def totals_of(self, entries: Flags) -> Floats:
        return np.bincount(self.group, self.weight * entries, len(self.groups)).astype(np.float64)

    def broken(self, state: Flags) -> Flags:
        """By group."""
        totals = self.totals(state)
        return np.asarray(((totals < self.least) | (totals > self.most)).any(axis=0))

    def only(self, groups: Sequence[int]) -> "Limit":
        renumbered = np.full(len(self.groups), -1)
        renumbered[list(groups)] = np.arange(len(groups))
        kept = renumbered[self.group] >= 0
        return replace(
            self,
            groups=[self.groups[group] for group in groups],
            row=self.row[kept],
            group=renumbered[self.group[kept]],
            weight=self.weight[kept],
        )

    def named(self, groups: Sequence[int]) -> str:
        """For a message: `the rule "Three bans" for district north`."""
        where = f" for {self.rule.per} {listing(self.groups[g] for g in groups)}" if self.rule.per else ""
        return f'the rule "{self.rule.title}"{where}'

    def report(self, state: Flags) -> list[dict[str, Any]]:
        """Each group's total, in its fullest period. A limit binds if the lightest row would overstep it."""
        totals, lightest = self.totals(state).max(axis=0), np.full(len(self.groups), np.inf)
        np.minimum.at(lightest, self.group, np.where(self.weight != 0, np.abs(self.weight), np.inf))
        room = np.minimum(self.most - totals, totals - self.least)
        binds = (room < lightest) & np.isfinite(lightest)
        rule = self.rule
        return [
            {"name": rule.title, "count": rule.count, "group": group, "total": float(int(total) * self.unit)}
            | {"at_least": rule.at_least, "at_most": rule.at_most, "binds": bool(tight)}
            for group, total, tight in zip(self.groups, totals, binds, strict=True)
        ]


def limits_of(
    problem: Problem, network: Network, rules: Sequence[Rule], warnings: list[str]
) -> tuple[Limit, ...]:
    limits, faults = [], []
    for rule in rules:
        try:
            limits.append(_limit(problem, network, rule, warnings))
        except InputError as error:
            faults += [located(f'Rule "{rule.title}"', fault) for fault in error.faults]
    if faults:
        raise InputError(*faults)
    return tuple(limits)


def _limit(problem: Problem, network: Network, rule: Rule, warnings: list[str]) -> Limit:
    states = {state.name: state for state in problem.states}
    if rule.count not in states:
        raise InputError(f'{problem.name} has no state "{rule.count}". {choices(rule.count, list(states))}')
    state = states[rule.count]
    if state.by_period and rule.at_least is not None:
        raise InputError(f"{state.name} is limited in every period, and takes at_most only.")
    table, columns = network[state.kind], columns_of(network, state.kind)
    if unknown := [name for name in rule.attributes if name not in columns]:
        raise InputError(
            *(f'no {state.kind} has "{name}". {choices(name, list(columns))}' for name in unknown)
        )

    rows = _selected(rule, state, columns, warnings)
    entries = [
        (row, name) for row in rows for name in (_texts(columns[rule.per][row]) if rule.per else [None])
    ]
    if rule.per and not entries:
        raise InputError(f'none of the {state.kind}s that it selects has "{rule.per}"; fill it in.')
    groups = sorted({name for _, name in entries} or {None}, key=lambda name: id_order(name or ""))
    if state.among:
        able = FLAG.parse_column(table.column(state.among))[0]
        entries = [(row, name) for row, name in entries if able[row]]
    if state.together and not rule.weight:
        whole = table.column(state.together)
        once = {
            (name, row if whole[row] is None else as_text(whole[row])): (row, name) for row, name in entries
        }
        entries = list(once.values())

    counted, number = [row for row, _ in entries], {name: place for place, name in enumerate(groups)}
    weights = scale(np.array(_weights(network, state, rule.weight, counted), np.float64), total=2**48)
    return Limit(
        rule=rule,
        state=state,
        groups=groups,
        row=np.array(counted, np.int64),
        group=np.array([number[name] for _, name in entries], np.int64),
        weight=weights.integers.astype(np.float64),
        least=-math.inf if rule.at_least is None else -_units(-rule.at_least, weights.unit, weights.exact),
        most=math.inf if rule.at_most is None else _units(rule.at_most, weights.unit, weights.exact),
        unit=weights.unit,
    )


def _units(limit: float, unit: Fraction, exact: bool) -> float:
    """Rounded down. Weights that were rounded themselves, as thirds are, get the benefit of the doubt."""
    units = Fraction(repr(limit)) / unit
    return float(max(-(2**50), min(2**50, math.floor(units if exact else units + abs(units) / 10**9))))


def _selected(rule: Rule, state: State, columns: Mapping[str, Column], warnings: list[str]) -> list[int]:
    rows = list(range(len(columns["id"])))
    for name, wanted in rule.wanted.items():
        texts = [_texts(value) for value in columns[name]]
        known = dict.fromkeys(text for row in texts for text in row)
        if absent := [value for value in wanted if value not in known]:
            lack = f'no {state.kind} has {name} "{absent[0]}". {choices(absent[0], list(known))}'
            if len(absent) == len(wanted):
                raise InputError(lack)
            warnings.append(f'Rule "{rule.title}": {lack}')
        taken = set(wanted)
        rows = [row for row in rows if not taken.isdisjoint(texts[row])]
    if rule.where and not rows:
        raise InputError(
            f"its where selects no {state.kind}: none has those values of {listing(rule.where)}."
        )
    return rows


def _weights(network: Network, state: State, name: str | None, rows: list[int]) -> list[float]:
    if name is None:
        return [1.0] * len(rows)
    table, given = network[state.kind], columns_of(network, state.kind)[name]
    weights, bad = NUMBER.parse_column([given[row] for row in rows])
    if wrong := [rows[place] for place in bad]:
        raise InputError(fault_in_rows(table, state.kind, wrong, NUMBER.complaint(name, given[wrong[0]])))
    if lacking := [row for row in dict.fromkeys(rows) if given[row] is None]:
        way_out = Message(
            f"it has no {name}; fill it in.", command=f"Or try --default {state.kind}.{name}=0."
        )
        raise InputError(fault_in_rows(table, state.kind, lacking, way_out))
    return weights


def values_of(column: Column) -> list[str]:
    """The values that `where` can ask for, and that `per` makes groups of."""
    return sorted({text for value in column for text in _texts(value)}, key=id_order)


def _texts(value: object) -> list[str]:
    """A row whose attribute is a list has each of its values."""
    values = value if isinstance(value, list | tuple) else [] if value is None else [value]
    return list(dict.fromkeys(as_text(item) for item in values))
