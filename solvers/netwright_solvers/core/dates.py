"""Dates as people write them. A month, a quarter or a half year stands for its first day.

General parsers guess at 01/02/2030 and fill in what is missing from today's date, so they cannot be used here.
"""

import re
from datetime import date, timedelta
from unicodedata import normalize

MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
"""In English, German, French, Spanish, Italian, Dutch and Portuguese."""

TIME = re.compile(
    r"(?:t|,? +(?:at )?)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt)?(?:[-+]\d\d:?(?:\d\d)?)?$"
)
WEEKDAY = re.compile(r"^(?:mon|tues?|wed(?:nes)?|thur?s?|fri|sat(?:ur)?|sun)(?:day)?\b")
FILLER = re.compile(r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|the)\b")
PART_OF_YEAR = {"q": 3, "qtr": 3, "quarter": 3, "h": 6, "half": 6}
"""The months in each."""


class AmbiguousDate(ValueError):
    """Either of its first two numbers could be the month."""


def parse_date(text: str, *, day_first: bool | None = None) -> date:
    """`day_first` says how to read a date that is all numbers and ends with the year. Raises ValueError."""
    return _first_day(text, day_first)[0]


def last_day(text: str, *, day_first: bool | None = None) -> date:
    """As `parse_date`, for the end of the month, quarter or half year."""
    first, months = _first_day(text, day_first)
    years, month = divmod(first.month - 1 + months, 12)
    return date(first.year + years, month + 1, 1) - timedelta(days=1) if months else first


def _first_day(text: str, day_first: bool | None) -> tuple[date, int]:
    """And the number of months that the text stands for; 0 for a day."""
    try:
        return date.fromisoformat(text), 0
    except ValueError:
        words = _words(text)
    shape = "".join("a" if word.isalpha() else "Y" if len(word) == 4 else "n" for word in words)
    numbers = [word for word in words if word.isdigit()]
    if shape in ("nnY", "nnn"):
        return _by_order(int(numbers[0]), int(numbers[1]), _year(numbers[2]), day_first), 0
    if shape in ("Ynn", "Yn"):
        return date(int(words[0]), int(words[1]), int(words[2]) if shape == "Ynn" else 1), int(shape == "Yn")
    if shape == "nY":
        return date(int(words[1]), int(words[0]), 1), 1
    if shape.count("a") != 1 or not 1 <= len(numbers) <= 2:
        raise ValueError(text)
    name, year = words[shape.index("a")], _year(numbers.pop(0 if shape[0] == "Y" else -1))
    if name in PART_OF_YEAR and numbers:
        return date(year, (int(numbers[0]) - 1) * PART_OF_YEAR[name] + 1, 1), PART_OF_YEAR[name]
    return date(year, _month(name), int(numbers[0]) if numbers else 1), int(not numbers)


def _words(text: str) -> list[str]:
    text = normalize("NFKD", text[:80].strip().lower().replace("–", "-"))
    text = re.sub("[\u0300-\u036f]", "", text)
    text = FILLER.sub(" ", WEEKDAY.sub("", TIME.sub("", text)))
    words: list[str] = re.findall(r"[a-z]+|[0-9]+", text)
    decimal = re.fullmatch(r"\d+[.,]\d+", text) and not re.fullmatch(r"\d\d\.\d{4}", text)
    if decimal or re.search(r"[^a-z0-9 ,./'’-]|^-|\d{5}", text):
        raise ValueError(text)
    return words


def _year(digits: str) -> int:
    """Two digits are a year from 1970 to 2069."""
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) if len(digits) == 4 else 1970 + (int(digits) - 70) % 100


def _month(word: str) -> int:
    found = [
        n for n, names in enumerate(MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())
    ]
    if len(word) < 3 or len(found) != 1:
        raise ValueError(word)
    return found[0]


def _by_order(first: int, second: int, year: int, day_first: bool | None) -> date:
    if day_first is None:
        if first != second and 1 <= min(first, second) <= max(first, second) <= 12:
            raise AmbiguousDate
        day_first = first > 12
    return date(year, second, first) if day_first else date(year, first, second)
