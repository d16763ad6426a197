"""The time that a solve has taken."""

import time


class Clock:
    """Wall time, from when the solver's process has loaded its code until the search ends."""

    def __init__(self) -> None:
        self._started: float | None = None
        self._stopped: float | None = None

    @property
    def started(self) -> bool:
        return self._started is not None

    @property
    def seconds(self) -> float:
        return 0.0 if self._started is None else (self._stopped or time.monotonic()) - self._started

    def start(self) -> None:
        self._started = time.monotonic()

    def stop(self) -> None:
        self._stopped = self._stopped or time.monotonic()
