"""Compiled kernels on disk, each under a digest of all that it was compiled from.

Numba's own cache notices a change to a kernel's own file only, so it would keep an old copy of a shared engine.
"""

import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
import platformdirs
from filelock import FileLock
from numba.core import caching


def folder() -> Path:
    given = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("NETWRIGHT_CACHE")
    return Path(given or platformdirs.user_cache_path("netwright", appauthor=False)).expanduser() / "kernels"


def name_of(kernel: Any, signature: Any) -> str:
    """It tells apart the code, the arguments' types, the compiler and the kind of processor."""
    compiler = numba.__version__, sys.version_info[:2], kernel.targetctx.codegen().magic_tuple()
    source = repr([compiler, kernel.targetoptions, _digest(kernel.py_func), *map(_shape, signature)])
    return f"{kernel.py_func.__name__}-{hashlib.sha256(source.encode()).hexdigest()[:32]}"


def holds(name: str) -> bool:
    return os.access(folder() / f"{name}.1.nbc", os.R_OK)


@contextmanager
def cache_for(function: Callable[..., Any], name: str) -> Iterator[Any]:
    """One process compiles, and the others then load its work. A folder that cannot be written to is still read."""
    with ExitStack() as held:
        with suppress(OSError):
            if not holds(name):
                folder().mkdir(parents=True, exist_ok=True)
                held.enter_context(FileLock(folder() / f"{name}.lock", is_singleton=True))
        yield _Cache(function, name)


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
        elif hasattr(item, "_defn"):  # An intrinsic, whose code may lie anywhere in its file.
            parts.append(Path(item._defn.__code__.co_filename).read_bytes())
        elif isinstance(item, np.ndarray):
            parts.append(item.tolist())
        elif not isinstance(item, ModuleType | FunctionType):  # Those only share an attribute's name.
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
        self._cache_file = caching.IndexDataCacheFile(str(folder()), name, name)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        """The name holds all that there is to tell apart."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except (OSError, ImportError, AttributeError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]  # The files were cut short.
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # A full disk costs only the time to compile again.
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
