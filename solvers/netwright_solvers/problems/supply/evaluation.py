"""Replay flows: every site is fed, the links with flow connect all sites, and the pins hold."""

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Floats
from netwright_solvers.core.values import figure
from netwright_solvers.engines.spanning import lightest_forest, require_connected, require_no_cycle
from netwright_solvers.problems.supply.instance import FREE, Instance


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    network, links = instance.network, instance.network.links
    flow = np.array(decisions.links["flow"], dtype=np.float64)
    for wrong, fault in (
        ((flow < 0) | (flow != np.floor(flow)) | (flow > 2**53), "is no whole number from 0 to 2⁵³"),
        ((flow > 0) & (links.source == links.target), "feeds nobody, as the link is a loop"),
        ((instance.pin != FREE) & (flow != instance.pin), "goes against its pin"),
    ):
        if rows := np.flatnonzero(wrong).tolist():
            raise Infeasible(
                f"The flow of {figure(flow[rows[0]])} on {describe(network, 'link', rows[0])} {fault}.",
                links=[links.ids[row] for row in rows],
            )
    supplied = _supplied(instance, flow)
    if short := np.flatnonzero(supplied < instance.demand).tolist():
        raise Infeasible(
            f'Node "{network.nodes.ids[short[0]]}" needs {figure(instance.demand[short[0]])} '
            f"and gets {figure(supplied[short[0]])}.",
            nodes=[network.nodes.ids[node] for node in short],
        )
    require_connected(network, flow > 0, "link with flow")
    if instance.tree:
        require_no_cycle(network, flow > 0, "links with flow")

    cost, baseline, used = float(instance.cost @ flow), _shortest_tree_cost(instance), int((flow > 0).sum())
    headline = f"{count(instance.nodes, 'site')} fed over {count(used, 'link')}"
    if cost < 0.995 * baseline:
        headline += f", for {1 - cost / baseline:.0%} less than over the shortest tree"
    return Evaluation(
        objective=cost,
        links={"flow": flow.astype(np.int64), "spend": instance.cost * flow},
        nodes={"supplied": supplied.astype(np.int64), "surplus": supplied - instance.demand},
        summary={
            "headline": headline,
            "cost": cost,
            "shortest_tree_cost": baseline,
            "links_used": used,
            "connecting_links": int((flow == 1).sum()),
            "total_flow": int(flow.sum()),
            "surplus": float((supplied - instance.demand).sum()),
        },
    )


def _supplied(instance: Instance, flow: Floats) -> Floats:
    links = instance.network.links
    return np.bincount(np.r_[links.source, links.target], np.tile(flow, 2), instance.nodes).astype(np.float64)


def _shortest_tree_cost(instance: Instance) -> float:
    """What a planner might do by hand, pins aside: one unit on each link of the minimum spanning tree, and then,
    from the cheapest link up, whatever either end still lacks."""
    links = instance.network.links
    tree = lightest_forest(instance.nodes, links.source, links.target, instance.cost)
    flow = np.zeros(len(links))
    flow[tree] = 1
    lacking = np.ceil(instance.demand) - _supplied(instance, flow)
    for link in tree.tolist():
        ends = [links.source[link], links.target[link]]
        more = max(0.0, *lacking[ends])
        flow[link] += more
        lacking[ends] -= more
    return float(instance.cost @ flow)
