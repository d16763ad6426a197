"""The network as one-way arcs from a single source to a single sink, with whole-number capacities."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.errors import InputError, choices, listing
from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.core.values import IDS, figure
from netwright_solvers.engines.arcs import arcs_of
from netwright_solvers.problems.build.definition import BuildParameters

SOURCE, SINK = 0, 1


@dataclass(frozen=True, kw_only=True)
class Graph:
    """A node with a capacity is an arc from its entrance to its exit; a two-way link is an arc each way."""

    nodes: int
    tail: Ints
    head: Ints
    capacity: Ints
    """In `unit`s. An unlimited arc has more than all the limited ones together."""
    unit: Fraction
    link: Ints
    """The link that an arc stands for, or -1."""
    forward: Flags
    node: Ints
    """The node that an arc stands for, or -1."""
    entrance: Ints
    exit: Ints
    """By node of the network."""

    def amount(self, units: int) -> float:
        return float(int(units) * self.unit)


def graph_of(inputs: Inputs[BuildParameters]) -> Graph:
    network, links = inputs.network, inputs.network.links
    sources, sinks = _ends(inputs, "source"), _ends(inputs, "sink")
    if both := [network.nodes.ids[row] for row in sources if row in sinks]:
        inputs.faults.append(
            f"A node cannot be both a source and a sink: {listing(both)}. Take it out of one."
        )
    inputs.raise_faults()

    limit, capacity = inputs.numbers("node", "capacity"), inputs.numbers("link", "capacity")
    limited = np.flatnonzero(np.isfinite(limit))
    entrance = 2 + np.arange(len(limit))
    exit_ = entrance.copy()
    exit_[limited] = 2 + len(limit) + np.arange(len(limited))
    inputs.ignore("link", links.source == links.target, "from a node to itself")
    arcs = arcs_of(len(limit), links.source, links.target, links.directed)
    ends = len(sources) + len(sinks)
    given = np.concatenate([capacity[arcs.link], limit[limited], np.full(ends, np.inf)])
    whole, unit = _whole(given)
    graph = Graph(
        nodes=2 + len(limit) + len(limited),
        tail=np.concatenate(
            [exit_[arcs.tail], entrance[limited], np.full(len(sources), SOURCE), exit_[sinks]]
        ),
        head=np.concatenate(
            [entrance[arcs.head], exit_[limited], entrance[sources], np.full(len(sinks), SINK)]
        ),
        capacity=whole,
        unit=unit,
        link=np.concatenate([arcs.link, np.full(len(limited) + ends, -1)]),
        forward=np.concatenate([arcs.forward, np.ones(len(limited) + ends, np.bool_)]),
        node=np.concatenate([np.full(len(arcs.link), -1), limited, np.full(ends, -1)]),
        entrance=entrance,
        exit=exit_,
    )
    _refuse_unlimited_flow(inputs, graph, np.isinf(given))
    reached = _came_from(graph, given > 0) >= 0
    if cut_off := [network.nodes.ids[row] for row in sinks if not reached[exit_[row]]]:
        inputs.warnings.append(
            f"Nothing can reach the sink {listing(cut_off)}, even with every candidate built. "
            "Check the links' directions and capacities."
        )
    return graph


def _ends(inputs: Inputs[BuildParameters], parameter: str) -> list[int]:
    nodes, given = inputs.network.nodes, getattr(inputs.params, parameter)
    if given is None:
        return []
    names = [given] if isinstance(given, str) and given in nodes.row_of else IDS.parse(given)
    if not names:
        inputs.faults.append(f"{parameter} is empty; it must name a node. {choices('', nodes.ids)}")
    for name in names:
        if name not in nodes.row_of:
            inputs.faults.append(f'The {parameter} "{name}" is not a node. {choices(name, nodes.ids)}')
    return sorted({nodes.row_of[name] for name in names if name in nodes.row_of})


def _whole(given: Floats) -> tuple[Ints, Fraction]:
    finite = np.isfinite(given)
    scaled = scale(given[finite], total=2**60)
    lost = np.abs(scaled.integers * float(scaled.unit) - given[finite]) > 1e-9 * given[finite]
    if lost.any():
        raise InputError(
            f"The capacities {figure(given[finite][lost].min())} and {figure(given[finite].max())} are too far "
            'apart to be added exactly. Round the small ones, or write "unlimited" for the large ones.'
        )
    whole = np.full(len(given), scaled.integers.sum() + 1)
    whole[finite] = scaled.integers
    return whole, scaled.unit


def _came_from(graph: Graph, usable: Flags) -> Ints:
    """The node before each on a path from the source; negative where there is none."""
    matrix = csr_array((np.ones(usable.sum()), (graph.tail[usable], graph.head[usable])), (graph.nodes,) * 2)
    before: Ints = breadth_first_order(matrix, SOURCE)[1]
    return before


def _refuse_unlimited_flow(inputs: Inputs[BuildParameters], graph: Graph, unlimited: Flags) -> None:
    before, node, path = _came_from(graph, unlimited), SINK, []
    while before[node] >= 0:
        arc = np.flatnonzero(unlimited & (graph.head == node) & (graph.tail == before[node]))[0]
        path += [inputs.network.links.ids[graph.link[arc]]] if graph.link[arc] >= 0 else []
        node = before[node]
    if path:
        raise InputError(
            f"The flow has no limit along {listing(reversed(path))}. "
            "Give one of these links, or a node on the way, a capacity."
        )
