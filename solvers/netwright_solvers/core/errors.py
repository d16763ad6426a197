"""The errors that a user is meant to read. Anything else that escapes is a fault of ours."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class NetwrightError(Exception):
    """Something went wrong that is not the input's fault; the message says what to do about it."""


class InputError(NetwrightError):
    """Bad usage or input. Each of `faults` names a place, a value and the way out."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = list(faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


class NotFoundError(InputError):
    """The network, plan, job or schedule that was named does not exist."""


class SolverError(NetwrightError):
    """A method crashed, or gave an answer that did not survive its replay."""


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many were left out."""
    texts = [str(item) for item in items]
    shown = ", ".join(texts[:most])
    return shown if len(texts) <= most else f"{shown} and {len(texts) - most:,} more"


def count(number: int, noun: str) -> str:
    """ "1 link", "1,200 links"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choices(given: str, known: Sequence[str]) -> str:
    """A sentence that leads from a name that does not exist to those that do."""
    close = get_close_matches(given, known, n=1)
    hint = f'Did you mean "{close[0]}"? ' if close else ""
    return f"{hint}Choose from: {listing(known, 20)}." if known else "There are none."
