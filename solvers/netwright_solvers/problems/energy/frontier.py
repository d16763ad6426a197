"""The open branches of the search, which any number of threads work off, lowest bound first."""

import heapq
import itertools
import threading
import time
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.problems.energy.branching import Rules, Stack, choose, dive, propagate, tighten
from netwright_solvers.problems.energy.cuts import Cuts, around_nodes, most_broken
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, State
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.runtime.search import ROUNDING

STEPS = 6
"""Steps on the prices at each branch; the first few branches get more."""

FIRST_ROUNDS, CUTS_A_ROUND, MOST_CUTS = 8, 30, 600
"""After the first rounds, cuts are sought each time the turns taken have grown by a share."""


class Branch(NamedTuple):
    bound: float
    rank: int
    """Among equal bounds the newest goes first."""
    state: State
    prices: np.ndarray
    ripe: bool
    """The kernels have done what they can, and it needs the Judge."""


class Tree:
    def __init__(self, judge: Judge, *, cuts: bool, fixing: bool) -> None:
        self._judge, self._random = judge, np.random.default_rng(judge.search.seed)
        self._open: list[Branch] = []
        self._taken: dict[int, float] = {}
        self._lock, self._ranks = threading.Lock(), itertools.count(0, -1)
        self._ceiling = 1.01 * (judge.fabric.power.sum() + judge.fabric.per_unit @ judge.fabric.limit) or 1.0
        """More than any design can draw."""
        self._rows = around_nodes(judge) if cuts else np.zeros((0, len(judge.vital)))
        self._rules = Rules(Cuts.of(self._rows), judge.unavoidable, fixing)
        self._rounds, self._turns, self._next_cuts = FIRST_ROUNDS if cuts else 0, 0, 12.0 if cuts else np.inf
        self._add(0.0, judge.pinned, np.zeros(len(judge.fabric.limit)))

    @property
    def exhausted(self) -> bool:
        with self._lock:
            return not self._open and not self._taken

    @property
    def cutoff(self) -> float:
        """A gap that was asked for is used; the default one is closed altogether, which costs no more."""
        search = self._judge.search
        wanted = search.cutoff if search.gap > 1e-6 else search.best * (1 - ROUNDING / 2)
        return float(min(wanted, self._ceiling))

    def advance(self) -> int:
        """Work on the lowest branch for a moment. Gives the work done, in routings."""
        with self._lock:
            if branch := heapq.heappop(self._open) if self._open else None:
                self._taken[branch.rank] = branch.bound
                self._turns += 1
                if self._turns >= self._next_cuts:
                    self._rounds, self._next_cuts = max(1, self._rounds), 1.15 * self._turns + 4
                cutting = self._rounds > 0 and len(self._rows) < MOST_CUTS
                self._rounds -= cutting
        if not branch:
            time.sleep(0.002)
            return 0
        work = 0
        if branch.bound < self.cutoff:
            work = (
                self._settle(branch) if branch.ripe else self._cut(branch) if cutting else self._dive(branch)
            )
        with self._lock:
            del self._taken[branch.rank]
            bound = min([self.cutoff, *self._taken.values(), *(first.bound for first in self._open[:1])])
        if bound < self._ceiling:
            self._judge.search.prove(bound)
        return work

    def _add(self, bound: float, state: State, prices: Floats, *, ripe: bool = False) -> None:
        with self._lock:
            branch = Branch(bound, next(self._ranks), state.copy(), prices.astype(np.float32), ripe)
            heapq.heappush(self._open, branch)

    def _stack(self, branch: Branch, rules: Rules, rows: int) -> Stack:
        """Cuts that were found after the branch start at no price."""
        prices = np.zeros((rows, len(self._judge.fabric.limit) + len(rules.cuts.first) - 1))
        prices[0, : len(branch.prices)] = branch.prices
        return Stack(np.tile(branch.state, (rows, 1)), prices, np.full(rows, branch.bound))

    def _cut(self, branch: Branch) -> int:
        """Look for cut sets that the branch's relaxation breaks. They hold everywhere, so all branches get them."""
        judge, rules = self._judge, self._rules
        [state], [prices], _ = self._stack(branch, rules, 1)
        if not propagate(judge.fabric, rules, state):
            return 0
        means, steps = np.empty((2, len(judge.vital))), min(10 * STEPS, judge.slice)
        bound = tighten(judge.fabric, rules, state, prices, self.cutoff, steps, means)
        if bound < self.cutoff:
            found = most_broken(judge, means[0], CUTS_A_ROUND, self._random)
            with self._lock:
                known = {row.tobytes() for row in self._rows}
                self._rows = np.vstack([self._rows, *(row for row in found if row.tobytes() not in known)])
                self._rules = rules._replace(cuts=Cuts.of(self._rows))
                self._rounds *= len(self._rows) > len(known)
            self._add(max(branch.bound, bound), state, prices)
        return 4 * steps

    def _dive(self, branch: Branch) -> int:
        """Dives grow longer as branches pile up, which holds the memory down."""
        judge, rules, waiting = self._judge, self._rules, len(self._open)
        branches = min(2 + waiting // 100, max(1, judge.slice // STEPS) * (1 + waiting // 20_000))
        steps = min(STEPS * (8 if self._turns < 30 else 1), judge.slice)
        stack = self._stack(branch, rules, min(branches, len(branch.state)) + 2)
        size, done = dive(judge.fabric, rules, stack, self.cutoff, branches, steps)
        for row in range(size):
            self._add(
                stack.bounds[row], stack.states[row], stack.prices[row], ripe=done < 0 and row == size - 1
            )
        return abs(done) * steps

    def _settle(self, branch: Branch) -> int:
        """Route over all that may be awake. If that needs nothing undecided, it is the branch's routing."""
        judge, state = self._judge, branch.state.copy()
        if not propagate(judge.fabric, self._rules, state):
            return 0
        if (state != branch.state).any():
            self._add(branch.bound, state, branch.prices)
            return 0
        # What does not fit now will not with less awake. That is untrue of ecmp, but its overloads never ripen.
        if (load := judge.loads(state)) is not None:
            if (item := choose(judge.fabric, state, load[::2] + load[1::2])) >= 0:
                judge.consider(state, load)
            elif judge.consider((state == AWAKE).astype(np.int8), load) == np.inf:  # It is not yet redundant.
                item = choose(judge.fabric, state, np.ones(len(judge.vital)))
            for value in (ASLEEP, AWAKE) if item >= 0 else ():
                state[item] = value
                self._add(branch.bound, state, branch.prices)
        return 50
