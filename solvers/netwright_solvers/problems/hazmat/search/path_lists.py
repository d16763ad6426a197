"""The k cheapest paths of a shipment that no open shortcut undercuts, by A* over labels."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import pop, push, shortest_paths
from netwright_solvers.problems.hazmat.graph import CLOSED, Roads
from netwright_solvers.problems.hazmat.search.domain import NOISE, OTHER, Domain
from netwright_solvers.problems.hazmat.search.routing import Guides


class Labels(NamedTuple):
    """Room for paths from a source: each is an earlier one, `parent`, and one more link."""

    node: Ints
    parent: Ints
    link: Ints
    length: Ints
    longest: Ints
    """A path that begins so and is longer than this in the end is undercut."""
    risk: Floats
    cost: Floats
    keys: Floats
    items: Ints
    guides: Guides


def labels_for(roads: Roads, guides: Guides) -> Labels:
    size = 2000 + 4 * len(roads.out.head)
    node, parent, link, length, longest, items = np.empty((6, size), dtype=np.int64)
    risk, cost, keys = np.empty((3, size))
    return Labels(node, parent, link, length, longest, risk, cost, keys, items, guides)


@kernel
def priced_links(roads: Roads, state: Ints, k: int, price: Floats) -> tuple[Floats, Flags]:
    """What each link costs shipment k, which is volume × risk plus its `price`; and whether it may use it."""
    weight, usable, first = np.empty(len(state)), np.empty(len(state), np.bool_), roads.layer[k] * roads.width
    risk, volume = roads.risk[roads.material[k]], roads.volume[k]
    for link in range(first, first + roads.width):
        weight[link], usable[link] = volume * risk[link] + price[link - first], state[link] != CLOSED
    return weight, usable


@kernel
def list_paths(
    roads: Roads, domain: Domain, labels: Labels, k: int, price: Floats, width: int, slack: float
) -> None:
    """A* for the `width` cheapest possible paths, as far as they are within `slack` of the first.

    The cheapest label left prices all other paths. A path needs its links open to the later classes too, so it
    counts as using their layers as well.
    """
    arcs, lists, (distance, danger) = roads.out, domain.lists, domain.shortcuts
    nodes, parent, links, length, longest, risk, cost, keys, items, guides = labels
    guide, target, material = guides.distance[guides.to_target[k]], roads.target[k], roads.material[k]
    weight, usable = priced_links(roads, domain.state, k, price)
    to_go = shortest_paths(roads.back, weight, usable, target, np.inf)[0]
    lists.uses[k].fill(0)
    lists.visits[k].fill(0)

    nodes[0], parent[0], length[0], risk[0], cost[0] = roads.source[k], -1, 0, 0.0, 0.0
    longest[0], keys[0], items[0] = min(distance[nodes[0], target], roads.longest[k]), to_go[nodes[0]], 0
    size, made, found, limit = 1, 1, 0, np.inf
    while size and found < width and keys[0] < limit:
        label = items[0]
        node = nodes[label]
        if made + arcs.first[node + 1] - arcs.first[node] > len(nodes):
            break
        size = pop(keys, items, size)
        if node == target:
            lists.cost[k, found], limit = cost[label], min(limit, cost[label] + slack)
            while label >= 0:
                for later in range(roads.layers - roads.layer[k]):
                    lists.visits[k, nodes[label] + later * (len(to_go) // roads.layers)] |= 1 << found
                    if label:
                        lists.uses[k, links[label] + later * roads.width] |= 1 << found
                label = parent[label]
            found += 1
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            far, exposed = length[label] + roads.length[link], risk[label] + roads.risk[material, link]
            if not usable[link] or far + guide[head] > longest[label]:
                continue
            earlier, spare = label, 0
            while earlier >= 0 and spare >= 0:
                spare = distance[nodes[earlier], head] - (far - length[earlier])
                if spare == 0 and len(danger):
                    spare -= danger[material, nodes[earlier], head] + risk[earlier] > exposed * (1 + NOISE)
                earlier = parent[earlier]
            if spare >= 0:
                nodes[made], parent[made], links[made], length[made] = head, label, link, far
                longest[made] = min(longest[label], far + distance[head, target])
                risk[made], cost[made] = exposed, cost[label] + weight[link]
                size = push(keys, items, size, cost[made] + to_go[head], made)
                made += 1
    lists.alive[k], lists.listed[k] = (1 << found) - 1, found
    if size and keys[0] < np.inf:
        lists.alive[k] |= 1 << OTHER
        lists.cost[k, OTHER] = keys[0]


@entry_point
def refill(
    roads: Roads, domain: Domain, labels: Labels, prices: Floats2, width: int, slack: float, relisted: Flags
) -> None:
    """List again for each shipment that has lost most of its list. `prices` has no rows where all are 0."""
    lists, free = domain.lists, np.zeros(roads.width)
    for k in range(len(lists.alive)):
        left, paths = 0, lists.alive[k] & ~(1 << OTHER)
        while paths:
            left, paths = left + 1, paths & (paths - 1)
        relisted[k] = len(prices) > 0 or (lists.alive[k] >> OTHER > 0 and 3 * left <= lists.listed[k])
        if relisted[k]:
            list_paths(roads, domain, labels, k, prices[k] if len(prices) else free, width, slack)
