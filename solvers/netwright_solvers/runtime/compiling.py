"""Compile a problem's kernels in a process of their own, which goes on when the solve that needed them has ended."""

import subprocess
import sys
import threading
import time
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial

import psutil
from filelock import FileLock, Timeout

from netwright_solvers.core.errors import NetwrightError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import NAMES, problem_named
from netwright_solvers.engines import kernel_cache
from netwright_solvers.engines.kernels import ENTRIES, Entry
from netwright_solvers.runtime.search import Send

POLL = 0.1

PRIORITY = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5)
"""Solves come first, as they have time limits. Any lower, and a machine that is always busy would never compile."""


def load_kernels() -> None:
    """Those of every module that has been imported: from disk, or else by compiling them."""
    for entry in ENTRIES:
        entry.load()


def missing() -> list[Entry]:
    """Of the modules that have been imported."""
    return [entry for entry in ENTRIES if not all(map(kernel_cache.holds, entry.names()))]


def import_methods(name: str) -> None:
    problem = problem_named(name)
    for target in [part.target for part in problem.parts] + [one.target for one in problem.methods.values()]:
        if target:
            problem.function(target)


def under_way(name: str) -> bool:
    """Whether some process is compiling the problem. Raises OSError if the kernels cannot be kept."""
    try:
        with _lock(name).acquire(blocking=False):
            return False
    except Timeout:
        return True


class Compilation(threading.Thread):
    """It ends when the kernels are loaded.

    Numba's compiler would hold up this process's threads, so another process does the work if it can hand it over.
    """

    def __init__(self, name: str, send: Send) -> None:
        super().__init__(daemon=True)
        self._problem, self._send = name, send
        self._files = [file for entry in missing() for file in entry.names()]
        try:
            self._compiler, self._kept = _launch(name), True
        except OSError:
            self._compiler, self._kept = None, False
        send("compiling", None if self._kept else str(kernel_cache.folder()))

    def run(self) -> None:
        with suppress(OSError):
            while self._kept and not all(map(kernel_cache.holds, self._files)):
                if self._compiler is None:
                    self._compiler = _launch(self._problem)
                elif self._compiler.poll() is not None and not under_way(self._problem):
                    break
                time.sleep(POLL)
        usual = sys.getswitchinterval()
        sys.setswitchinterval(usual / 10)  # The model's callbacks must not wait long for the compiler.
        load_kernels()
        sys.setswitchinterval(usual)
        self._send("compiled", None)


def compile_ahead(names: Collection[str] = NAMES) -> bool:
    """Compile these problems' kernels on all cores, and wait for that. False if they were all there."""
    if not (names := _uncompiled(names)):
        return False
    try:
        under_way(names[0])
    except OSError as error:
        raise NetwrightError(
            f"The kernels cannot be kept in {kernel_cache.folder()}: {error.strerror}. "
            "Set NETWRIGHT_CACHE to a folder that can be written to."
        ) from None
    call = partial(subprocess.run, capture_output=True, encoding="locale", errors="replace")
    with ThreadPoolExecutor(Settings().threads) as pool:
        for name, run in zip(names, pool.map(call, map(_command, names)), strict=True):
            if run.returncode:
                why = run.stderr.strip().rpartition("\n")[2]
                raise NetwrightError(f"Compiling {name} failed with status {run.returncode}. {why}")
    if missing():
        raise NetwrightError(f"Not every kernel could be kept in {kernel_cache.folder()}. Is that disk full?")
    return True


@contextmanager
def postponed() -> Iterator[None]:
    """No solve starts a compiler during the block, so that many short solves have the cores to themselves."""
    with ExitStack() as held:
        for name in NAMES:
            with suppress(OSError):
                held.enter_context(_lock(name).acquire(blocking=False))
        yield


def compile_behind(names: Collection[str]) -> list[subprocess.Popen[bytes]]:
    """Start the compilers that these problems need, if their work can be kept."""
    with suppress(OSError):
        return [compiler for compiler in map(_launch, _uncompiled(names)) if compiler]
    return []


def _uncompiled(names: Collection[str]) -> list[str]:
    for name in names:
        import_methods(name)
    modules = [entry.py_func.__module__ for entry in missing()]
    return [name for name in names if any(f".{name}." in one or ".engines." in one for one in modules)]


def _lock(name: str) -> FileLock:
    kernel_cache.folder().mkdir(parents=True, exist_ok=True)
    return FileLock(kernel_cache.folder() / f"{name}.lock")


def _command(name: str) -> list[str]:
    return [sys.executable, "-P", "-m", __name__, name]


def _launch(name: str) -> subprocess.Popen[bytes] | None:
    if under_way(name):
        return None
    nowhere = subprocess.DEVNULL
    compiler = subprocess.Popen(
        [*_command(name), "--background"], stdin=nowhere, stdout=nowhere, stderr=nowhere
    )
    with suppress(psutil.Error):
        psutil.Process(compiler.pid).nice(PRIORITY)
    return compiler


def main(name: str, *options: str) -> None:
    """In the background it leaves the work to any process that has begun it; otherwise it waits for that one."""
    with suppress(Timeout), _lock(name).acquire(timeout=1 if "--background" in options else -1):
        import_methods(name)
        load_kernels()


if __name__ == "__main__":
    main(*sys.argv[1:])
