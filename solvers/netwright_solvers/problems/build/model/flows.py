"""Flows from the source to the sink over the links that are built: one for each period, or for each level."""

import numpy as np
from numpy.typing import ArrayLike

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Linear, Model, concatenate
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.model.programme import Programme
from netwright_solvers.problems.build.model.timetable import Timetable

SAFETY = 1e-5
"""A flow this small may be lost in a solver's tolerances, so bounds allow for it."""


def carry(model: Model, programme: Programme, built: Linear, value: Linear, most: ArrayLike = np.inf) -> None:
    """A flow for each `value`, in `programme.scale`s. `built` is by flow, then by job; `most` limits each flow."""
    copy, network, nodes = np.arange(len(value))[:, None], programme.network, programme.network.nodes
    limit = np.broadcast_to(most, len(value))[:, None]
    capacity = (np.minimum(network.capacity, limit) / programme.scale).ravel()
    flow, rows = model.continuous(len(capacity), upper=capacity), len(value) * nodes

    def at(end: Ints) -> Linear:
        return flow.sum_by(np.where(end == SINK, -1, copy * nodes + end).ravel(), rows)

    model.add(at(network.tail) - at(network.head) == value.sum_by(copy[:, 0] * nodes + SOURCE, rows))
    new = np.tile(network.job >= 0, len(value))
    job = (copy * len(programme.terms.pin) + network.job).ravel()
    model.add(flow[new] <= built[job[new]] * capacity[new])


def carry_in_each_period(timetable: Timetable, most: ArrayLike = np.inf) -> None:
    """IMFP¹: maximise the periods' weighted flows."""
    programme, model, instance = timetable.programme, timetable.model, timetable.programme.instance
    value = model.continuous(programme.horizon, upper=np.asarray(most) / programme.scale)
    carry(model, programme, timetable.ready, value, most)
    units = programme.scale * value + int(SAFETY * programme.scale)
    model.maximise(instance.weights * float(instance.graph.unit) @ units)


class Levels:
    """IMFP²: level k holds the jobs that are built before the flow has grown by k units.

    It needs one crew that never waits, independent jobs, no discount, and time to build everything.
    """

    def __init__(self, programme: Programme, initial: int) -> None:
        self.model, values = Model(), np.arange(initial + 1, programme.ultimate + 1)
        self._jobs, levels = len(programme.terms.pin), len(values)
        free = np.tile(np.isin(np.arange(self._jobs), programme.free), levels)
        self._built = built = self.model.binaries(len(free), upper=free)
        carry(self.model, programme, built, concatenate([values / programme.scale]))
        self.model.add(built[: -self._jobs] <= built[self._jobs :])
        waiting = np.tile(programme.terms.duration, levels) @ built
        total = programme.horizon * programme.ultimate - waiting
        self.model.maximise(total * float(programme.instance.graph.unit))

    def order_at(self, values: Floats) -> Ints:
        levels = (self._built.at(values) > 0.5).reshape(-1, self._jobs).sum(axis=0)
        return np.argsort(-levels, kind="stable")[: np.count_nonzero(levels)]
