"""Multi-commodity flows as part of a linear model, and the least peak utilisation that any flow reaches."""

import threading
from typing import Literal, NamedTuple

import numpy as np

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Linear, Model
from netwright_solvers.engines.lp import LinearProgramme
from netwright_solvers.problems.energy.instance import Instance

LARGEST = 1e3
"""What the largest volume is scaled to: solvers' tolerances are absolute."""

PEAK_FIRST = 1e6
"""The peak's weight beside the total utilisation, which only keeps the flow from wandering."""


class Flows(NamedTuple):
    """An `amount` for each commodity and then each arc; `arc` is its place among the arcs that were given."""

    amount: Linear
    commodity: Ints
    arc: Ints
    arcs: int

    def load(self, sizes: Floats | None = None) -> Linear:
        """By arc, with each commodity counted at its size."""
        return (self.amount if sizes is None else self.amount * sizes[self.commodity]).sum_by(
            self.arc, self.arcs
        )


def conserved_flows(
    model: Model, instance: Instance, arcs: Ints, sinks: Ints, supply: Linear | Floats, *, whole: bool = False
) -> Flows:
    """Each commodity runs to its sink. `supply` is what starts at each node, by commodity and then by node."""
    nodes, (commodity, arc) = instance.nodes, np.indices((len(sinks), len(arcs))).reshape(2, -1)
    amount = model.binaries(len(arc)) if whole else model.continuous(len(arc))
    leaving, entering = (
        amount.sum_by(commodity * nodes + end[arcs][arc], len(sinks) * nodes)
        for end in (instance.arcs.tail, instance.arcs.head)
    )
    # The sink's row follows from the others, and with it rounding could make them contradict.
    model.add((leaving - entering - supply)[(np.arange(nodes) != sinks[:, None]).ravel()] == 0)
    return Flows(amount, commodity, arc, len(arcs))


def supplies(instance: Instance, demands: Ints, commodity: Ints, volume: Floats | float) -> Floats:
    supply = np.zeros((commodity.max(initial=-1) + 1, instance.nodes))
    np.add.at(supply, (commodity, instance.source[demands]), volume)
    return supply


class LeastPeak:
    """The maximum concurrent flow problem, as one programme whose bounds change from question to question."""

    def __init__(self, instance: Instance, backend: Literal["highs", "glop"]) -> None:
        model, self._link, self._lock = Model(), instance.arcs.link, threading.Lock()
        self._room = instance.capacity[self._link] / np.median(instance.capacity[self._link])
        self._unit, arcs = instance.traffic.max() / LARGEST, np.arange(len(self._link))
        self._supply, self._share = model.continuous(instance.traffic[0].size), model.continuous(len(arcs))
        peak = model.continuous(1)
        model.add(self._share <= peak)
        flows = conserved_flows(model, instance, arcs, instance.sinks, self._supply)
        model.add(flows.load() == self._room * self._share)
        model.minimise(PEAK_FIRST * peak + self._share.sum())
        self._programme = LinearProgramme(model, backend)

    def solve(self, links: Flags, traffic: Floats) -> tuple[Floats, Floats, float]:
        """By arc, the load and the dual length; and the work. All the traffic must have a path."""
        supply, upper = traffic.ravel() / self._unit, np.where(links[self._link], np.inf, 0)
        with self._lock:
            self._programme.set_bounds(self._supply.columns, supply, supply)
            self._programme.set_bounds(self._share.columns, np.zeros(len(upper)), upper)
            found = self._programme.solve()
        if found is None:
            raise SolverError("The least peak utilisation could not be worked out.")
        dual = -found.duals[: len(upper)] / PEAK_FIRST
        load = self._share.at(found.values).clip(0) * self._room * self._unit
        return load, np.where(dual > 1e-4 * dual.max(), dual, 0) / self._room, found.work
