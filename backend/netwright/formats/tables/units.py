"""The units that we know, and amounts that are written with one: `2.5 km`, `$1,200.00`, `1.2 M`."""

import re
from decimal import Decimal

from netwright.formats.tables.numerals import GAPS
from netwright_solvers.core.durations import time_unit


def _family(sizes: dict[str, str]) -> dict[str, Decimal]:
    return {word: Decimal(size) for words, size in sizes.items() for word in words.split()}


KILOMETRES = _family(
    {
        "km kms kilometre kilometres kilometer kilometers": "1",
        "m metre metres meter meters": "0.001",
        "mi mile miles": "1.609344",
        "yd yds yard yards": "0.0009144",
        "ft foot feet": "0.0003048",
    }
)
BIT_RATES = _family(
    {f"{prefix}bps {prefix}bit/s {prefix}bit": f"1e{3 * n}" for n, prefix in enumerate(["", *"kmgt"])}
)
TONNES = _family({"kg": "0.001", "t tonne tonnes": "1", "kt": "1e3", "mt": "1e6"})
WATTS = _family({"w watt watts": "1", "kw": "1e3"})
FAMILIES = (KILOMETRES, BIT_RATES, TONNES, WATTS, _family({"tpa": "1", "ktpa": "1e3", "mtpa": "1e6"}))
SCALES = _family(
    {
        "k thousand thousands tsd 000 000s": "1e3",
        "m mm mn mio mln million millions": "1e6",
        "b bn mrd billion billions": "1e9",
    }
)
SIGNS = {
    "usd": "$",
    "us$": "$",
    "eur": "€",
    "euro": "€",
    "euros": "€",
    "gbp": "£",
    "jpy": "¥",
    "inr": "₹",
    "aud": "a$",
    "cad": "c$",
}
CURRENCY = (
    r"[a-z]{0,2}[$€£¥₹₩]|euros?|kr|zł|kč|usd|eur|gbp|jpy|inr"
    r"|aud|cad|nzd|chf|sek|nok|dkk|pln|czk|huf|cny|brl|zar|mxn"
)
SCALE = "|".join(sorted((word for word in SCALES if word.isalpha()), key=len, reverse=True))
NUMERAL = rf"[0-9.,][0-9.,{GAPS}]{{0,40}}?"
MONEY = re.compile(
    rf"(?i)(?P<minus>[-−(])?\s?(?P<before>{CURRENCY})?\.?\s{{0,20}}(?P<inner>[-−(])?(?P<numeral>{NUMERAL})(?P<whole>[.,][-–])?"
    rf"\s?(?:(?P<scale>{SCALE})\.?)?\s?(?P<after>{CURRENCY})?\)?"
)
MONEY_UNIT = re.compile(
    rf"(?i)(?P<first>{SCALE})??\W?(?P<currency>{CURRENCY})?[\s'’.]*(?P<scale>{SCALE}|000s?)?\.?"
)
MEASURE = re.compile(rf"(?P<numeral>[-+]?{NUMERAL})\s?(?P<unit>[A-Za-z/]{{1,12}})\.?")


def is_money(attribute: str) -> bool:
    return "cost" in attribute or attribute in ("value", "penalty")


def currency(text: str | None) -> str | None:
    """One spelling for `USD` and `$`."""
    return SIGNS.get(text.lower(), text.lower()) if text else None


def money_unit(unit: str) -> tuple[str | None, Decimal] | None:
    """The currency and the scale in a header's `$m`, `k€` or `EUR million`."""
    text = unit.lower().strip()
    match = MONEY_UNIT.fullmatch(re.sub(rf"^([km])(?=[€£])|^({SCALE})(?=eur|usd|gbp)", r"\g<0> ", text))
    if not text or not match:
        return None
    return currency(match["currency"]), SCALES.get(match["first"] or match["scale"] or "", Decimal(1))


def suits(attribute: str, unit: str) -> bool:
    """Whether a header such as `length_km` can be this attribute in this unit."""
    if attribute == "duration":
        return time_unit(unit) is not None
    if is_money(attribute):
        return money_unit(unit) is not None
    if attribute in ("capacity", "volume", "power"):
        return any(unit.lower() in family for family in FAMILIES[1:])
    return attribute == "length" and unit.lower() in KILOMETRES
