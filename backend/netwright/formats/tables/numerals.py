"""Numbers as people write them: with a decimal point or a decimal comma, and marks between thousands."""

import math
import re
from collections.abc import Collection
from typing import Any

GAPS = " \u00a0\u202f\u2009'’"
LARGEST_INTEGER = 2**63 - 1


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}{GAPS}]\d{{3}})+|[1-9]\d?(?:{thousands}\d\d)+{thousands}\d{{3}}"
    return re.compile(
        rf"[-+−]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][-+]?\d+)?", re.ASCII
    )


PATTERNS = {".": _pattern(r"\.", ","), ",": _pattern(",", r"\.")}
TO_PYTHON = {
    ".": str.maketrans("−", "-", "," + GAPS),
    ",": str.maketrans("−,", "-.", "." + GAPS),
}
SIMPLE_INTEGER = r"-?[1-9][0-9]{0,17}|0"
SIMPLE_DECIMAL = r"-?(?:[1-9][0-9]{0,14}|0)(?:\.[0-9]{1,20})?(?:[eE][-+][0-9]{1,2})?"


def number(text: str, mark: str) -> int | float | None:
    if len(text) > 400 or not PATTERNS[mark].fullmatch(text):
        return None
    plain = text.translate(TO_PYTHON[mark])
    if plain.lstrip("+-").isdigit() and abs(whole := int(plain)) <= LARGEST_INTEGER:
        return whole
    return value if math.isfinite(value := float(plain)) else None


def is_number(text: str) -> bool:
    return any(number(text, mark) is not None for mark in ".,")


def loses_nothing(text: str, value: float) -> bool:
    """Whether the number says all that the text did, which it does not for 007, +4930123 or a long serial."""
    if re.match(r"[-+]?0\d|\+\d{5}|\d+[eE]\d+$", text):
        return False
    return isinstance(value, int) or not text.lstrip("+-").isdigit()


def marks_shown(texts: Collection[str]) -> tuple[set[str], str | None]:
    """The decimal marks that a column of numbers proves, and a value that reads two ways if there is one."""
    proven: set[str] = set()
    doubtful, whole = None, "".join(texts)
    point, comma = PATTERNS["."].fullmatch, PATTERNS[","].fullmatch
    for text in texts if "." in whole or "," in whole else ():
        by_point, by_comma = point(text), comma(text)
        if by_point and by_comma:
            doubtful = doubtful or (text if "." in text or "," in text else None)
        elif by_point or by_comma:
            proven.add("." if by_point else ",")
            if "." not in whole or "," not in whole:
                break
    return proven, doubtful


def simple_column(values: list[Any], mark: str) -> list[Any] | None:
    """A full column of numbers with nothing unusual about them, read in one go."""
    try:
        whole = "\n".join(values) + "\n"
    except TypeError:
        return None
    if whole.count("\n") == len(values):
        if re.fullmatch(rf"(?:(?:{SIMPLE_INTEGER})\n)++", whole):
            return list(map(int, values))
        if mark == "." and re.fullmatch(rf"(?:{SIMPLE_DECIMAL}\n)++", whole):
            return list(map(float, values))
    return None
