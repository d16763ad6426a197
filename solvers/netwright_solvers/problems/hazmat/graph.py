"""The instance as the methods see it: contracted, and with one layer of the network for each class."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.decimals import common_step
from netwright_solvers.core.limits import Limit
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.rules import Rule
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.engines.arrays import (
    Floats2,
    Ints3,
)
from netwright_solvers.problems.hazmat.carriers import ROUNDING, longest_allowed
from netwright_solvers.problems.hazmat.contraction import Chains, contract
from netwright_solvers.problems.hazmat.definition import PROBLEM
from netwright_solvers.problems.hazmat.infeasibility import check_bans
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.runtime.search import Search

OPEN, CLOSED, FREE = 0, 1, 2
"""What is fixed about a link, by a pin or at a node of the tree. The numbers are those of the tallies' domains."""


class Roads(NamedTuple):
    """Link e of layer c is number `c × width + e`. Where it is open, it is open in the later layers too.

    So rules count the bans of the first layer, and fixed costs lie on the last. A node that may not be passed through
    is entered at a copy of it that nothing leaves.
    """

    layers: int
    width: int
    out: Arcs
    back: Arcs
    """The same arcs, reversed."""
    ends: Ints3
    """By link, the tail and head of each of its two arcs; -1 where there is no such arc."""
    length: Ints
    risk: Floats2
    fixed_cost: Floats
    pins: Ints
    ceiling: Floats
    """By link of a layer, the most risk in all layers together. Empty if no link has a ceiling."""
    source: Ints
    target: Ints
    volume: Floats
    material: Ints
    layer: Ints
    longest: Ints
    tie: float
    """Among equally short paths carriers minimise `tie` × risk."""


class Graph:
    """With `reduce`, chains become links, and shipments with the same ends, risks and class become one."""

    def __init__(self, instance: Instance, search: Search, reduce: bool = True) -> None:
        links = instance.network.links
        check_bans(instance, instance.pinned_closed * instance.classes, "pinned closed")
        search.step = _step(instance)
        self.instance, self.limits = instance, (*search.limits, *_cap(instance))
        """The rules, and `max_closed` as one more."""
        rows = np.arange(len(links))
        chains = contract(instance, self.limits) if reduce else Chains(rows, links.source, links.target)
        self.chain = chains.of_link
        earlier = instance.levels(search.start) if search.start else 0 * rows
        order = np.lexsort((-earlier, instance.fixed_cost == 0, self.chain))
        self.signed = order[np.searchsorted(self.chain[order], np.arange(len(chains.source)))]
        """By chain, the link that bears its ban. An earlier plan's ban stays where it is."""
        self.roads, self.demand = self._layered(chains, merge=reduce)
        """For each shipment, a demand that it stands for."""

    def levels(self, is_open: Flags) -> Ints:
        """On the user's links. A chain that is closed to all saves the fixed cost of each of its links."""
        roads = self.roads
        of_chain = np.append(roads.layers - is_open.reshape(roads.layers, roads.width).sum(axis=0), 0)
        level = roads.layers * ((of_chain[self.chain] == roads.layers) & (self.instance.fixed_cost > 0))
        level[self.signed] = of_chain[:-1]
        return np.asarray(level)

    def decisions(self, is_open: Flags) -> Decisions:
        return self.instance.decisions(self.levels(is_open))

    def open_in(self, decisions: Decisions) -> Flags:
        level = np.zeros(self.roads.width + 1, np.int64)
        np.maximum.at(level, self.chain, self.instance.levels(decisions))
        return self.pinned((level[:-1] <= np.arange(self.roads.layers)[:, None]).ravel())

    def pinned(self, is_open: Flags) -> Flags:
        """With the pins applied, and what is open to a class open to the later ones."""
        roads = self.roads
        nested = np.logical_or.accumulate(is_open.reshape(roads.layers, roads.width)).ravel()
        return np.where(roads.pins == FREE, nested, roads.pins == OPEN)

    def _layered(self, chains: Chains, *, merge: bool) -> tuple[Roads, Ints]:
        instance, layers, width = self.instance, self.instance.classes, len(self.signed)
        network, rows, closed = instance.network, instance.shipments, instance.pinned_closed[self.signed]
        entrance = np.arange(len(network.nodes)) + len(network.nodes) * ~instance.through
        arcs = arcs_of(
            len(entrance), chains.source, chains.target, network.links.directed[self.signed], ~closed
        )
        places = [
            arcs.tail,
            entrance[arcs.head],
            network.demands.source[rows],
            entrance[network.demands.target[rows]],
        ]
        nodes = np.unique(np.concatenate(places))
        tail, head, source, target = (np.searchsorted(nodes, place) for place in places)
        layer = np.arange(layers)[:, None]
        tail, head = ((end + len(nodes) * layer).ravel() for end in (tail, head))
        link, forward = (arcs.link + width * layer).ravel(), np.tile(arcs.forward, layers)
        ends = np.full((layers * width, 2, 2), -1, dtype=np.int64)
        ends[link, np.where(forward, 0, 1)] = np.column_stack([tail, head])

        def sorted_arcs(tail: Ints, head: Ints, forward: Flags) -> Arcs:
            order = np.argsort(tail, kind="stable")
            first = np.searchsorted(tail[order], np.arange(layers * len(nodes) + 1))
            return Arcs(first, tail[order], head[order], link[order], forward[order])

        def summed(values: Floats | Ints) -> Floats:
            return np.bincount(self.chain + 1, values, width + 1)[1:].astype(np.float64)

        rank = instance.rank[rows]
        trips = np.array([source + len(nodes) * rank, target + len(nodes) * rank, instance.material[rows]])
        first = merged = np.arange(len(rows))
        if merge and len(rows):
            _, first, merged = np.unique(trips, axis=1, return_index=True, return_inverse=True)
        pins = np.select([closed, instance.pinned_open[self.signed]], [CLOSED, OPEN], FREE).astype(np.int64)
        ceiling = ROUNDING * instance.max_risk[self.signed]
        return Roads(
            layers=layers,
            width=width,
            out=sorted_arcs(tail, head, forward),
            back=sorted_arcs(head, tail, ~forward),
            ends=ends,
            length=np.tile(summed(instance.length).astype(np.int64), layers),
            risk=np.array([np.tile(summed(risk), layers) for risk in instance.risk]),
            fixed_cost=np.append(np.zeros((layers - 1) * width), summed(instance.fixed_cost)),
            pins=np.tile(pins, layers),
            ceiling=ceiling if np.isfinite(ceiling).any() else np.zeros(0),
            source=trips[0][first],
            target=trips[1][first],
            volume=np.bincount(merged.ravel(), instance.volume[rows]).astype(np.float64),
            material=trips[2][first],
            layer=rank[first],
            longest=longest_allowed(instance)[rows[first]],
            tie=-1.0 if instance.params.ties == "worst" else 1.0,
        ), rows[first]


def _cap(instance: Instance) -> list[Limit]:
    most, rows = instance.params.max_closed, np.arange(len(instance.length))
    if most is None or most >= len(rows):
        return []
    rule, [state] = Rule.model_validate({"count": "link.closed", "at_most": most}), PROBLEM.states
    return [Limit(rule, state, [None], rows, 0 * rows, np.ones(len(rows)), -np.inf, float(most), Fraction(1))]


def _step(instance: Instance) -> float:
    """What every objective is a multiple of, or 0."""
    product = float(f"{common_step(instance.volume) * common_step(instance.risk.ravel()):.15g}")
    if not product and instance.risk.any() and len(instance.shipments):
        return 0.0
    return common_step(np.append(product, instance.fixed_cost))
