"""Cut-set inequalities: the links out of a set of nodes must be enough for the traffic, and for a failure."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from netwright_solvers.energy.instance import FULL
from netwright_solvers.energy.judge import Judge
from netwright_solvers.energy.relaxation import Cuts
from netwright_solvers.network import Flags

Row = tuple[tuple[int, float], ...]
"""Links with their shares in Σ share × awake ≥ 1."""


def cut_sets(judge: Judge, sides: Iterable[Flags]) -> list[Row]:
    """The inequalities of these sets of nodes that ask for more than one link of any size."""
    fabric, rows = judge.fabric, dict[Row, None]()
    tail = fabric.lanes.tail
    head = tail[np.arange(len(tail)) ^ 1]
    for side in sides:
        for inside in (side, ~side):
            lanes = np.flatnonzero(inside[tail] & ~inside[head] & (fabric.limit > 0))
            traffic = fabric.volume[~inside[fabric.sinks]][:, inside].sum() / FULL
            if not traffic or not len(lanes):
                continue
            links, limit = (lanes >> 1).tolist(), fabric.limit[lanes]
            for size in np.unique(limit[limit < traffic])[:3]:
                # Chvátal–Gomory: count in links of this size, and round both sides up.
                share = np.minimum(np.ceil(limit / size) / math.ceil(traffic / size - 1e-6), 1)
                rows[tuple(zip(links, share.tolist(), strict=True))] = None
            if fabric.redundant and not judge.vital[links].any():  # Else one link may be all there is.
                rows[tuple((link, 0.5) for link in links)] = None
    return [row for row in rows if any(share < 1 for _, share in row)]


def small_sets(judge: Judge) -> Iterator[Flags]:
    """Each node, and the two ends of each link."""
    nodes, tail = np.arange(judge.fabric.volume.shape[1]), judge.fabric.lanes.tail
    yield from (nodes == node for node in nodes)
    yield from ((nodes == one) | (nodes == other) for one, other in tail.reshape(-1, 2))


def pack(rows: list[Row]) -> Cuts:
    return Cuts(
        np.cumsum([0, *map(len, rows)]),
        np.array([link for row in rows for link, _ in row], np.int64),
        np.array([share for row in rows for _, share in row], np.float64),
    )
