"""Kernels: functions that Numba compiles, and that let other threads run meanwhile.

An `@entry_point` is a kernel that Python calls. Its annotations give its arguments' exact types, so everything can be
compiled before any input is seen. A plain `@kernel` is called by other kernels, and takes its types from them.
"""

import warnings
from collections.abc import Callable
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, cast, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from netwright_solvers.engines import kernel_cache

F = TypeVar("F", bound=Callable[..., Any])

OPTIONS = {"nopython": True, "nogil": True, "no_cfunc_wrapper": True}
SCALARS = {bool: types.boolean, int: types.int64, float: types.float64}

ENTRIES: list["Entry"] = []
"""Those of the modules that have been imported."""


class _Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        super().__init__(function, targetoptions=OPTIONS | options)

    def compile(self, sig: Any) -> Any:
        sig = tuple(map(types.unliteral, sig))  # Or else each constant argument would get a copy of its own.
        with global_compiler_lock:
            if sig in self.overloads:
                return super().compile(sig)
            with kernel_cache.cache_for(self.py_func, kernel_cache.name_of(self, sig)) as self._cache:
                return super().compile(sig)


class Entry(_Kernel):
    def declared(self) -> list[tuple[Any, ...]]:
        """Its signatures: one, or one for each member of a union. Several unions go together, member by member."""
        hints = get_type_hints(self.py_func, include_extras=True)
        options = [_alternatives(hint) for name, hint in hints.items() if name != "return"]
        return [tuple(one[n % len(one)] for one in options) for n in range(max(map(len, options)))]

    def names(self) -> list[str]:
        """What it is kept under."""
        return [kernel_cache.name_of(self, sig) for sig in self.declared()]

    def load(self) -> None:
        """From disk, or else by compiling it."""
        for sig in self.declared():
            self.compile(sig)

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        """Other types than were declared still work, but are compiled during the solve. The tests forbid that."""
        given, declared = tuple(map(self.typeof_pyval, args)), self.declared()
        if given not in declared:
            wrong = [text for pair in zip(given, declared[0], strict=True) for text in _differences(*pair)]
            warnings.warn(f"{self.py_func.__name__} was given {'; '.join(wrong)}.", RuntimeWarning, 2)
        return super()._compile_for_args(*args, **kws)  # type: ignore[misc]


class _Inner(_Kernel):
    """Compiled without the code that unpacks Python's objects, which is a large part of a kernel."""

    def add_overload(self, cres: Any) -> None:
        self.overloads[tuple(cres.signature.args)] = cres

    def _compile_for_args(self, *args: Any, **kws: Any) -> Any:
        raise TypeError(f"Python calls {self.py_func.__name__}, so it must be an @entry_point.")


def entry_point(function: F) -> F:
    ENTRIES.append(Entry(function))
    return cast("F", ENTRIES[-1])


def kernel(function: F) -> F:
    return cast("F", _Inner(function, no_cpython_wrapper=True))


def _differences(given: Any, declared: Any) -> list[str]:
    if hasattr(given, "types") and hasattr(declared, "types"):
        return [text for pair in zip(given, declared, strict=False) for text in _differences(*pair)]
    return [f"{given} for {declared}"] * (given != declared)


def _alternatives(hint: Any) -> list[Any]:
    return [_type(one) for one in (get_args(hint) if get_origin(hint) in (Union, UnionType) else [hint])]


def _type(hint: Any, axes: int = 1) -> Any:
    """Numba's type for an annotation: a number, a contiguous array, or a tuple or named tuple of such."""
    if get_origin(hint) is Annotated:
        return _type(*get_args(hint))
    if hint in SCALARS:
        return SCALARS[hint]
    if get_origin(hint) is tuple:
        return types.BaseTuple.from_types([_type(part) for part in get_args(hint)])
    if hasattr(hint, "_fields"):
        fields = get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([_type(field) for field in fields], hint)
    if not get_args(hint):
        raise TypeError(f"An entry point's argument cannot be annotated {hint}: give its exact type.")
    element = get_args(hint)[
        -1
    ]  # NDArray[element], which NumPy may have spelt out as ndarray[shape, dtype[element]].
    return types.Array(numba.from_dtype(np.dtype((*get_args(element), element)[0])), axes, "C")
