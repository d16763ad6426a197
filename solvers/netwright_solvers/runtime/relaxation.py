"""The same problem without some options that only remove plans, for the searches that do not cover those."""

from collections.abc import Collection
from typing import Any

from netwright_solvers.core.replay import Decisions
from netwright_solvers.runtime.search import Search, Subsearch, Topic


class Relaxation(Subsearch):
    """Its bounds hold for the whole problem, and its plans are offered there if they pass the replay."""

    def __init__(self, whole: Search, dropped: Collection[str]) -> None:
        super().__init__(whole, whole.case.without(dropped), self._pass_on, whole.start)
        self._only_rules = set(dropped) == {"rules"}

    def spend(self, work: float) -> None:
        """A plan of the whole problem is a plan here too, and as an incumbent it prunes as well."""
        super().spend(work)
        with self.whole._lock:
            decisions, objective = self.whole.decisions, self.whole.best
        with self._lock:
            if decisions is not None and self.sign * objective < self.sign * self.best:
                self.decisions, self.best = decisions, objective

    def _pass_on(self, topic: Topic, content: Any) -> None:
        if topic == "bound":
            self.whole.prove(content)
        elif topic == "plan":
            self._offer_if_feasible(*content)

    def _offer_if_feasible(self, decisions: Decisions, objective: float) -> None:
        if self._only_rules:
            self.whole.offer(decisions, objective)
        elif self.sign * objective < self.sign * self.whole.best:
            replayed = self.whole.case.replay(decisions, self.settings.method).objective
            if replayed is not None:
                self.whole.offer(decisions, replayed)
