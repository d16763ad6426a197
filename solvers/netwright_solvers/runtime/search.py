"""What a method is given besides its instance: the incumbent and the bound, the time, and somewhere to report."""

import math
import threading
from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any, Literal, TypeVar

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.replay import Case, Decisions
from netwright_solvers.runtime.clock import Clock
from netwright_solvers.runtime.cores import Cores

T = TypeVar("T")
Topic = (
    Literal["alive", "started", "compiling", "compiled", "refused", "failed", "done"]
    | Literal["plan", "bound", "summary", "warning", "infeasible"]
)
Send = Callable[[Topic, Any], None]

ROUNDING = 1e-9
"""Objectives this close, relatively, are the same number added up in two orders."""

DEFAULT_GAP: float = Settings.model_fields["gap"].default


class Search:
    """A method offers each better plan as it finds it and proves each better bound; it may be killed at any time.

    It raises `Infeasible` when it has proven that there is no plan. Every call here is safe from any thread.
    """

    def __init__(
        self, case: Case, settings: Settings, send: Send, clock: Clock, start: Decisions | None
    ) -> None:
        self.case, self.settings, self.clock = case, settings, clock
        self.sign, self.limits = case.problem.sign, case.inputs.limits
        self.seed, self.workers, self.gap = settings.seed, settings.threads, max(settings.gap, ROUNDING)
        self.start = start
        """An earlier plan to start from, if there is one. It may no longer be feasible."""
        self.best, self.bound = self.sign * math.inf, -self.sign * math.inf
        self.decisions: Decisions | None = None
        self.step = 0.0
        """What every plan's objective is a multiple of, if that is known. Bounds are then rounded."""
        self.cores = Cores(self.workers)
        self.threads: list[threading.Thread] = []
        """Those that were started for it. One that cannot be interrupted may outlast it."""
        self.abandoned, self._finder = False, 0
        self._send, self._lock = send, threading.Lock()
        self._made: dict[object, Any] = {}
        self._making, self._maker = threading.RLock(), threading.local()

    @property
    def remaining(self) -> float:
        """Seconds by the clock: for stopping, never for steering."""
        return max(0.0, self.settings.time_limit - self.clock.seconds)

    @property
    def budget(self) -> float:
        """The seconds left to plan with. One worker counts them by its work, so that its runs repeat."""
        return self.remaining if self.workers > 1 else max(0.0, self.settings.time_limit - self.cores.work)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is no better than this can be dropped; `prove` that bound.

        A gap that was asked for is used. The default one is closed altogether, which costs little more.
        """
        if self.decisions is None:
            return self.best
        gap = 0.99 * self.gap if self.gap > DEFAULT_GAP else ROUNDING / 2
        return self.best - self.sign * max(gap * abs(self.best), self.step - 2 * self._noise(self.best))

    @property
    def proven(self) -> bool:
        return self.decisions is not None and self.sign * (self.best - self.bound) <= self.gap * abs(
            self.best
        )

    @property
    def over(self) -> bool:
        return self.proven or self.abandoned or not self.remaining

    @property
    def found_here(self) -> bool:
        """Whether this thread found the best plan."""
        return self._finder == threading.get_ident()

    def offer(self, decisions: Decisions, objective: float) -> bool:
        """Report a plan's chosen decisions. It is kept unless it is worse or breaks a rule; True if it is better."""
        slack = 1e-3 * ROUNDING * abs(objective)
        if self.sign * (self.best - objective) < -slack or not self.case.keeps_rules(decisions):
            return False
        with self._lock:
            gain = self.sign * (self.best - objective)
            if gain >= -slack:
                self._credit(gain)
                self._finder = threading.get_ident()
                self.best, self.decisions = float(objective), deepcopy(decisions)
                self._send("plan", (self.decisions, self.best))
            return bool(gain > slack)

    def prove(self, bound: float) -> None:
        """Report a bound that holds for the whole problem, never one from a restricted model."""
        if not math.isfinite(bound):
            return
        if self.step > 4 * self._noise(bound):
            steps = math.ceil((self.sign * bound - self._noise(bound)) / self.step)
            bound = self.sign * steps * self.step + 0.0
        with self._lock:
            if (gain := self.sign * (bound - self.bound)) > 0:
                self._credit(gain)
                self.bound = float(bound)
                self._send("bound", self.bound)

    def spend(self, work: float) -> None:
        """Report work, in the seconds that it usually takes, reckoned from counts and never from the clock.

        Do so every few hundredths of a second. Another part may get the core here, so hold no lock.
        """
        self.cores.spend(work, give_way=not getattr(self._maker, "depth", 0))

    def wait_for(self, work: float) -> None:
        """Give way until so much work is done in all, or until a core would be idle."""
        self.cores.defer(max(0.0, work - self.cores.work))

    def once(self, make: Callable[[Any, "Search"], T]) -> T:
        """`make(instance, search)`, made by the first part that asks and shared with the others."""
        with self._making:
            if make not in self._made:
                self._maker.depth = getattr(self._maker, "depth", 0) + 1
                try:
                    self._made[make] = make(self.case.instance, self)
                finally:
                    self._maker.depth -= 1
            made: T = self._made[make]
            return made

    def summarise(self, key: str, value: Any) -> None:
        """Add to the plan's summary something that a replay cannot work out."""
        with self._lock:
            self._send("summary", {key: value})

    def warn(self, text: str) -> None:
        with self._lock:
            self._send("warning", text)

    def refuse(self, in_use: Mapping[str, object]) -> None:
        """Refuse, by name, those options whose value here is true: the method's paper does not have them."""
        if names := [name for name, used in in_use.items() if used]:
            raise InputError(
                Message(
                    f'''The method "{self.settings.method}" does not take {", ".join(names)}.''',
                    command="Try --method auto.",
                )
            )

    def _noise(self, value: float) -> float:
        """By how much a solver's tolerances may overstate a bound."""
        return 1e-4 * self.step + 1e-8 * abs(value)

    def _credit(self, gain: float) -> None:
        gap = abs(self.best - self.bound)
        if gain > 0 and gap:
            self.cores.credit(min(1.0, gain / gap) if math.isfinite(gap) else 0.0)


class Subsearch(Search):
    """A search of another case on behalf of `whole`, on its time and its cores. It ends when that does."""

    def __init__(self, whole: Search, case: Case, send: Send, start: Decisions | None = None) -> None:
        super().__init__(case, whole.settings, send, whole.clock, start)
        self.whole, self.cores, self.threads = whole, whole.cores, whole.threads

    @property
    def over(self) -> bool:
        return super().over or self.whole.over

    def _credit(self, gain: float) -> None:
        """Only what reaches the whole search counts."""
