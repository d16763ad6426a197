"""Compiled functions: the decorator, and the heap and shortest paths that several problems share."""

import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock

from netwright_solvers.arcs import Arcs
from netwright_solvers.network import Flags, Ints

F = TypeVar("F", bound=Callable[..., Any])

FAR = 2**61
"""The distance to what cannot be reached; two of them still add up without overflow."""


def kernel(function: F) -> F:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    compiled._cache = _Cache(function)
    compile_alone = compiled.compile

    def compile_in_turn(signature: Any) -> Any:
        """One process compiles, and the others then load its work. Two that wrote at once could spoil the index."""
        with global_compiler_lock, _lock(compiled._cache.cache_path):
            return compile_alone(signature)

    compiled.compile = compile_in_turn
    return cast("F", compiled)


class _Cache(FunctionCache):
    """Numba notices a change to a kernel's own file only, so it could keep an old copy of one that the kernel calls."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file._source_stamp = _stamp(Path(function.__code__.co_filename).parent)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            # The files were cut short, or name a class that an upgrade has moved.
            self.flush()  # type: ignore[no-untyped-call]
            return None


@cache
def _lock(folder: str) -> FileLock:
    return FileLock(Path(folder) / "kernels.lock")


@cache
def _stamp(folder: Path) -> bytes:
    """A digest of all that a kernel in this folder can call or hold as a constant."""
    shared = [Path(__file__), Path(__file__).with_name("arcs.py")]
    return hashlib.sha256(
        b"".join(file.read_bytes() for file in [*shared, *sorted(folder.glob("*.py"))])
    ).digest()


@contextmanager
def while_compiling(tell: Callable[[bool], None]) -> Iterator[None]:
    """Call `tell(True)` when Numba starts to compile or load a kernel, and `tell(False)` when it has done."""

    class Listener(event.Listener):
        depth = 0

        def on_start(self, _: object) -> None:
            self.depth += 1
            if self.depth == 1:
                tell(True)

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if self.depth == 0:
                tell(False)

    with event.install_listener("numba:compiler_lock", Listener()):
        yield


@kernel
def push(keys: Any, items: Ints, size: int, key: Any, item: int) -> int:
    """Add to a binary heap held in two arrays; gives its new size."""
    place = size
    while place > 0:
        parent = (place - 1) >> 1
        if keys[parent] <= key:
            break
        keys[place], items[place] = keys[parent], items[parent]
        place = parent
    keys[place], items[place] = key, item
    return size + 1


@kernel
def pop(keys: Any, items: Ints, size: int) -> int:
    """Drop the least entry, `keys[0]` and `items[0]`; gives the heap's new size."""
    size -= 1
    key, item, place = keys[size], items[size], 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[place], items[place] = keys[child], items[child]
        place = child
    keys[place], items[place] = key, item
    return size


@kernel
def shortest_paths(arcs: Arcs, weight: Any, usable: Flags, source: int, far: Any) -> tuple[Any, Ints]:
    """Dijkstra over the usable links, weighted by link: each node's distance (or `far`) and last arc (or -1)."""
    distance = np.full(len(arcs.first) - 1, far, weight.dtype)
    via = np.full(len(distance), -1, np.int64)
    keys, items = np.empty(len(arcs.head) + 1, weight.dtype), np.empty(len(arcs.head) + 1, np.int64)
    distance[source] = 0
    size = push(keys, items, 0, distance[source], source)
    while size:
        reached, node = keys[0], items[0]
        size = pop(keys, items, size)
        if reached > distance[node]:
            continue
        for arc in range(arcs.first[node], arcs.first[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            if usable[link] and reached + weight[link] < distance[head]:
                distance[head], via[head] = reached + weight[link], arc
                size = push(keys, items, size, distance[head], head)
    return distance, via
