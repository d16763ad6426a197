"""Replay a tree: check its pins, degrees and diameter, and send each demand along its one path."""

from typing import Any

import numpy as np
from scipy.sparse import coo_array, csgraph

from netwright_solvers.core.errors import count
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import (
    lightest_forest,
    lightest_of_parallels,
    require_connected,
    require_no_cycle,
)
from netwright_solvers.problems.tree.instance import Instance

BASELINE_WORK = 2e7
"""Origins × links beyond which shortest paths over all links would hold up the plan."""


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    network, links = instance.network, instance.network.links
    chosen = np.array(decisions.links["chosen"], dtype=np.bool_)
    require_no_cycle(network, chosen, "chosen links")
    require_connected(network, chosen, "chosen link")
    if broken := np.flatnonzero(np.where(chosen, ~instance.allowed, instance.forced)).tolist():
        raise Infeasible(
            f"The plan goes against the pin on {describe(network, 'link', broken[0])}.",
            links=[links.ids[link] for link in broken],
        )
    degree = np.bincount(np.r_[links.source[chosen], links.target[chosen]], minlength=instance.nodes)
    _check_degrees(instance, degree)
    tree = _Rooted(instance, np.flatnonzero(chosen))
    diameter = _check_diameter(instance, tree)

    paths = tree.demand_paths()
    load, hops = np.zeros(len(links)), np.array([len(path) for path in paths], dtype=np.int64)
    crossed = np.array([link for path in paths for link in path], dtype=np.int64)
    np.add.at(load, crossed, np.repeat(instance.volume, hops))
    cost = float(load @ instance.length)
    return Evaluation(
        objective=cost,
        links={"chosen": chosen, "load": load},
        nodes={"links": degree},
        demands={
            "path": [[links.ids[link] for link in path] for path in paths],
            "length": np.bincount(
                np.repeat(np.arange(len(paths)), hops), instance.length[crossed], len(paths)
            ),
        },
        summary=_summary(instance, chosen, cost, load, hops) | {"diameter": diameter},
    )


class _Rooted:
    """A spanning tree hung from one node."""

    def __init__(self, instance: Instance, tree: Ints, root: int = 0) -> None:
        self.instance, self.tree = instance, tree
        links = instance.network.links
        around: list[list[tuple[int, int]]] = [[] for _ in range(instance.nodes)]
        for link, a, b in zip(
            tree.tolist(), links.source[tree].tolist(), links.target[tree].tolist(), strict=True
        ):
            around[a].append((b, link))
            around[b].append((a, link))
        self.depth, self.parent, self.via = ([0] * instance.nodes for _ in range(3))
        self.order = [root] if instance.nodes else []
        for node in self.order:
            for other, link in around[node]:
                if node == root or link != self.via[node]:
                    self.depth[other], self.parent[other], self.via[other] = self.depth[node] + 1, node, link
                    self.order.append(other)

    def path(self, start: int, end: int) -> list[int]:
        up, down = [], []
        while start != end:
            if self.depth[start] >= self.depth[end]:
                up.append(self.via[start])
                start = self.parent[start]
            else:
                down.append(self.via[end])
                end = self.parent[end]
        return up + down[::-1]

    def demand_paths(self) -> list[list[int]]:
        demands = self.instance.network.demands
        return list(map(self.path, demands.source.tolist(), demands.target.tolist()))


def _check_degrees(instance: Instance, degree: Ints) -> None:
    if wrong := np.flatnonzero((degree < instance.least) | (degree > instance.most)).tolist():
        node, ids = wrong[0], instance.network.nodes.ids
        rule = "exactly" if instance.least[node] == instance.most[node] else "at most"
        raise Infeasible(
            f'Node "{ids[node]}" has {count(degree[node], "chosen link")}; '
            f"it must have {rule} {instance.most[node]}.",
            nodes=[ids[node] for node in wrong],
        )


def _check_diameter(instance: Instance, tree: _Rooted) -> int:
    if not instance.nodes:
        return 0
    again = _Rooted(instance, tree.tree, tree.order[-1])
    start, end = again.order[0], again.order[-1]
    if instance.max_diameter is not None and again.depth[end] > instance.max_diameter:
        ids = instance.network.nodes.ids
        raise Infeasible(
            f'"{ids[start]}" and "{ids[end]}" are {count(again.depth[end], "link")} apart; '
            f"max_diameter is {instance.max_diameter}.",
            nodes=[ids[start], ids[end]],
            links=[instance.network.links.ids[link] for link in again.path(start, end)],
        )
    return again.depth[end]


def _summary(instance: Instance, chosen: Flags, cost: float, load: Floats, hops: Ints) -> dict[str, Any]:
    links, rows = instance.network.links, np.flatnonzero(instance.allowed)
    ends = instance.nodes, links.source[rows], links.target[rows], instance.length[rows]
    paths = _Rooted(instance, rows[lightest_forest(*ends)]).demand_paths()
    lengths = instance.length.tolist()
    shortest_tree = float(instance.volume @ [sum(lengths[link] for link in path) for path in paths])
    all_links = _cost_over(instance, rows[lightest_of_parallels(*ends)])
    volume = float(instance.volume[hops > 0].sum())
    mean_hops = float(instance.volume @ hops) / volume if volume else 0.0

    headline = f"A tree of {count(int(chosen.sum()), 'link')}"
    if cost < 0.995 * shortest_tree and np.ptp(instance.length[rows]):
        headline = f"{1 - cost / shortest_tree:.0%} less communication cost than the tree of least length"
    elif volume:
        headline += f", of which traffic crosses {mean_hops:.2f} on average"
    by_hops = np.bincount(hops, instance.volume)
    return {
        "headline": headline,
        "communication_cost": cost,
        "shortest_tree_cost": shortest_tree,
        "all_links_cost": all_links,
        "total_length": instance.length[chosen].sum(),
        "mean_hops": mean_hops,
        "max_load": load.max(initial=0),
        "volume_by_hops": [{"hops": hop, "volume": by_hops[hop]} for hop in range(1, len(by_hops))],
    }


def _cost_over(instance: Instance, rows: Ints) -> float | None:
    links, demands = instance.network.links, instance.network.demands
    origins, back = np.unique(demands.source, return_inverse=True)
    if not len(origins):
        return 0.0
    if len(origins) * len(rows) > BASELINE_WORK:
        return None
    graph = coo_array(
        (instance.length[rows], (links.source[rows], links.target[rows])), (instance.nodes,) * 2
    )
    distance = csgraph.dijkstra(graph.tocsr(), directed=False, indices=origins)
    return float(instance.volume @ distance[back, demands.target])
