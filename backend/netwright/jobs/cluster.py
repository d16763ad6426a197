"""The Dask cluster that solves: a local one, or the user's own."""

import logging
import os
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from itertools import count

import dask.config
from distributed import Client, KilledWorker, LocalCluster

from netwright import settings
from netwright.jobs.remote import POLL_SECONDS, STOP, channels, solve_remotely
from netwright_solvers.core.errors import NetwrightError, SolverError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import Plan
from netwright_solvers.core.replay import Case
from netwright_solvers.runtime.findings import Progress

log = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
PATIENCE_SECONDS = 10

HAND_IN_SECONDS = 60
"""How long a cancelled solve may take to hand in its best plan. One that has not begun gets a second."""

LIFE_SECONDS = 30 * 86_400
"""Of a local cluster. Its throw-away certificate runs out after a year."""

IGNORE_CTRL_C = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)"
"""Each local worker runs this first. Ctrl-C is for the server, which stops the workers in order."""


class ClusterError(NetwrightError):
    """The cluster is away. The job is not at fault, and runs again."""


class Cluster:
    """It connects when first asked for its `slots`, and again whenever the scheduler has been away."""

    def __init__(self) -> None:
        self._address, self._size = settings.dask_scheduler(), settings.local_workers()
        self._client: Client | None = None
        self._opened, self._since = ExitStack(), time.time()

    def slots(self, *, idle: bool) -> int:
        """How many solves can run at once. Call it from one thread only."""
        worn_out = idle and not self._address and time.time() - self._since > LIFE_SECONDS
        if self._client is None or self._client.status != "running" or worn_out:
            self.close()
            self._client, self._since = self._connect(), time.time()
        return sum(self.workers().values())

    def workers(self) -> dict[str, int]:
        """The threads of each worker, as the scheduler says now."""
        client = self._client
        if client is None or client.scheduler is None or client.status != "running":
            raise ClusterError("The Dask scheduler is not connected.")
        try:
            return dict(client.sync(client.scheduler.ncores, callback_timeout=PATIENCE_SECONDS))
        except (OSError, AttributeError, CancelledError) as error:
            raise ClusterError(f"The Dask scheduler does not answer: {error!r}") from error

    def solve(
        self,
        case: Case,
        solve_settings: Settings,
        *,
        start: Plan | None,
        progress: Callable[[Progress], None],
        cancel: threading.Event,
    ) -> Plan | None:
        """None if it was cancelled and no worker had anything to hand in."""
        client, key = self._client, f"solve-{secrets.token_hex(8)}"
        if client is None:
            raise ClusterError("The Dask scheduler is not connected.")
        try:
            with client.as_current(), ExitStack() as cleanup:
                pulse, reports = channels(key)
                for channel in (pulse, reports):
                    channel.set(0)
                    cleanup.callback(channel.delete)
                future = client.submit(solve_remotely, key, case, solve_settings, start, key=key)
                cleanup.callback(future.release)
                give_up = None
                for beat in count():
                    if future.done():
                        break
                    pulse.set(STOP if cancel.is_set() else beat)
                    if report := reports.get(timeout=PATIENCE_SECONDS):
                        progress(Progress(report[0], report[1], report[2], preparing=False))
                    if cancel.is_set():
                        give_up = give_up or time.monotonic() + (HAND_IN_SECONDS if report else 1)
                        if time.monotonic() > give_up:
                            return None
                    time.sleep(POLL_SECONDS)
                plan: Plan = future.result()
                return plan
        except NetwrightError:
            raise
        except KilledWorker as error:
            raise SolverError("Each worker that took this job died. It may need more memory.") from error
        except Exception as error:
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                raise ClusterError(f"The Dask cluster was lost: {error!r}") from error
            raise

    def close(self) -> None:
        self._client = None
        with suppress(OSError, CancelledError):
            self._opened.close()

    def _connect(self) -> Client:
        where = f"at {self._address}" if self._address else "on this machine"
        try:
            target = self._address or self._opened.enter_context(self._start_locally())
            client = Client(target, timeout=PATIENCE_SECONDS, set_as_default=False, name="netwright")
        except (OSError, RuntimeError, ValueError) as error:
            raise ClusterError(f"The Dask scheduler {where} cannot be reached: {error}") from error
        self._opened.callback(client.close)
        log.info("Connected to the Dask scheduler %s", where)
        return client

    def _start_locally(self) -> LocalCluster:
        """Whoever reaches a scheduler can run code, so: loopback only, and TLS with throw-away keys."""
        quiet = {
            "distributed.worker.profile.enabled": False,
            "distributed.admin.tick.interval": "500ms",
            "distributed.admin.tick.limit": "60s",
            "distributed.scheduler.http.routes": [],
            "distributed.worker.http.routes": [],
        }
        self._opened.enter_context(dask.config.set(quiet))
        secret = [name for name in os.environ if name.startswith("NEO4J_") or name.endswith("_TOKEN")]
        return LocalCluster(
            n_workers=self._size,
            threads_per_worker=1,
            processes=True,
            host=LOOPBACK,
            security=True,
            scheduler_port=0,
            dashboard_address=f"{LOOPBACK}:0",
            worker_dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            preload=[IGNORE_CTRL_C],
            silence_logs=logging.ERROR,
            env=dict.fromkeys(secret, ""),
        )
