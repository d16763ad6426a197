"""A tree problem's data as checked arrays."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.errors import Message, count
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.tree.definition import TreeParameters


@dataclass(frozen=True)
class Instance:
    network: Network
    length: Floats
    volume: Floats
    least: Ints
    """The fewest links that each node may have."""
    most: Ints
    forced: Flags
    allowed: Flags
    """Neither a loop nor pinned out."""
    max_diameter: int | None

    @property
    def nodes(self) -> int:
        return len(self.network.nodes)


def load(inputs: Inputs[TreeParameters]) -> Instance:
    network = inputs.network
    links, demands, nodes = network.links, network.demands, len(network.nodes)
    degree, limit = inputs.numbers("node", "degree"), inputs.numbers("node", "max_degree")
    if clash := np.flatnonzero(degree > limit).tolist():
        text = f"degree is {degree[clash[0]]:g} but max_degree is {limit[clash[0]]:g}; give only one of them."
        inputs.fault("node", clash, text)
    length, volume = inputs.numbers("link", "length"), inputs.numbers("demand", "volume")
    if huge := np.flatnonzero(length > 1e100).tolist():
        inputs.fault("link", huge, f"length is {length[huge[0]]:g}; use a larger unit, or pin the link out.")
    if huge := np.flatnonzero(volume > 1e100).tolist():
        inputs.fault("demand", huge, f"volume is {volume[huge[0]]:g}; use a larger unit.")

    loops = links.source == links.target
    inputs.ignore("link", loops, "from a node to itself")
    inputs.ignore("demand", demands.source == demands.target, "from a node to itself")
    if one_way := int(links.directed.sum()):
        inputs.warnings.append(
            f"A tree carries traffic both ways: {count(one_way, 'one-way link')} taken as two-way."
        )
    if not volume[demands.source != demands.target].any():
        inputs.warnings.append(
            Message(
                "There is no traffic, so every tree costs 0.", command="Give demands with --demands FILE."
            )
        )
    pins = inputs.values("link", "pin_tree_chosen")
    return Instance(
        network=network,
        length=length,
        volume=volume,
        least=np.minimum(np.nan_to_num(degree, nan=min(1, nodes - 1)), 2**31).astype(np.int64),
        most=np.minimum(np.nan_to_num(np.fmin(degree, limit), nan=nodes - 1), 2**31).astype(np.int64),
        forced=np.array([pin is True for pin in pins], dtype=np.bool_),
        allowed=np.array([pin is not False for pin in pins], dtype=np.bool_) & ~loops,
        max_diameter=inputs.params.max_diameter,
    )
