"""The routing rule as inequalities on the links' types alone. Each says that one of some cards must be fitted."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.engines.linear import Constraints
from netwright_solvers.problems.equipment.evaluation.routing import Routing, distances
from netwright_solvers.problems.equipment.instance import Instance

A_ROUND = 40
"""The most rows of each kind that are looked for at once, as each takes runs of Dijkstra's algorithm."""


def one_of(choices: list[Flags]) -> Constraints:
    """Each choice marks some types of some links, of which a plan must have at least one."""
    matrix = csr_array(np.array([choice.ravel() for choice in choices], np.float64, ndmin=2)[: len(choices)])
    return Constraints(matrix, np.ones(len(choices)), np.full(len(choices), np.inf))


def path_conflicts(instance: Instance, routing: Routing) -> Iterator[Flags]:
    """For each forbidden tie, and each link that is overloaded by demands with only one shortest path.

    The fault remains until a metric on those paths changes, a metric falls on a link near enough to lie on a path
    as short, or the overloaded link gets room.
    """
    links, metrics, own = instance.network.links, instance.metric, instance.metric[routing.types]
    both_ways = arcs_of(len(instance.network.nodes), links.source, links.target, np.zeros(len(own), np.bool_))
    lowest = np.where(instance.allowed, metrics, np.inf).min(axis=1)

    def reroutes(demands: list[int], taken: Ints) -> Flags:
        ends, near = np.unique([instance.origin[demands], instance.destination[demands]]), np.zeros(len(own))
        least = dict(distances(both_ways, lowest[both_ways.link], ends))
        for demand in demands:
            out, back = least[instance.origin[demand]], least[instance.destination[demand]]
            around = np.minimum(
                out[links.source] + back[links.target], out[links.target] + back[links.source]
            )
            near = np.maximum(near, own[routing.paths[demand]].sum() - around)
        changes: Flags = (metrics < own[:, None]) & (metrics <= near[:, None])
        changes[taken] = metrics != own[taken, None]
        return changes

    for demand in [*routing.tied][: A_ROUND * instance.unique_paths]:
        yield reroutes([demand], routing.arcs.link[routing.tied[demand]])
    for link in np.flatnonzero(routing.room() < 0)[:A_ROUND]:
        demands = sorted(k for k, path in routing.paths.items() if link in path and k not in routing.tied)
        load = instance.volume[demands].cumsum()
        demands = demands[: np.argmax(load > instance.capacity[routing.types[link]]) + 1]
        changes = reroutes(demands, np.concatenate([routing.paths[demand] for demand in demands]))
        changes[link] |= instance.capacity >= load[len(demands) - 1]
        yield changes


def detours(instance: Instance, has: Floats, removable: Flags) -> Iterator[Flags]:
    """A card with a higher metric than a two-way path round it carries nothing, so some best plan lacks it."""
    arcs, links, metrics = instance.arcs, instance.network.links, instance.metric
    for level in np.unique(metrics[1:][has[:, 1:].sum(axis=0) > 0.5]):
        weight = np.where(links.directed, np.inf, (has @ (metrics > level)).clip(0) + 1e-3)[arcs.link]
        slow = has[:, 1:] @ (metrics[1:] > 2 * level) * removable
        tried = np.argsort(-slow, kind="stable")[: min(A_ROUND, np.count_nonzero(slow > 0.01))]
        distance = dict(distances(arcs, weight, np.unique(links.source[tried]))) if len(tried) else {}
        for link in tried:
            known, node, way = distance[links.source[link]], links.target[link], list[int]()
            while 0 < known[node] < slow[link]:
                into = np.flatnonzero(arcs.head == node)
                arc = into[(known[arcs.tail[into]] + weight[into]).argmin()]
                node, way = arcs.tail[arc], [*way, arcs.link[arc]]
            if way:
                changes = np.zeros(has.shape, np.bool_)
                changes[way] = metrics > level
                changes[link] |= np.isinf(metrics) | (metrics <= len(way) * level)
                yield changes
