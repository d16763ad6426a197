"""Multipath routing where links are full, by column generation.

A column is one way to carry all the traffic to one sink: a tree of paths that are shortest at some prices. Only
the lanes that have overflowed have a row, so the programmes stay small however large the network is.
"""

import numpy as np
from ortools.linear_solver import pywraplp

from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.energy.graph import Fabric
from netwright_solvers.problems.energy.infeasibility import State
from netwright_solvers.problems.energy.instance import FULL
from netwright_solvers.problems.energy.routing import route_each, weights

Column = tuple[int, Floats]
"""The row of a sink, and the load that its traffic puts on each lane."""

SCALE = 1e4
"""What the shortest paths' cost, and each limit, is scaled to: the solver's tolerances are absolute."""


def split(fabric: Fabric, state: State) -> Floats | None:
    """The loads with the least Σ load ÷ capacity, and then the least power; None if the traffic does not fit."""
    length = weights(fabric, state)
    shortest = route_each(fabric, length, fabric.per_unit)
    columns, load = list(enumerate(shortest)), shortest.sum(axis=0)
    watched = np.zeros(len(load), np.bool_)
    while (~watched & (load > FULL * fabric.limit)).any():
        watched |= load > 0.8 * fabric.limit
        master = Master(fabric, np.isfinite(length), watched, columns)
        if not master.fit():
            return None
        load = master.least(fabric.weight)
        if (watched | (load <= FULL * fabric.limit)).all() and fabric.per_unit @ load:
            master.keep_objective()
            load = master.least(fabric.per_unit)
        columns = master.in_use()
    return np.asarray(load)


class Master:
    """The best blend of the columns found so far."""

    def __init__(self, fabric: Fabric, usable: Flags, watched: Flags, columns: list[Column]) -> None:
        self._fabric, self._closed = fabric, np.where(usable, 0, np.inf)
        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false")
        self._wholes = [solver.Constraint(1, 1) for _ in fabric.sinks]
        self._usage = np.eye(len(watched))[watched] * (SCALE / fabric.limit[watched, None])
        """What a unit of load on each lane (column) takes of each of the rows."""
        self._rows = [solver.Constraint(-np.inf, SCALE) for _ in self._usage]
        self._excess = [solver.NumVar(0, np.inf, "") for _ in self._rows]
        for row, excess in zip(self._rows, self._excess, strict=True):
            row.SetCoefficient(excess, -1)
            solver.Objective().SetCoefficient(excess, 1)
        self._cost, self._value, self._blend = np.zeros(len(watched)), 0.0, np.zeros(0)
        self._columns: list[Column] = []
        self._shares: list[pywraplp.Variable] = []
        self._known: set[bytes] = set()
        for sink, load in columns:
            self._add(sink, load)

    def fit(self) -> bool:
        """Bring the loads within the limits, if that can be done."""
        self._optimise()
        if self._value > SCALE * (FULL - 1):
            return False
        for excess, left in [(excess, excess.solution_value()) for excess in self._excess]:
            excess.SetUb(max(0, left))
        return True

    def least(self, cost: Floats) -> Floats:
        """The loads that cost least, at this much a unit on each lane."""
        self._cost = cost * (SCALE / (cost @ self._load()))
        self._solver.Objective().Clear()
        for share, (_, load) in zip(self._shares, self._columns, strict=True):
            self._solver.Objective().SetCoefficient(share, float(self._cost @ load))
        self._optimise()
        return self._load()

    def keep_objective(self) -> None:
        """From now on, do no worse by the present cost."""
        row = self._solver.Constraint(-np.inf, self._value * (1 + 1e-12))
        for share, (_, load) in zip(self._shares, self._columns, strict=True):
            row.SetCoefficient(share, float(self._cost @ load))
        self._rows.append(row)
        self._usage = np.vstack([self._usage, self._cost])

    def in_use(self) -> list[Column]:
        return [self._columns[index] for index in np.flatnonzero(self._blend > 0)]

    def _load(self) -> Floats:
        return np.asarray(np.maximum(self._blend, 0) @ [load for _, load in self._columns])

    def _optimise(self) -> None:
        fabric, added = self._fabric, True
        while added:
            if (status := self._solver.Solve()) != pywraplp.Solver.OPTIMAL:
                raise SolverError(f"the routing's linear programme ended with status {status}.")
            self._value = self._solver.Objective().Value()
            if self._value <= 0:
                break
            length = self._cost + np.maximum([-row.dual_value() for row in self._rows], 0) @ self._usage
            # The trace of weight keeps paths short where nothing has a price.
            nudge = fabric.weight * (1e-12 * length.max() / fabric.weight.max())
            loads = route_each(fabric, length + nudge + self._closed, fabric.per_unit)
            gain = np.array([whole.dual_value() for whole in self._wholes]) - loads @ length
            added = sum(self._add(sink, loads[sink]) for sink in np.flatnonzero(gain > 1e-7).tolist()) > 0
        self._blend = np.array([share.solution_value() for share in self._shares])

    def _add(self, sink: int, load: Floats) -> bool:
        if (key := load.tobytes() + sink.to_bytes(4)) in self._known:
            return False
        self._known.add(key)
        share = self._solver.NumVar(0, np.inf, "")
        self._wholes[sink].SetCoefficient(share, 1)
        self._solver.Objective().SetCoefficient(share, float(self._cost @ load))
        for row, taken in zip(self._rows, (self._usage @ load).tolist(), strict=True):
            if taken:
                row.SetCoefficient(share, taken)
        self._columns.append((sink, load))
        self._shares.append(share)
        return True
