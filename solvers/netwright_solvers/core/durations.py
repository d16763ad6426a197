"""Lengths of time with a unit, and how many periods they take."""

import math
import re
from fractions import Fraction

YEAR = Fraction(1461, 4)
DAYS = {
    "days": Fraction(1),
    "working days": Fraction(7, 5),
    "weeks": Fraction(7),
    "months": YEAR / 12,
    "quarters": YEAR / 4,
    "years": YEAR,
}
"""The mean length of each unit, from the shortest."""
PERIODS = "periods"
SPELLINGS = {
    "days": "d dy day calendarday eday tag tage jour dia día",
    "working days": "wd workday workingday businessday weekday arbeitstage",
    "weeks": "w wk week woche wochen semaine semana",
    "months": "m mo mon mth mnth month monat monate mois mes meses",
    "quarters": "q qtr quarter quartal quartale trimestre",
    "years": "y yr a year jahr jahre an année año",
    PERIODS: "period",
}
UNITS = {
    word + end: unit
    for unit, words in SPELLINGS.items()
    for word in words.split()
    for end in ("", "s")
    if len(word) > 1 or not end
}
TERM = re.compile(
    r"(\d{1,9}(?:[.,]\d{1,2}|\.\d{4,20})?) ?-?([^\W\d_]+(?: days?)?)\.?(?:,? and |,? |(?=\d)|$)"
)


def time_unit(text: str) -> str | None:
    """`Mths` and `in months` are `months`."""
    return UNITS.get(re.sub(r"^in |[\W_]", "", text.strip().lower()))


def parse_duration(text: str) -> tuple[Fraction, str]:
    """`6 months`, `1.5 yrs`, `1 year 6 months` or ISO 8601's `P18M`, in the shortest unit that it names."""
    rest = re.sub(r"^p(?=\d)| 00:00:00$", "", " ".join(text.lower().split()))
    terms = []
    while (match := TERM.match(rest)) and (unit := time_unit(match[2])):
        terms.append((Fraction(match[1].replace(",", ".")), unit))
        rest = rest[match.end() :]
    units = {unit for _, unit in terms}
    if rest or not terms or len(units) < len(terms) or (len(terms) > 1 and PERIODS in units):
        raise ValueError(text)
    if len(terms) == 1:
        return terms[0]
    shortest = min(units, key=DAYS.__getitem__)
    return Fraction(sum(number * DAYS[unit] for number, unit in terms)) / DAYS[shortest], shortest


def periods_in(number: Fraction, unit: str, period: str) -> int:
    """Rounded up: work that runs into a period holds its crew for all of it."""
    return math.ceil(number if unit == PERIODS else number * DAYS[unit] / DAYS[period])
