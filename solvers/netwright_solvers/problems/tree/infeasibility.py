"""Reasons why there is no tree, in the network's own terms."""

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.spanning import pair_keys, require_connected, require_no_cycle
from netwright_solvers.problems.tree.instance import Instance


def rule_out(instance: Instance) -> None:
    """Raise `Infeasible` for each reason that counting can find."""
    require_no_cycle(instance.network, instance.forced, "links that are pinned in")
    require_connected(instance.network, instance.allowed, "usable link")
    if instance.nodes:
        _degrees_fit_each_node(instance)
        _degrees_add_up(instance)
        _diameter_holds_every_node(instance)


def no_tree(instance: Instance) -> Infeasible:
    """The reason when only an exact search has shown that there is no tree."""
    network, limited = instance.network, _limited(instance)
    pinned = [network.links.ids[link] for link in np.flatnonzero(instance.forced)]
    limits = {
        f"the degrees of {listing(limited)}": bool(limited),
        f"max_diameter={instance.max_diameter}": instance.max_diameter is not None,
        f"the pins on {listing(pinned)}": bool(pinned),
    }
    return Infeasible(
        f"No spanning tree of the usable links keeps to {' and '.join(filter(limits.get, limits))}. "
        "Loosen a limit, or add links.",
        nodes=limited,
        links=pinned,
    )


def _limited(instance: Instance) -> list[str]:
    limited = (instance.least > 1) | (instance.most < instance.nodes - 1)
    return [instance.network.nodes.ids[node] for node in np.flatnonzero(limited)]


def _degrees_fit_each_node(instance: Instance) -> None:
    links, nodes = instance.network.links, instance.nodes
    keys = pair_keys(nodes, links.source, links.target)

    def at_each_node(pairs: Ints) -> Ints:
        return np.bincount(np.r_[pairs // nodes, pairs % nodes], minlength=nodes)

    neighbours, pinned = at_each_node(np.unique(keys[instance.allowed])), at_each_node(keys[instance.forced])
    for node, id_ in enumerate(instance.network.nodes.ids):
        least, most = instance.least[node], instance.most[node]
        if most == 0 and nodes > 1:
            why = "may have no link, so no tree can reach it"
        elif least > neighbours[node]:
            why = f"must have {count(least, 'link')}, but usable links join it to {count(neighbours[node], 'node')}"
        elif pinned[node] > most:
            why = f"may have {count(most, 'link')}, but {pinned[node]} are pinned in"
        else:
            continue
        raise Infeasible(f'Node "{id_}" {why}. Change its degree, or its links.', nodes=[id_])


def _degrees_add_up(instance: Instance) -> None:
    ends, least, most = 2 * instance.nodes - 2, instance.least.sum(), instance.most.sum()
    if not least <= ends <= most:
        total = f"{least}" if least == most else f"at least {least}" if least > ends else f"at most {most}"
        raise Infeasible(
            f"The degrees add up to {total}, but those of a tree on {instance.nodes} nodes add up to {ends}. "
            f"{'Lower' if least > ends else 'Raise'} some.",
            nodes=_limited(instance),
        )


def _diameter_holds_every_node(instance: Instance) -> None:
    """The widest tree has the largest degrees nearest its centre, which is a node or a link."""
    if instance.max_diameter is None:
        return
    degrees = sorted(instance.most.tolist(), reverse=True)
    placed = 1 + instance.max_diameter % 2
    ports = sum(degrees[:placed]) - 2 * (placed - 1)
    for _ in range(min(instance.max_diameter // 2, instance.nodes)):
        placed, ports = placed + ports, sum(degree - 1 for degree in degrees[placed : placed + ports])
    if placed < instance.nodes:
        raise Infeasible(
            f"With max_diameter={instance.max_diameter} and these degrees a tree holds at most "
            f"{count(placed, 'node')}, and there are {instance.nodes}. Raise one or the other.",
            nodes=_limited(instance),
        )
