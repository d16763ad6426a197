"""Presolve for a flow from a source to a sink. The reduced network has the same maximum flow for every set of jobs."""

from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.build.graph import SINK, SOURCE

EXACT_SUM = 2**53
"""Sums of capacities are floats, which are exact below this."""

ROUNDS = 20
"""Each round of a reduction reaches one arc further, and the later ones gain little."""


class FlowNetwork(NamedTuple):
    nodes: int
    tail: Ints
    head: Ints
    capacity: Ints
    job: Ints
    """By arc; -1 if it exists."""

    def take(self, arcs: Flags) -> "FlowNetwork":
        return FlowNetwork(self.nodes, self.tail[arcs], self.head[arcs], self.capacity[arcs], self.job[arcs])

    def reversed(self) -> "FlowNetwork":
        """The flow runs the other way, and the source and the sink change places."""
        renamed = np.arange(self.nodes)
        renamed[[SOURCE, SINK]] = SINK, SOURCE
        return self._replace(tail=renamed[self.head], head=renamed[self.tail])

    def leaving(self) -> Floats:
        """By node, the capacity of the arcs out of it."""
        return np.bincount(self.tail, self.capacity, self.nodes).astype(np.float64)


def reduced(network: FlowNetwork, ultimate: int) -> FlowNetwork:
    """`ultimate` is the flow with every job built. Each reduction looks from the source, so it is applied to the
    network and to its reverse in turn."""
    for reduce in (_reachable, partial(_contracted, ultimate=ultimate), _tightened):
        for _ in range(ROUNDS):
            before, network = network, reduce(reduce(network).reversed()).reversed()
            if np.array_equal(before.capacity, network.capacity):  # Each drops an arc, or lowers one.
                break
    used = np.unique(np.concatenate([[SOURCE, SINK], network.tail, network.head]))
    tail, head = np.searchsorted(used, [network.tail, network.head])
    return network._replace(nodes=len(used), tail=tail, head=head)


def _reachable(network: FlowNetwork) -> FlowNetwork:
    matrix = csr_array((np.ones(len(network.tail)), (network.tail, network.head)), (network.nodes,) * 2)
    return network.take(np.isin(network.tail, breadth_first_order(matrix, SOURCE, return_predecessors=False)))


def _tightened(network: FlowNetwork) -> FlowNetwork:
    """No arc carries more than can leave its head."""
    most, capacity = network.leaving()[network.head], network.capacity.copy()
    lower = (most < np.minimum(capacity, EXACT_SUM)) & (network.head != SINK)
    capacity[lower] = most[lower]
    return network._replace(capacity=capacity)


def _contracted(network: FlowNetwork, ultimate: int) -> FlowNetwork:
    """A node is part of the source if existing arcs from there bring it all that could leave it, or more than
    the ultimate flow. Some minimum cut then has it on the source's side, whatever is built."""
    supply = network.take((network.tail == SOURCE) & (network.job < 0))
    enough, renamed = np.minimum(network.leaving(), ultimate + 1), np.arange(network.nodes)
    supplied = np.bincount(supply.head, supply.capacity, network.nodes) >= enough
    renamed[supplied & (enough < EXACT_SUM)] = SOURCE
    renamed[SINK] = SINK
    merged = network._replace(tail=renamed[network.tail], head=renamed[network.head])
    return merged.take(merged.head != SOURCE)


def dominators(network: FlowNetwork, jobs: int, terms_of: Mapping[int, object]) -> Ints:
    """By job, one that some best schedule starts no later; or -1. Only the jobs in `terms_of` are compared.

    Where two jobs have equal terms and their arcs are parallel, exchanging their starts so that the one with the
    larger capacities comes first keeps the schedule feasible, and lowers no period's flow.
    """
    arcs_of, alike, dominator = defaultdict(list), defaultdict(list), np.full(jobs, -1)
    for job, *arc in sorted(
        np.column_stack([network.job, network.tail, network.head, network.capacity]).tolist()
    ):
        arcs_of[job].append(arc)
    for job, terms in terms_of.items():
        tails, heads, capacities = zip(*arcs_of[job], strict=True)
        alike[terms, tails, heads].append((capacities, job))
    for group in alike.values():
        for (smaller, job), (larger, other) in pairwise(sorted(group)):
            if all(one <= two for one, two in zip(smaller, larger, strict=True)):
                dominator[job] = other
    return dominator
