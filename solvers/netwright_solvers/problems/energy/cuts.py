"""Cut-set inequalities: the links out of a set of nodes must be enough for its traffic, and for a failure."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.energy.judge import Judge

LARGEST_SET = 48
SEED_LANES = 12_000
"""Sets are grown from this many nodes ÷ the number of lanes, which bounds the work and the memory."""


class Cuts(NamedTuple):
    """Rows Σ share × awake ≥ 1 over links; row r holds the entries `first[r]` to `first[r + 1]`."""

    first: Ints
    link: Ints
    share: Floats

    @classmethod
    def of(cls, rows: Floats) -> "Cuts":
        row, link = np.nonzero(rows)
        return cls(np.searchsorted(row, np.arange(len(rows) + 1)), link.copy(), rows[row, link])


def around_nodes(judge: Judge) -> Floats:
    """The inequalities of single nodes, each as a row of shares by link."""
    return inequalities(judge, np.eye(judge.fabric.volume.shape[1], dtype=np.bool_))


def most_broken(judge: Judge, awake: Floats, most: int, random: np.random.Generator) -> Floats:
    """Inequalities that these fractions of links fall short of, or nearly, the worst first."""
    if not judge.fabric.limit.any():
        return np.zeros((0, len(awake)))
    rows = inequalities(judge, _distinct(np.vstack(list(_grown_sets(judge, awake, random)))))
    depth = (1 - rows @ awake) / np.linalg.norm(rows, axis=1)
    worst = np.argsort(-depth, kind="stable")[:most]
    return np.asarray(rows[worst[depth[worst] > -0.2]])


def inequalities(judge: Judge, sets: Flags) -> Floats:
    """For each set of nodes (a row), those that ask for more than one link of any size."""
    fabric, found = judge.fabric, [np.zeros((0, len(judge.vital)))]
    tail, limit = fabric.lanes.tail, fabric.limit
    sizes, counts = np.unique(limit[limit > 0], return_counts=True)
    for inside in (sets, ~sets):
        traffic = ((inside @ fabric.volume.T) * ~inside[:, fabric.sinks]).sum(axis=1)
        inside, traffic = inside[traffic > 0], traffic[traffic > 0, None]
        room = limit * (inside[:, tail] & ~inside[:, tail[np.arange(len(tail)) ^ 1]])
        room = room[:, ::2] + room[:, 1::2]
        for size in sizes[np.argsort(-counts, kind="stable")[:4]]:
            # Mixed-integer rounding: count in links of this size, of which the last need not be full.
            needed, whole = traffic / size * (1 - 1e-6), np.floor(room / size)
            last = needed - np.ceil(needed) + 1
            found.append(
                np.minimum((whole + np.minimum((room / size - whole) / last, 1)) / np.ceil(needed), 1)
            )
        if fabric.redundant:  # Unless the cut has a link whose failure no design could survive.
            found.append((room[~room[:, judge.vital].any(axis=1)] > 0) / 2)
    rows = np.vstack(found)
    return _distinct(rows[((rows > 0) & (rows < 1)).any(axis=1)])


def _grown_sets(judge: Judge, awake: Floats, random: np.random.Generator) -> Iterator[Flags]:
    """Grow sets from single nodes, each time by the neighbour that leaves the least awake across the cut."""
    fabric, nodes = judge.fabric, judge.fabric.volume.shape[1]
    ends, limit = fabric.lanes.tail.reshape(-1, 2).T, fabric.limit[::2]
    for worth in (awake, awake * np.sqrt(limit / limit.max())):
        joins = np.zeros((nodes, nodes))
        np.add.at(joins, (ends, ends[::-1]), worth + 1e-6)
        inside = np.eye(nodes, dtype=np.bool_)[
            random.permutation(nodes)[: 1 + SEED_LANES // len(fabric.limit)]
        ]
        for _ in range(min(nodes * 2 // 3, LARGEST_SET) + 1):
            yield inside.copy()
            held = inside @ joins
            growth = joins.sum(axis=0) - 2 * held + 0.3 * random.random(held.shape)
            inside[np.arange(len(inside)), np.where(inside | (held == 0), np.inf, growth).argmin(axis=1)] = (
                True
            )


def _distinct(rows: np.ndarray) -> np.ndarray:
    return rows[list({row.tobytes(): index for index, row in enumerate(rows)}.values())]
