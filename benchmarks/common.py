"""What the benchmarks share: the public data sets, a database of their own, and tables."""

import os
import platform
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import psutil

from netwright.graph.server.process import LocalServer

_BESIDE = Path(__file__).resolve().parents[2] / "shared"
SHARED = _BESIDE if _BESIDE.is_dir() else None


@contextmanager
def scratch_server() -> Iterator[LocalServer]:
    """A local Neo4j in a temporary folder, which this process and its children then use."""
    with tempfile.TemporaryDirectory(prefix="netwright-bench-") as home:
        os.environ.pop("NEO4J_URI", None)
        os.environ["NETWRIGHT_HOME"] = home
        server = LocalServer()
        try:
            server.start()
            yield server
        finally:
            server.stop()


def machine() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores, {memory:.0f} GB, {platform.machine()}, Python {platform.python_version()}"
    )


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [headers, ["---"] * len(headers), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines) + "\n"
