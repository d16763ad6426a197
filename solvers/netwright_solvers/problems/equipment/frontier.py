"""The branch and bound as threads share it: who searches which branch, and what is proven when none is left."""

import math
import threading
import time

import numpy as np

from netwright_solvers.problems.equipment.bounds import cost_step
from netwright_solvers.problems.equipment.branching import Rules, deepest, explore, workspace
from netwright_solvers.problems.equipment.candidates import candidates_of
from netwright_solvers.problems.equipment.cuts import Cuts
from netwright_solvers.problems.equipment.infeasibility import no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.judge import Judge
from netwright_solvers.problems.equipment.routing import UNDECIDED, data_of
from netwright_solvers.runtime.search import Search

MOST_PATHS = 400_000
SLICE = 1_000
"""Branches between two looks at the clock."""


class Tree:
    """`candidates` is None where the network has too many paths to be searched in this way."""

    def __init__(self, instance: Instance, search: Search, cuts: Cuts, rules: Rules) -> None:
        self.instance, self.search, self.rules = instance, search, rules
        self.cuts = cuts if rules.cuts else Cuts(cuts.inside[:0], cuts.crossing[:0], cuts.volume[:0])
        self.data = data_of(instance)
        self.toll = (instance.cost[:, 1:] / instance.capacity[1:]).min(axis=1)
        self.candidates = candidates_of(self.data, self.toll, min(MOST_PATHS, 2**26 // deepest(self.data)))
        self.spare = [instance.allowed @ (1 << np.arange(len(instance.names)))]
        """Branches that no thread has taken."""
        self.lock = threading.Lock()
        self.unfinished = 1
        self._step = cost_step(instance)

    @property
    def budget(self) -> float:
        """The most that a plan worth finding can cost."""
        return min(self.search.cutoff, self.search.best - 0.999 * self._step)

    def finish_branch(self) -> None:
        with self.lock:
            self.unfinished -= 1
            if self.unfinished:
                return
        if self.search.best == math.inf:
            raise no_choice_fits(self.instance)
        best, cutoff = self.search.best, self.search.cutoff
        self.search.prove(best if self._step and best - self._step < cutoff else cutoff)


class Climber:
    """One thread's part of the search."""

    def __init__(self, tree: Tree) -> None:
        assert tree.candidates
        self._tree, self._candidates = tree, tree.candidates
        self._stack, self._scratch = workspace(tree.data, tree.candidates, tree.cuts, tree.toll)
        self._judge = Judge(tree.instance, tree.search)

    def climb(self, slices: int) -> None:
        tree, stack = self._tree, self._stack
        types = np.zeros(len(tree.toll), dtype=np.int64)
        for _ in range(slices):
            if not self._share():
                time.sleep(0.002)
            left = SLICE
            while left and stack.size[0] and not tree.search.over:
                found, left = explore(
                    tree.data, self._candidates, stack, self._scratch, types, tree.budget, left, tree.rules
                )
                if found and self._judge.offer_if_fits(types) == UNDECIDED:
                    with tree.lock:
                        tree.unfinished += 1  # Never finished, so that nothing is proven.
                if not stack.size[0]:
                    tree.finish_branch()
            if tree.search.over:
                return

    def release(self) -> None:
        """Hand back every open branch, before this thread turns to something long."""
        tree, size = self._tree, self._stack.size
        with tree.lock:
            tree.spare += list(self._stack.sets[: size[0]].copy())
            tree.unfinished += max(0, int(size[0]) - 1)
            size[0] = 0

    def _share(self) -> bool:
        """Take a spare branch, or keep one spare for each other thread. False if there is nothing to do."""
        tree, (size, sets, barred, span, _) = self._tree, self._stack
        with tree.lock:
            if not size[0] and tree.spare:
                size[0], sets[0], barred[0], span[0] = (
                    1,
                    tree.spare.pop(),
                    0,
                    (1, len(self._candidates.links)),
                )
            elif size[0] > 1 and len(tree.spare) < tree.search.workers - 1:
                tree.spare.append(sets[0].copy())
                tree.unfinished += 1
                size[0] -= 1
                for rows in (sets, barred, span):
                    rows[:-1] = rows[1:]
        return bool(size[0])
