"""Branch and bound: the node queue that any number of threads work off, and the bound that it proves.

A problem supplies `expand`, which bounds a node and splits it, and may dive below it for a while. The least bound
among the open nodes and those that were dropped holds for the whole problem.

With `deepening` the search is depth first, in passes that each prove a higher target (Korf's iterative deepening,
1985). A low target fixes many more variables than the incumbent would, and a pass needs little memory.
"""

import heapq
import math
import threading
from collections.abc import Callable, Sequence
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.runtime.search import Search

Node = TypeVar("Node")

MEMORY, FEWEST_OPEN = 4 * 10**8, 500
"""Bytes for open nodes, and how many there is always room for. Beyond that the search goes depth first, or a
pass is given up for a lower target."""

GROWTH, PATIENCE, FIRST_PASSES = 4, 20, 6
"""A pass should take GROWTH times the work of the one before, and is given up at PATIENCE times. The first aims
at that part of the gap."""

SLOW_START = 0.2
"""A first pass of more seconds than this is far more than GROWTH times the root's work, so the stride is halved."""


class Expansion(NamedTuple, Generic[Node]):
    children: Sequence[tuple[float, Node]]
    """What is left of the node, each part with its bound. Among equals the last is taken first."""
    work: float
    """In seconds, reckoned from counts."""
    unresolved: float | None = None
    """The bound of a part that was dropped though it might beat the cutoff. No more than that is ever proven."""


class BranchAndBound(Generic[Node]):
    """Bounds are in the problem's own units and sense. With `deepening`, `expand` must leave the root as it is.

    Where the work grows too steeply to be foreseen, `stride` limits the share by which a pass raises the bound.
    """

    def __init__(
        self,
        search: Search,
        root: Node,
        bound: float,
        *,
        node_bytes: int,
        explain: Callable[[], Infeasible],
        deepening: bool = False,
        stride: float = math.inf,
    ) -> None:
        self._search, self._sign, self._explain = search, search.sign, explain
        fewest = min(FEWEST_OPEN, 10) if deepening else FEWEST_OPEN  # A lower target needs fewer nodes.
        self._root, self._most = root, max(fewest, MEMORY // (node_bytes + 200))
        self._changed, self._tickets = threading.Condition(), count(0, -1)
        self._queue: list[tuple[float, int, Node]] = []
        self._stack: list[tuple[float, float, Node]] = []
        """With each node its bound, and the least bound from there down."""
        self._busy: dict[int, float] = {}
        self._dropped = self._unresolved = math.inf
        self._passes = _Passes(search, self._sign * bound, stride) if deepening else None
        self._ended = False
        self._push(self._sign * bound, root)

    @property
    def open_nodes(self) -> int:
        return len(self._queue) + len(self._stack)

    def run(self, expand: Callable[[float, Node, float], Expansion[Node]]) -> None:
        """Call `expand(bound, node, cutoff)` until the tree or the search ends. Each thread may bring its own.

        It offers the plans that it meets, and leaves out only what is no better than those or than the cutoff.
        """
        search, sign = self._search, self._sign
        while not search.over and not self._ended:
            with self._changed:
                cutoff = min(sign * search.cutoff, self._passes.target if self._passes else math.inf)
                taken, ticket = self._pop(), next(self._tickets)
                if taken is None:
                    self._changed.wait(0.005 * (search.workers > 1))
                else:
                    self._busy[ticket] = taken[0]
            if taken is None:
                search.cores.defer(0.01)
                continue
            bound, node = taken
            done = expand(sign * bound, node, sign * cutoff) if bound < cutoff else Expansion[Node]((), 1e-6)
            if search.over and not search.proven:
                return  # It may have been cut short.
            with self._changed:
                del self._busy[ticket]
                self._take_in(bound, done, min(cutoff, sign * search.cutoff))
                self._changed.notify_all()
            search.spend(done.work)

    def _pop(self) -> tuple[float, Node] | None:
        entry = self._stack.pop() if self._stack else heapq.heappop(self._queue) if self._queue else None
        return entry and (entry[0], entry[2])

    def _push(self, bound: float, node: Node) -> None:
        if self._passes or self._stack or len(self._queue) >= self._most:
            self._stack.append((bound, min(bound, self._stack[-1][1]) if self._stack else bound, node))
        else:
            heapq.heappush(self._queue, (bound, next(self._tickets), node))

    def _take_in(self, bound: float, done: Expansion[Node], cutoff: float) -> None:
        search, passes = self._search, self._passes
        self._dropped = min(self._dropped, cutoff)
        if done.unresolved is not None:
            self._unresolved = min(self._unresolved, max(bound, self._sign * done.unresolved))
        for own, child in done.children:
            self._push(max(bound, self._sign * own), child)
        if passes and passes.too_long(done.work, crowded=len(self._stack) > self._most):
            self._dropped = min([self._dropped, *(entry[1] for entry in self._stack[-1:])])
            self._stack.clear()
        tops = [*(entry[0] for entry in self._queue[:1]), *(entry[1] for entry in self._stack[-1:])]
        least = min(self._dropped, self._unresolved, *self._busy.values(), *tops)
        search.prove(self._sign * least)
        if tops or self._busy:
            return
        if least == math.inf:
            self._ended = True
            raise self._explain()
        if passes and least < min(self._unresolved, self._sign * search.cutoff):
            self._dropped = math.inf
            self._push(passes.next(least), self._root)
        else:
            self._ended = True


class _Passes:
    """The targets of iterative deepening, as for a minimisation."""

    def __init__(self, search: Search, bound: float, longest: float) -> None:
        self._longest = longest
        self._search, self._proven = search, max(bound, search.sign * search.bound)
        self._work, self._last_work, self._given_up = 0.0, 0.0, False
        # An earlier plan is likely to be the best or near it, so go straight for the proof.
        self._stride = (search.sign * search.cutoff - self._proven) / (1 if search.start else FIRST_PASSES)
        self.target = self._aim()

    def too_long(self, work: float, *, crowded: bool) -> bool:
        self._work += work
        allowed = PATIENCE * max(self._last_work, 0.05)
        gap = self._search.sign * self._search.cutoff - self._proven
        self._given_up |= math.isfinite(gap) and (crowded or self._work > allowed)
        return self._given_up

    def next(self, proven: float) -> float:
        """Set the next target. Gives the bound that holds so far."""
        search, work = self._search, max(self._work, 1e-3)
        gap = search.sign * search.cutoff - self._proven
        if self._given_up:
            self._stride, self._last_work = min(self._stride, gap) / 2, max(2 * self._last_work, 0.1)
        else:
            if self._last_work:
                self._stride *= min(2, max(0.5, math.log(GROWTH, max(1.1, work / self._last_work))))
            elif work > SLOW_START:
                self._stride /= 2
            # A pass that the time limit cuts short proves nothing, so the last ones aim lower.
            affordable = 0.6 * search.budget * search.workers / work or GROWTH
            self._stride *= math.log(min(max(affordable, 1.3), GROWTH), GROWTH)
            self._last_work = max(work, self._last_work)
        self._proven, self._work, self._given_up = (
            max(self._proven, proven, search.sign * search.bound),
            0.0,
            False,
        )
        self.target = self._aim()
        return self._proven

    def _aim(self) -> float:
        if self._proven and self._search.decisions is not None:
            self._stride = min(self._stride, self._longest * abs(self._proven))
        last = not self._proven + 1.5 * self._stride < self._search.sign * self._search.cutoff
        return math.inf if last else self._proven + self._stride
