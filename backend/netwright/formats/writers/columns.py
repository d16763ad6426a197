"""A network, and a plan beside it, as plain columns."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property
from math import isfinite
from typing import Any

from netwright.formats import exact
from netwright_solvers.core.network import Network, columns_of
from netwright_solvers.core.plan import Plan, json_ready
from netwright_solvers.core.tables import KINDS, Column, Kind


def attributes_of(network: Network, kind: Kind) -> dict[str, Column]:
    """With the shape. A date with a time, which a graph may hold and few formats can, becomes ISO 8601 text."""
    return {
        name: values if {datetime, list}.isdisjoint(map(type, values)) else list(map(_without_times, values))
        for name, values in columns_of(network, kind).items()
    }


def _without_times(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_without_times, value))
    return value.isoformat() if isinstance(value, datetime) else value


def decisions_of(network: Network, plan: Plan, kind: Kind) -> dict[str, Column]:
    """Empty for a row that the plan does not cover."""
    by_id = plan[kind]
    names = dict.fromkeys(name for decisions in by_id.values() for name in decisions)
    return {name: [by_id.get(id_, {}).get(name) for id_ in network[kind].ids] for name in names}


@dataclass(frozen=True)
class Export:
    """What every writer is given."""

    network: Network
    plan: Plan | None

    @cached_property
    def columns(self) -> dict[Kind, dict[str, Column]]:
        found = {kind: attributes_of(self.network, kind) for kind in KINDS}
        if plan := self.plan:
            for kind, columns in found.items():
                decisions = decisions_of(self.network, plan, kind)
                columns |= {f"{plan.problem}_{name}": values for name, values in decisions.items()}
        return found

    @cached_property
    def types(self) -> dict[Kind, dict[str, str]]:
        found = {kind: {name: exact.type_of(v) for name, v in self.columns[kind].items()} for kind in KINDS}
        for kind in ("link", "demand"):  # an end is spelled as its node is
            found[kind] |= dict.fromkeys(("source", "target"), found["node"]["id"])
        return found

    def rows(self, kind: Kind, spell: Callable[[Any, str], Any]) -> Iterator[dict[str, Any]]:
        """Each row's values, as `spell(value, type)` gives them; missing ones are left out."""
        types = self.types[kind].items()
        for values in zip(*self.columns[kind].values(), strict=True):
            cells = zip(types, values, strict=True)
            yield {name: spell(value, type_) for (name, type_), value in cells if value is not None}

    def notes(self, *, with_demands: bool = False) -> dict[str, Any]:
        """What `notes.with_notes` reads back."""
        types = {f"{kind}.{name}": type_ for kind in KINDS for name, type_ in self.types[kind].items()}
        notes = {"params": json_ready(self.network.params), "units": self.network.units, "types": types}
        return notes | ({"demands": list(self.rows("demand", for_json))} if with_demands else {})


def for_json(value: Any, type_name: str) -> Any:
    if type_name == "json" or isinstance(value, date) or (isinstance(value, float) and not isfinite(value)):
        return exact.to_text(value, type_name)
    return value
