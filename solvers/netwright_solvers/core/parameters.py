"""A problem's parameters and a solve's settings: frozen schemas that refuse unknown keys."""

import json
import os
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator
from pydantic_core import ErrorDetails

from netwright_solvers.core.errors import InputError, Message, choices, parts_of
from netwright_solvers.core.network import Network
from netwright_solvers.core.rules import Rule


class Parameters(BaseModel):
    """Give each field a description: it is the help in `netwright problems` and on the web page."""

    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)

    @classmethod
    def check(cls, given: Mapping[str, Any]) -> Self:
        """Read the values, or report every fault among them."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            raise InputError(*explain_all(error, cls)) from None


def explain_all(error: ValidationError, schema: type[BaseModel] | None = None) -> list[str]:
    """Pydantic's complaints in our words. With the schema, they say more about the way out."""
    faults: dict[str, str] = {}
    for detail in error.errors():
        # A value that fits no member of a union has a complaint for each; the first will do.
        place = detail["loc"] if any(type(part) is int for part in detail["loc"]) else detail["loc"][:1]
        name = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        fault = _explain(name, detail, schema if len(place) == 1 else None)
        faults.setdefault(name, Message(**parts_of(fault) | {"parameter": True}))
    return list(faults.values())


def _explain(name: str, detail: ErrorDetails, schema: type[BaseModel] | None) -> str:
    message = detail["msg"].removeprefix("Value error, ").rstrip(".")
    if not name:
        said = next(iter(getattr(detail.get("ctx", {}).get("error"), "args", ())), None)
        return said if isinstance(said, Message) else f"{message}."
    if detail["type"] == "extra_forbidden":
        way_out = (
            choices(name, list(schema.model_fields)) if schema else "Check its spelling, or leave it out."
        )
        return Message(f'There is no parameter "{name}".', advice=way_out)
    if detail["type"] == "missing":
        if schema and name in schema.model_fields:
            about = schema.model_fields[name].description or ""
            return Message(f'The parameter "{name}" is needed:', detail=about, command=f"Try --set {name}=…")
        return f"{name} is missing; add it."
    if detail["type"] != "value_error":
        message = message.replace("Input should", "it must").replace("a valid", "a").replace("'", '"')
    message = message.partition(", unable to")[0].replace("a integer", "a whole number")
    return f"{name} is {json.dumps(detail['input'], default=str, ensure_ascii=False)[:80]}; {message}."


class ProblemParameters(Parameters):
    """What every problem takes."""

    rules: list[Rule] = Field([], description="Limits of your own on what a plan may do.")

    @field_validator("rules", mode="before")
    @classmethod
    def _one_or_none(cls, given: Any) -> Any:
        return [] if given is None else [given] if isinstance(given, str | dict) else given

    def converted(self, network: Network, warnings: list[str]) -> Network:
        """The network with the values that carry a unit put into the one that these parameters set."""
        return network

    @classmethod
    def unconverted(cls, network: Network) -> Network:
        """The network without those values, which cannot be judged while the parameters are at fault."""
        return network


class DemandParameters(ProblemParameters):
    """The base for a problem with demands; it sees only those of the chosen matrix."""

    needs_demands: ClassVar[bool] = True

    matrix: str | None = Field(None, description="The set of demands to plan for, where there are several.")

    def several_matrices(self, known: list[str]) -> list[str]:
        """The matrices to plan for together, if any, which `matrix` then gives way to."""
        return []

    def shares_unnamed_demands(self) -> bool:
        """Whether the demands that name no matrix belong to each of those. Otherwise they are left out."""
        return False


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
