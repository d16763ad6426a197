"""Branch and bound over the links' types: each thread dives from a node of the shared queue, in a kernel.

A leaf fixes every type, and leaves the follower's problem: to choose among equally short paths so that all fits.
"""

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.evaluation.routing import EFFORT, Routing
from netwright_solvers.problems.equipment.infeasibility import no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.plans import offer_if_routable
from netwright_solvers.problems.equipment.search.branching import deepest, explore, workspace
from netwright_solvers.problems.equipment.search.paths import Candidates, candidates_of
from netwright_solvers.problems.equipment.search.routing import FITS, OVERLOADED, Router, data_of
from netwright_solvers.runtime.search import Search

MOST_PATHS, MOST_CUTS = 400_000, 400
"""With more paths no tree ends in minutes, and more cuts cost more than they prune."""

BACKTRACKS = 200_000
"""At a leaf, before CP-SAT takes over."""

SECONDS_A_STEP, SLICE, DIVE = 5e-9, 4_000_000, 30_000_000
"""The steps in a call of the kernel, and in a dive, after which its open nodes go back to the queue."""


def solve(instance: Instance, search: Search, lane: int) -> None:
    candidates, tree = search.once(_root)
    if candidates is None:
        return
    router, types = Router(instance, search), np.zeros(len(instance.cost), np.int64)
    data, tallies = router.data, router.tallies
    stack, scratch = workspace(data, candidates, search.once(tight_cuts).tightest(MOST_CUTS))

    def routable() -> bool | None:
        verdict = router.offer_if_fits(types, BACKTRACKS)
        if verdict in (FITS, OVERLOADED):
            return verdict == FITS
        search.spend(0.05)
        return offer_if_routable(search, Routing(instance, types), EFFORT)

    def dive(bound: float, sets: Ints, cutoff: float) -> Expansion[Ints]:
        stack.size[0], stack.sets[0], stack.barred[0], stack.span[0] = 1, sets, 0, (1, len(candidates.links))
        undecided, done = [], 0
        while stack.size[0] and done < DIVE and not search.over:
            budget = min(cutoff, search.cutoff)
            leaf, steps = explore(data, candidates, stack, scratch, tallies, types, budget, SLICE)
            if leaf and routable() is None:
                undecided.append(instance.cost_of(types))
            done += steps + 10_000
            search.spend(SECONDS_A_STEP * (steps + 10_000))
        children = [(bound, child) for child in stack.sets[: stack.size[0]].copy()]
        return Expansion(children, 5e-5, min(undecided, default=None))

    tree.run(dive)


def _root(instance: Instance, search: Search) -> tuple[Candidates | None, BranchAndBound[Ints]]:
    data = search.once(data_of)
    candidates = candidates_of(data, min(MOST_PATHS, 2**26 // deepest(data)))
    sets = instance.allowed @ (1 << np.arange(len(instance.names)))
    tree = BranchAndBound(search, sets, 0, node_bytes=sets.nbytes, explain=lambda: no_choice_fits(instance))
    return candidates, tree
