"""What a new user waits for: the first solve, the demo, and compiling everything. Each starts with no kernels."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from benchmarks.common import table
from benchmarks.solvers.measure import Bench
from netwright.examples import examples
from netwright.graph.server.process import LocalServer

NETWRIGHT = [sys.executable, "-m", "netwright"]


def section(bench: Bench) -> str:
    rows = []
    for example in examples():
        if bench.wants(example.problem, example.name):
            command = [
                *NETWRIGHT,
                "solve",
                example.problem,
                f"example:{example.name}",
                "--time-limit=5",
                "--json",
            ]
            with _no_kernels() as environment:
                rows.append(
                    [example.name, *_solved(command, environment), *_solved(command, dict(os.environ))]
                )
    with _no_kernels() as environment:
        began = time.monotonic()
        subprocess.run([*NETWRIGHT, "compile"], env=environment, check=True, stdout=subprocess.DEVNULL)
        compiling = time.monotonic() - began
    page, plans = _demo()
    waits = [
        ["`netwright compile`", f"{compiling:.0f} s"],
        ["`netwright demo`, until the page answers", f"{page:.0f} s"],
        ["`netwright demo`, until every example has a published plan", f"{plans:.0f} s"],
    ]
    headers = ["Example", "Nothing compiled", "Its plan", "Compiled", "Its plan"]
    return f"{table(headers, rows)}\n{table(['With nothing compiled', 'Wall time'], waits)}"


def _solved(command: list[str], environment: dict[str, str]) -> list[str]:
    began = time.monotonic()
    plan = json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)
    wall = time.monotonic() - began
    _end_compilers(environment)
    gap = "no bound" if plan["gap"] is None else f"gap {plan['gap']:.2%}"
    return [f"{wall:.1f} s", "proven" if plan["status"] == "optimal" else gap]


def _demo() -> tuple[float, float]:
    """With Neo4j downloaded, but never yet started."""
    with _no_kernels() as environment, tempfile.TemporaryDirectory() as home, socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port, first = free.getsockname()[1], None
        free.close()
        environment = {key: value for key, value in environment.items() if not key.startswith("NEO4J_")}
        began, command = time.monotonic(), [*NETWRIGHT, "demo", f"--port={port}"]
        with subprocess.Popen(
            command, env=environment | {"NETWRIGHT_HOME": home}, stdout=subprocess.PIPE
        ) as demo:
            try:
                while first is None and demo.poll() is None:
                    with suppress(OSError), urllib.request.urlopen(f"http://127.0.0.1:{port}/"):
                        first = time.monotonic() - began
                    time.sleep(0.1)
                waiting = {example.name for example in examples()}
                for line in demo.stdout:
                    waiting.discard(line.decode().partition(" (")[0])
                    if not waiting:
                        return first, time.monotonic() - began
                sys.exit("The demo ended before it had planned every example.")
            finally:
                demo.terminate()
                demo.wait()
                LocalServer(Path(home)).stop()


@contextmanager
def _no_kernels() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory(prefix="netwright-bench-") as folder:
        environment = os.environ | {"NUMBA_CACHE_DIR": folder}
        try:
            yield environment
        finally:
            _end_compilers(environment)


def _end_compilers(environment: dict[str, str]) -> None:
    """Those that this benchmark's solves left at work, which are known by its own temporary folder."""
    folder = environment.get("NUMBA_CACHE_DIR")
    for process in psutil.process_iter() if folder != os.environ.get("NUMBA_CACHE_DIR") else ():
        with suppress(psutil.Error):
            if "--background" in process.cmdline() and process.environ().get("NUMBA_CACHE_DIR") == folder:
                process.kill()
