"""Numbers as the decimals that were typed, so that 0.1 + 0.2 ties with 0.3."""

import math
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from netwright_solvers.core.tables import Floats, Ints


@dataclass(frozen=True)
class Scaled:
    """`integers` × `unit` gives the values back: to the last digit if `exact`, else rounded to `unit`."""

    integers: Ints
    unit: Fraction
    exact: bool


def scale(values: Floats, *, total: int = 2**53) -> Scaled:
    """The smallest integers in proportion to these finite values, whose sizes add up to at most `total`.

    Values with too many digits for that are rounded, though never from something to zero.
    """
    distinct, back, counts = np.unique(values, return_inverse=True, return_counts=True)
    typed = [Decimal(repr(value)).normalize() for value in distinct.tolist()]
    places = max((-int(number.as_tuple().exponent) for number in typed if number), default=0)
    exact = True
    while True:
        whole = [round(number.scaleb(places)) or (number > 0) - (number < 0) for number in typed]
        divisor = math.gcd(*whole) or 1
        size = sum(abs(number) * times for number, times in zip(whole, counts.tolist(), strict=True))
        if size // divisor <= max(total, len(values)):
            integers = np.array([number // divisor for number in whole], dtype=np.int64)[back]
            return Scaled(integers, divisor / Fraction(10) ** places, exact)
        places -= max(1, len(str(size // divisor // total)) - 1)
        exact = False


def common_step(values: Floats) -> float:
    """The largest number of which each of these is a whole multiple, or 0 if their digits are too many."""
    if not np.any(values) or not scale(values[:100], total=2**40).exact:
        return 0.0
    scaled = scale(np.unique(values), total=2**50)
    return float(scaled.unit) if scaled.exact else 0.0
