"""The domain of a node of the tree: links fixed open or closed, and the cheapest paths still possible there.

A path is impossible if it uses a closed link, or if links that are fixed open undercut a stretch of it.
Each shipment has a list of up to 62 paths, and a set of them is one integer (see `path_sets`).
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arrays import (
    Floats2,
    Floats3,
    Ints2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.engines.tallies import Tallies, propagate
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.search.path_sets import BITS

WIDTH = BITS - 2
OTHER = WIDTH
"""The bit that stands for every path that is not listed. It costs no more than any, and nothing rules it out.
The one bit above it is the sign."""

NOISE = 1e-12
"""Sums of risk this close, relatively, may be equal."""


class Shortcuts(NamedTuple):
    """From node to node over the links that are fixed open."""

    distance: Ints2
    danger: Floats3
    """By material, the most risk on a shortest path. Empty unless carriers break ties the worst way."""


class Lists(NamedTuple):
    """By shipment: the paths that use each link and visit each node, their costs, and those still possible."""

    uses: Ints2
    visits: Ints2
    cost: Floats2
    alive: Ints
    listed: Ints
    """How many paths the list had when it was made."""

    def least_costs(self) -> Floats:
        return np.asarray(np.where(self.alive[:, None] >> np.arange(BITS) & 1, self.cost, np.inf).min(axis=1))


class Domain(NamedTuple):
    state: Ints
    shortcuts: Shortcuts
    lists: Lists

    def copy(self) -> "Domain":
        return Domain(
            self.state.copy(),
            Shortcuts._make(array.copy() for array in self.shortcuts),
            Lists._make(array.copy() for array in self.lists),
        )


def domain_with(roads: Roads, state: Ints) -> Domain:
    """With no path listed yet."""
    nodes, links, shipments = len(roads.out.first) - 1, len(state), len(roads.source)
    distance = np.full((nodes, nodes), FAR, dtype=np.int64)
    np.fill_diagonal(distance, 0)
    shortcuts = Shortcuts(distance, np.zeros((len(roads.risk) if roads.tie < 0 else 0, nodes, nodes)))
    lists = Lists(
        uses=np.zeros((shipments, links), dtype=np.int64),
        visits=np.zeros((shipments, nodes), dtype=np.int64),
        cost=np.zeros((shipments, BITS)),
        alive=np.full(shipments, 1 << OTHER, dtype=np.int64),
        listed=np.ones(shipments, dtype=np.int64),
    )
    domain = Domain(np.full(links, FREE, dtype=np.int64), shortcuts, lists)
    fix(roads, domain, state)
    return domain


def propagate_bans(roads: Roads, tallies: Tallies, state: Ints) -> bool:
    """Fix what the rules and the order of the classes demand; False if they cannot be kept."""
    if roads.layers == 1:
        return propagate(tallies, state)
    layers = state.reshape(roads.layers, -1)
    closed = np.logical_or.accumulate(layers[::-1] == CLOSED)[::-1]
    if (closed & (layers == OPEN)).any():
        return False
    layers[closed] = CLOSED
    possible = propagate(tallies, state)
    layers[np.logical_or.accumulate(layers == OPEN)] = OPEN
    return possible


@entry_point
def fix(roads: Roads, domain: Domain, state: Ints) -> None:
    """Narrow the domain to `state`, and drop the paths that this makes impossible."""
    lists, opened = domain.lists, False
    for link in range(len(state)):
        if state[link] != domain.state[link]:
            domain.state[link] = state[link]
            opened |= state[link] == OPEN
            for side in range(2):
                tail, head = roads.ends[link, side, 0], roads.ends[link, side, 1]
                if state[link] == OPEN and tail >= 0:
                    add_shortcut(domain.shortcuts, tail, head, roads.length[link], roads.risk[:, link])
            for k in range(len(lists.alive) if state[link] == CLOSED else 0):
                lists.alive[k] &= ~lists.uses[k, link]
    everywhere, stack = np.ones(lists.visits.shape[1], np.bool_), new_stack(roads)
    for k in range(len(lists.alive) if opened else 0):
        lists.alive[k] &= ~undercut(
            roads, domain.shortcuts, lists.uses[k], k, lists.alive[k], everywhere, stack
        )


@kernel
def add_shortcut(shortcuts: Shortcuts, tail: int, head: int, length: int, risk: Floats) -> None:
    distance, danger = shortcuts
    for a in range(len(distance)):
        reached = distance[a, tail] + length
        if reached > distance[a, head]:
            continue
        for b in range(len(distance)):
            through = reached + distance[head, b]
            if through <= distance[a, b]:
                for material in range(len(danger)):
                    new = danger[material, a, tail] + risk[material] + danger[material, head, b]
                    if through < distance[a, b] or new > danger[material, a, b]:
                        danger[material, a, b] = new
                distance[a, b] = through


class Stack(NamedTuple):
    """Room for a depth-first walk: rows of (node, last link, paths, length, depth), each with its risk."""

    waiting: Ints
    waiting_risk: Floats
    passed: Ints
    """Rows of (node, length): the watched nodes on the way to the present one."""
    passed_risk: Floats


@kernel
def new_stack(roads: Roads) -> Stack:
    nodes = len(roads.out.first)
    return Stack(np.empty((64, 5), np.int64), np.empty(64), np.empty((nodes, 2), np.int64), np.empty(nodes))


@kernel
def undercut(
    roads: Roads, shortcuts: Shortcuts, uses: Ints, k: int, paths: int, watched: Flags, stack: Stack
) -> int:
    """Those of these paths of shipment k that the shortcuts beat between two watched nodes.

    Paths that begin alike are walked together.
    """
    arcs, material, (distance, danger) = roads.out, roads.material[k], shortcuts
    waiting, waiting_risk, passed, passed_risk = stack
    waiting[0, 0], waiting[0, 1], waiting[0, 2], waiting[0, 3], waiting[0, 4] = (
        roads.source[k],
        -1,
        paths,
        0,
        0,
    )
    waiting_risk[0], size, beaten = 0.0, 1, 0
    while size:
        size -= 1
        node, last, together = waiting[size, 0], waiting[size, 1], waiting[size, 2]
        length, depth, risk = waiting[size, 3], waiting[size, 4], waiting_risk[size]
        if watched[node]:
            for place in range(depth):
                spare = distance[passed[place, 0], node] - (length - passed[place, 1])
                if spare == 0 and len(danger):
                    spare -= danger[material, passed[place, 0], node] + passed_risk[place] > risk * (
                        1 + NOISE
                    )
                if spare < 0:
                    beaten, together = beaten | together, 0
                    break
            passed[depth, 0], passed[depth, 1], passed_risk[depth] = node, length, risk
            depth += 1
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link = arcs.link[arc]
            if link != last and together & uses[link]:
                waiting[size, 0], waiting[size, 1], waiting[size, 2] = (
                    arcs.head[arc],
                    link,
                    together & uses[link],
                )
                waiting[size, 3], waiting[size, 4] = length + roads.length[link], depth
                waiting_risk[size] = risk + roads.risk[material, link]
                size += 1
    return beaten
