"""What the methods work on: the links worth having, and what each site needs beyond the pinned flows."""

from dataclasses import dataclass

import numpy as np

from netwright_solvers.core.decimals import common_step
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.spanning import components, lightest_forest, lightest_of_parallels
from netwright_solvers.problems.supply.infeasibility import pinned_supply, rule_out
from netwright_solvers.problems.supply.instance import FREE, Instance
from netwright_solvers.runtime.search import Search


@dataclass(frozen=True)
class Graph:
    """The cheapest free link between each two nodes, and the pinned links, which here only connect."""

    instance: Instance
    nodes: int
    row: Ints
    source: Ints
    target: Ints
    pinned: Flags
    cost: Floats
    """In `unit`s, so that the models see numbers of a size that suits them; 0 for a pinned link."""
    unit: float
    pinned_cost: float
    """In `unit`s."""
    need: Ints

    @property
    def most(self) -> Ints:
        """The most flow that each link can have a use for."""
        return np.where(self.pinned, 0, np.maximum(self.need[self.source], self.need[self.target]).clip(1))

    def supplied(self, flow: Ints) -> Ints:
        ends = np.r_[self.source, self.target]
        return np.bincount(ends, np.tile(flow, 2), self.nodes).astype(np.int64)

    def reduced(self, duals: Floats) -> Floats:
        """Each link's cost less the worth of a unit at its two ends."""
        return np.where(self.pinned, 0.0, self.cost - duals[self.source] - duals[self.target])

    def lightest_tree(self, weight: Floats) -> Ints:
        """With as many of the pinned links as a tree can hold."""
        return lightest_forest(self.nodes, self.source, self.target, np.where(self.pinned, -np.inf, weight))

    def offer(self, search: Search, flow: Ints) -> float:
        """Offer these flows if they are a plan, and give their cost; infinity if they are not."""
        used = (flow > 0) | self.pinned
        if (
            (self.supplied(flow) < self.need).any()
            or components(self.nodes, self.source[used], self.target[used]).any()
            or (self.instance.tree and used.sum() > max(0, self.nodes - 1))
        ):
            return np.inf
        flows = self.instance.pin.clip(0)
        flows[self.row] += flow
        cost = float(self.instance.cost @ flows)
        if cost < search.best:
            search.offer(Decisions(links={"flow": flows}), cost)
        return cost

    def topped_up(self, weight: Floats) -> Ints:
        """A unit on each link of the lightest tree, and then whatever either end still lacks."""
        tree = self.lightest_tree(weight)
        flow = np.zeros(len(self.cost), np.int64)
        free = tree[~self.pinned[tree]]
        flow[free] = 1
        lacking = self.need - self.supplied(flow)
        for link in free.tolist():
            ends = [self.source[link], self.target[link]]
            more = max(0, *lacking[ends])
            flow[link] += more
            lacking[ends] -= more
        return flow

    def rounded(self, halves: Floats) -> Ints:
        """Round up, and then back down wherever both ends can spare it, dearest link first."""
        flow = np.ceil(halves).astype(np.int64)
        spare = self.supplied(flow) - self.need
        for link in sorted(np.flatnonzero(flow > halves).tolist(), key=lambda link: -self.cost[link]):
            ends = [self.source[link], self.target[link]]
            if spare[ends].min() > 0:
                flow[link] -= 1
                spare[ends] -= 1
        return flow

    def flow_in(self, decisions: Decisions) -> Ints:
        return np.where(self.pinned, 0, np.array(decisions.links["flow"], dtype=np.int64)[self.row])


def graph_of(instance: Instance, search: Search) -> Graph:
    """Raises `Infeasible` where it is plain that there is no plan."""
    rule_out(instance)
    links, free = instance.network.links, np.flatnonzero(instance.pin == FREE)
    if not search.limits:  # A rule may tell parallel links apart.
        free = free[
            lightest_of_parallels(instance.nodes, links.source[free], links.target[free], instance.cost[free])
        ]
    search.step = common_step(instance.cost)
    row = np.r_[free, np.flatnonzero(instance.pin > 0)]
    pinned = instance.pin[row] > 0
    cost = np.where(pinned, 0.0, instance.cost[row])
    cheap = np.sort(cost[cost > 0])[: instance.nodes]
    unit = 2.0 ** np.round(np.log2(np.median(cheap) / 64)) if len(cheap) else 1.0
    return Graph(
        instance=instance,
        nodes=instance.nodes,
        row=row,
        source=links.source[row],
        target=links.target[row],
        pinned=pinned,
        cost=cost / unit,
        unit=float(unit),
        pinned_cost=float(instance.cost @ instance.pin.clip(0) / unit),
        need=(np.ceil(instance.demand).astype(np.int64) - pinned_supply(instance)).clip(0),
    )
