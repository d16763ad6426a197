"""One attempt at one job, by the server that holds its claim."""

import logging
import math
import threading
from collections.abc import Callable
from typing import Any

from netwright.graph import jobs, networks
from netwright.graph.database import Database
from netwright.graph.jobs import Job, State
from netwright.graph.plans import StoredPlan
from netwright.graph.transactions import Tx
from netwright.jobs.cluster import Cluster
from netwright.planning.run import Prepared
from netwright_solvers.core.errors import SolverError
from netwright_solvers.core.plan import Plan
from netwright_solvers.runtime.findings import Crash, Progress

log = logging.getLogger(__name__)

TRIES = 3
HISTORY_POINTS = 200


class Abandoned(Exception):
    """The job is no longer this attempt's to finish."""


class Cancelled(Exception):
    """It was cancelled before there was anything to keep."""


class Attempt:
    def __init__(self, database: Database, cluster: Cluster, job: Job) -> None:
        self.database, self.job = database, job
        self.stop = threading.Event()
        self._cluster = cluster
        self._abandoned = False
        self._progress: dict[str, Any] = {"history": []}

    def abandon(self) -> None:
        self._abandoned = True
        self.stop.set()

    def renew(self) -> None:
        """Keep the claim, note the progress, and hear of a cancel."""
        cancel_requested = self.database.write(lambda tx: jobs.renew(tx, self.job, **self._progress))
        if cancel_requested is None:
            self.abandon()
        elif cancel_requested:
            self.stop.set()

    def solve(self, prepared: Prepared, start: Plan | None) -> Plan:
        """Solve on the cluster, again if the solver's process dies, and check the answer here."""
        for tries_left in reversed(range(TRIES)):
            try:
                plan = self._solve_once(prepared, start)
            except SolverError as error:
                if not tries_left:
                    raise
                log.warning("Job %s: %s. Solving again.", self.job.id, error)
                continue
            crashed = any(isinstance(warning, Crash) for warning in plan.warnings)
            if not crashed or plan.status == "optimal" or self.stop.is_set() or not tries_left:
                break
            log.warning("Job %s: the solver died. Solving again, from its best plan.", self.job.id)
            start = plan
        if plan.objective is not None:
            again = prepared.case.replay(prepared.case.chosen_in(plan), plan.method)
            if again.objective is None or not math.isclose(again.objective, plan.objective, rel_tol=1e-6):
                raise SolverError(
                    "The worker's plan does not replay here; do the workers run this version of Netwright? "
                    f"{again.explanation or ''}"
                )
        return plan

    def finish(self, work: Callable[[Tx, bool], dict[str, Any]], state: State = "done") -> None:
        """End the job in the transaction in which `work(tx, cancelled)` stores its plan: both happen, once.

        `work` gives what to note on the job.
        """

        def fenced(tx: Tx) -> tuple[State, dict[str, Any]]:
            # Always before the job's lock, or two writers could deadlock.
            networks.lock(tx, self.job.network)
            cancelled = jobs.renew(tx, self.job)
            if cancelled is None or self._abandoned:
                raise Abandoned
            values = self._progress | work(tx, cancelled)
            ending = "cancelled" if cancelled and state == "done" else state
            jobs.end(tx, self.job.id, ending, **values)
            return ending, values

        ending, values = self.database.write(fenced)
        log.info("Job %s is %s. %s", self.job.id, ending, values.get("reason") or values.get("error"))

    def result(self, plan: StoredPlan) -> dict[str, Any]:
        """What a job notes of the plan that it stored."""
        self._note(Progress(plan.seconds, plan.objective, plan.bound, preparing=False))
        outcome = "published" if plan.published else "stored" if plan.found else plan.status.value
        return self._progress | {
            "plan": plan.id,
            "outcome": outcome,
            "reason": plan.headline or plan.explanation,
        }

    def _solve_once(self, prepared: Prepared, start: Plan | None) -> Plan:
        self._progress = {"history": []}
        plan = self._cluster.solve(
            prepared.case, prepared.request, start=start, progress=self._note, cancel=self.stop
        )
        if self._abandoned:
            raise Abandoned
        if plan is None:
            raise Cancelled
        if plan.stopped_by == "cancelled" and not self.stop.is_set():
            raise SolverError("The worker lost touch with the server, and stopped")
        return plan

    def _note(self, now: Progress) -> None:
        history = self._progress["history"]
        if (now.objective, now.bound) != (history[-1][1:] if history else (None, None)):
            thinned = history if len(history) < HISTORY_POINTS else history[::2]
            history = [*thinned, (round(now.seconds, 3), now.objective, now.bound)]
        figures = {"seconds": now.seconds, "objective": now.objective, "bound": now.bound, "gap": now.gap}
        self._progress = figures | {"history": history}
