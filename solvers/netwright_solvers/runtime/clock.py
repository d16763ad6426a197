"""The time that a solve has taken."""

import time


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
