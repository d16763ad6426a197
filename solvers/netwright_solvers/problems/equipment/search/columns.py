"""The columns of a node's multicommodity flow: a few paths for each demand, generated as they are needed.

A path is *possible* at a node of the tree if each part of it, with its links at their `lowest` metrics, is no longer
than the `longest` that the distance between that part's ends can be. Every plan below the node uses only such paths.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Floats2, Ints2, Ints3
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.equipment.search.data import Data, all_distances

SLOTS = 4
"""The paths that a demand keeps. A new one replaces the one with the least flow."""

MOST_STEPS = 2000
"""For pricing one demand, which then settles for a lower bound."""

ROUNDED_DOWN = 1 - 1e-12
"""So that rounding errors neither overstate a bound nor make a path seem better than itself."""


class Columns(NamedTuple):
    """By demand and slot. They pass from node to node, as a warm start."""

    arcs: Ints3
    hops: Ints2
    """0 for an empty slot."""
    links: Ints2
    """As bits."""
    flow: Floats2
    shortest: Floats2
    """By origin and destination: the distance with every link at its lowest metric."""
    cheapest: Floats2
    """The same by the Lagrange multipliers."""


def columns_for(data: Data) -> Columns:
    nodes, slots = len(data.traffic), (len(data.volume), SLOTS)
    arcs, hops, links = (np.zeros(shape, np.int64) for shape in ((*slots, nodes), slots, slots))
    return Columns(arcs, hops, links, np.zeros(slots), np.zeros((nodes, nodes)), np.zeros((nodes, nodes)))


@kernel
def drop_paths(data: Data, columns: Columns, lowest: Floats, longest: Floats2, most: Ints) -> bool:
    """Drop the paths that are no longer possible. True if a demand is left without any."""
    steps, hops, _, flow, shortest, _ = columns
    all_distances(data.arcs, lowest, shortest)
    tails, heads, links, volume = data.arcs.tail, data.arcs.head, data.arcs.link, data.volume
    bare = False
    for demand in range(len(volume)):
        kept = False
        for slot in range(SLOTS):
            possible = True
            for begin in range(hops[demand, slot]):
                arc, length = steps[demand, slot, begin], 0.0
                node = tails[arc]
                possible &= volume[demand] <= most[links[arc]]
                for end in range(begin, hops[demand, slot]):
                    arc = steps[demand, slot, end]
                    length += lowest[links[arc]]
                    possible &= length <= longest[node, heads[arc]]
            if not possible:
                hops[demand, slot], flow[demand, slot] = 0, 0.0
            kept |= hops[demand, slot] > 0
        bare |= not kept
    return bare


@kernel
def generate_paths(
    data: Data,
    columns: Columns,
    multiplier: Floats,
    lowest: Floats,
    longest: Floats2,
    most: Ints,
    every: bool,
) -> tuple[float, int]:
    """Pricing: add the cheapest possible path by the multipliers, for `every` demand or for those that have none.

    It is found by depth-first branch and bound, with the cheapest unconstrained way on as the completion bound.
    Gives the least that all the traffic pays (infinite if a demand has no possible path, else 0 unless `every`),
    and the steps taken.
    """
    steps, hops, taken, flow, shortest, cheapest = columns
    first, heads, links = data.arcs.first, data.arcs.head, data.arcs.link
    origins, destinations, volumes = data.origin, data.destination, data.volume
    nodes, weight = len(longest), np.empty(len(most))
    for link in range(len(most)):
        weight[link] = multiplier[link] if most[link] else np.inf
    all_distances(data.arcs, weight, cheapest)
    # The open extensions, the cheapest on top: each with its bound, its arc and the depth where it starts.
    keys, entries = np.empty(len(links) + 1), np.empty((len(links) + 1, 2), np.int64)
    # By depth: the node, the arc onwards, the price and length so far, and the most that the whole may measure.
    on, trail, sums = np.empty(nodes, np.int64), np.empty(nodes, np.int64), np.empty((3, nodes))
    paid, length, due = sums[0], sums[1], sums[2]
    carried, work = 0.0, 0
    for demand in range(len(volumes)):
        node, goal, volume = origins[demand], destinations[demand], volumes[demand]
        best, spare, worst = np.inf, 0, -np.inf
        for slot in range(SLOTS):
            price = 0.0 if hops[demand, slot] else np.inf
            for hop in range(hops[demand, slot]):
                price += weight[links[steps[demand, slot, hop]]]
            best = min(best, price * ROUNDED_DOWN)
            needless = -flow[demand, slot] if flow[demand, slot] else price
            if needless > worst:
                spare, worst = slot, needless
        if best < np.inf and (not every or cheapest[node, goal] >= best):
            carried += volume * best * every
            continue
        depth, size, limit = 0, 0, work + MOST_STEPS
        on[0], paid[0], length[0], due[0] = node, 0.0, 0.0, longest[node, goal]
        while True:
            work, bottom = work + 1, size
            if node == goal:
                best, hops[demand, spare], taken[demand, spare] = paid[depth] * ROUNDED_DOWN, depth, 0
                for hop in range(depth):
                    steps[demand, spare, hop] = trail[hop]
                    taken[demand, spare] |= 1 << links[trail[hop]]
            else:
                for arc in range(first[node], first[node + 1]):
                    head, link = heads[arc], links[arc]
                    key = paid[depth] + weight[link] + cheapest[head, goal]
                    reach = length[depth] + lowest[link]
                    if (key < best) & (reach + shortest[head, goal] <= due[depth]) & (volume <= most[link]):
                        hop = depth
                        while hop >= 0 and reach - length[hop] <= longest[on[hop], head]:
                            hop -= 1
                        if hop < 0:
                            place, size = size, size + 1
                            while place > bottom and keys[place - 1] < key:
                                keys[place], entries[place, 0] = keys[place - 1], entries[place - 1, 0]
                                place -= 1
                            keys[place], entries[place, 0], entries[size - 1, 1] = key, arc, depth
            while size and keys[size - 1] >= best:
                size -= 1
            if not size or work > limit:
                break
            size -= 1
            arc, hop = entries[size, 0], entries[size, 1]
            node, link, depth = heads[arc], links[arc], hop + 1
            trail[hop], on[depth] = arc, node
            paid[depth], length[depth] = paid[hop] + weight[link], length[hop] + lowest[link]
            due[depth] = min(due[hop], length[depth] + longest[node, goal])
        for place in range(size):
            best = min(best, keys[place])
        if best == np.inf:
            return np.inf, work
        carried += volume * best * every
    return carried * ROUNDED_DOWN, work


@kernel
def most_disruptive_link(
    data: Data, columns: Columns, load: Floats, lowest: Floats, longest: Floats2, pull: Floats
) -> int:
    """The link that disturbs the flow most in both branches, weighted by its `pull`.

    Without its largest type it sheds its load. With it, it is a short cut that rules out other paths.
    """
    steps, hops, _, flow, _, _ = columns
    tails, heads, links, forward = data.arcs.tail, data.arcs.head, data.arcs.link, data.arcs.forward
    origins, chosen, highest = data.origin, -1, -1.0
    for arc in range(len(links)):
        link, one, other, ruled_out = links[arc], tails[arc], heads[arc], 0.0
        if not (forward[arc] and pull[link]):
            continue
        for demand in range(len(hops)):
            for slot in range(SLOTS):
                to_one, to_other, length = longest[origins[demand], one], longest[origins[demand], other], 0.0
                for hop in range(hops[demand, slot] if flow[demand, slot] else 0):
                    step = steps[demand, slot, hop]
                    node, length = heads[step], length + lowest[links[step]]
                    around = min(to_one + longest[other, node], to_other + longest[one, node])
                    if around + lowest[link] < length:
                        ruled_out += flow[demand, slot]
                        break
                    to_one = min(to_one, length + longest[node, one])
                    to_other = min(to_other, length + longest[node, other])
        score = pull[link] * (load[link] + data.mean_volume) * (ruled_out + data.mean_volume)
        if score > highest:
            chosen, highest = link, score
    return chosen
