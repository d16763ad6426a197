"""Solve a case in a child process, holding it to the time limit and keeping the best that it found."""

import math
import time
from collections.abc import Callable
from typing import Protocol

from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import Plan, StoppedBy
from netwright_solvers.core.replay import Case
from netwright_solvers.runtime.child import Child
from netwright_solvers.runtime.findings import Findings, Progress
from netwright_solvers.runtime.worker import Task

GRACE = 0.6
"""Seconds past the limit in which a method may still hand in its last plan and bound."""

TICK = 0.1

CAUTION = 1.25
"""The last replay is expected to take so many times as long as one that was timed."""


class Cancel(Protocol):
    """A `threading.Event`, or anything like one."""

    def is_set(self) -> bool: ...


def task_for(case: Case, settings: Settings, start: Plan | None) -> Task:
    case.problem.method(settings.method)
    decisions = case.chosen_in(start) if start and start.found else None
    quick = case.inputs.options().isdisjoint(case.problem.slow_replay)
    objective = case.replay(decisions, settings.method).objective if decisions and quick else None
    return Task(case, settings, decisions, objective)


def solve(
    case: Case,
    settings: Settings,
    *,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: Cancel | None = None,
) -> Plan:
    """Ctrl-C, like `cancel`, ends the search and returns the best plan so far."""
    findings = Findings(case, settings)
    with Child(task_for(case, settings, start)) as child:
        try:
            stopped_by = _follow(child, findings, settings.time_limit, progress, cancel)
        except KeyboardInterrupt:
            stopped_by = StoppedBy.CANCELLED
        while not findings.ended and (message := child.receive(0)):
            findings.take(*message)
        findings.clock.stop()
    return findings.conclude(stopped_by)


def _follow(
    child: Child,
    findings: Findings,
    time_limit: float,
    progress: Callable[[Progress], None] | None,
    cancel: Cancel | None,
) -> StoppedBy | None:
    replay_seconds, time_a_replay_at, reported = 0.0, min(1, time_limit / 4), 0.0
    while not findings.ended:
        if cancel and cancel.is_set():
            return StoppedBy.CANCELLED
        # The limit is promised to within 2 s or 5%, so a slow replay may use part of that margin.
        overrun = max(0.0, replay_seconds + GRACE - max(1.5, 0.04 * time_limit))
        if findings.clock.seconds >= time_limit + GRACE - overrun:
            return StoppedBy.TIME_LIMIT
        if message := child.receive(TICK):
            findings.take(*message)
        elif findings.offers and findings.clock.seconds > time_a_replay_at:
            # On a large network the last replay takes a while. Time one now, and stop that much sooner.
            began = time.monotonic()
            findings.replay(findings.offers[-1])
            replay_seconds = max(replay_seconds, CAUTION * (time.monotonic() - began))
            # A later plan may do more than the first, and so take longer to replay.
            again = GRACE < replay_seconds < time_limit / 4 and time_a_replay_at < time_limit / 2
            time_a_replay_at = time_limit / 2 if again else math.inf
        if progress and (findings.ended or time.monotonic() - reported >= TICK):
            reported = time.monotonic()
            progress(findings.progress())
    return None
