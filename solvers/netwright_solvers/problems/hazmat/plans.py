"""Turn any set of open links into a plan that is fit to offer."""

import threading

import numpy as np

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.hazmat.annealing import close_idle_links
from netwright_solvers.problems.hazmat.graph import CLOSED, FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.infeasibility import stranded
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.routing import lift_needless_bans, objective, reset, routing_for
from netwright_solvers.runtime.search import Search


class Plans:
    """It starts with the plan that closes only what pins demand, or raises `Infeasible` if even that fails."""

    def __init__(self, instance: Instance, roads: Roads, search: Search) -> None:
        self.roads, self.search = roads, search
        self.best: Flags = roads.pins != CLOSED
        self.least = np.inf
        self.offer_seconds = 0.0
        """How long the last better plan took to prepare."""
        self._routing, self._lock = routing_for(roads), threading.Lock()
        if reset(roads, self._routing, self.best) == np.inf:
            raise stranded(instance, self.best, "pinned closed")
        self.offer(self.best)
        if search.start:
            earlier = np.array(search.start.links["open"], dtype=np.bool_)
            self.offer(earlier, close_idle=False)  # Its bans stay where they are, unless others do better.
            self.offer(earlier)

    def offer(self, is_open: Flags, *, close_idle: bool = True) -> None:
        """Apply the pins and, if that gives a better plan, offer it without its needless bans."""
        roads, routing = self.roads, self._routing
        with self._lock:
            if reset(roads, routing, np.where(roads.pins == FREE, is_open, roads.pins == OPEN)) == np.inf:
                return
            if close_idle:
                close_idle_links(roads, routing)
            if objective(roads, routing) >= self.least * (1 - 1e-12):
                return
            remaining = self.search.remaining
            lift_needless_bans(roads, routing)
            self.offer_seconds = remaining - self.search.remaining
            if np.count_nonzero(~routing.is_open) <= roads.max_closed:
                self.best, self.least = routing.is_open.copy(), objective(roads, routing)
                self.search.offer(Decisions(links={"open": self.best}), self.least)
