"""What SNDlib's two forms mean. A link's capacity is what is installed, not what could be bought."""

import re
from dataclasses import dataclass, field
from typing import Any

from netwright.formats.context import Context
from netwright.formats.readers.graphs import settle_coordinates
from netwright.formats.tables import numerals
from netwright.formats.tables.sheet import Records, Sheet
from netwright_solvers.core.errors import InputError, Message, count

UNITS = {"BITSPERSEC": "bit/s", "MBITPERSEC": "Mbit/s", "GBITPERSEC": "Gbit/s", "KBITPERSEC": "kbit/s"}
LINK_FIGURES = ("capacity", "capacity_cost", "routing_cost", "setup_cost")


@dataclass
class Library:
    """One SNDlib file, as its reader finds it."""

    file: str
    meta: dict[str, str] = field(default_factory=dict)
    system: str | None = None
    has_paths: bool = False

    def __post_init__(self) -> None:
        self.nodes, self.links, self.demands = Records(self.file), Records(self.file), Records(self.file)

    def add_link(
        self, line: int, shape: dict[str, Any], figures: list[str | None], modules: list[str]
    ) -> None:
        """`modules` alternates capacity and cost."""
        numbers = [numerals.number(text, ".") for text in modules]
        offer = [float(number) for number in numbers if number is not None]
        if len(offer) < len(numbers) or len(offer) % 2:
            given = " ".join(modules)[:80]
            raise InputError(
                f'{self.file} line {line}: the modules are "{given}"; each is a capacity and a cost.'
            )
        row = shape | {name: text or "0.0" for name, text in zip(LINK_FIGURES, figures, strict=True)}
        if offer:
            row |= {
                "module_capacities": offer[::2],
                "module_costs": offer[1::2],
                "largest_module": max(offer[::2]),
            }
        self.links.add(row, line)

    def add_demand(
        self, line: int, shape: dict[str, Any], unit: str | None, volume: str | None, hops: str | None
    ) -> None:
        limits = {"routing_unit": unit != "1" and unit, "max_path_length": hops != "UNLIMITED" and hops}
        self.demands.add(
            shape | {"volume": volume} | {name: text for name, text in limits.items() if text}, line
        )

    def sheets(self, asked: str | None, context: Context) -> list[Sheet]:
        nodes, links, demands = (
            self.nodes.sheet("node"),
            self.links.sheet("link", directed=False),
            self.demands.sheet("demand"),
        )
        settle_coordinates(nodes, context, self.system)
        if unit := self.meta.get("unit"):
            demands.units["volume"] = UNITS.get(unit, unit)
            links.units = {"capacity": UNITS.get(unit, unit)} if len(links) else {}
        if not len(links):
            if "time" in self.meta:
                demands.columns["matrix"] = [self.meta["time"]] * len(demands)
            if not len(demands):
                context.warn(self.file, "this matrix has no demands.")
        if self.has_paths and asked != "node":
            context.warn(self.file, "left out its admissible paths; a demand may take any path.")
        bare = sum(bool(re.fullmatch(r"[0.]+", text)) for text in links.columns.get("capacity", ()))
        if bare and asked in (None, "link") and "link.capacity" not in context.options.mapping:
            context.warn(
                self.file,
                Message(
                    f"{count(bare, 'link')} of {len(links):,} with nothing installed, so with capacity 0.",
                    advice="To plan with the largest module on offer, read the capacity from largest_module.",
                    command="Try --map link.capacity=largest_module.",
                ),
            )
        return [nodes, links, demands]
