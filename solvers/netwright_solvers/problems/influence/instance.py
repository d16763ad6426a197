"""A signed network as checked arrays, with delays and costs as whole numbers."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from netwright_solvers.core.decimals import Scaled, scale
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.tables import Flags, Floats, Ints, Kind
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.influence.definition import InfluenceParameters

TOTAL = 2**50
"""Delays add up to no more than this, and so do costs: their sums are exact as floats too."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """`delay` and `negative` are by arc. Costs are in `cost_unit` and delays in `delay_unit`."""

    node_ids: list[str]
    link_ids: list[str]
    arcs: Arcs
    delay: Ints
    negative: Flags
    seed_cost: Ints
    penalty: Ints
    forced: Flags
    barred: Flags
    budget: int
    max_seeds: int
    """Where the user sets no limit, this and `budget` allow every node to be a seed."""
    delay_unit: Fraction
    cost_unit: Fraction
    params: InfluenceParameters

    @property
    def size(self) -> int:
        return len(self.node_ids)

    def cost(self, seed: Flags, inverted: Flags) -> int:
        return int(self.seed_cost[seed].sum() + self.penalty[inverted].sum())

    def money(self, units: float) -> float:
        return float(Fraction(float(units)) * self.cost_unit)

    @cached_property
    def graph(self) -> csr_array:
        return delay_matrix(self.size, self.arcs.tail, self.arcs.head, self.delay)

    @cached_property
    def component(self) -> Ints:
        return np.asarray(connected_components(self.graph, connection="weak")[1], np.int64)

    @property
    def separable(self) -> bool:
        """Whether there are several components, and no limit ties them together."""
        return bool(self.component.any()) and self.params.budget is None and self.params.max_seeds is None

    @cached_property
    def source_component(self) -> Ints:
        """Each node's strongly connected component if no arc enters that, or else -1.

        Seeds reach everybody exactly when each of these has one. With two-way links they are the components.
        """
        _, part = connected_components(self.graph, connection="strong")
        tail, head = part[self.arcs.tail], part[self.arcs.head]
        closed = ~np.isin(part, head[tail != head])
        component = np.full(self.size, -1, np.int64)
        component[closed] = np.unique(part[closed], return_inverse=True)[1]
        return component

    def reaching_everybody(self, seed: Flags) -> Flags:
        """These seeds, the pinned ones, and the cheapest allowed node of each source component that has none."""
        seed, component = (seed | self.forced) & ~self.barred, self.source_component
        wanted = np.flatnonzero((component >= 0) & ~self.barred & ~np.isin(component, component[seed]))
        wanted = wanted[np.argsort(self.seed_cost[wanted], kind="stable")]
        seed[wanted[np.unique(component[wanted], return_index=True)[1]]] = True
        return seed

    def within_limits(self, seed: Flags) -> bool:
        return bool(seed.sum() <= self.max_seeds and self.seed_cost[seed].sum() <= self.budget)


def delay_matrix(size: int, tail: Ints, head: Ints, delay: Ints) -> csr_array:
    """The quickest of each set of parallel arcs; SciPy would add them up."""
    order = np.argsort(delay, kind="stable")
    kept = order[np.unique((tail * size + head)[order], return_index=True)[1]]
    ends = tail[kept].astype(np.int32), head[kept].astype(np.int32)
    return csr_array((delay[kept].astype(np.float64), ends), shape=(size, size))


def load(inputs: Inputs[InfluenceParameters]) -> Instance:
    nodes, links, params = inputs.network.nodes, inputs.network.links, inputs.params
    size, sign = len(nodes), inputs.numbers("link", "sign")
    inputs.ignore("link", sign == 0, "with sign 0")
    inputs.ignore("link", (sign != 0) & (links.source == links.target), "from a node to itself")
    arcs = arcs_of(size, links.source, links.target, links.directed, sign != 0)
    delays, costs = _whole(inputs, "link", "delay"), _whole(inputs, "node", "seed_cost", "penalty")
    seed_cost, pins = costs.integers[:size], inputs.values("node", "pin_influence_seed")
    budget = int(seed_cost.sum())
    if params.budget is not None:
        # Costs that had to be rounded may each have grown by half a unit.
        rounding = 0 if costs.exact else Fraction(size, 2)
        budget = min(budget, math.floor(Fraction(repr(params.budget)) / costs.unit + rounding))
    return Instance(
        node_ids=nodes.ids,
        link_ids=links.ids,
        arcs=arcs,
        delay=delays.integers[arcs.link],
        negative=sign[arcs.link] < 0,
        seed_cost=seed_cost,
        penalty=costs.integers[size:],
        forced=np.array([pin is True for pin in pins], dtype=np.bool_),
        barred=np.array([pin is False for pin in pins], dtype=np.bool_),
        budget=budget,
        max_seeds=size if params.max_seeds is None else min(size, params.max_seeds),
        delay_unit=delays.unit,
        cost_unit=costs.unit,
        params=params,
    )


def _whole(inputs: Inputs[InfluenceParameters], kind: Kind, *names: str) -> Scaled:
    """These attributes one after another, in one unit. A value that rounding would distort is a fault."""
    values: Floats = np.array([inputs.numbers(kind, name) for name in names])
    scaled = scale(values.ravel(), total=TOTAL)
    if not scaled.exact:
        unit = float(scaled.unit)
        inputs.warnings.append(
            f"{' and '.join(f'{kind}.{name}' for name in names)}: there are more digits than can be added "
            f"exactly, so values were rounded to the nearest {unit:g}."
        )
        moved = np.abs(scaled.integers.reshape(values.shape) * unit - values) > 0.01 * values
        for name, column, rows in zip(names, values, map(np.flatnonzero, moved), strict=True):
            if len(rows):
                text = f"{name} is {column[rows[0]]:g}, too small to add to {values.max():g} exactly"
                inputs.fault(kind, rows.tolist(), f"{text}; bring the two closer together.")
    return scaled
