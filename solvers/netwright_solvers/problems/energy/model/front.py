"""The ε-constraint front of power against total utilisation (Bouras 2019, 4.6.4).

It is the thesis's bi-objective model: the operator chooses the routes too, so no routing rule applies.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from netwright_solvers.core.errors import Message
from netwright_solvers.core.replay import Case
from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.formulation import with_rules
from netwright_solvers.engines.mip import solve_mip
from netwright_solvers.problems.energy.infeasibility import ASLEEP, State, decisions_of, design_of
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.design import DesignModel
from netwright_solvers.problems.energy.model.follower import Follower
from netwright_solvers.runtime.search import Search, Subsearch


def trace_front(instance: Instance, search: Search) -> None:
    """Add `front` to the summary if it is asked for, in at most half the time that is left."""
    if not (points := instance.params.front):
        return
    front, reserved = Front(instance, search), search.remaining / 2
    least = front.know(front.follower.pinned)
    if search.decisions:
        front.know(design_of(search.decisions))
    front.sleep_greedily((search.remaining - reserved) / 4)
    leanest = front.point(np.inf, (search.remaining - reserved) / min(points, 3))
    found = [leanest] if leanest else []
    limits = np.linspace(least, leanest["total_utilization"], points)[:-1].tolist() if leanest else []
    for done, most in enumerate(limits):
        if point := front.point(most, (search.remaining - reserved) / (len(limits) - done)):
            found.insert(-1, point)
    search.summarise("front", found)
    if len(found) < points or not all(point["optimal"] for point in found):
        search.warn(
            Message("The front is not proven: see each point's bound.", command="Try a longer --time-limit.")
        )


class Front(Subsearch):
    """It goes on though the plan itself is proven."""

    def __init__(self, instance: Instance, search: Search) -> None:
        params = instance.params.model_copy(update={"routing": "multipath"})
        self._instance = instance = replace(instance, params=params, weight=instance.reciprocal)
        super().__init__(search, Case(search.case.inputs, instance), lambda *_: None)
        self._reserved, self.follower = 0.0, self.once(Follower)
        self._model = DesignModel(self.follower, front=True)
        self._formulation = with_rules(self._model.formulation(), self)
        self._total = 1 / instance.capacity[instance.arcs.link] @ self._model.load
        self._known: list[tuple[float, float, State]] = []
        """The power, total utilisation and design of each answer so far."""
        self._least = 0.0
        """The bound with no limit on the utilisation, which holds for every point."""

    @property
    def remaining(self) -> float:
        return max(0.0, self.whole.remaining - self._reserved)

    @property
    def over(self) -> bool:
        return self.whole.abandoned or not self.remaining

    def know(self, state: State) -> float:
        """Note all that is not asleep, routed for the least total utilisation; gives that."""
        instance, follower, design = self._instance, self.follower, (state != ASLEEP).astype(np.int8)
        if (routing := follower.routing(design)) is None:
            return np.inf
        total = float(instance.by_lane(1 / instance.capacity[instance.arcs.link]) @ routing.load)
        allowed = follower.is_wired(design) and self.case.keeps_rules(decisions_of(instance, design))
        if allowed and not follower.threat(design):
            self._known.append((follower.power(design, routing), total, design))
        return total

    def sleep_greedily(self, seconds: float) -> None:
        """Note a chain of designs: each link in turn, from the least loaded, sleeps if the rest will do."""
        follower, self._reserved = self.follower, self.whole.remaining - seconds
        design = (follower.pinned != ASLEEP).astype(np.int8)
        if not self._known or (routing := follower.routing(design)) is None:
            return
        for link in np.argsort(routing.load[::2] + routing.load[1::2], kind="stable"):
            trial, known = follower.without(design, np.arange(len(design)) == link), len(self._known)
            if not self.over and (routing := follower.routing(trial)):
                self.know(trial)
                design = trial if len(self._known) > known else design
                self.know(follower.without(trial, follower.idle(trial, routing)))

    def point(self, most: float, seconds: float) -> dict[str, Any] | None:
        """The least power with a total utilisation of at most `most`."""
        model, most = self._formulation.model.copy(), most * (1 + 1e-7)
        self._reserved = self.whole.remaining - seconds
        if 0 < most < np.inf:
            model.add(self._total * (1e3 / most) <= 1e3)

        def found(values: Floats) -> None:
            self.know(design := self._model.design(values))
            self._known.append((model.objective.at(values)[0], min(most, self._total.at(values)[0]), design))

        cutoff = min((power * (1 - 5e-7) for power, total, _ in self._known if total <= most), default=None)
        outcome = solve_mip(replace(self._formulation, model=model, found=found), self, cutoff=cutoff)
        if not (within := [known for known in self._known if known[1] <= most]):
            return None
        power, total, design = min(within, key=lambda known: known[:2])
        self._least = max(self._least, outcome.bound) if most == np.inf else self._least
        network, bound = self._instance.network, min(power, max(self._least, outcome.bound))
        links, nodes = np.split(design == ASLEEP, [len(network.links)])
        return {
            "power": power,
            "total_utilization": total,
            "bound": bound,
            "optimal": power - bound <= max(self.gap, 1e-6) * power,
            "sleeping_links": [network.links.ids[row] for row in np.flatnonzero(links)],
            "sleeping_nodes": [network.nodes.ids[row] for row in np.flatnonzero(nodes)],
        }
