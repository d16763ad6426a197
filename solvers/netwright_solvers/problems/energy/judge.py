"""Route a design as the network would, and offer it if it is the best so far."""

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.problems.energy.designs import drop_idle, power_of, switch_off
from netwright_solvers.problems.energy.exposure import exposure
from netwright_solvers.problems.energy.graph import fabric_of
from netwright_solvers.problems.energy.infeasibility import (
    ASLEEP,
    AWAKE,
    FREE,
    State,
    decisions_of,
    explain,
    pinned_state,
)
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.packing import single_paths
from netwright_solvers.problems.energy.routing import overflow
from netwright_solvers.problems.energy.splitting import split
from netwright_solvers.runtime.search import Search

SLICE = 4_000_000
"""Lanes that can be scanned in some tens of milliseconds."""


class Judge:
    """Every method's designs pass through here. It is safe to share between threads."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search = instance, search
        self.pinned = pinned_state(instance)
        self.fabric = fabric_of(instance)
        self.vital = np.empty(len(instance.link_power), np.bool_)
        self.unavoidable = exposure(self.fabric, np.full_like(self.pinned, AWAKE), self.vital)
        """The exposure to failures with everything awake, which comes from the `vital` links."""
        self.slice = max(4, SLICE // max(1, len(self.fabric.sinks) * len(self.fabric.limit)))
        """How many routings a kernel may do before it is time to look at the clock."""
        self._splitting = self.fabric._replace(
            ecmp=False, weight=np.repeat(instance.reciprocal, 2).astype(float)
        )

    def check_possible(self) -> None:
        """Raise Infeasible if nothing could carry the traffic, however it were routed."""
        if not self.is_safe(self.pinned) or self.split_loads(self.pinned) is None:
            raise explain(self.instance)

    def is_safe(self, state: State) -> bool:
        return (
            not self.fabric.redundant or exposure(self.fabric, state, self.vital.copy()) == self.unavoidable
        )

    def loads(self, state: State) -> Floats | None:
        """What the routing puts on each lane, using all that is not asleep; None if the traffic does not fit."""
        fabric, load = self.fabric, np.empty(len(self.fabric.limit))
        if fabric.split:
            return self.split_loads(state)
        if not overflow(fabric, state, load):
            return load
        if fabric.ecmp or self.split_loads(state) is None:
            return None
        crosses = single_paths(self.instance, fabric, state, self.search)
        return None if crosses is None else self.instance.volume @ crosses

    def split_loads(self, state: State) -> Floats | None:
        """As `loads`, if traffic were split as multipath routing does it."""
        fabric, load = self._splitting, np.empty(len(self.fabric.limit))
        excess = overflow(fabric, state, load)
        if excess in (0, np.inf):
            return None if excess else load
        return split(fabric, state)

    def consider(self, state: State, load: Floats | None = None) -> float:
        """The power with all awake that is not asleep, or infinity if that breaks a rule.

        The best design so far is offered, less whatever it has no use for.
        """
        design = (state != ASLEEP).astype(np.int8)
        if not self.is_allowed(design) or (load := self.loads(design) if load is None else load) is None:
            return np.inf
        power = power_of(self.fabric, design, load)
        design = self._without_idle(design, load)
        if (least := power_of(self.fabric, design, load)) < self.search.best * (1 - 1e-12):
            self.search.offer(decisions_of(self.instance, design), least)
        return power

    def best(self) -> State | None:
        """The best design so far; failing that, the earlier plan, which may no longer work."""
        if not (known := self.search.decisions or self.search.start):
            return None
        return np.concatenate([known.links["awake"], known.nodes["awake"]]).astype(np.int8)

    def is_allowed(self, design: State) -> bool:
        links = self.instance.network.links
        link, node = design[: len(links)], design[len(links) :]
        both = node[links.source] & node[links.target]
        wired = (link <= both).all() if self.fabric.link_sleep else (link == both).all()
        return bool(
            wired and ((self.pinned == FREE) | (self.pinned == design)).all() and self.is_safe(design)
        )

    def _without_idle(self, design: State, load: Floats) -> State:
        """Sleep for what carries nothing changes no route."""
        bare = design.copy()
        drop_idle(self.fabric, self.pinned, bare, load)
        if self.is_safe(bare):
            return bare
        first = 0 if self.fabric.link_sleep else len(self.instance.link_power)
        for item in first + np.flatnonzero(bare[first:] != design[first:]):
            trial = design.copy()
            switch_off(self.fabric, trial, int(item))
            design = trial if self.is_safe(trial) else design
        return design
