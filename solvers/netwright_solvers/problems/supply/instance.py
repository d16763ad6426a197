"""A supply problem's data as checked arrays."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.supply.definition import SupplyParameters

MOST_UNITS = 10**9
"""Beyond this a linear programme in floating point cannot tell one unit from the next."""

FREE = -1


@dataclass(frozen=True)
class Instance:
    network: Network
    cost: Floats
    demand: Floats
    pin: Ints
    """Each link's pinned flow, or FREE. Loops are held at 0."""
    tree: bool

    @property
    def nodes(self) -> int:
        return len(self.network.nodes)


def load(inputs: Inputs[SupplyParameters]) -> Instance:
    links = inputs.network.links
    cost, demand = inputs.numbers("link", "cost"), inputs.numbers("node", "demand")
    cost = np.where(np.isnan(cost), inputs.numbers("link", "length"), cost)
    pin = np.nan_to_num(inputs.numbers("link", "pin_supply_flow"), nan=FREE)
    way_out = f"it can be at most {MOST_UNITS:,}, so count in a larger unit."
    if huge := np.flatnonzero(demand > MOST_UNITS).tolist():
        inputs.fault("node", huge, f"demand is {figure(demand[huge[0]])}; {way_out}")
    if huge := np.flatnonzero(pin > MOST_UNITS).tolist():
        inputs.fault("link", huge, f"its flow is pinned to {figure(pin[huge[0]])}; {way_out}")
    if huge := np.flatnonzero(cost > 1e100).tolist():
        inputs.fault("link", huge, f"cost is {cost[huge[0]]:g}; use a larger unit, or pin its flow to 0.")

    loops = links.source == links.target
    inputs.fault("link", np.flatnonzero(loops & (pin > 0)).tolist(), "a loop can have no flow; lift its pin.")
    inputs.ignore("link", loops, "from a node to itself")
    if one_way := int(links.directed.sum()):
        inputs.warnings.append(
            f"A link feeds both its ends: {count(one_way, 'one-way link')} taken as two-way."
        )
    inputs.raise_faults()
    return Instance(
        inputs.network, cost, demand, np.where(loops, 0, pin).astype(np.int64), inputs.params.tree
    )
