"""Reasons why no network feeds every site, in the network's own terms."""

import numpy as np

from netwright_solvers.core.errors import listing
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.spanning import require_connected, require_no_cycle
from netwright_solvers.problems.supply.instance import FREE, Instance


def pinned_supply(instance: Instance) -> Ints:
    links, flow = instance.network.links, instance.pin.clip(0)
    return np.bincount(np.r_[links.source, links.target], np.tile(flow, 2), instance.nodes).astype(np.int64)


def rule_out(instance: Instance) -> None:
    """Without `tree`, what passes here has a plan."""
    network, links = instance.network, instance.network.links
    require_connected(network, instance.pin != 0, "usable link")
    if instance.tree:
        require_no_cycle(network, instance.pin > 0, "links that are pinned to a flow")
    free, supplied = instance.pin == FREE, pinned_supply(instance)
    short = supplied < instance.demand
    short[links.source[free]] = short[links.target[free]] = False
    if short.any():
        node = int(short.argmax())
        own = [links.ids[link] for link in np.flatnonzero((links.source == node) != (links.target == node))]
        why = (
            f"its links ({listing(own)}) are pinned to {supplied[node]:,} in all"
            if own
            else "no link reaches it"
        )
        raise Infeasible(
            f'Node "{network.nodes.ids[node]}" needs {figure(instance.demand[node])}, but {why}.',
            nodes=[network.nodes.ids[node]],
            links=own,
        )


def no_tree(instance: Instance) -> Infeasible:
    """The reason when an exact search has found no plan: only pins on a tree can do that."""
    network, supplied = instance.network, pinned_supply(instance)
    short = [
        network.nodes.ids[node] for node in np.flatnonzero((supplied > 0) & (supplied < instance.demand))
    ]
    pinned = [network.links.ids[link] for link in np.flatnonzero(instance.pin > 0)]
    return Infeasible(
        f"The flows pinned on {listing(pinned)} leave {listing(short)} short, and the links that could make "
        "that up would close a cycle. Raise or lift a pin, or set tree to false.",
        nodes=short,
        links=pinned,
    )
