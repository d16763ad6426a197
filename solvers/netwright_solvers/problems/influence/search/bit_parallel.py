"""Bit-parallel breadth-first search (multi-source BFS; Then and others 2014), which prices many plans in one pass.

Each bit of a node's words belongs to another plan. Where all delays are equal, the message spreads level by level in
every plan, so one OR along an arc serves 64 plans.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.arrays import Ints2
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.search.dynamic_paths import NEGATIVE, OTHER, empty_labels

MOST_WORDS, MOST_WORDS_IN_ALL = 8, 10**6
"""For one node, as more would not fit the cache; and for all nodes, to limit the memory."""


OPEN, WAITING, DONE = range(3)
"""A node may still hear in some plan; it is in the frontier of the next level; or it has heard in every plan."""


class Prices(NamedTuple):
    cost: int
    """Of the plan itself."""
    versions: Ints
    """What reaches each node first in the plan itself, as in `Spread.versions`; 0 if nothing does."""
    costs: Ints
    """Of its neighbours."""
    work: float
    """In seconds, reckoned from counts."""


class Neighbours:
    """The plans that differ from a given one at one node. A node that is not reached costs more than seeding it."""

    def __init__(self, instance: Instance) -> None:
        labels = empty_labels(instance)
        self._instance, self._first, self._arc = instance, labels.first, labels.arc
        self._unreached = instance.seed_cost + instance.penalty + 1
        self.at_once = 64 * int(np.clip(MOST_WORDS_IN_ALL // instance.size, 1, MOST_WORDS)) - 1
        """How many nodes `price` should be given at most."""

    def price(self, seed: Flags, keeps_flipped: Flags, nodes: Ints, *, of_ties: bool = False) -> Prices:
        """Each of `nodes` in turn is added or dropped as a seed; or, with `of_ties`, keeps the other version."""
        instance, (word, bit) = self._instance, np.divmod(1 + np.arange(len(nodes)), 64)
        words = len(nodes) // 64 + 1
        seeds, keeps = (
            np.repeat(-flags[:, None].astype(np.int64), words, 1) for flags in (seed, keeps_flipped)
        )
        (keeps if of_ties else seeds)[nodes, word] ^= 1 << bit
        totals = np.full((words, 64), instance.seed_cost[seed].sum())
        versions = np.zeros(instance.size, np.int64)
        arcs = _spread(
            self._first, self._arc, instance.penalty, self._unreached, seeds, keeps, totals, versions
        )
        costs = totals[word, bit] + (
            0 if of_ties else np.where(seed[nodes], -1, 1) * instance.seed_cost[nodes]
        )
        work = 1e-4 + (arcs + 4 * instance.size) * (1.2e-8 + 1.8e-9 * words)
        return Prices(int(totals[0, 0]), versions, np.asarray(costs, np.int64), work)


@entry_point
def _spread(
    first: Ints,
    arc: Ints2,
    penalty: Ints,
    unreached: Ints,
    seeds: Ints2,
    keeps: Ints2,
    totals: Ints2,
    versions: Ints,
) -> int:
    """Add each plan's penalties to `totals`, by word and bit, and the first plan's versions to `versions`.

    Gives the number of arcs that it looked at.
    """
    nodes, words = seeds.shape
    # A row of `arrived` or `sent` has the words for the true version, and then those for the flipped one.
    arrived, sent = np.zeros((nodes, 2 * words), np.int64), np.zeros((2, 2 * words), np.int64)
    heard, inverted = np.zeros((nodes, words), np.int64), np.zeros((nodes, words), np.int64)
    fresh = np.zeros((nodes, words), np.int64)
    frontier, senders, status = (
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
        np.zeros(nodes, np.int64),
    )
    for node in range(nodes):
        frontier[node] = node
        for word in range(words):
            arrived[node, word] = seeds[node, word]
    waiting, looked = nodes, 0
    while waiting:
        sending = 0
        for place in range(waiting):
            node, some, everywhere = frontier[place], 0, -1
            if not heard[node, 0] & 1:
                versions[node] = (arrived[node, 0] & 1) + 2 * (arrived[node, words] & 1)
            for word in range(words):
                true, flipped = arrived[node, word], arrived[node, words + word]
                new = fresh[node, word] = (true | flipped) & ~heard[node, word]
                inverted[node, word] |= new & flipped & (~true | keeps[node, word])
                heard[node, word] |= new
                some, everywhere = some | new, everywhere & heard[node, word]
            status[node] = DONE if everywhere == -1 else OPEN
            senders[sending], sending = node, sending + (some != 0)
        waiting = 0
        for place in range(sending):
            node = senders[place]
            for word in range(words):  # Row 0 is what a positive link passes on, and row 1 a negative one.
                sent[0, word] = sent[1, words + word] = fresh[node, word] & ~inverted[node, word]
                sent[1, word] = sent[0, words + word] = fresh[node, word] & inverted[node, word]
            looked += first[node + 1] - first[node]
            for out in range(first[node], first[node + 1]):
                head, negative = arc[out, OTHER], arc[out, NEGATIVE]
                if status[head] == OPEN:
                    status[head], frontier[waiting], waiting = WAITING, head, waiting + 1
                if status[head] == WAITING:
                    for word in range(2 * words):
                        arrived[head, word] |= sent[negative, word]
    for node in range(nodes):
        for word in range(words):
            misled, missed, own, forfeit = (
                inverted[node, word],
                ~heard[node, word],
                penalty[node],
                unreached[node],
            )
            if misled | missed:
                for bit in range(64):
                    totals[word, bit] += (own & -(misled >> bit & 1)) + (forfeit & -(missed >> bit & 1))
    return looked
