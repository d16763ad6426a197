"""The greedy algorithm for maximum coverage (Nemhauser, Wolsey and Fisher 1978), and exchanges of its seeds."""

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.formulation import keep_rule
from netwright_solvers.engines.linear import Constraints, Model, joined
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.reach.instance import Instance
from netwright_solvers.problems.reach.model import first_plan, no_seeds, offer
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    first_plans(instance, search)
    exchange(instance, search)


def first_plans(instance: Instance, search: Search) -> None:
    """Under a budget, choosing by gain and choosing by gain for the money can each be far the better."""
    first_plan(instance, search)
    for by_cost in (False, True)[: 1 + (instance.params.budget is not None)]:
        cover = Cover(instance, search, instance.forced)
        cover.fill(by_cost=by_cost)
        offer(instance, search, cover.seed)
    if search.decisions is None:
        _any_plan(instance, search)
    elif instance.params.max_seeds is not None:
        cover = Cover(instance, search, np.asarray(search.decisions.nodes["seed"]))
        best_gains = np.sort(cover.gain[~instance.barred])[::-1][: instance.params.max_seeds]
        search.prove(search.step * (cover.covered + best_gains.sum()))  # Coverage is submodular.


def exchange(instance: Instance, search: Search) -> None:
    """Drop each seed in turn, and fill its room with others, for as long as that covers more or needs fewer seeds."""
    best = None
    while search.decisions and best != search.best and not search.over:
        best, cover = search.best, Cover(instance, search, np.asarray(search.decisions.nodes["seed"]))
        cover.fill(by_cost=True)
        for node in np.flatnonzero(cover.seed & ~instance.forced).tolist():
            before = cover.covered, 0
            cover.flip(node)
            added = cover.fill(by_cost=True, without=node)
            if cover.violation() or (cover.covered, 1 - len(added)) <= before:
                for other in (*added, node):
                    cover.flip(other)
            if search.over:
                break
        offer(instance, search, cover.seed)


def seed_rows(instance: Instance, search: Search) -> Constraints:
    """The limits and the rules, over the nodes, in whole numbers."""
    seed = Model().binaries(size := len(instance.ids))
    rows = [
        (seed[limit.row] * limit.weight)
        .sum_by(limit.group, len(limit.groups))
        .between(limit.least, limit.most)
        for limit in (*instance.limits, *search.limits)
    ]
    return joined(rows, size)


class Cover:
    """Some seeds, with the draws that they cover, and the `gain` that each other node would add."""

    def __init__(self, instance: Instance, search: Search, seed: Flags) -> None:
        self._instance, self._search, self._sample = instance, search, instance.sample
        self.seed = seed.astype(np.bool_)
        self._rows, self._times = search.once(seed_rows), self._sample.sets @ self.seed
        self._entries, self._total = self._rows.matrix.tocoo(), self._rows.matrix @ self.seed
        self._by_node = self._rows.matrix.tocsc()
        self.covered = self._sample.covered(self.seed)
        self.gain: Floats = (self._sample.weight * (self._times == 0)) @ self._sample.sets

    def flip(self, node: int) -> None:
        sample, change = self._sample, -1 if self.seed[node] else 1
        sets = sample.by_node.indices[slice(*sample.by_node.indptr[node : node + 2])]
        turned = sets[self._times[sets] == self.seed[node]]
        self._times[sets] += change
        self.covered += change * sample.weight[turned].sum()
        self.gain -= change * sample.weight[turned] @ sample.sets[turned]
        own = slice(*self._by_node.indptr[node : node + 2])
        self._total[self._by_node.indices[own]] += change * self._by_node.data[own]
        self.seed[node] ^= True
        self._search.spend(3e-4 + 1e-7 * len(turned) + 3e-8 * self._entries.nnz)

    def violation(self) -> float:
        return float(self._excess(np.arange(len(self._total)), 0.0).sum())

    def fill(self, *, by_cost: bool, without: int | None = None) -> list[int]:
        """Add the best node that breaks nothing, again and again. While a rule lacks seeds, it must help that rule."""
        instance, entries, added = self._instance, self._entries, list[int]()
        cost = (
            instance.seed_cost + 1e-9 * (instance.seed_cost.max(initial=0) or 1)
            if by_cost and instance.params.budget is not None
            else 1.0
        )
        while not self._search.over:
            now = self._excess(np.arange(len(self._total)), 0.0)[entries.row]
            change = self._excess(entries.row, entries.data) - now
            fits = ~(self.seed | instance.barred)
            fits[entries.col[change > 0]] = False
            fits[[] if without is None else without] = False
            fits &= np.bincount(entries.col, change, len(fits)) < 0 if now.any() else self.gain > 0
            if not fits.any():
                break
            added.append(int(np.where(fits, self.gain / cost, -1).argmax()))
            self.flip(added[-1])
        return added

    def _excess(self, row: Ints, more: Floats | float) -> Floats:
        total = self._total[row] + more
        return np.asarray(np.maximum(total - self._rows.upper[row], self._rows.lower[row] - total).clip(0))


def _any_plan(instance: Instance, search: Search) -> None:
    """Where rules defeat the greedy choice: a model of the seeds alone, each worth what it covers by itself."""
    model, sample = Model(), instance.sample
    seed = model.binaries(len(instance.ids), lower=instance.forced, upper=~instance.barred)
    model.add(*(keep_rule(limit, seed, len(seed)) for limit in (*instance.limits, *search.limits)))
    model.maximise(sample.weight @ sample.sets @ seed)
    mip = Mip(model=model, found=lambda values: offer(instance, search, seed.at(values) > 0.5))
    if solve_mip(mip, search, stop=lambda: bool(search.decisions)).infeasible:
        raise no_seeds()
