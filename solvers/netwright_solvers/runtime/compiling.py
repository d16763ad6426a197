"""Compile a problem's kernels in a process of their own, which goes on when the solve that needed them has ended."""

import subprocess
import sys
import threading
import time
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import psutil
from filelock import FileLock, Timeout

from netwright_solvers.core.errors import NetwrightError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.registry import NAMES, problem_named
from netwright_solvers.engines import kernel_cache
from netwright_solvers.engines.kernels import ENTRIES
from netwright_solvers.runtime.search import Send

POLL = 0.1

LOW_PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 19)
"""On a busy machine the solves come first: they have time limits to keep."""


def load_kernels() -> None:
    """Those of every module that has been imported: from disk, or else by compiling them."""
    for entry in ENTRIES:
        entry.load()


def missing() -> list[str]:
    return [name for entry in ENTRIES for name in entry.names() if not kernel_cache.holds(name)]


def import_methods(problem: Problem) -> None:
    for target in [part.target for part in problem.parts] + [one.target for one in problem.methods.values()]:
        if target:
            problem.function(target)


def command(problem: Problem, *options: str) -> list[str]:
    return [sys.executable, "-P", "-m", __name__, problem.name, *options]


def lock_for(problem: Problem) -> FileLock:
    kernel_cache.folder().mkdir(parents=True, exist_ok=True)
    return FileLock(kernel_cache.folder() / f"{problem.name}.lock")


def under_way(problem: Problem) -> bool:
    """Whether some process is compiling the problem. Raises OSError if the kernels cannot be kept."""
    try:
        with lock_for(problem).acquire(blocking=False):
            return False
    except Timeout:
        return True


class Compilation(threading.Thread):
    """It ends when the kernels are loaded. Numba's compiler would hold up this process's threads, so another does the
    work, unless the kernels cannot be kept on disk."""

    def __init__(self, problem: Problem, send: Send) -> None:
        super().__init__(daemon=True)
        self._problem, self._send, self._names = problem, send, missing()
        try:
            self._compiler, self._kept = self._launch(), True
        except OSError:
            self._compiler, self._kept = None, False
        send("compiling", None if self._kept else str(kernel_cache.folder()))

    def run(self) -> None:
        with suppress(OSError):
            while self._kept and not all(map(kernel_cache.holds, self._names)):
                if self._compiler is None:
                    self._compiler = self._launch()
                elif self._compiler.poll() is not None and not under_way(self._problem):
                    break
                time.sleep(POLL)
        sys.setswitchinterval(
            sys.getswitchinterval() / 10
        )  # The model's callbacks must not wait for the compiler.
        load_kernels()
        sys.setswitchinterval(sys.getswitchinterval() * 10)
        self._send("compiled", None)

    def _launch(self) -> subprocess.Popen[bytes] | None:
        if under_way(self._problem):
            return None
        nowhere = subprocess.DEVNULL
        compiler = subprocess.Popen(
            command(self._problem, "--background"), stdin=nowhere, stdout=nowhere, stderr=nowhere
        )
        with suppress(psutil.Error):
            psutil.Process(compiler.pid).nice(LOW_PRIORITY)
        return compiler


def wait_for_compilers(names: Collection[str], stop: threading.Event) -> bool:
    """Until no process is compiling these problems. False if `stop` was set, or the kernels cannot be kept."""
    with suppress(OSError):
        while not stop.wait(10 * POLL):
            if not any(under_way(problem_named(name)) for name in names):
                return True
    return False


def compile_ahead(names: Collection[str] = NAMES) -> bool:
    """Compile these problems' kernels on all cores, and wait for that. False if they were all there."""
    for name in names:
        import_methods(problem_named(name))
    absent = [
        entry.py_func.__module__ for entry in ENTRIES if not all(map(kernel_cache.holds, entry.names()))
    ]
    names = [name for name in names if any(f".{name}." in where or ".engines." in where for where in absent)]
    if not (problems := [problem_named(name) for name in names]):
        return False
    try:
        under_way(problems[0])
    except OSError as error:
        raise NetwrightError(
            f"The kernels cannot be kept in {kernel_cache.folder()}: {error.strerror}. "
            "Set NETWRIGHT_CACHE to a folder that can be written to."
        ) from None
    with ThreadPoolExecutor(Settings().threads) as pool:
        runs = list(
            pool.map(
                partial(subprocess.run, capture_output=True, text=True, errors="replace"),
                map(command, problems),
            )
        )
    for name, run in zip(names, runs, strict=True):
        if run.returncode:
            why = run.stderr.strip().rpartition("\n")[2]
            raise NetwrightError(f"Compiling {name} failed with status {run.returncode}. {why}")
    if missing():
        raise NetwrightError(f"Not every kernel could be kept in {kernel_cache.folder()}. Is that disk full?")
    return True


def main(name: str, *options: str) -> None:
    problem, background = problem_named(name), "--background" in options
    with suppress(Timeout), lock_for(problem).acquire(timeout=1 if background else -1):
        import_methods(problem)
        load_kernels()


if __name__ == "__main__":
    main(*sys.argv[1:])
