"""`auto`: annealing for the plans, and a best-first branch and bound for the proof."""

import heapq
import itertools
import threading
import time
from functools import partial
from typing import NamedTuple

import numpy as np

from netwright_solvers.energy.branching import Rules, Stack, choose, dive, propagate
from netwright_solvers.energy.cuts import cut_sets, pack, small_sets
from netwright_solvers.energy.improver import SLICE, Improver
from netwright_solvers.energy.infeasibility import ASLEEP, AWAKE, FREE, State, explain
from netwright_solvers.energy.judge import Judge
from netwright_solvers.energy.method import method
from netwright_solvers.network import Floats
from netwright_solvers.search import ROUNDING

STEPS = 10
KNOBS = np.array([1.5, 0.7, 0.3, 0, 0.3, 1, 1, 0.0])
STATS = [0, 0]


class Branch(NamedTuple):
    bound: float
    rank: int
    """Among equal bounds the newest goes first."""
    state: State
    prices: np.ndarray
    ripe: bool
    """The kernels have done what they can, and it needs the Judge."""


class Tree:
    """The open branches, which any number of threads work off, lowest bound first."""

    def __init__(self, judge: Judge, rules: Rules, routing_work: int) -> None:
        self._judge, self._rules, self._routing_work = judge, rules, routing_work
        self._open: list[Branch] = []
        self._taken: dict[int, float] = {}
        self._lock, self._ranks = threading.Lock(), itertools.count(0, -1)
        fabric = judge.fabric
        self._ceiling = 1.01 * (fabric.power.sum() + fabric.per_unit @ fabric.limit) or 1.0
        self._add(0.0, judge.pinned, np.zeros(len(fabric.limit) + len(rules.cuts.first) - 1))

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
        """Work on the lowest branch for a moment. Gives the work done."""
        with self._lock:
            branch = heapq.heappop(self._open) if self._open else None
            if branch:
                self._taken[branch.rank] = branch.bound
        if not branch:
            time.sleep(0.002)
            return 0
        work = 0
        if branch.bound < self.cutoff:
            work = self._settle(branch) if branch.ripe else self._dive(branch)
        with self._lock:
            del self._taken[branch.rank]
            bound = min([self.cutoff, *self._taken.values(), *(first.bound for first in self._open[:1])])
        if bound < self._ceiling:
            self._judge.search.prove(bound)
        return work

    def _add(self, bound: float, state: State, prices: Floats, ripe: bool = False) -> None:
        with self._lock:
            branch = Branch(bound, next(self._ranks), state.copy(), prices.astype(np.float32), ripe)
            heapq.heappush(self._open, branch)

    def _dive(self, branch: Branch) -> int:
        """Dives grow longer as branches pile up, which holds the memory down."""
        affordable = max(1, SLICE // (STEPS * self._routing_work))
        branches = min(2 + len(self._open) // 200, affordable * (1 + len(self._open) // 20_000))
        steps = STEPS * (min(30, affordable) if branch.rank > -20 else 1)
        rows = min(branches, len(branch.state)) + 2
        stack = Stack(
            np.empty((rows, len(branch.state)), np.int8), np.empty((rows, len(branch.prices))), np.empty(rows)
        )
        stack.states[0], stack.prices[0], stack.bounds[0] = branch.state, branch.prices, branch.bound
        size, done = dive(self._judge.fabric, self._rules, stack, self.cutoff, branches, steps)
        STATS[0] += abs(done)
        for row in range(size):
            self._add(stack.bounds[row], stack.states[row], stack.prices[row], done < 0 and row == size - 1)
        return abs(done) * steps * self._routing_work

    def _settle(self, branch: Branch) -> int:
        """Route over all that may be awake. If that needs nothing undecided, it is the branch's routing."""
        judge, state = self._judge, branch.state
        effort = judge.programmes
        STATS[1] += 1
        if not propagate(judge.fabric, self._rules, state):
            return 0
        if (load := judge.loads(state)) is not None:
            item = choose(judge.fabric, state, load[::2] + load[1::2])
            if item < 0 and judge.consider((state == AWAKE).astype(np.int8), load) == np.inf:
                item = choose(judge.fabric, state, np.ones(len(load) // 2))  # It is not yet redundant.
            elif item >= 0:
                judge.consider(state, load)
            for value in (ASLEEP, AWAKE) if item >= 0 else ():
                state[item] = value
                self._add(branch.bound, state, branch.prices)
        elif judge.fabric.ecmp and (state == FREE).any():
            item = choose(judge.fabric, state, np.ones(len(judge.fabric.limit) // 2))
            for value in (ASLEEP, AWAKE) if item >= 0 else ():
                state[item] = value
                self._add(branch.bound, state, branch.prices)
        return (1 + 200 * (judge.programmes - effort)) * self._routing_work


@method()
def solve(judge: Judge, *, cuts: bool = True, fixing: bool = True, annealing: bool = True) -> None:
    search = judge.search
    search.prove(float(judge.fabric.power @ (judge.pinned == AWAKE)))
    improvers = [Improver(judge, search.seed + worker) for worker in range(search.workers)]
    improvers[0].start()
    rules = Rules(pack(cut_sets(judge, small_sets(judge)) if cuts else []), judge.unavoidable, fixing, KNOBS)
    tree = Tree(judge, rules, improvers[0].routing_work)
    if annealing:
        improvers[0].round(5)

    def work(improver: Improver) -> None:
        credit = 0.0
        while not search.over and not tree.exhausted:
            if annealing and credit <= 0:
                credit += 4 * improver.round(40) + 1
            credit -= tree.advance()

    search.side_by_side(*(partial(work, improver) for improver in improvers))
    if tree.exhausted and search.decisions is None:
        raise explain(judge.instance)
