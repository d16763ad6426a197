"""Why decisions are no plan, and why there is none. Opening a link never strands a shipment or lengthens its path."""

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.hazmat.carriers import (
    ROUNDING,
    OpenRoads,
    Traffic,
    choices_under,
    longest_allowed,
    unregulated,
)
from netwright_solvers.problems.hazmat.instance import Instance


def check_bans(instance: Instance, level: Ints, how: str) -> None:
    """Against the pins and `max_closed`."""
    network, most = instance.network, instance.params.max_closed
    for broken, pinned in (
        (instance.pinned_open & (level > 0), "open"),
        (instance.pinned_closed & (level < instance.classes), "closed"),
    ):
        if rows := np.flatnonzero(broken).tolist():
            raise Infeasible(
                f"The {describe(network, 'link', rows[0])} is pinned {pinned}, and the plan has it otherwise.",
                links=[network.links.ids[row] for row in rows],
            )
    if most is not None and np.count_nonzero(level) > most:
        ids = [network.links.ids[row] for row in np.flatnonzero(level)]
        raise Infeasible(
            f"max_closed is {most}, but {count(len(ids), 'link')} "
            f"{'is' if len(ids) == 1 else 'are'} {how}: {listing(ids)}.",
            links=ids,
        )


def check_traffic(instance: Instance, traffic: Traffic, before: Traffic, longest: Ints) -> None:
    """Against `max_detour` and the links' `max_risk`."""
    network = instance.network
    if rows := np.flatnonzero(traffic.length * instance.grain > longest).tolist():
        detour = figure(100 * (traffic.length[rows[0]] / max(1, before.length[rows[0]]) - 1))
        raise Infeasible(
            f"The {_shipment(instance, rows[0])} has a detour of {detour}%, "
            f"and max_detour allows {figure(100 * (instance.params.max_detour or 0))}%.",
            demands=[network.demands.ids[row] for row in rows],
        )
    if rows := np.flatnonzero(traffic.link_risk > ROUNDING * instance.max_risk).tolist():
        raise Infeasible(
            f"The {describe(network, 'link', rows[0])} has a risk of {figure(traffic.link_risk[rows[0]])}, "
            f"and its max_risk is {figure(instance.max_risk[rows[0]])}.",
            links=[network.links.ids[row] for row in rows],
            demands=[
                network.demands.ids[row] for row, path in sorted(traffic.paths.items()) if rows[0] in path
            ],
        )


def no_plan(instance: Instance) -> Infeasible:
    """Once it is proven that there is none: what is wrong with the plan that closes only what pins demand."""
    level, before = instance.pinned_closed * instance.classes, unregulated(instance)
    choices, ids = choices_under(instance, level), instance.network.links.ids
    if choices.stranded:
        return stranded(instance, level, choices.stranded, "pinned closed")
    traffic, longest = Traffic(instance, choices.taken(instance)), longest_allowed(instance, before)
    try:
        check_traffic(instance, traffic, before, longest)
    except Infeasible as fault:
        if rows := np.flatnonzero(traffic.length * instance.grain > longest).tolist():
            pinned = [ids[link] for link in before.paths[rows[0]] if level[link]]
            advice = f"Raise it, or open what is pinned closed on its way: {listing(pinned)}."
            return Infeasible(f"{fault} {advice}", links=pinned, demands=fault.culprits["demands"])
        return Infeasible(
            f"No bans that are allowed keep every link within its max_risk. With none but the pins: {fault} "
            "Raise a ceiling, or allow more bans or longer detours.",
            **fault.culprits,
        )
    return Infeasible("No plan can keep the rules.")


def _shipment(instance: Instance, row: int) -> str:
    return f"shipment{describe(instance.network, 'demand', row).removeprefix('demand')}"


def stranded(instance: Instance, level: Ints, rows: list[int], how: str) -> Infeasible:
    """Name the first of these shipments without an open path, and what stands in its way."""
    network, links, (first, *others) = instance.network, instance.network.links, rows
    roads = OpenRoads(instance, level <= instance.rank[first])
    source, target = network.demands.source[first], network.demands.target[first]
    reached = roads.reached_from(source)
    left = reached & instance.through
    left[source] = True

    def leading_out(inside: Flags) -> Flags:
        ahead, back = (
            inside[links.source] & ~reached[links.target],
            inside[links.target] & ~reached[links.source],
        )
        out: Flags = ahead | (back & ~links.directed)
        return out

    blocking, zones = [], []
    if OpenRoads(instance, level >= 0).reached_from(source)[target]:
        blocking = [links.ids[row] for row in np.flatnonzero(leading_out(left))]
        why = f"every way there crosses a link that is {how} ({listing(blocking)})"
    elif (beyond := leading_out(reached & ~left)).any():
        ends = np.union1d(links.source[beyond], links.target[beyond])
        zones = [network.nodes.ids[node] for node in ends if reached[node]]
        why = f"no road leads there without passing through a node with through=false ({listing(zones)})"
    else:
        one_way = (links.directed & reached[links.target] & ~reached[links.source]).nonzero()[0]
        blocking = [links.ids[row] for row in one_way]
        why = "no road leads there" + (
            f" (one-way in the other direction: {listing(blocking)})" * bool(blocking)
        )
    more = f" Nor can {listing(network.demands.ids[row] for row in others)}." if others else ""
    return Infeasible(
        f"The {_shipment(instance, first)} cannot be routed: {why}.{more}",
        links=blocking,
        nodes=zones,
        demands=[network.demands.ids[row] for row in rows],
    )
