"""Decomposition: components that no limit or rule ties together are problems of their own, whose bounds add up."""

import threading
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.problems.influence.distances import SMALL
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import chosen, offer
from netwright_solvers.problems.influence.search import branch_and_bound
from netwright_solvers.problems.influence.search.dual_bound import HEAD_START, bound_shares
from netwright_solvers.runtime.relaxation import Relaxation
from netwright_solvers.runtime.search import Search, Send, Subsearch, Topic


def solve(instance: Instance, search: Search, lane: int) -> None:
    """The smallest first. Until its turn, or if it is too large, a component has the linear relaxation's bound."""
    sizes = np.bincount(instance.component)
    if not instance.separable or (lane and instance.size > SMALL):
        return
    if isinstance(search, Relaxation) and sizes.max() > SMALL:  # That would add little to `dual_bound`.
        return
    search.wait_for(HEAD_START * len(instance.delay))
    components = search.once(_Components)
    for number in np.argsort(sizes, kind="stable").tolist():
        if 1 < sizes[number] <= SMALL and not search.over:
            one = components.search_of(number)
            one.prove(components.bounds[number])
            one.spend(3e-3)
            branch_and_bound.solve(one.case.instance, one, lane)


class _Components:
    """The best plan and bound of each component, whoever found them."""

    def __init__(self, instance: Instance, search: Search) -> None:
        assert search.decisions
        self._instance, self._search, self._lock = instance, search, threading.Lock()
        self._plan, self._searches = np.array(chosen(search.decisions)), dict[int, _Component]()
        self.bounds = np.bincount(instance.component, bound_shares(instance, search))
        search.prove(self.bounds.sum())

    def search_of(self, number: int) -> Search:
        with self._lock:
            if number not in self._searches:
                nodes = self._instance.component == number
                self._searches[number] = _Component(self._search, nodes, partial(self._take, number, nodes))
            return self._searches[number]

    def _take(self, number: int, nodes: Flags, topic: Topic, content: Any) -> None:
        """Take in one component's plan or bound. Each component of the plan offered is the better of two: ours,
        and that of the whole search's best."""
        instance, search = self._instance, self._search
        assert search.decisions
        with self._lock:
            if topic == "plan":
                self._plan[:, nodes] = chosen(content[0])
            else:
                self.bounds[number] = max(self.bounds[number], content)
            plans = self._plan, np.array(chosen(search.decisions))
            own, other = (
                np.bincount(instance.component, s * instance.seed_cost + i * instance.penalty)
                for s, i in plans
            )
            offer(instance, search, *np.where((own < other)[instance.component], *plans))
            search.prove(self.bounds.sum())


class _Component(Subsearch):
    """The search of one component, as a network of its own."""

    def __init__(self, whole: Search, nodes: Flags, send: Send) -> None:
        super().__init__(whole, replace(whole.case, instance=_restricted(whole.case.instance, nodes)), send)
        self.step, self._nodes = whole.step, nodes

    def spend(self, work: float) -> None:
        """Its share of the whole network's best plan is a plan here."""
        self.whole.spend(work)
        assert self.whole.decisions
        offer(self.case.instance, self, *(flags[self._nodes] for flags in chosen(self.whole.decisions)))


def _restricted(instance: Instance, nodes: Flags) -> Instance:
    arcs, row = instance.arcs, np.cumsum(nodes) - 1
    kept = nodes[arcs.tail]
    tail, head = row[arcs.tail[kept]], row[arcs.head[kept]]
    return replace(
        instance,
        node_ids=[instance.node_ids[node] for node in np.flatnonzero(nodes)],
        arcs=Arcs(
            np.searchsorted(tail, np.arange(nodes.sum() + 1)), tail, head, arcs.link[kept], arcs.forward[kept]
        ),
        delay=instance.delay[kept],
        negative=instance.negative[kept],
        **{name: getattr(instance, name)[nodes] for name in ("seed_cost", "penalty", "forced", "barred")},
    )
