"""The constraints that are added only when a solution breaks them: directed cuts, and the carriers' conditions."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow
from scipy.sparse import coo_array

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear, concatenate
from netwright_solvers.problems.hazmat.graph import Roads
from netwright_solvers.problems.hazmat.model.follower import Follower
from netwright_solvers.problems.hazmat.model.trees import TreeModel

WHOLE = 10**6
"""A capacity of 1, for the maximum flow. Each arc gets one unit more, so that cuts with few arcs are preferred."""

NESTED = 5
"""The most cuts for one target in a round, each found with the arcs of the earlier ones filled."""


def sums(variables: Linear, sets: Sequence[Sequence[int] | Ints]) -> Linear:
    sizes = [len(members) for members in sets]
    entries = np.repeat(np.arange(len(sets)), sizes), np.concatenate([[], *sets]).astype(np.int64)
    return variables.combined(coo_array((np.ones(sum(sizes)), entries), shape=(len(sets), len(variables))))


def not_all(variables: Linear, sets: Sequence[Sequence[int] | Ints]) -> Constraints:
    return sums(variables, sets) <= np.array([len(members) - 1 for members in sets])


def beaten_stretches(
    roads: Roads, k: int, taken: list[int], preferred: list[int]
) -> Iterator[tuple[slice, slice]]:
    """Stretches of two paths between the same nodes, where the first is longer, or as long and loses the tie."""
    head, link, risk = roads.out.head, roads.out.link, roads.risk[roads.material[k]]
    after = {node: place for place, node in enumerate(head[preferred].tolist(), 1)}
    meetings = [(0, 0)]
    for place, node in enumerate(head[taken].tolist(), 1):
        if after.get(node, 0) > meetings[-1][1]:
            meetings.append((place, after[node]))
    for (a, b), (c, d) in pairwise(meetings):
        if taken[a:c] != preferred[b:d]:
            one, two = link[taken[a:c]], link[preferred[b:d]]
            longer, riskier = (
                roads.length[one].sum() - roads.length[two].sum(),
                risk[one].sum() - risk[two].sum(),
            )
            if longer > 0 or (longer == 0 and roads.tie * riskier > 1e-12 * risk[one].sum()):
                yield slice(a, c), slice(b, d)


class Separation:
    def __init__(self, trees: TreeModel, follower: Follower) -> None:
        self._trees, self._roads, self._follower = trees, trees.roads, follower
        self._variables = concatenate([trees.in_tree, trees.is_open])

    def cuts(self, values: Floats) -> Iterator[Constraints]:
        """The solution is rounded: each node is entered by its heaviest arc. What that leaves open is offered."""
        trees = self._trees
        weight, is_open = trees.in_tree.at(values), trees.is_open.at(values) > 0.5
        paths = self._heaviest_paths(weight)
        doubtful = [k for k, path in enumerate(paths) if not path or weight[path].min() < 1 - 1e-6]
        yield sums(trees.in_tree, list(self._directed_cuts(weight, doubtful))) >= 1
        is_open[trees.link[[entry for path in paths for entry in path]]] = True
        yield not_all(self._variables, [*self._undercut(paths, is_open), *self._over_limits(paths)])

    def _heaviest_paths(self, weight: Floats) -> list[list[int]]:
        """By shipment, its entries in order; none if they do not lead back to its source."""
        trees, paths = self._trees, list[list[int]]()
        order = np.argsort(weight, kind="stable")
        order = order[weight[order] > 1e-6]
        steps = zip(order.tolist(), trees.tail[order].tolist(), strict=True)
        last = dict(zip(trees.head[order].tolist(), steps, strict=True))
        for node, root in zip(trees.targets.tolist(), trees.roots[trees.origin_of].tolist(), strict=True):
            entries: dict[int, int] = {}
            while node in last and node not in entries:
                entries[node], node = last[node]
            paths.append([*entries.values()][::-1] if node == root else [])
        return paths

    def _directed_cuts(self, weight: Floats, shipments: list[int]) -> Iterator[Ints]:
        """A shared tree enters every set of nodes that holds a target but not the source. By minimum cuts."""
        trees = self._trees
        for origin in np.intersect1d(np.flatnonzero(trees.shared), trees.origin_of[shipments]).tolist():
            entries = np.flatnonzero(trees.origin == origin)
            tail, head = trees.tail[entries] % trees.nodes, trees.head[entries] % trees.nodes
            flow = SimpleMaxFlow()
            flow.add_arcs_with_capacity(tail, head, 1 + (WHOLE * weight[entries].clip(0)).astype(np.int64))
            flow.add_arc_with_capacity(trees.nodes - 1, trees.nodes - 1, 0)  # So that it knows every node.
            for k in (k for k in shipments if trees.origin_of[k] == origin):
                for _ in range(NESTED):
                    flow.solve(trees.source[origin], self._roads.target[k])
                    if flow.optimal_flow() >= WHOLE:
                        break
                    inside = np.zeros(trees.nodes, np.bool_)
                    inside[flow.get_sink_side_min_cut()] = True
                    cut = np.flatnonzero(inside[head] & ~inside[tail])
                    flow.set_arcs_capacity(cut, np.full(len(cut), WHOLE))
                    yield entries[cut]

    def _undercut(self, paths: list[list[int]], is_open: Flags) -> Iterator[tuple[int, ...]]:
        """Cycle inequalities: a stretch is not in a tree while one that carriers prefer is open."""
        trees, roads, found = self._trees, self._roads, dict[tuple[int, ...], None]()
        chosen = self._follower.offer(trees.graph.pinned(is_open))
        for k, path in enumerate(paths):
            if path and chosen:
                taken, preferred = trees.arc[path].tolist(), self._follower.arcs_of(k, chosen)
                stretches = [*beaten_stretches(roads, k, taken, preferred)] if taken != preferred else []
                if not stretches and taken != preferred and len(roads.ceiling):
                    stretches = [(slice(None), slice(None))]  # The risk is the same, but not where it falls.
                for long, short in stretches:
                    found[(*path[long], *(len(trees.arc) + roads.out.link[preferred[short]]))] = None
        return iter(found)

    def _over_limits(self, paths: list[list[int]]) -> Iterator[list[int]]:
        """Paths that are too long, or together too risky. The model's own rows hold only within a tolerance."""
        trees, roads = self._trees, self._roads
        load = np.zeros(roads.width)
        for k, path in enumerate(paths):
            links = trees.link[path]
            load[links % roads.width] += roads.volume[k] * roads.risk[roads.material[k], links]
            if roads.length[links].sum() > roads.longest[k]:
                yield path
        for link in np.flatnonzero(load > roads.ceiling) if len(roads.ceiling) else ():
            yield sorted(
                {entry for path in paths if link in trees.link[path] % roads.width for entry in path}
            )
