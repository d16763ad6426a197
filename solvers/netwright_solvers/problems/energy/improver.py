"""Good designs, quickly: rounds of annealing, and a descent by the real routing where links are full."""

import numpy as np

from netwright_solvers.problems.energy.annealing import anneal
from netwright_solvers.problems.energy.designs import switch_off, switch_on
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.judge import Judge
from netwright_solvers.problems.energy.routing import overflow


class Improver:
    def __init__(self, judge: Judge, seed: int) -> None:
        self._judge, self._random, self._rounds = judge, np.random.default_rng(seed), 0
        fabric = judge.fabric
        first = 0 if fabric.link_sleep else len(fabric.limit) // 2
        self._switches = first + np.flatnonzero(judge.pinned[first:] == FREE)
        self._seen: set[bytes] = set()

    def start(self) -> None:
        """Offer a first plan."""
        if self._judge.search.decisions is None:
            self._judge.consider(self._widest())

    def round(self, moves_per_switch: int) -> int:
        """Cool once, from the best design or from everything awake. Gives the work done, in routings."""
        judge, fabric, search = self._judge, self._judge.fabric, self._judge.search
        if not len(self._switches):
            return 0
        known = judge.best() if self._rounds % 3 != 2 else None
        design = self._widest() if known is None else self._mended(known)
        self._rounds += 1
        powers = fabric.power[self._switches]
        step = powers.mean() + 0.01 * fabric.per_unit.mean() * fabric.volume.sum() if len(fabric.limit) else 0
        fine = (
            (step or 1) * self._random.uniform(3, 30) / (np.median(fabric.limit[::2]) or 1) if step else 1.0
        )
        moves = moves_per_switch * len(self._switches)
        hottest = 0.02 if self._rounds == 1 else self._random.uniform(0.05, 0.4)
        slack = step * np.geomspace(hottest, 0.005, moves) * self._random.exponential(size=moves)
        best, least, size = design.copy(), np.inf, 2 * judge.slice
        work = np.zeros(1, np.int64)
        for begin in range(0, moves, size):
            if search.over:
                return 0
            part = slack[begin : begin + size]
            draws = self._random.random((len(part), 4))
            least = anneal(
                fabric, judge.pinned, judge.unavoidable, design, best, least, fine, part, draws, work
            )
            if least < search.best and not overflow(fabric, best, np.empty(len(fabric.limit))):
                self._try(best)
        if least < search.best + 0.1 * step:
            self._try(best)
        if not fabric.ecmp:
            self._try(design)
        return int(work[0] + 1)

    def descend(self) -> None:
        """Switch off one thing at a time, by the real routing: it packs traffic tighter than annealing's."""
        judge = self._judge
        for item in self._switches[np.argsort(-judge.fabric.power[self._switches], kind="stable")]:
            design = judge.best()
            if design is not None and design[item] == AWAKE and not judge.search.over:
                switch_off(judge.fabric, design, item)
                self._try(design)

    def _try(self, design: State) -> None:
        promising = self._judge.fabric.power @ design < self._judge.search.best
        if promising and design.tobytes() not in self._seen:
            self._seen.add(design.tobytes())
            self._judge.consider(design)

    def _widest(self) -> State:
        """As much awake as the pins allow."""
        return self._mended(np.ones_like(self._judge.pinned))

    def _mended(self, wanted: State) -> State:
        """The design nearest to this one that keeps to the pins, if it connects the demands; else the widest."""
        judge, links = self._judge, len(self._judge.fabric.limit) // 2
        design = (judge.pinned == AWAKE).astype(np.int8)
        for item in links + np.flatnonzero(
            (wanted[links:] & (judge.pinned[links:] != ASLEEP)) | design[links:]
        ):
            switch_on(judge.fabric, judge.pinned, design, int(item))
        if judge.fabric.link_sleep:
            design[:links] &= wanted[:links] | (judge.pinned[:links] == AWAKE)
        connected = overflow(judge.fabric, design, np.empty(2 * links)) < np.inf
        return design if wanted.all() or (connected and judge.is_safe(design)) else self._widest()
