"""The task that a Dask worker runs. It needs no database."""

import os
import sys
import threading
import time
from contextlib import suppress

import psutil
from distributed import Variable, get_client

from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import Plan
from netwright_solvers.core.replay import Case
from netwright_solvers.runtime.findings import Progress
from netwright_solvers.runtime.solve import solve

STOP = -1
"""The pulse that cancels. Otherwise the dispatcher counts up, to show that it is still there."""

SILENCE_SECONDS = 10
POLL_SECONDS = 0.15
NICENESS = 10


def channels(key: str) -> tuple[Variable, Variable]:
    """The pulse from the dispatcher, and the progress to it."""
    return Variable(f"{key}-pulse"), Variable(f"{key}-progress")


def _give_way() -> None:
    """The solver inherits a low priority, and so gives way to the API and Neo4j."""
    with suppress(OSError, psutil.Error):
        if sys.platform == "win32":
            psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS)
        else:
            os.setpriority(os.PRIO_PROCESS, 0, NICENESS)  # On Linux this is the calling thread's.


def solve_remotely(key: str, case: Case, settings: Settings, start: Plan | None) -> Plan:
    """Dask cannot stop a running task, so the task stops itself: on request, or when nobody is listening."""
    client = get_client()
    with client.as_current():
        pulse, progress = channels(key)
    cancel, done = threading.Event(), threading.Event()
    latest: list[Progress] = []

    def keep_in_touch() -> None:
        last, heard = None, time.monotonic()
        try:
            while not done.wait(POLL_SECONDS) and time.monotonic() - heard < SILENCE_SECONDS:
                beat = pulse.get(timeout=SILENCE_SECONDS)
                if beat == STOP:
                    return
                if beat != last:
                    last, heard = beat, time.monotonic()
                if now := latest[-1] if latest else None:
                    progress.set([now.seconds, now.objective, now.bound])
        except Exception:  # The scheduler is gone, or the dispatcher has cleared the channels.
            return
        finally:
            cancel.set()

    def note(now: Progress) -> None:
        latest[:] = [now]

    _give_way()
    listener = threading.Thread(target=keep_in_touch, daemon=True)
    listener.start()
    try:
        return solve(case, settings, start=start, progress=note, cancel=cancel)
    finally:
        done.set()
        listener.join(1)
