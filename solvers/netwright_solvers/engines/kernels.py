"""Kernels: functions that Numba compiles, kept on disk under a digest of all that they were compiled from.

Numba's own cache notices a change to a kernel's own file only, so it would keep an old copy of a shared engine.
"""

import hashlib
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from filelock import FileLock
from numba.core import caching, event
from numba.core.compiler_lock import global_compiler_lock

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile on first use, keep the result on disk, and let other threads run meanwhile."""
    options: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}
    compiled: Any = numba.njit(**options)(function)
    compile_alone = compiled.compile

    def compile_in_turn(signature: Any) -> Any:
        """One process compiles, and the others then load its work. Without a folder to write to, each compiles."""
        with global_compiler_lock, ExitStack() as held:
            source = repr([numba.__version__, _digest(function), *map(_shape, signature)])
            name = f"{function.__name__}-{hashlib.sha256(source.encode()).hexdigest()[:32]}"
            compiled._cache = caching.NullCache()
            with suppress(OSError):
                _folder().mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(_folder() / f"{name}.lock", is_singleton=True))
                compiled._cache = _Cache(function, name)
            return compile_alone(signature)

    compiled.compile = compile_in_turn
    return cast("F", compiled)


def _folder() -> Path:
    given = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("NETWRIGHT_CACHE")
    return Path(given or platformdirs.user_cache_path("netwright", appauthor=False)).expanduser() / "kernels"


@cache
def _digest(function: Any) -> str:
    """Of the function's code, and of every kernel, class and constant that it names."""
    parts: list[object] = [function.__module__, function.__qualname__, function.__defaults__]
    codes, names = [function.__code__], list[str]()
    for code in codes:
        codes += [item for item in code.co_consts if isinstance(item, CodeType)]
        constants = [item for item in code.co_consts if not isinstance(item, CodeType)]
        parts += [code.co_code, code.co_names, code.co_varnames, constants]
        names += code.co_names
    named = [function.__globals__.get(name) for name in names]
    named += [cell.cell_contents for cell in function.__closure__ or ()]
    modules = dict.fromkeys(item for item in named if isinstance(item, ModuleType) and item is not np)
    for item in [*named, *(vars(module).get(name) for module in modules for name in names)]:
        if hasattr(item, "py_func"):
            parts.append(None if item.py_func is function else _digest(item.py_func))
        elif isinstance(item, np.ndarray):
            parts.append(item.tolist())
        elif not isinstance(item, ModuleType):
            parts.append((item, getattr(item, "_fields", None)))
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _shape(argument: Any) -> object:
    """An argument's type, with the class and the fields of each named tuple in it."""
    named = getattr(argument, "instance_class", None), getattr(argument, "fields", None)
    return str(argument), named, [_shape(part) for part in getattr(argument, "types", ())]


class _Locator:
    """Numba asks a locator where a kernel's files go; `_Cache` settles that itself."""

    get_cache_path = get_disambiguator = get_source_stamp = ensure_cache_path = staticmethod(str)

    @classmethod
    def from_function(cls, *_: object) -> "_Locator":
        return cls()


class _Cache(caching.FunctionCache):
    class _impl_class(caching.CompileResultCacheImpl):
        _locator_classes = (_Locator,)  # type: ignore[assignment]

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._cache_file = caching.IndexDataCacheFile(str(_folder()), name, name)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """The name holds all else, so only the kind of processor is left to tell apart."""
        return codegen.magic_tuple()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            self.flush()  # type: ignore[no-untyped-call]  # The files were cut short.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only the time to compile again.
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]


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
