"""A problem's parameters and a solve's settings: frozen schemas that refuse unknown keys."""

import json
import os
from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from netwright_solvers.errors import InputError, choices


class Parameters(BaseModel):
    """Give each field a description: it is the help in `netwright problems` and on the web page."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    @classmethod
    def check(cls, given: Mapping[str, Any]) -> Self:
        """Read the values, or report every fault among them."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            faults: dict[object, str] = {}
            for detail in error.errors():
                # A value that fits no member of a union has a complaint for each; the first will do.
                place = (
                    detail["loc"] if any(type(part) is int for part in detail["loc"]) else detail["loc"][:1]
                )
                faults.setdefault(place, cls._explain(place, dict(detail)))
            raise InputError(*faults.values()) from None

    @classmethod
    def _explain(cls, place: tuple[int | str, ...], detail: dict[str, Any]) -> str:
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        message = str(detail["msg"]).removeprefix("Value error, ").rstrip(".")
        if not place:
            return f"{message}."
        if detail["type"] == "extra_forbidden" and len(place) == 1:
            return f'There is no parameter "{name}". {choices(name, list(cls.model_fields))}'
        if detail["type"] == "missing":
            if len(place) > 1:
                return f"{name} is missing; add it."
            return (
                f'The parameter "{name}" is needed: {cls.model_fields[name].description} Try --set {name}=….'
            )
        message = message.replace("Input should", "it must").replace("a valid", "a").replace("'", '"')
        message = message.partition(", unable to")[0].replace("a integer", "a whole number")
        return f"{name} is {json.dumps(detail['input'], default=str, ensure_ascii=False)[:80]}; {message}."


class DemandParameters(Parameters):
    """The base for a problem with demands; it sees only those of the chosen matrix."""

    matrix: str | None = Field(None, description="The set of demands to plan for, where there are several.")


class Settings(Parameters):
    """How hard to try, whatever the problem."""

    method: str = Field("auto", description="The method to solve with.")
    time_limit: float = Field(60.0, gt=0, description="Seconds to search for, model building included.")
    gap: float = Field(1e-6, ge=0, lt=1, description="The relative gap within which a plan is optimal.")
    seed: int = Field(0, ge=0, lt=2**31, description="The seed for random choices.")
    workers: int | None = Field(None, ge=1, le=256, description="Threads to use; by default, up to 8.")

    @property
    def threads(self) -> int:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return self.workers or min(8, cores or 1)
