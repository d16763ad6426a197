"""The roads and the shipments as checked arrays."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.errors import Message, choices, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats, Ints, Kind
from netwright_solvers.problems.hazmat.definition import HazmatParameters

LARGEST = 1e100
"""Products and sums of numbers up to this cannot overflow."""


@dataclass(frozen=True)
class Instance:
    network: Network
    params: HazmatParameters
    length: Ints
    """In whole numbers, so that equally long paths tie exactly. All are positive: a length of 0 is 1 here."""
    grain: int
    """How many of those make a `length_unit`: more than all the links of length 0 add up to."""
    length_unit: float
    risk: Floats
    """By material and link. Material 0 has the links' plain risk."""
    fixed_cost: Floats
    max_risk: Floats
    """Infinite where there is no ceiling."""
    pinned_open: Flags
    pinned_closed: Flags
    through: Flags
    volume: Floats
    material: Ints
    rank: Ints
    """By demand, its place among the classes. Without `classes` there is one class."""
    shipments: Ints
    """The demands that need a path."""
    capped: bool
    """Whether bans are limited, and from above only."""

    @property
    def classes(self) -> int:
        return len(self.params.classes) or 1

    def levels(self, decisions: Decisions) -> Ints:
        """By link, to how many classes it is closed. One that is not open and names none is closed to all."""
        shut = ~np.asarray(decisions.links["open"], dtype=np.bool_)
        named = np.array([len(names) for names in decisions.links.get("closed_to", ())] or 0)
        return np.where(named > 0, named.clip(max=self.classes), shut * self.classes)

    def decisions(self, level: Ints) -> Decisions:
        firsts = [self.params.classes[:count] for count in range(self.classes + 1)]
        return Decisions(links={"open": level == 0, "closed_to": [firsts[count] for count in level.tolist()]})


def load(inputs: Inputs[HazmatParameters]) -> Instance:
    network = inputs.network
    _refuse_huge_numbers(inputs)
    connectors = np.flatnonzero(inputs.numbers("link", "length") == 0)
    grain = len(connectors) + 1
    length = inputs.decimals("link", "length", total=2**52 // grain)
    if len(connectors):
        inputs.warnings.append(
            f"Links of length 0 join their ends: {listing(network.links.ids[row] for row in connectors)}. "
            "Of equally short paths, carriers take one with the fewest of them."
        )
    risk, material = _risks(inputs)
    volume = inputs.numbers("demand", "volume")
    staying = network.demands.source == network.demands.target
    inputs.ignore("demand", staying, "from a node to itself")
    inputs.ignore("demand", ~staying & (volume == 0), "with no volume")
    if not len(network.demands):
        inputs.warnings.append(
            Message("There are no shipments, so there is no risk.", command="Give some with --demands FILE.")
        )
    pins = inputs.values("link", "pin_hazmat_open")
    shipments = np.flatnonzero(~staying & (volume > 0))
    return Instance(
        network=network,
        params=inputs.params,
        length=np.maximum(grain * length.integers, 1),
        grain=grain,
        length_unit=float(length.unit),
        risk=risk,
        fixed_cost=inputs.numbers("link", "fixed_cost"),
        max_risk=np.nan_to_num(inputs.numbers("link", "max_risk"), nan=np.inf),
        pinned_open=np.array([pin is True for pin in pins], dtype=np.bool_),
        pinned_closed=np.array([pin is False for pin in pins], dtype=np.bool_),
        through=inputs.flags("node", "through"),
        volume=volume,
        material=material,
        rank=_ranks(inputs, shipments.tolist()),
        shipments=shipments,
        capped=bool(inputs.limits or inputs.params.max_closed is not None)
        and all(limit.least <= 0 for limit in inputs.limits),
    )


def _ranks(inputs: Inputs[HazmatParameters], shipments: list[int]) -> Ints:
    classes, materials = inputs.params.classes, inputs.values("demand", "material")
    for name in dict.fromkeys(materials[row] for row in shipments if classes):
        if name not in classes:
            fault = (
                "it has no material" if name is None else f'its material "{name}" is not among the classes'
            )
            rows = [row for row in shipments if materials[row] == name]
            inputs.fault(
                "demand", rows, Message(f"{fault}.", advice=choices(name or "", classes), parameter=True)
            )
    return np.array([classes.index(name) if name in classes else 0 for name in materials], dtype=np.int64)


def _refuse_huge_numbers(inputs: Inputs[HazmatParameters]) -> None:
    columns: list[tuple[Kind, str]] = [("link", name) for name in inputs.network.links.columns]
    for kind, name in (*columns, ("demand", "volume")):
        rows = np.flatnonzero(inputs.numbers(kind, name) > LARGEST).tolist()
        if rows:
            value = inputs.values(kind, name)[rows[0]]
            inputs.fault(
                kind, rows, f"{name} is {value:g}; it must be at most {LARGEST:g}. Use a larger unit."
            )
    inputs.raise_faults()


def _risks(inputs: Inputs[HazmatParameters]) -> tuple[Floats, Ints]:
    """The risk of each material that has its own, and each demand's row among them."""

    def given_or(name: str, fallback: Floats) -> Floats:
        given = inputs.numbers("link", name)
        return np.where(np.isnan(given), fallback, given)

    plain = given_or("risk", inputs.numbers("link", "probability") * inputs.numbers("link", "consequence"))
    materials = inputs.values("demand", "material")
    named = sorted({name for name in materials if name is not None})
    own = [name for name in named if f"risk_{name}" in inputs.network.links.columns]
    if others := [name for name in named if name not in own and name not in inputs.params.classes]:
        inputs.warnings.append(
            f"No link has {listing(f'risk_{name}' for name in others)}; those shipments count at the plain risk."
        )
    row_of = {name: row for row, name in enumerate(own, 1)}
    risk = np.array([plain, *(given_or(f"risk_{name}", plain) for name in own)])
    return risk, np.array([row_of.get(name, 0) for name in materials], dtype=np.int64)
