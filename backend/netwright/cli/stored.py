"""What the commands on stored networks share."""

import getpass
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.groups import pairs
from netwright.cli.solving import option

if TYPE_CHECKING:
    from netwright.graph.database import Database

NetworkName = Annotated[str, typer.Argument(metavar="NAME", help="The stored network's name.")]
PART = "Input"


def connect() -> "Database":
    from netwright.graph.database import Database

    return Database.open()


def operator() -> str:
    """Who is recorded as having published."""
    try:
        return f"cli {getpass.getuser()}"
    except (KeyError, OSError):
        return "cli"


@dataclass(frozen=True)
class Selecting:
    where: Annotated[
        str | None, option("--where", "CYPHER", "Only the links l, from a to b, for which this holds.", PART)
    ] = None
    map_: Annotated[
        list[str] | None, option("--map", "KIND.ATTRIBUTE=PROPERTY", "Read an attribute from another.", PART)
    ] = None
    default: Annotated[
        list[str] | None, option("--default", "KIND.ATTRIBUTE=VALUE", "Fill in missing values.", PART)
    ] = None
    hold_started: Annotated[
        bool,
        typer.Option(
            "--hold-started", help="Keep the published plan's starts before as_of.", rich_help_panel=PART
        ),
    ] = False

    def arguments(self) -> dict[str, Any]:
        return {
            "hold_started": self.hold_started,
            "where": self.where,
            "mapping": pairs("--map", self.map_),
            "defaults": pairs("--default", self.default),
        }


@dataclass(frozen=True)
class WhatIf:
    without: Annotated[
        list[str] | None, option("--without", "LINK", "What if this link were out? Never published.", PART)
    ] = None
    scale: Annotated[
        list[str] | None,
        option("--scale", "KIND.ATTRIBUTE=FACTOR", "What if this were multiplied so? Never published.", PART),
    ] = None

    def arguments(self) -> dict[str, Any]:
        return {"without": self.without or [], "scale": pairs("--scale", self.scale)}
