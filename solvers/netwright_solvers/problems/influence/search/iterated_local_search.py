"""Iterated local search, for large networks with equal delays and few seeds.

There, each seed decides when most nodes hear, so a move of the annealing costs a pass over the network. A bit-parallel
pass prices hundreds of moves instead, which makes it affordable to look for the best seed to add among all nodes.
"""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.influence.distances import SMALL
from netwright_solvers.problems.influence.evaluation.spread import BOTH, FLIPPED
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import chosen, offer
from netwright_solvers.problems.influence.search.bit_parallel import Neighbours, Prices
from netwright_solvers.problems.influence.search.dual_bound import HEAD_START
from netwright_solvers.problems.influence.search.heuristic import stake
from netwright_solvers.runtime.search import Search

FEW_SEEDS = 40
"""With more seeds than this to choose, a move changes little of the network, and annealing does better."""

MOST_PASSES = 16
"""For one step. Where that does not cover all the candidates, it covers a random sample."""

TEMPERATURE, TABU_TENURE = 2.0, 20
"""A worse local optimum is accepted by the Metropolis criterion, in units of `stake`. A seed that a perturbation
drops stays out for up to so many iterations, or else the descent would mostly put it back."""

NOW_AND_THEN = 0.3
"""The chance of each step that is not always taken."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    """It leaves its core to the annealing once the best plan, or its own, has more than a few seeds."""
    if instance.size <= SMALL or not len(instance.delay) or np.ptp(instance.delay):
        return
    search.wait_for(HEAD_START * len(instance.delay))
    search.spend(1e-3)  # With rules, this is where it learns of the whole search's best plan.
    most = FEW_SEEDS + instance.reaching_everybody(instance.forced).sum()
    walk = None
    while search.decisions and chosen(search.decisions)[0].sum() <= most and not search.over:
        walk = walk or IteratedLocalSearch(instance, search, lane, most)
        if walk.iterate() >= most:
            return


class IteratedLocalSearch:
    """It starts from the best plan so far, and adds no seed beyond `most_seeds`.

    A node remembers what it would keep at a tie even while it has none. A hub that is best inverted therefore stays
    so when a move gives it the choice again.
    """

    def __init__(self, instance: Instance, search: Search, lane: int, most_seeds: int) -> None:
        assert search.decisions
        self._instance, self._search, self._neighbours = instance, search, Neighbours(instance)
        self._rng, self._most_seeds = (
            np.random.default_rng([search.seed, lane]),
            min(most_seeds, instance.max_seeds),
        )
        self._temperature, self._tabu = TEMPERATURE * stake(instance), np.zeros(instance.size, np.int64)
        self._choose_ties = instance.params.ties == "best"
        # A node that nobody can tell is a seed in every plan.
        self._free = (
            ~instance.forced & ~instance.barred & np.isin(np.arange(instance.size), instance.arcs.head)
        )
        self._component_size = np.bincount(instance.component)[instance.component]
        self._seed, inverted = chosen(search.decisions)
        self._keeps_flipped = inverted | (not self._choose_ties)
        prices = self._price(np.zeros(0, np.int64))
        self._keeps_flipped &= (prices.versions == BOTH) | (not self._choose_ties)
        self._cost = prices.cost

    def iterate(self) -> int:
        """Perturb the plan, descend to a local optimum, and go on from there or from the plan before.

        Gives the number of seeds that it goes on with.
        """
        instance, before = self._instance, (self._seed.copy(), self._keeps_flipped.copy())
        self._perturb()
        while self._toggle_best(self._addable()):
            self._choose_versions()
        while self._toggle_best(self._seed & self._free):
            pass
        cost, versions, _, _ = self._choose_versions()
        if complete := versions.all():
            inverted = (versions == FLIPPED) | ((versions == BOTH) & self._keeps_flipped)
            offer(instance, self._search, self._seed, inverted)
        if complete and cost <= self._cost + self._rng.exponential(self._temperature):
            self._cost = cost
        else:
            self._seed, self._keeps_flipped = before
        return int(self._seed.sum())

    def _perturb(self) -> None:
        """Drop a seed or two, mostly in the large components, and now and then add one at random."""
        rng, seed = self._rng, self._seed
        self._tabu -= 1
        for _ in range(1 + (rng.random() < NOW_AND_THEN)):
            if (node := self._draw(self._component_size * (seed & self._free))) is not None:
                seed[node] = False
                self._tabu[node] = 0 if rng.random() < NOW_AND_THEN else rng.integers(1, TABU_TENURE)
        if rng.random() < NOW_AND_THEN:
            degree = np.diff(self._instance.arcs.first)
            if (node := self._draw((degree + degree.mean()) * self._addable())) is not None:
                seed[node] = True
                self._choose_versions()

    def _addable(self) -> Flags:
        instance, seed = self._instance, self._seed
        affordable = instance.seed_cost <= instance.budget - instance.seed_cost[seed].sum()
        return np.asarray(
            self._free & ~seed & affordable & (self._tabu <= 0) & (seed.sum() < self._most_seeds)
        )

    def _toggle_best(self, candidates: Flags) -> bool:
        """Add or drop the best of these seeds, unless that would raise the cost."""
        at_once = self._neighbours.at_once
        nodes = self._rng.permutation(np.flatnonzero(candidates))[: MOST_PASSES * at_once]
        if not len(nodes) or self._search.over:
            return False
        passes = [self._price(part) for part in np.array_split(nodes, -(-len(nodes) // at_once))]
        costs = np.concatenate([prices.costs for prices in passes])
        best = nodes[costs.argmin()]
        if taken := bool(costs.min() < passes[0].cost + self._seed[best]):  # At equal cost, fewer seeds win.
            self._seed[best] ^= True
        return taken

    def _choose_versions(self) -> Prices:
        """Steepest descent on the choices at ties. Gives the prices of the plan that it ends with."""
        prices = self._price(np.zeros(0, np.int64))
        while self._choose_ties:
            tied = self._rng.permutation(np.flatnonzero(prices.versions == BOTH))[: self._neighbours.at_once]
            prices = self._price(tied, of_ties=True)
            # A choice of the flipped version that no longer makes a difference is forgotten now and then.
            forgotten = self._keeps_flipped[tied] & (self._rng.random(len(tied)) < NOW_AND_THEN)
            gains = 2 * (prices.cost - prices.costs) + forgotten
            if gains.max(initial=0) == 0 or self._search.over:
                break
            self._keeps_flipped[tied[gains.argmax()]] ^= True
        return prices

    def _price(self, nodes: Ints, *, of_ties: bool = False) -> Prices:
        prices = self._neighbours.price(self._seed, self._keeps_flipped, nodes, of_ties=of_ties)
        self._search.spend(prices.work)
        return prices

    def _draw(self, weights: Ints | Floats) -> int | None:
        return int(self._rng.choice(len(weights), p=weights / weights.sum())) if weights.any() else None
