"""What a method is given besides its instance: the clock, the settings, and somewhere to report."""

import math
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from typing import Any, Literal

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.replay import Decisions

Topic = Literal["clock", "plan", "bound", "summary", "warning", "infeasible", "refused", "failed", "done"]
Send = Callable[[Topic, Any], None]

ROUNDING = 1e-9
"""Objectives this close, relatively, are the same number added up in two orders."""


class Clock:
    """Seconds spent solving. It stands still during start-up and while kernels are compiled."""

    def __init__(self) -> None:
        self._state: tuple[float, float | None] = (0.0, None)

    @property
    def running(self) -> bool:
        return self._state[1] is not None

    @property
    def seconds(self) -> float:
        banked, since = self._state
        return banked if since is None else banked + time.monotonic() - since

    def run(self, running: bool) -> None:
        self._state = (self.seconds, time.monotonic() if running else None)


class Search:
    """A method offers each better plan as it finds it and proves each better bound; it may be killed at any time.

    It raises `Infeasible` when it has proven that there is no plan. Every call here is safe from any thread.
    """

    def __init__(
        self, settings: Settings, sign: int, send: Send, clock: Clock, start: Decisions | None
    ) -> None:
        self.seed, self.workers = settings.seed, settings.threads
        self.gap = max(settings.gap, ROUNDING)
        self.start = start
        """An earlier plan to start from, if there is one. It may no longer be feasible."""
        self.best = sign * math.inf
        self.bound = -sign * math.inf
        self.decisions: Decisions | None = None
        self._settings, self._sign, self._send, self._clock = settings, sign, send, clock
        self._lock = threading.Lock()
        self._abandoned = False

    @property
    def remaining(self) -> float:
        return max(0.0, self._settings.time_limit - self._clock.seconds)

    @property
    def cutoff(self) -> float:
        """A part of the search whose bound is no better than this can be dropped; `prove` that bound."""
        return self.best - self._sign * 0.99 * self.gap * abs(self.best) if self.decisions else self.best

    @property
    def over(self) -> bool:
        """Time is up, or the best plan is proven."""
        proven = self.decisions is not None and abs(self.best - self.bound) <= self.gap * abs(self.best)
        beyond = self.decisions is not None and self._sign * self.bound >= self._sign * self.best
        return proven or beyond or self._abandoned or not self.remaining

    def offer(self, decisions: Decisions, objective: float) -> bool:
        """Report a feasible plan's chosen decisions. It is kept unless it is worse; True if it is better."""
        with self._lock:
            gain, slack = self._sign * (self.best - objective), 1e-3 * ROUNDING * abs(objective)
            if gain >= -slack:
                self.best, self.decisions = float(objective), deepcopy(decisions)
                self._send("plan", (self.decisions, self.best))
            return bool(gain > slack)

    def prove(self, bound: float) -> None:
        """Report a bound that holds for the whole problem, never one from a restricted model."""
        with self._lock:
            if math.isfinite(bound) and self._sign * bound > self._sign * self.bound:
                self.bound = float(bound)
                self._send("bound", self.bound)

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
                f'The method "{self._settings.method}" does not take {", ".join(names)}. Try --method auto.'
            )

    def side_by_side(self, *tasks: Callable[[], None]) -> None:
        """Run tasks in threads until all return. If one raises, the search is over for the others."""

        def run(task: Callable[[], None]) -> None:
            try:
                task()
            except BaseException:
                self._abandoned = True
                raise

        with ThreadPoolExecutor(len(tasks)) as pool:
            for future in [pool.submit(run, task) for task in tasks]:
                future.result()
