"""The roads and the shipments as checked arrays."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.errors import listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Flags, Floats, Ints, Kind
from netwright_solvers.problems.hazmat.definition import HazmatParameters

LARGEST = 1e100
"""Products and sums of numbers up to this cannot overflow."""


@dataclass(frozen=True)
class Instance:
    network: Network
    params: HazmatParameters
    length: Ints
    """In whole `length_unit`s, so that equally long paths tie exactly."""
    length_unit: float
    risk: Floats
    """By material and link. Material 0 has the links' plain risk."""
    fixed_cost: Floats
    pinned_open: Flags
    pinned_closed: Flags
    through: Flags
    volume: Floats
    material: Ints
    shipments: Ints
    """The demands that need a path."""


def load(inputs: Inputs[HazmatParameters]) -> Instance:
    network = inputs.network
    _refuse_huge_numbers(inputs)
    length = inputs.decimals("link", "length", total=2**52)
    risk, material = _risks(inputs)
    volume = inputs.numbers("demand", "volume")
    staying = network.demands.source == network.demands.target
    inputs.ignore("demand", staying, "from a node to itself")
    inputs.ignore("demand", ~staying & (volume == 0), "with no volume")
    if not len(network.demands):
        inputs.warnings.append("There are no shipments, so there is no risk. Give some with --demands FILE.")
    pins = inputs.values("link", "pin_hazmat_open")
    return Instance(
        network=network,
        params=inputs.params,
        length=length.integers,
        length_unit=float(length.unit),
        risk=risk,
        fixed_cost=inputs.numbers("link", "fixed_cost"),
        pinned_open=np.array([pin is True for pin in pins], dtype=np.bool_),
        pinned_closed=np.array([pin is False for pin in pins], dtype=np.bool_),
        through=inputs.flags("node", "through"),
        volume=volume,
        material=material,
        shipments=np.flatnonzero(~staying & (volume > 0)),
    )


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
    if others := [name for name in named if name not in own]:
        inputs.warnings.append(
            f"No link has {listing(f'risk_{name}' for name in others)}; those shipments count at the plain risk."
        )
    row_of = {name: row for row, name in enumerate(own, 1)}
    risk = np.array([plain, *(given_or(f"risk_{name}", plain) for name in own)])
    return risk, np.array([row_of.get(name, 0) for name in materials], dtype=np.int64)
