"""The checked data of an energy problem."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.errors import Message
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.engines.spanning import components
from netwright_solvers.problems.energy.definition import EnergyParameters

FULL = 1 + 1e-9
"""A load fits if it is at most this times the limit: sums of decimals are not exact."""

WIDEST_RANGE = 1e8
"""The most by which two capacities may differ before linear programmes lose sight of the smaller."""

LONGEST = 2**52
"""All the weights together stay below this, so that floats add them exactly."""


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Link e has two directions, its *lanes*: 2e from its source to its target, and 2e + 1 back."""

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
    """The rows of the demands that need the network; `source`, `target`, `volume` and `matrix` are theirs."""
    source: Ints
    target: Ints
    volume: Floats
    matrix: Ints
    matrices: list[str | None]
    """Their names; just None without the parameter `matrices`."""
    risk_groups: dict[str, list[int]]
    node_pins: dict[int, bool]
    link_pins: dict[int, bool]
    has_rules: bool

    @property
    def nodes(self) -> int:
        return len(self.node_power)

    @property
    def links(self) -> int:
        return len(self.link_power)

    @property
    def limit(self) -> Floats:
        """What traffic may use of each link, in each direction."""
        return self.capacity * self.params.max_utilization

    @property
    def endpoint(self) -> Flags:
        return np.isin(np.arange(self.nodes), [self.source, self.target])

    @cached_property
    def power(self) -> Floats:
        """Of each link and then each node."""
        return np.concatenate([self.link_power, self.node_power])

    @cached_property
    def lane_tail(self) -> Ints:
        """Where each lane begins. It ends where `lane ^ 1` begins."""
        return np.column_stack([self.network.links.source, self.network.links.target]).ravel()

    @cached_property
    def sinks(self) -> Ints:
        return np.unique(self.target)

    @cached_property
    def traffic(self) -> Floats:
        """By matrix, sink and the node where it starts."""
        traffic = np.zeros((len(self.matrices), len(self.sinks), self.nodes))
        np.add.at(traffic, (self.matrix, np.searchsorted(self.sinks, self.target), self.source), self.volume)
        return traffic

    @cached_property
    def terminal_sets(self) -> list[Ints]:
        """The sets of endpoints that the demands tie together, the largest first."""
        part = components(self.nodes, self.source, self.target)
        return sorted(
            (np.flatnonzero(part == own) for own in np.unique(part[self.sinks])), key=len, reverse=True
        )

    def by_lane(self, by_arc: Floats) -> Floats:
        values = np.zeros(2 * self.links)
        values[2 * self.arcs.link + ~self.arcs.forward] = by_arc
        return values

    def of_matrix(self, matrix: int) -> "Instance":
        if len(self.matrices) == 1:
            return self
        own = self.matrix == matrix
        demands = {name: getattr(self, name)[own] for name in ("rows", "source", "target", "volume")}
        return replace(self, **demands, matrix=0 * self.matrix[own], matrices=[self.matrices[matrix]])

    def in_matrix(self, matrix: int) -> str:
        """How a message about one of several matrices begins."""
        return f'Matrix "{self.matrices[matrix]}": ' if self.params.matrices and self.matrices[matrix] else ""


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
            Message(
                "There is no traffic to carry, so all may sleep.", command="Give demands with --demands FILE."
            )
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
    matrix = inputs.values("demand", "matrix")
    number = {name: place for place, name in enumerate(sorted(set(matrix)) or [None])}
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
        matrix=np.array([number[matrix[row]] for row in rows], np.int64),
        matrices=list(number),
        risk_groups=_risk_groups(inputs),
        has_rules=bool(inputs.limits),
        node_pins=inputs.pins("node", "awake"),
        link_pins=inputs.pins("link", "awake"),
    )


def _risk_groups(inputs: Inputs[EnergyParameters]) -> dict[str, list[int]]:
    """The links in each, once it is checked that `survive` makes sense."""
    params, groups = inputs.params, dict[str, list[int]]()
    for row, names in enumerate(inputs.values("link", "srlg")):
        for name in filter(None, map(str.strip, (names or "").split(";"))):
            groups.setdefault(name, []).append(row)
    if "groups" in params.survive and not groups:
        advice = "Name the groups of links that fail together there, or leave groups out."
        fact = 'survive has "groups", but no link has an "srlg".'
        inputs.faults.append(Message(fact, advice=advice, command="Or try --map link.srlg=COLUMN."))
    if params.survive and params.routing == "single-path":
        fact = "survive does not work with routing=single-path."
        inputs.faults.append(Message(fact, advice="Set routing to ecmp or multipath.", parameter=True))
    if params.failure_utilization != 1 and not params.survive:
        inputs.warnings.append("failure_utilization has no effect without survive.")
    return dict(sorted(groups.items()))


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
