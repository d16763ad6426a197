"""The parent's end of a solve's child process."""

import logging
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from types import TracebackType
from typing import Any, Self

from netwright_solvers.runtime.search import Topic
from netwright_solvers.runtime.worker import Task

log = logging.getLogger(__name__)

PROGRAM = "import gc; gc.set_threshold(50_000); from netwright_solvers.runtime.worker import main; main()"
"""With fewer searches for garbage, the libraries load sooner."""

if sys.platform == "win32":
    OWN_GROUP: dict[str, Any] = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP: dict[str, Any] = {"process_group": 0}


class Child:
    """A process that works on a task until it is done, this block is left, or this process dies."""

    def __init__(self, task: Task) -> None:
        self._task = task
        self._messages: queue.SimpleQueue[tuple[Topic, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        self._chatter = tempfile.TemporaryFile() if log.isEnabledFor(logging.DEBUG) else None
        environment = {key: value for key, value in os.environ.items() if not key.startswith("NEO4J_")}
        self._process = subprocess.Popen(
            # -P: a numpy.py in the user's folder must not be taken for the library.
            [sys.executable, "-P", "-c", PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._chatter or subprocess.DEVNULL,
            env={"OPENBLAS_NUM_THREADS": "1", **environment},
            **OWN_GROUP,  # Ctrl-C is for the parent, which decides what to keep.
        )
        self._listener = threading.Thread(target=self._converse, daemon=True)
        self._listener.start()
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self._process.kill()
        self._listener.join()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()
        if self._chatter:
            with self._chatter:
                self._chatter.seek(0)
                if chatter := self._chatter.read()[-10_000:].decode(errors="replace").strip():
                    log.debug("The solver printed:\n%s", chatter)

    def receive(self, timeout: float) -> tuple[Topic, Any] | None:
        try:
            return self._messages.get(timeout=timeout)
        except queue.Empty:
            return None

    def _converse(self) -> None:
        assert self._process.stdin
        assert self._process.stdout
        try:
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump(self._task, self._process.stdin)
                self._process.stdin.flush()
                while True:
                    if (message := pickle.load(self._process.stdout))[0] != "alive":
                        self._messages.put(message)
        finally:
            self._process.kill()
            status = self._process.wait()
            how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
            self._messages.put(("failed", f"its process {how}"))
