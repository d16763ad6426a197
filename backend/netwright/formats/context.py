"""What every reader is given: the options, and a place for its faults, warnings and guesses."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import Field

from netwright_solvers.core.errors import InputError, located
from netwright_solvers.core.network import attribute_key
from netwright_solvers.core.parameters import Parameters
from netwright_solvers.core.tables import Kind

Progress = Callable[[str, float], None]
"""Told the name of the step, and how much of it is done, from 0 to 1."""


class ReadOptions(Parameters):
    """As the options of `netwright import`. The first three are keyed KIND.ATTRIBUTE."""

    mapping: dict[str, str] = Field({})
    defaults: dict[str, Any] = Field({})
    units: dict[str, str] = Field({})
    format: str | None = None
    directed: bool | None = None
    complete: bool = False
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header: bool | None = None
    day_first: bool | None = None
    layer: str | None = None
    crs: str | None = None
    split: bool = False
    snap: float | None = Field(None, description="Metres.")
    population_column: str | None = None
    within: float | None = Field(None, description="Metres.")
    accident_rate: float | None = Field(None, description="For each kilometre.")
    keep_restrictions: bool = False


class Options(ReadOptions):
    """With those that JSON cannot hold."""

    population: Any = None
    progress: Progress | None = None


def of_kind(keyed: Mapping[str, Any] | None, kind: Kind) -> dict[str, Any]:
    """The entries for one kind, by attribute."""
    entries = ((attribute_key(key), value) for key, value in (keyed or {}).items())
    return {name: value for (owner, name), value in entries if owner == kind}


@dataclass
class Context:
    """The options of one reading, and all that it has to tell the user."""

    options: Options
    faults: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    guesses: dict[str, dict[str, Any]] = field(default_factory=dict)

    def guess(self, file: str, **found: Any) -> None:
        self.guesses.setdefault(file, {}).update(found)

    def warn(self, file: str, text: str) -> None:
        self.warnings.append(located(file, text))

    def advance(self, step: str, done: float) -> None:
        if self.options.progress:
            self.options.progress(step, done)

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*dict.fromkeys(self.faults))
