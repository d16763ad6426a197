"""The types that an attribute, a pin or a decision can have, and how loose input is read as one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

import numpy as np

from netwright_solvers.core.dates import parse_date

YES = frozenset({"true", "t", "yes", "y", "1", "on", "x", "ja", "oui", "si", "sí", "wahr", "vrai"})
NO = frozenset({"false", "f", "no", "n", "0", "off", "nein", "non", "nee", "falsch", "faux"})
UNLIMITED = frozenset({"inf", "+inf", "infinity", "infinite", "unlimited", "∞"})


@dataclass(frozen=True)
class ValueType:
    """`parse` gives the value in its proper form or raises ValueError; `wanted` completes "it must be …"."""

    name: Literal["number", "integer", "flag", "text", "ids", "numbers", "date"]
    wanted: str
    parse: Callable[[Any], Any]

    def parse_column(self, values: list[Any]) -> tuple[list[Any], list[int]]:
        """The parsed values, and the rows that would not parse (None in the values)."""
        parsed, bad, parse = [], [], self.parse
        for row, value in enumerate(values):
            try:
                parsed.append(None if value is None else parse(value))
            except (ValueError, TypeError, OverflowError):
                parsed.append(None)
                bad.append(row)
        return parsed, bad

    def complaint(self, name: str, value: object) -> str:
        return f'{name} is "{as_text(value)[:80]}"; it must be {self.wanted}.'


def as_text(value: object) -> str:
    """A value as it would be typed: 7.0 is "7", and True is "true"."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return str(value)


def figure(value: float) -> str:
    """A number for people: six significant digits, with thousands marked."""
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def plain(value: Any) -> Any:
    """The value with NumPy's types made Python's, and NaN and infinity made None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [item if type(item) in (str, bool, int) else plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    return value


def _number(value: Any) -> float:
    if isinstance(value, bool) or (isinstance(value, str) and "_" in value):
        raise ValueError(value)
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(value)
    return number


def _at_least(least: float, *, strictly: bool = False, whole: bool = False) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        number = _number(value)
        if number < least or (strictly and number == least) or (whole and not number.is_integer()):
            raise ValueError(value)
        return int(number) if whole else number

    return parse


def _limit(value: Any) -> float:
    if value == math.inf or (isinstance(value, str) and value.strip().lower() in UNLIMITED):
        return math.inf
    return float(NON_NEGATIVE.parse(value))


def _probability(value: Any) -> float:
    number = _number(value)
    if not 0 <= number <= 1:
        raise ValueError(value)
    return number


def _flag(value: Any) -> bool:
    word = as_text(value).strip().lower()
    if word not in YES and word not in NO:
        raise ValueError(value)
    return word in YES


def _text(value: Any) -> str:
    if isinstance(value, list | tuple | dict):
        raise TypeError(value)
    return as_text(value)


def _ids(value: Any) -> list[str]:
    if isinstance(value, list | tuple):
        return [_text(item) for item in value]
    text = _text(value)
    return [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]


def _date(value: Any) -> date:
    if isinstance(value, datetime):
        return value.date()
    if not isinstance(value, date | str):
        raise TypeError(value)
    return value if isinstance(value, date) else parse_date(value)


NUMBER = ValueType("number", "a number", _number)
POSITIVE = ValueType("number", "a number above 0", _at_least(0, strictly=True))
NON_NEGATIVE = ValueType("number", "a number, 0 or more", _at_least(0))
LIMIT = ValueType("number", 'a number, 0 or more, or "unlimited"', _limit)
PROBABILITY = ValueType("number", "a number from 0 to 1", _probability)
WHOLE = ValueType("integer", "a whole number, 0 or more", _at_least(0, whole=True))
POSITIVE_WHOLE = ValueType("integer", "a whole number, 1 or more", _at_least(1, whole=True))
FLAG = ValueType("flag", "true or false", _flag)
TEXT = ValueType("text", "text", _text)
IDS = ValueType("ids", "ids with semicolons between them", _ids)
NUMBERS = ValueType("numbers", "a list of numbers", lambda values: [_number(value) for value in values])
DATE = ValueType("date", "a date such as 2030-01-31", _date)
