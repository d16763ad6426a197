"""Depth-first search for the best choices at ties, given the seeds. It takes the nodes in order of arrival."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arrays import Ints2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.paths import FAR, pop, push
from netwright_solvers.problems.influence.search.dynamic_paths import DELAY, NEGATIVE, OTHER


class TieGraph(NamedTuple):
    """`first` and `arc` are as in `Labels`, and `between` is as in `Distances` but in whole numbers."""

    first: Ints
    arc: Ints2
    between: Ints2
    penalty: Ints
    choose_ties: bool


@kernel
def least_penalties(net: TieGraph, seed: Flags, under: int, steps: int, best: Flags) -> tuple[int, int]:
    """The least penalties below `under`, with who is then inverted in `best`, or else `under`; and the steps used."""
    first, arc, _, penalty, choose_ties = net
    nodes = len(seed)
    time, order = _arrivals(net.between, seed)
    inverted, untried = np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_)
    paid = np.zeros(nodes + 1, np.int64)
    place = 0
    for step in range(steps):
        if place == nodes or paid[place] >= under:
            if paid[place] < under:
                under = paid[place]
                for node in range(nodes):
                    best[node] = inverted[node]
            place -= 1
            while place >= 0 and not untried[place]:
                place -= 1
            if place < 0:
                return under, step
            node = order[place]
            untried[place], inverted[node] = False, True
        else:
            node, heard = order[place], 0
            for into in range(first[nodes + node], first[nodes + node + 1]):
                if time[arc[into, OTHER]] + arc[into, DELAY] == time[node]:
                    heard |= 1 << (inverted[arc[into, OTHER]] ^ arc[into, NEGATIVE])
            inverted[node], untried[place] = heard == 2 or (heard == 3 and not choose_ties), False
            # Only a node that passes the message on can gain by the flipped one.
            if heard == 3 and choose_ties:
                for out in range(first[node], first[node + 1]):
                    untried[place] |= time[node] + arc[out, DELAY] == time[arc[out, OTHER]]
        paid[place + 1] = paid[place] + penalty[node] * inverted[node]
        place += 1
    return under, steps


@kernel
def _arrivals(between: Ints2, seed: Flags) -> tuple[Ints, Ints]:
    """When each node hears, and the nodes in that order."""
    nodes = len(seed)
    time, order = np.full(nodes, FAR, np.int64), np.zeros(nodes, np.int64)
    keys, items = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    for node in range(nodes):
        for sender in range(nodes):
            time[node] = min(time[node], between[node, sender] if seed[sender] else FAR)
        push(keys, items, node, time[node], node)
    for place in range(nodes):
        order[place] = items[0]
        pop(keys, items, nodes - place)
    return time, order
