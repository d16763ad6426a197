"""Parts of a network that no link joins are problems of their own, unless a limit ties them together."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse.csgraph import connected_components

from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.arcs import Arcs
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.reports import chosen, offer, prove
from netwright_solvers.runtime.clock import Clock
from netwright_solvers.runtime.search import Search, Topic

MOST_PARTS = 500

Method = Callable[[Instance, Search], None]


def solve_by_parts(
    instance: Instance, search: Search, plan: tuple[Flags, Flags], attempt: Method, solve: Method
) -> None:
    """From a plan's seeds and inverted, `attempt` each component but the largest; `solve` the unproven as one."""
    _, component = connected_components(instance.graph, connection="weak")
    sizes = np.bincount(component)
    if len(sizes) == 1 or instance.max_seeds < instance.size or instance.budget < instance.seed_cost.sum():
        solve(instance, search)
        return
    seed, inverted = plan
    settled = sizes[component] == 1

    def run(method: Method, nodes: Flags, last: bool) -> bool:
        """Gives whether the part's plan is proven. Only the last part reports as it goes."""
        others = instance.cost(seed & settled, inverted & settled)

        def take(topic: Topic, content: Any) -> None:
            if topic == "plan":
                seed[nodes], inverted[nodes] = chosen(content[0])
                if last:
                    offer(instance, search, seed, inverted)
            elif topic == "bound" and last:
                prove(instance, search, others + round(content / float(instance.cost_unit)))

        part, within = _part(instance, nodes), _PartSearch(search, take)
        offer(part, within, seed[nodes], inverted[nodes])
        method(part, within)
        return within.bound >= within.best

    for label in np.argsort(-sizes, kind="stable")[1 : MOST_PARTS + 1]:
        if sizes[label] > 1 and not search.over and run(attempt, component == label, last=False):
            settled[component == label] = True
    offer(instance, search, seed, inverted)
    if not search.over:
        run(solve, ~settled, last=True)


class _PartSearch(Search):
    """It aims at a gap of zero, and ends when the whole search does."""

    def __init__(self, whole: Search, send: Callable[[Topic, Any], None]) -> None:
        super().__init__(
            whole.case, Settings(gap=0, seed=whole.seed, workers=whole.workers), send, Clock(), None
        )
        self._whole = whole

    @property
    def remaining(self) -> float:
        return 0.0 if self._whole.over else self._whole.remaining


def _part(instance: Instance, nodes: Flags) -> Instance:
    """The instance on these nodes, which no arc leaves or enters."""
    arcs, row, size = instance.arcs, np.cumsum(nodes) - 1, int(nodes.sum())
    kept = nodes[arcs.tail]
    tail, head = row[arcs.tail[kept]], row[arcs.head[kept]]
    return replace(
        instance,
        node_ids=[instance.node_ids[node] for node in np.flatnonzero(nodes)],
        arcs=Arcs(
            np.searchsorted(tail, np.arange(size + 1)), tail, head, arcs.link[kept], arcs.forward[kept]
        ),
        delay=instance.delay[kept],
        negative=instance.negative[kept],
        seed_cost=instance.seed_cost[nodes],
        penalty=instance.penalty[nodes],
        forced=instance.forced[nodes],
        barred=instance.barred[nodes],
    )
