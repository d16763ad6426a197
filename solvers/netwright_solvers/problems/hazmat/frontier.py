"""Branch and bound on the links, in passes that each prove a higher target."""

import math
import threading
import time

from netwright_solvers.problems.hazmat.bounding import Bounder, Node
from netwright_solvers.problems.hazmat.plans import Plans

GROWTH = 4
"""Each pass should take about this many times the work of the one before."""

PATIENCE = 20
"""A pass that takes this many times the work of the one before is given up for one with a lower target."""

MEMORY = 5 * 10**8
"""Bytes for waiting nodes. A pass that needs more is given up too."""


class Tree:
    """Threads take nodes from one stack. When it runs empty, there is no plan below the target but the best known.

    A low target settles many more links than the best plan would, so this raises the bound much faster than
    searching best first, and in little memory.
    """

    def __init__(self, plans: Plans) -> None:
        self.work = 0
        self._plans, self._search = plans, plans.search
        self._turn = threading.Condition()
        self._root: Node | None = None
        self._waiting: list[Node] = []
        self._busy, self._given_up = 0, False
        self._target = self._stride = self._proven = 0.0
        self._work_before, self._last_work, self._began = 0, 0, 0.0

    def step(self, bounder: Bounder) -> None:
        """Bound one node, or wait a moment if other threads have them all."""
        with self._turn:
            if self._busy and not self._waiting:
                self._turn.wait(0.05)
                return
            node = self._waiting.pop() if self._waiting else None
            self._busy += 1
        before, children = bounder.work, []
        if node:
            children = bounder.branch(node, min(self._target, self._cutoff))
        elif not self._root:
            self._bound_root(bounder)
        with self._turn:
            self._busy -= 1
            self.work += bounder.work - before
            self._waiting += children
            self._given_up |= bool(children) and (
                len(self._waiting) * children[0].size > MEMORY
                or self.work - self._work_before > PATIENCE * self._last_work > 0
            )
            if self._given_up:
                self._waiting.clear()
            if not self._waiting and not self._busy and not self._search.over:
                self._next_pass()
            self._turn.notify_all()

    @property
    def _cutoff(self) -> float:
        """At the usual gap it costs nothing to go all the way, and report no gap at all."""
        return self._search.cutoff if self._search.gap > 1e-6 else self._search.best * (1 - 1e-10)

    def _bound_root(self, bounder: Bounder) -> None:
        self._root, cutoff = bounder.root(), self._cutoff
        self._target = self._root.bound if bounder.branch(self._root, cutoff) else cutoff

    def _next_pass(self) -> None:
        assert self._root
        work, seconds = max(self.work - self._work_before, 10), time.monotonic() - self._began
        if self._given_up:
            self._stride, self._last_work = self._stride / 2, 2 * self._last_work
        else:
            self._proven = min(self._target, self._cutoff)
            self._search.prove(self._proven)
            if self._last_work:
                self._stride *= min(2, max(0.5, math.log(GROWTH, max(1.1, work / self._last_work))))
            else:
                # An earlier plan is likely to be the best or near it, so go straight for the proof.
                passes = 1 if self._search.start else 6
                self._stride, seconds = (self._cutoff - self._proven) / passes, 0.0
            affordable = 0.8 * self._search.remaining / max(seconds, 1e-9)
            if affordable < GROWTH:
                self._stride *= math.log(max(affordable, 1.1), GROWTH)
            self._last_work = max(work, self._last_work)
        last = self._proven + 1.5 * self._stride >= self._cutoff
        self._target = math.inf if last else self._proven + self._stride
        self._waiting, self._given_up = [self._root.copy()], False
        self._work_before, self._began = self.work, time.monotonic()
