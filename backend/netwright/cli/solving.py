"""The options of every command that solves."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from netwright.cli.groups import pairs, parameter_value
from netwright_solvers.core.errors import InputError

ProblemName = Annotated[str, typer.Argument(metavar="PROBLEM", help="One of those in `netwright problems`.")]


def option(flag: str, metavar: str, text: str, panel: str = "Solving") -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


Rules = Annotated[
    list[str] | None,
    option("--rule", "RULE", 'A limit of your own, such as "link.closed per district at most 3".'),
]


def with_rules(params: dict[str, Any], lines: list[str] | None) -> dict[str, Any]:
    """The parameters, with the rules of `--rule` after any that they have."""
    given = params.get("rules") or []
    return params | {"rules": [*(given if isinstance(given, list) else [given]), *lines]} if lines else params


@dataclass(frozen=True)
class Solving:
    set_: Annotated[list[str] | None, option("--set", "KEY=VALUE", "Set a parameter of the problem.")] = None
    params_file: Annotated[Path | None, option("--params", "FILE", "Parameters as JSON; --set wins.")] = None
    pin: Annotated[
        list[str] | None, option("--pin", "KIND:ID=VALUE", "Fix the main decision for a link or a node.")
    ] = None
    rule: Rules = None
    method: Annotated[str, option("--method", "NAME", "One of the problem's methods.")] = "auto"
    time_limit: Annotated[float, option("--time-limit", "SECONDS", "Then take the best plan so far.")] = 60.0
    gap: Annotated[float, option("--gap", "G", "The relative gap within which a plan is optimal.")] = 1e-6
    seed: Annotated[int, option("--seed", "N", "The seed for random choices.")] = 0
    workers: Annotated[int | None, option("--workers", "N", "Threads; by default the cores, up to 8.")] = None

    def arguments(self) -> dict[str, Any]:
        """As the keyword arguments of `netwright.solve`."""
        given = {key: parameter_value("--set", key, text) for key, text in pairs("--set", self.set_).items()}
        return {
            "params": with_rules(self._file() | given, self.rule),
            "pins": pairs("--pin", self.pin),
            "method": self.method,
            "time_limit": self.time_limit,
            "gap": self.gap,
            "seed": self.seed,
            "workers": self.workers,
        }

    def _file(self) -> dict[str, Any]:
        if self.params_file is None:
            return {}
        try:
            params = json.loads(self.params_file.read_bytes())
        except OSError as error:
            raise InputError(f"--params {self.params_file}: {error.strerror}.") from None
        except (ValueError, RecursionError) as error:
            raise InputError(f"--params {self.params_file}: this is not JSON ({error}).") from None
        if not isinstance(params, dict):
            raise InputError(f'--params {self.params_file}: it must hold one object, such as {{"key": 1}}.')
        return params
