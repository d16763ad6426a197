"""Maximum coverage of the sample: a set counts at most once, and no more often than it holds seeds.

A large sample would give too many rows. Its sets are then added up in groups, each held down by Benders cuts
(Cordeau, Furini and Ljubić 2019), which give the same linear relaxation.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csc_array, csr_array

from netwright_solvers.core.replay import Decisions, Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.formulation import Choices, Formulation, keep_rule
from netwright_solvers.engines.linear import Constraints, Model
from netwright_solvers.problems.reach.evaluation import require_limits
from netwright_solvers.problems.reach.instance import Instance
from netwright_solvers.runtime.search import Search

FEW_ENTRIES = 5000
"""A sample with up to so many sets and entries has a row for each set."""

ROUND, FEWEST_GROUPS = 60_000, 4
"""The nonzeros in one round of cuts, as groups × candidates. More groups need fewer rounds."""

FULL = 8
"""What a group's variable is when all its sets are covered. Solvers' tolerances then stay below one draw."""


def nonzeros(instance: Instance) -> int:
    """With the cuts of about twenty rounds."""
    return 20 * min(len(instance.ids) ** 2, max(ROUND, FEWEST_GROUPS * len(instance.ids)))


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    return CoverageModel(instance, search, ~instance.barred).formulation()


def first_plan(instance: Instance, search: Search) -> None:
    """Offer the pinned seeds alone. More seeds only cost more, so if these break a limit there is no plan."""
    require_limits(instance, instance.forced, "pinned seeds")
    search.step = instance.sample.unit
    offer(instance, search, instance.forced)
    search.prove(search.step * instance.sample.covered(~instance.barred))


def offer(instance: Instance, search: Search, seed: Flags) -> bool:
    """False if the seeds break a limit or a rule."""
    if kept := not any(limit.broken(seed).any() for limit in (*instance.limits, *search.limits)):
        search.offer(Decisions(nodes={"seed": seed}), instance.sample.unit * instance.sample.covered(seed))
    return kept


def no_seeds() -> Infeasible:
    return Infeasible("No seeds keep the pins, the limits and the rules.")


class CoverageModel:
    """Only the candidates may be seeds. The pinned seeds must be among them."""

    def __init__(self, instance: Instance, search: Search, candidates: Flags) -> None:
        self._instance, self._search, sample, size = instance, search, instance.sample, len(instance.ids)
        self._nodes, self._sets, self.model = np.flatnonzero(candidates), sample.sets[:, candidates], Model()
        self._chosen = self.model.binaries(len(self._nodes), lower=instance.forced[candidates])
        self.seed = self._chosen.sum_by(self._nodes, size)
        self.model.add(*(keep_rule(limit, self.seed, size) for limit in instance.limits))

        self._group, sets = _groups_of(self._sets, sample.weight), self._sets
        draws = np.bincount(self._group, sample.weight) / FULL
        self._share = sample.weight / draws[self._group]
        owner = np.repeat(np.arange(len(self._group)), np.diff(sets.indptr))
        self._terms, term = np.unique(
            self._group[owner] * len(self._nodes) + sets.indices, return_inverse=True
        )
        self._adds = csc_array((self._share[owner], term, sets.indptr), (len(self._terms), len(self._group)))
        """What each set adds to each term of its group's cut, a term being a group and a candidate."""
        self._covered = self.model.continuous(len(draws), upper=FULL)
        self.model.add(self._count_covered_sets(np.zeros(len(self._nodes))))
        self.model.maximise(sample.unit * draws @ self._covered)

    def formulation(self) -> Formulation:
        return Formulation(
            model=self.model,
            lazy=self._check,
            cuts=lambda values: [self._count_covered_sets(self._chosen.at(values))],
            effort=0.5,
            options=dict.fromkeys(["presolve", "cuts", "heuristics"], "off"),  # The LP is nearly whole.
            states={"node.seed": self.seed},
            choices=Choices(
                variables=self._chosen,
                values=lambda plan: np.asarray(plan.nodes["seed"])[self._nodes],
                node=self._nodes,
            ),
            explain=no_seeds,
        )

    def _count_covered_sets(self, seeds: Floats) -> Constraints:
        """A set counts for no more than 1, nor than its seeds. Each takes the bound that is lower at these seeds."""
        self._search.spend(1e-3 + 3e-9 * self._sets.nnz + 1e-8 * len(self._group))
        short, shape = self._sets @ seeds < 1 - 1e-6, (len(self._covered), len(seeds))
        weights = csr_array((self._adds @ short, np.divmod(self._terms, max(1, len(seeds)))), shape)
        return self._covered <= self._chosen.combined(weights) + np.bincount(
            self._group, self._share * ~short
        )

    def _check(self, values: Floats) -> Iterator[Constraints]:
        """Any whole-number solution is a plan, unless it breaks a limit by less than the solver's tolerance."""
        seed = self.seed.at(values) > 0.5
        if not offer(self._instance, self._search, seed | self._instance.forced):
            yield np.where(seed, 1, -1) @ self.seed <= seed.sum() - 1
        yield self._count_covered_sets(self._chosen.at(values))


def _groups_of(sets: csr_array, weight: Floats) -> Ints:
    """Sets go by their most frequent node. They are then alike, and tend to be covered together."""
    if max(sets.nnz, len(weight)) <= FEW_ENTRIES:
        return np.arange(len(weight))
    rank, filled = np.argsort(np.argsort(-weight @ sets, kind="stable")), np.diff(sets.indptr) > 0
    hub = np.zeros(len(weight), np.int64)
    hub[filled] = np.minimum.reduceat(rank[sets.indices], sets.indptr[:-1][filled])
    return np.unique(hub % max(FEWEST_GROUPS, ROUND // max(1, len(rank))), return_inverse=True)[1]
