"""The catalogue, the pins and the demands as arrays."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.errors import Message, choices
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.equipment.definition import NONE, EquipmentParameters


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Types are numbered from 1, in the catalogue's order; type 0 is no card."""

    network: Network
    arcs: Arcs
    """Of the links that may be fitted."""
    unique_paths: bool
    names: list[str]
    cost: Floats
    """By link and type."""
    allowed: Flags
    """By link and type: what the pins leave."""
    metric: Floats
    """Whole numbers, so that sums are exact; infinite for no card."""
    rating: Floats
    """Each type's capacity as it was typed."""
    capacity: Ints
    """In `unit`s, and no more than all the traffic there is."""
    unit: float
    rows: Ints
    """The demands that need a path, the largest first. The three arrays below follow this order."""
    origin: Ints
    destination: Ints
    volume: Ints

    def traffic(self, units: int) -> str:
        """A volume or capacity in the user's own unit."""
        return figure(units * self.unit)

    def traffic_at_nodes(self) -> Floats:
        ends = np.r_[self.origin, self.destination]
        return np.bincount(ends, np.tile(self.volume, 2), len(self.network.nodes)).astype(np.float64)

    def pinned(self, types: ArrayLike) -> Ints:
        """These types by link, or this one everywhere, but where a pin says otherwise."""
        wanted = np.asarray(types, np.int64)
        return np.where(self.allowed[np.arange(len(self.cost)), wanted], wanted, self.allowed.argmax(axis=1))

    def cost_of(self, types: Ints) -> float:
        return float(self.cost[np.arange(len(types)), types].sum())


def load(inputs: Inputs[EquipmentParameters]) -> Instance:
    network, types = inputs.network, inputs.params.types
    links, demands = network.links, network.demands
    volume = inputs.numbers("demand", "volume")
    local = demands.source == demands.target
    inputs.ignore("demand", local, "from a node to itself")
    inputs.ignore("demand", (volume == 0) & ~local, "with no volume")
    inputs.ignore("link", links.source == links.target, "from a node to itself, unless pinned")
    rows = np.flatnonzero((volume > 0) & ~local)
    rows = rows[np.argsort(-volume[rows], kind="stable")]

    # A capacity far above all the traffic would use up digits that the volumes need.
    rating = np.array([0.0, *(item.capacity for item in types)])
    ample = float(f"1e{math.ceil(math.log10(volume[rows].sum() or 1)) + 1}")
    traffic = scale(np.concatenate([volume[rows], np.minimum(rating, ample)]))
    volumes, capacity = np.split(traffic.integers, [len(rows)])
    metric = scale(np.array([item.metric for item in types]), total=2**31)
    for what, scaled in (("Volumes and capacities", traffic), ("The types' metrics", metric)):
        if not scaled.exact:
            inputs.warnings.append(
                f"{what} have more digits than can be added exactly; "
                f"they were rounded to the nearest {float(scaled.unit):g}."
            )
    names = [NONE, *(item.name for item in types)]
    cost, allowed = _costs(inputs), _allowed(inputs, names)
    return Instance(
        network=network,
        arcs=arcs_of(
            len(network.nodes), links.source, links.target, links.directed, allowed[:, 1:].sum(1) > 0
        ),
        unique_paths=inputs.params.unique_paths,
        names=names,
        cost=cost,
        allowed=allowed,
        metric=np.array([math.inf, *metric.integers]),
        rating=rating,
        capacity=np.minimum(capacity, volumes.sum()),
        unit=float(traffic.unit),
        rows=rows,
        origin=demands.source[rows],
        destination=demands.target[rows],
        volume=volumes,
    )


def type_number(names: list[str], name: str | None) -> int | None:
    """The number of the type with this name, if there is one."""
    if name is None or name.strip().lower() == NONE:
        return 0
    return names.index(name) if name in names else None


def _costs(inputs: Inputs[EquipmentParameters]) -> Floats:
    types, usual = inputs.params.types, inputs.params.cost_per_length
    rate = [0.0, *(usual if item.cost_per_length is None else item.cost_per_length for item in types)]
    length = inputs.numbers("link", "length")
    if any(rate):
        text: str = Message(
            "it has no length, which cost_per_length needs; fill it in.",
            command="Or try --map link.length=COLUMN.",
        )
        inputs.fault("link", np.flatnonzero(np.isnan(length)).tolist(), text)
        text = "its length is above 1e15; use a larger unit."
        inputs.fault("link", np.flatnonzero(length > 1e15).tolist(), text)
        inputs.raise_faults()
    fixed: Floats = np.array([0.0, *(item.cost for item in types)])
    return fixed + np.outer(np.nan_to_num(length), rate)


def _allowed(inputs: Inputs[EquipmentParameters], names: list[str]) -> Flags:
    links = inputs.network.links
    allowed = np.ones((len(links), len(names)), dtype=np.bool_)
    allowed[links.source == links.target, 1:] = False
    unknown: dict[str, list[int]] = {}
    for link, name in inputs.pins("link", "type").items():
        if (number := type_number(names, name)) is None:
            unknown.setdefault(name, []).append(link)
        else:
            allowed[link] = np.arange(len(names)) == number
    for name, rows in unknown.items():
        inputs.fault("link", rows, f'it is pinned to "{name}", which is no type. {choices(name, names)}')
    return allowed
