"""The checked data of an energy problem."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.energy.definition import EnergyParameters

FULL = 1 + 1e-9
"""A load fits if it is at most this times the limit: sums of decimals are not exact."""

WIDEST_RANGE = 1e8
"""The most by which two capacities may differ before linear programmes lose sight of the smaller."""

LONGEST = 2**52
"""All the weights together stay below this, so that floats add them exactly."""


@dataclass(frozen=True, kw_only=True)
class Instance:
    network: Network
    params: EnergyParameters
    node_power: Floats
    link_power: Floats
    per_unit: Floats
    capacity: Floats
    reciprocal: Ints
    """In proportion to 1 ÷ capacity."""
    weight: Ints
    """The length of each link to the routing rule: its metric for ecmp, else its reciprocal."""
    arcs: Arcs
    """The directions in which links can carry traffic."""
    rows: Ints
    """The rows of the demands that need the network; `source`, `target` and `volume` are theirs."""
    source: Ints
    target: Ints
    volume: Floats
    node_pins: dict[int, bool]
    link_pins: dict[int, bool]

    @property
    def limit(self) -> Floats:
        """What traffic may use of each link, in each direction."""
        return self.capacity * self.params.max_utilization

    @property
    def endpoint(self) -> Flags:
        return np.isin(np.arange(len(self.node_power)), [self.source, self.target])


def load(inputs: Inputs[EnergyParameters]) -> Instance:
    links, demands = inputs.network.links, inputs.network.demands
    capacity, volume = inputs.numbers("link", "capacity"), inputs.numbers("demand", "volume")
    loop, local = links.source == links.target, demands.source == demands.target
    inputs.ignore("link", loop, "from a node to itself when routing")
    inputs.ignore("link", ~loop & (capacity == 0), "with no capacity when routing")
    inputs.ignore("demand", local & (volume > 0), "from a node to itself")
    rows = np.flatnonzero(~local & (volume > 0))
    if not len(rows):
        inputs.warnings.append(
            "There is no traffic to carry, so all may sleep. Give demands with --demands FILE."
        )

    usable = ~loop & (capacity > 0)
    largest = capacity[usable].max(initial=0)
    if len(tiny := np.flatnonzero(usable & (capacity * WIDEST_RANGE < largest))):
        inputs.fault(
            "link",
            tiny.tolist(),
            f"capacity is {figure(capacity[tiny[0]])}, too small beside the largest, {figure(largest)}; give "
            f"all capacities in one unit, within a factor of {figure(WIDEST_RANGE)}, or 0 for a link out of use.",
        )
        inputs.raise_faults()
    reciprocal, weight = np.ones((2, len(links)), np.int64)
    if usable.any():
        reciprocal[usable] = _reciprocals(capacity[usable])
        weight[usable] = _metrics(inputs, usable) if inputs.params.routing == "ecmp" else reciprocal[usable]
    return Instance(
        network=inputs.network,
        params=inputs.params,
        node_power=inputs.numbers("node", "power"),
        link_power=inputs.numbers("link", "power"),
        per_unit=inputs.numbers("link", "power_per_unit"),
        capacity=capacity,
        reciprocal=reciprocal,
        weight=weight,
        arcs=arcs_of(len(inputs.network.nodes), links.source, links.target, links.directed, usable),
        rows=rows,
        source=demands.source[rows],
        target=demands.target[rows],
        volume=volume[rows],
        node_pins=inputs.pins("node", "awake"),
        link_pins=inputs.pins("link", "awake"),
    )


def _metrics(inputs: Inputs[EnergyParameters], usable: Flags) -> Ints:
    given, capacity = inputs.numbers("link", "metric")[usable], inputs.numbers("link", "capacity")[usable]
    usual = np.rint(np.round(capacity.max() / capacity, 9))
    metric = scale(np.where(np.isnan(given), usual, given), total=LONGEST)
    if not metric.exact:
        inputs.warnings.append(f"link.metric was rounded to the nearest {float(metric.unit):g}.")
    return metric.integers


def _reciprocals(capacity: Floats) -> Ints:
    """Whole numbers in proportion to 1 ÷ capacity, so that four links of 40 tie with one of 10.

    Where the capacities have no common multiple that is small enough, the commonest stay exact and the rest
    are rounded in their last digits.
    """
    distinct, back, counts = np.unique(capacity, return_inverse=True, return_counts=True)
    ratios = [Fraction(repr(distinct[-1].item())) / Fraction(repr(value)) for value in distinct.tolist()]
    room = max(1, int(LONGEST / (ratios[0] * len(capacity))))
    multiple = 1
    for index in np.argsort(-counts, kind="stable"):
        if (wider := math.lcm(multiple, ratios[index].denominator)) <= room:
            multiple = wider
    if any(multiple % ratio.denominator for ratio in ratios):
        multiple *= room // multiple
    return np.array([round(multiple * ratio) for ratio in ratios], np.int64)[back]
