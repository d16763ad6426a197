"""Branch and bound over the links' types: each thread dives from a node of the shared queue, in a kernel.

A leaf fixes every type, and leaves the follower's problem: to choose among equally short paths so that all fits.
"""

from functools import partial

import numpy as np

from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.infeasibility import no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.search.branching import caps_of, deepest, explore, workspace
from netwright_solvers.problems.equipment.search.data import data_of, tallies_for
from netwright_solvers.problems.equipment.search.follower import Follower
from netwright_solvers.problems.equipment.search.paths import NO_CANDIDATES, Candidates, candidates_of
from netwright_solvers.runtime.search import Search

BITS = 63
"""A set of links or nodes is the bits of one integer, so larger networks are left to the model."""

MOST_PATHS, MOST_CUTS = 150_000, 400
"""With more paths column generation is quicker than filtering them, and more cuts cost more than they prune."""

SECONDS_A_STEP, SLICE, DIVE = 5e-9, 4_000_000, 12_000_000
"""The steps in a call of the kernel, and in a dive, after which its open nodes go back to the queue."""

STRIDE = 0.015
"""The share by which a pass may raise the bound. Room for one card more can make the tree ten times larger."""

LISTED_FIRST = 1.5
"""Where both trees are searched, the seconds of work that the one on listed paths gets first."""


def on_listed_paths(instance: Instance, search: Search, lane: int) -> None:
    """This tree is likely to end, so it goes straight for the proof."""
    if _small(instance) and len((candidates := search.once(_candidates)).links):
        _search(instance, search, candidates, search.once(_tree))


def by_column_generation(instance: Instance, search: Search, lane: int) -> None:
    """This tree may never end, so it is searched in passes, each of which raises the bound."""
    if wait_for_passes(instance, search):
        _search(instance, search, NO_CANDIDATES, search.once(_tree_in_passes))


def wait_for_passes(instance: Instance, search: Search) -> bool:
    """Whether column generation is to run: with too many paths to list, or under a cap, which it exploits better."""
    if not _small(instance):
        return False
    if len(search.once(_candidates).links):
        if not len(caps_of(tallies_for(instance, search))[1]):
            return False
        search.wait_for(LISTED_FIRST)
    return not search.over


def _search(instance: Instance, search: Search, candidates: Candidates, tree: BranchAndBound[Ints]) -> None:
    data, tallies, follower = search.once(data_of), tallies_for(instance, search), Follower(instance, search)
    stack, scratch = workspace(data, candidates, search.once(tight_cuts).tightest(MOST_CUTS), tallies)
    types = np.zeros(len(instance.cost), np.int64)

    def dive(bound: float, sets: Ints, cutoff: float) -> Expansion[Ints]:
        stack.size[0], stack.sets[0], stack.barred[0], stack.span[0] = 1, sets, 0, (1, len(candidates.links))
        undecided, done = [], 0
        while stack.size[0] and done < DIVE and not search.over:
            budget = min(cutoff, search.cutoff)
            leaf, steps = explore(data, candidates, stack, scratch, tallies, types, budget, SLICE)
            if leaf and follower.offer_if_routable(types) is None:
                undecided.append(instance.cost_of(types))
            done += steps + 10_000
        children = [(bound, child) for child in stack.sets[: stack.size[0]].copy()]
        return Expansion(children, 5e-5 + SECONDS_A_STEP * done, min(undecided, default=None))

    tree.run(dive)


def _small(instance: Instance) -> bool:
    return max(len(instance.cost), len(instance.network.nodes)) <= BITS


def _candidates(instance: Instance, search: Search) -> Candidates:
    data = search.once(data_of)
    return candidates_of(data, min(MOST_PATHS, 2**26 // deepest(data)))


def _tree(instance: Instance, search: Search, *, deepening: bool = False) -> BranchAndBound[Ints]:
    sets = instance.allowed @ (1 << np.arange(len(instance.names)))
    explain = partial(no_choice_fits, instance)
    return BranchAndBound(
        search, sets, 0, node_bytes=sets.nbytes, explain=explain, deepening=deepening, stride=STRIDE
    )


def _tree_in_passes(instance: Instance, search: Search) -> BranchAndBound[Ints]:
    return _tree(instance, search, deepening=True)
