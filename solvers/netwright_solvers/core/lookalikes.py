"""Names that differ only as a slip would make them: ids that are nearly equal, and columns that nearly match."""

import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from unicodedata import normalize

from netwright_solvers.core.errors import Message, listing
from netwright_solvers.core.tables import Kind

PLAIN_NUMBER = re.compile(r"[1-9][0-9]*")
SAVED_NUMBER = re.compile(r"[-+]?[0-9]{1,15}(?:[.,]0+|\.[0-9]+e\+[0-9]{1,2})?|[1-9][0-9]{0,2}(?:,[0-9]{3})+")
UNSEEN = re.compile("[\u0300-\u036f\u200b-\u200f\u2060\ufeff\u00ad'’\"`]")
GAP = re.compile(r"[\s_.,\-\u2010-\u2015]+")
LEADING_ZEROS = re.compile(r"(?<![0-9])0+(?=[0-9])")
SIMILAR = 0.8
"""The share of letters that two names have in common: one slip in five letters."""


def near_duplicates(what: str, names: Iterable[str]) -> list[str]:
    """A warning if some of these distinct names differ only in how they were typed or saved."""
    first: dict[str, str] = {}
    pairs = [(twin, name) for name in names if (twin := first.setdefault(_canonical(name), name)) != name]
    if not pairs:
        return []
    shown = listing((" and ".join(f'"{name[:60]}"' for name in pair) for pair in pairs), 3)
    fact = f"Some {what} differ only in how they are written, and count as different: {shown}."
    return [Message(fact, advice="If they are the same, spell them alike.")]


def _canonical(name: str) -> str:
    """Without case, accents, spaces, punctuation, leading zeros or a spreadsheet's decimals."""
    if PLAIN_NUMBER.fullmatch(name):
        return name
    if not name.isascii():
        with suppress(UnicodeError):
            name = name.encode("cp1252").decode()  # UTF-8 that was once read as Windows text
        name = normalize("NFKD", name)
    name = UNSEEN.sub("", name).casefold().strip()
    if SAVED_NUMBER.fullmatch(name):
        return str(round(float(re.sub(r",0{1,2}$|,", "", name))))
    # A gap between digits counts, or 1-12 would be 11-2; and so do the zeros of 1.05.
    name = name if "." in name else LEADING_ZEROS.sub("", name)
    return GAP.sub(
        lambda gap: (
            gap[0]
            if name[gap.end() : gap.end() + 1].isdigit() and not name[gap.start() - 1 : gap.start()].isalpha()
            else ""
        ),
        name,
    )


def resembles(column: str, attribute: str) -> bool:
    """Whether the column's name holds the attribute's, or is a misspelling or an abbreviation of it."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column[:200]).lower())
    wanted = attribute.split("_")
    if set(wanted) <= {*words, *(word.removesuffix("s") for word in words)}:
        return True
    ours, theirs = "".join(wanted), "".join(words)
    if len(wanted) == 1 and len(ours) > 5:
        return ours in theirs or any(
            (len(word) > 2 and word == words[0] and ours.startswith(word)) or _close(word, ours)
            for word in words
        )
    return _close(theirs, ours)


def _close(one: str, other: str) -> bool:
    swapped = len(one) > 3 and one[0] == other[0] and sorted(one) == sorted(other)
    return swapped or (len(other) > 4 and SequenceMatcher(None, one, other).ratio() > SIMILAR)


def unused_column(kind: Kind, attribute: str, outcome: str, columns: list[str]) -> str:
    """The warning for an attribute that no row has, beside columns that resemble it."""
    names = listing((f'"{name}"' for name in columns), 3)
    mapping = f"{kind}.{attribute}={columns[0]}"
    return Message(
        f'No {kind} has "{attribute}", so {outcome}; {names} {"are" if len(columns) > 1 else "is"} not used.',
        advice=f"If that is the {attribute}, rename the column.",
        command=f"Or try --map {mapping!r}." if " " in mapping else f"Or try --map {mapping}.",
    )
