"""How the message spreads from given seeds, straight from the definition."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.influence.instance import Instance

TRUE, FLIPPED, BOTH = 1, 2, 3
"""The versions that reach a node first, as bits."""

TIE_STEPS = 100_000


@dataclass(frozen=True)
class Spread:
    """Who hears when. `first` holds the arcs that arrive first at their heads, the earliest heads first."""

    instance: Instance
    seed: Flags
    time: Floats
    first: Ints

    @classmethod
    def of(cls, instance: Instance, seed: Flags) -> "Spread":
        tail, head = instance.arcs.tail, instance.arcs.head
        time = np.full(instance.size, np.inf)
        if seed.any():
            time = dijkstra(instance.graph, indices=np.flatnonzero(seed), min_only=True)
        first = np.flatnonzero(time[tail] + instance.delay == time[head])
        return cls(instance, seed, time, first[np.lexsort((head[first], time[head[first]]))])

    def steps(self, which: Ints) -> list[list[int]]:
        """The tails, heads and negative flags of these arcs."""
        arcs = self.instance.arcs
        return [column[which].tolist() for column in (arcs.tail, arcs.head, self.instance.negative)]

    def versions(self, keeps_flipped: Flags | bool) -> tuple[Ints, Flags]:
        """What reaches each node first, and who is inverted, given what each would keep of both."""
        keeps_flipped = np.broadcast_to(keeps_flipped, self.seed.shape)
        tails, heads = self.instance.arcs.tail[self.first], self.instance.arcs.head[self.first]
        keeps, heard = keeps_flipped.tolist(), np.where(self.seed, TRUE, 0).tolist()
        # Only those who pass the message on need be taken in order; most nodes of a large network do not.
        for tail, head, negative in zip(*self.steps(self.first[np.isin(heads, tails)]), strict=True):
            flipped = heard[tail] == FLIPPED or (heard[tail] == BOTH and keeps[tail])
            heard[head] |= FLIPPED if flipped != negative else TRUE
        arrived = np.array(heard, dtype=np.int64)

        def inverted() -> Flags:
            return np.asarray((arrived == FLIPPED) | ((arrived == BOTH) & keeps_flipped))

        brings_flipped = inverted()[tails] != self.instance.negative[self.first]
        arrived[heads[brings_flipped]] |= FLIPPED
        arrived[heads[~brings_flipped]] |= TRUE
        return arrived, inverted()

    def cost(self, keeps_flipped: Flags | bool) -> int:
        return self.instance.cost(self.seed, self.versions(keeps_flipped)[1])

    def best_ties(self) -> Flags:
        """Who is inverted under the best choices at ties that a limited search finds.

        Choosing is itself a hard problem. The search starts from the better of the two uniform rules, and on a
        small network it ends with the best there is.
        """
        best = min((self.versions(rule)[1] for rule in (False, True)), key=self._penalties)
        if len(self.first) > TIE_STEPS // 10:
            return best
        senders: dict[int, list[tuple[int, int]]] = {}
        for tail, head, negative in zip(*self.steps(self.first), strict=True):
            senders.setdefault(head, []).append((tail, negative))
        order, penalty = list(senders), self.instance.penalty.tolist()
        passes_on = set(self.instance.arcs.tail[self.first].tolist())
        inverted, least, steps = [False] * len(penalty), self._penalties(best), 0
        untried = [(0, 0, False)]
        while untried and steps < TIE_STEPS:
            start, paid, flip = untried.pop()
            for place in range(start, len(order)):
                node = order[place]
                offered = {inverted[tail] != negative for tail, negative in senders[node]}
                inverted[node] = (flip and place == start) or False not in offered
                if not inverted[node] and True in offered and node in passes_on:
                    untried.append((place, paid, True))
                paid += penalty[node] * inverted[node]
                steps += len(senders[node])
                if paid >= least:
                    break
            if paid < least:
                least, best = paid, np.array(inverted, dtype=np.bool_)
        return best

    def _penalties(self, inverted: Flags) -> int:
        return int(self.instance.penalty[inverted].sum())
