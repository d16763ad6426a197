"""The ε-constraint front of power against total utilisation (Bouras 2019, 4.6.4).

It is the thesis's bi-objective model: the operator chooses the routes too, so no routing rule applies.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt

from netwright_solvers.engines.terms import Values, solve_mip
from netwright_solvers.problems.energy.cuts import around_nodes
from netwright_solvers.problems.energy.flows import dot
from netwright_solvers.problems.energy.formulation import Formulation, least_power
from netwright_solvers.problems.energy.improver import Improver
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, State
from netwright_solvers.problems.energy.judge import Judge


def trace_front(judge: Judge) -> None:
    """Add `front` to the summary, in at most half the time that is left."""
    search, points = judge.search, judge.instance.params.front
    reserved = search.remaining / 2
    improver = Improver(judge, search.seed)
    improver.start()
    improver.round(20)
    front = Front(judge)
    least = front.know(judge.pinned)
    if (best := judge.best()) is not None:
        front.know(best)
    leanest = front.point(np.inf, (search.remaining - reserved) / points)
    found = [leanest] if leanest else []
    limits = np.linspace(least, leanest["total_utilization"], points)[:-1].tolist() if leanest else []
    for done, most in enumerate(limits):
        if point := front.point(most, (search.remaining - reserved) / (len(limits) - done)):
            found.insert(-1, point)
    search.summarise("front", found)
    if len(found) < points or not all(point["optimal"] for point in found):
        search.warn("The front is not proven: see each point's bound, or try a longer --time-limit.")


class Front:
    def __init__(self, judge: Judge) -> None:
        self._judge, self._formulation = judge, least_power(judge, whole=False)
        model, flows, instance = self._formulation.model, self._formulation.flows, judge.instance
        self._per_load = flows.unit / instance.capacity[instance.arcs.link]
        self._scale = self._per_load.min(initial=1)
        self._ceiling = model.add_linear_constraint(expr=dot(self._per_load / self._scale, flows.load))
        self._known: list[tuple[float, float, State]] = []
        """The power, total utilisation and design of each answer so far."""
        for row in around_nodes(judge):
            model.add_linear_constraint(dot(row, self._formulation.awake[: len(row)]) >= 1)
        _join_terminals(self._formulation, judge)

    def know(self, state: State) -> float:
        """Note all that is not asleep, routed for the least total utilisation; gives that."""
        judge, design = self._judge, (state != ASLEEP).astype(np.int8)
        if (load := judge.split_loads(design)) is None:
            return np.inf
        capacity = np.repeat(judge.instance.capacity, 2)
        total = float((load[capacity > 0] / capacity[capacity > 0]).sum())
        if judge.is_allowed(design):
            self._known.append((judge.fabric.power @ design + judge.fabric.per_unit @ load, total, design))
        return total

    def point(self, most: float, seconds: float) -> dict[str, Any] | None:
        """The least power with a total utilisation of at most `most`."""
        judge, formulation, most = self._judge, self._formulation, most * (1 + 1e-7)
        self._ceiling.upper_bound = most / self._scale
        lazy = self._unsafe if judge.fabric.redundant else None
        outcome = solve_mip(
            formulation.model, judge.search, lazy=lazy, unit=formulation.unit, proves=False, seconds=seconds
        )
        if outcome.values is not None and self.know(design := formulation.design(outcome.values)) < np.inf:
            loads = [mathopt.evaluate_expression(load, outcome.values) for load in formulation.flows.load]
            power = judge.fabric.power @ design + mathopt.evaluate_expression(
                formulation.flows.power, outcome.values
            )
            self._known.append((power, min(most, float(self._per_load @ loads)), design))
        if not (within := [known for known in self._known if known[1] <= most]):
            return None
        power, total, design = min(within, key=lambda known: known[:2])
        network, bound = judge.instance.network, min(power, max(0.0, outcome.bound))
        return {
            "power": power,
            "total_utilization": total,
            "bound": bound,
            "optimal": power - bound <= max(judge.search.gap, 1e-6) * power,
            "sleeping_links": [
                network.links.ids[row] for row in np.flatnonzero(design[: len(network.links)] == 0)
            ],
            "sleeping_nodes": [
                network.nodes.ids[row] for row in np.flatnonzero(design[len(network.links) :] == 0)
            ],
        }

    def _unsafe(self, values: Values) -> Iterator[Any]:
        """Wake all that leaves a design unsafe: one of the links that then remain is needed."""
        design, links = self._formulation.design(values), len(self._judge.instance.link_power)
        if not self._judge.is_safe(design):
            for link in np.flatnonzero(design[:links] == ASLEEP):
                design[link] = AWAKE
                design[link] = not self._judge.is_safe(design)
            yield self._formulation.wakes_more_than(design, links)


def _join_terminals(formulation: Formulation, judge: Judge) -> None:
    """The awake links hold a tree that leads from the first terminal to the others; here are its degrees."""
    model, (first, entering, tail), terminals = formulation.model, judge.fabric.lanes, judge.fabric.terminals
    used = [model.add_variable(lb=0, ub=1) for _ in tail]
    for lane in range(0, len(tail), 2):
        model.add_linear_constraint(used[lane] + used[lane + 1] <= formulation.awake[lane >> 1])
    for node in range(len(first) - 1):
        lanes = entering[first[node] : first[node + 1]]
        reached = mathopt.fast_sum(used[lane] for lane in lanes)
        if node in terminals[1:]:
            model.add_linear_constraint(reached == 1)
        for lane in lanes if node not in terminals[:1] else ():
            model.add_linear_constraint(used[lane ^ 1] + used[lane] <= reached)
