"""Independent cascades, many at once: a breadth-first search whose states are pairs of a cascade and a node.

An arc of probability p is crossed as often as a Poisson process of rate −log(1 − p) has an event. So a node draws
its number of events and then the arc of each, and the work goes with the arcs that are crossed, not with all arcs.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.random import PCG64, RandomState
from scipy.sparse import csr_array

from netwright_solvers.core.tables import Floats, Ints

Starts = Callable[[Ints], Ints]
"""From the numbers of some cascades, a row for each with the nodes where it starts."""

LIKELY = 0.5
"""An arc that is likelier than this has a draw of its own, as its rate may be infinite."""

BATCH_STATES, BATCH_STEPS, BATCH_CASCADES = 2**29, 2**20, 2**13
"""The most that one batch takes on, at one bit a state. A change to these changes every sample."""


def stream(seed: int, number: int) -> RandomState:
    """NumPy promises that this older kind of generator gives the same numbers in every release."""
    return RandomState(PCG64([seed, number]))


class Cascades:
    """Nodes are taken in the given order and arcs in that of their ends, so the order of the rows does not matter."""

    def __init__(self, order: Ints, tail: Ints, head: Ints, probability: Floats) -> None:
        self._order, self._rank, nodes = order, np.argsort(order), np.arange(len(order) + 1)
        arcs = np.lexsort((probability, self._rank[head], self._rank[tail], probability > LIKELY))
        tail, self._head, self._probability = (
            self._rank[tail[arcs]],
            self._rank[head[arcs]],
            probability[arcs],
        )
        rare = int((probability <= LIKELY).sum())
        self._rates = np.r_[0, np.cumsum(-np.log1p(-self._probability[:rare]))]
        self._first_rare = np.searchsorted(tail[:rare], nodes)
        self._first_likely = rare + np.searchsorted(tail[rare:], nodes)

    def batches(self, starts: Starts, rng: RandomState) -> Iterator[tuple[csr_array, int]]:
        """Without end: who hears, by cascade and node; and the steps taken so far."""
        size, done, steps, batch = len(self._order), 0, 0, 4
        most = max(batch, min(BATCH_CASCADES, BATCH_STATES // size))
        heard = np.zeros(most * size // 8 + 1, np.uint8)
        while True:
            states = (size * np.arange(batch)[:, None] + self._rank[starts(done + np.arange(batch))]).ravel()
            levels = [states[:0]]
            while len(states):
                steps += len(states)
                states = np.sort(states[heard[states >> 3] >> (states & 7) & 1 == 0])
                levels.append(states := states[np.diff(states, prepend=-1) > 0])
                np.add.at(heard, states >> 3, (1 << (states & 7)).astype(np.uint8))
                states = self._passed_on(states, rng)
            states = np.sort(np.concatenate(levels))
            heard[states >> 3] = 0
            first = np.searchsorted(states, size * np.arange(batch + 1)).astype(np.int32)
            nodes = self._order[states % size].astype(np.int32)
            yield csr_array((np.ones(len(states), np.bool_), nodes, first), (batch, size)), steps
            done += batch
            batch = max(1, min(most, 8 * done, BATCH_STEPS * done // max(1, steps)))

    def _passed_on(self, states: Ints, rng: RandomState) -> Ints:
        node = states % len(self._order)
        first, end = self._first_rare[node], self._first_rare[node + 1]
        low, rate = self._rates[first], self._rates[end] - self._rates[first]
        sender = np.repeat(np.arange(len(node)), rng.poisson(rate))
        event = low[sender] + rate[sender] * rng.random_sample(len(sender))
        rare = np.minimum(np.searchsorted(self._rates, event, "right"), end[sender]) - 1

        first, end = self._first_likely[node], self._first_likely[node + 1]
        trying = np.repeat(np.arange(len(node)), end - first)
        likely = np.arange(len(trying)) + (end - np.cumsum(end - first))[trying]
        crossed = rng.random_sample(len(likely)) < self._probability[likely]
        senders, arcs = np.concatenate([sender, trying[crossed]]), np.concatenate([rare, likely[crossed]])
        return np.asarray((states - node)[senders] + self._head[arcs])
