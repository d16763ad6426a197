"""Sets of a shipment's listed paths, held as the bits of one integer, and arithmetic on their costs.

Dual ascent spends its time in these two operations. Each is written for LLVM as a few operations on a vector with
one lane for each bit, which it maps to whatever vector instructions the processor has. That is several times as fast
as a loop over the bits.
"""

import math
from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel

BITS = 64
"""Every row of costs has this length."""

_ROW, _INTS = types.float64[::1], types.int64[::1]
_COSTS, _MASKS = ir.VectorType(ir.DoubleType(), BITS), ir.VectorType(ir.IntType(64), BITS)


def _lanes(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), len(lanes))(lanes))


def _in_every_lane(builder: Any, value: Any) -> Any:
    one = builder.insert_element(ir.VectorType(value.type, 1)(ir.Undefined), value, ir.IntType(32)(0))
    return _lanes(builder, one, [0] * BITS)


def _members(builder: Any, paths: Any) -> Any:
    bits = builder.and_(_in_every_lane(builder, paths), _MASKS([1 << lane for lane in range(BITS)]))
    return builder.icmp_unsigned("!=", bits, _MASKS(None))


def _extreme(builder: Any, comparison: str, one: Any, other: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, one, other), one, other)


def _data(context: Any, builder: Any, kind: Any, array: Any) -> Any:
    return context.make_array(kind)(context, builder, array).data


def _least_cost(typing: Any, costs: Any, paths: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = builder.bitcast(_data(context, builder, _ROW, args[0]), _COSTS.as_pointer())
        left = builder.select(_members(builder, args[1]), builder.load(row, align=8), _COSTS(math.inf))
        while half := left.type.count // 2:
            halves = (_lanes(builder, left, [*range(first, first + half)]) for first in (0, half))
            left = _extreme(builder, "<", *halves)
        return builder.extract_element(left, ir.IntType(32)(0))

    return types.float64(_ROW, types.int64), generate


def _add_shares(typing: Any, costs: Any, fits: Any, share: Any, cases: Any, sign: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        row, fits, share = (
            _data(context, builder, *pair) for pair in zip((_ROW, _INTS, _ROW), args[:3], strict=True)
        )
        largest = cgutils.alloca_once_value(builder, _COSTS(-math.inf))
        with cgutils.for_range(builder, args[3]) as case:
            paths, own = (builder.load(builder.gep(array, [case.index])) for array in (fits, share))
            before = builder.load(largest)
            raised = _extreme(builder, ">", _in_every_lane(builder, own), before)
            builder.store(builder.select(_members(builder, paths), raised, before), largest)
        change = builder.fmul(builder.load(largest), _in_every_lane(builder, args[4]))
        row = builder.bitcast(row, _COSTS.as_pointer())
        builder.store(builder.fadd(builder.load(row, align=8), change), row, align=8)

    return types.none(_ROW, _INTS, _ROW, types.int64, types.float64), generate


least_cost = cast("Callable[[Floats, int], float]", intrinsic(_least_cost))
"""`least_cost(costs, paths)` is the least cost among a set of paths, and infinite if the set is empty."""

add_shares = cast("Callable[[Floats, Ints, Floats, int, float], None]", intrinsic(_add_shares))
"""`add_shares(costs, fits, share, cases, sign)` adds to each path's cost `sign` × the largest share among the cases
that it fits. A path that fits none is impossible, and its cost becomes meaningless."""


@kernel
def cheapest_path(costs: Floats, paths: int) -> int:
    """The set that holds just the first of the cheapest of these paths; empty if there is none."""
    least = least_cost(costs, paths)
    for path in range(BITS):
        if costs[path] == least and paths >> path & 1:
            return 1 << path
    return 0
