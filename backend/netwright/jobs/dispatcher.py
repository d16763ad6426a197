"""Take waiting jobs, as many as the cluster has room for, and see each to its end."""

import logging
import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any, Self

from netwright.graph import jobs
from netwright.graph.database import Database
from netwright.graph.failures import RefusedError
from netwright.graph.transactions import Tx
from netwright.jobs.attempt import Abandoned, Attempt, Cancelled
from netwright.jobs.cluster import Cluster
from netwright.jobs.reoptimise import after_run, reoptimise
from netwright.planning.request import Request
from netwright.planning.run import prepare, record, start_for
from netwright_solvers.core.errors import InputError, NetwrightError, NotFoundError, SolverError, joined

log = logging.getLogger(__name__)

POLL_SECONDS = 0.5
RENEW_SECONDS = 0.3
MOST_ATTEMPTS = 5
LOOK = "The server's log has the details."


class Dispatcher:
    """Any number may share a database. With `sweep`, it takes the jobs of that sweep only."""

    def __init__(self, database: Database, *, sweep: str | None = None) -> None:
        self.cluster = Cluster()
        self._database, self._sweep = database, sweep
        self._running: dict[Attempt, threading.Thread] = {}
        self._wake, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._dispatch, name="dispatcher", daemon=True)
        self.trouble: str | None = None
        """Why no job is being taken, while that is so."""

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        """Running jobs go back to the queue, for the next server."""
        self._closing.set()
        self._wake.set()
        self._thread.join(30)
        for attempt in self._running:
            attempt.abandon()
        for attempt, thread in self._running.items():
            thread.join(5)
            with suppress(NetwrightError):
                self._requeue(attempt)
        self.cluster.close()

    def wake(self) -> None:
        """Look for work now, rather than at the next poll."""
        self._wake.set()

    def _dispatch(self) -> None:
        while not self._closing.is_set():
            self._wake.clear()
            try:
                self._take_jobs()
                self.trouble = None
            except Exception as error:
                if str(error) != self.trouble:
                    log.error("No job can start: %s", error, exc_info=not isinstance(error, NetwrightError))
                self.trouble = str(error)
                self._closing.wait(2)
            self._wake.wait(POLL_SECONDS)

    def _take_jobs(self) -> None:
        self._running = {attempt: thread for attempt, thread in self._running.items() if thread.is_alive()}
        free = self.cluster.slots(idle=not self._running) - len(self._running)
        if free <= 0:
            return
        in_hand = [attempt.job.id for attempt in self._running]
        for id_ in self._database.read(lambda tx: jobs.waiting(tx, free, in_hand=in_hand, sweep=self._sweep)):
            self._start(id_)

    def _start(self, id_: str) -> None:
        if job := self._database.write(lambda tx: jobs.claim(tx, id_)):
            log.info("Job %s starts: %s on %r, attempt %d", job.id, job.problem, job.network, job.attempts)
            attempt = Attempt(self._database, self.cluster, job)
            thread = threading.Thread(
                target=self._see_through, args=[attempt], name=f"job-{id_}", daemon=True
            )
            thread.start()
            self._running[attempt] = thread

    def _see_through(self, attempt: Attempt) -> None:
        ended = threading.Event()

        def keep_claim() -> None:
            while not ended.wait(RENEW_SECONDS):
                with suppress(NetwrightError):  # The solve goes on while the database is away.
                    attempt.renew()

        threading.Thread(target=keep_claim, daemon=True).start()
        try:
            _run_to_an_end(attempt)
        except (Abandoned, NotFoundError):
            log.info("Job %s is no longer this server's.", attempt.job.id)
        except NetwrightError as error:
            log.warning("Job %s was interrupted, and will run again: %s", attempt.job.id, error)
            self._note_interruption(attempt, str(error))
        finally:
            ended.set()
            self._wake.set()

    def _note_interruption(self, attempt: Attempt, cause: str) -> None:
        with suppress(NetwrightError):
            self._database.write(lambda tx: jobs.renew(tx, attempt.job, reason=cause))

    def _requeue(self, attempt: Attempt) -> None:
        def work(tx: Tx) -> None:
            if jobs.renew(tx, attempt.job) is not None:
                jobs.update(tx, attempt.job.id, state="queued", claim=None, attempts=attempt.job.attempts - 1)

        self._database.write(work)


def _run_to_an_end(attempt: Attempt) -> None:
    """Passing trouble with the database or the cluster escapes: the lease runs out, and the job is taken again."""
    job = attempt.job
    try:
        if job.cancel_requested:
            raise Cancelled
        if job.attempts > MOST_ATTEMPTS:
            raise SolverError(f"It was interrupted {MOST_ATTEMPTS} times. {job.reason or LOOK}")
        (reoptimise if job.schedule else _plan)(attempt)
    except Cancelled:
        attempt.finish(lambda *_: {"reason": "It was cancelled before it had a plan."}, "cancelled")
    except InputError as error:
        _fail(attempt, joined(*error.faults))
    except (SolverError, RefusedError) as error:
        _fail(attempt, str(error))
    except (Abandoned, NetwrightError):
        raise
    except Exception as error:
        log.exception("Job %s failed", job.id)
        _fail(attempt, f"Netwright failed: {error!r}. {LOOK}")


def _fail(attempt: Attempt, message: str) -> None:
    attempt.finish(lambda tx, _: after_run(tx, attempt.job, {"error": message}), "failed")


def _plan(attempt: Attempt) -> None:
    job = attempt.job
    prepared = prepare(attempt.database, Request.check(job.request))
    found = attempt.solve(prepared, start_for(attempt.database, prepared.request))
    selected = prepared.request.selected(attempt.database)

    def work(tx: Tx, cancelled: bool) -> dict[str, Any]:
        wanted = replace(prepared, request=prepared.request.unpublished()) if cancelled else prepared
        return attempt.result(
            record(tx, wanted, found, selected, by=job.submitted_by, job=job.id, sweep=job.sweep)
        )

    attempt.finish(work)
