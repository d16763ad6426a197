"""The errors that a user is meant to read. Anything else that escapes is a fault of ours."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, Self


class Message(str):
    """A fault or a warning. It is its whole text, and it keeps its parts for those who show only some of them.

    `fact` says what is wrong and where, `detail` what else helps to see it, and `advice` the way out. What only
    the command line can use stands apart: the `option` at fault, and the `command` that is a way out there.
    `parameter` is true if a problem's parameters can mend it, with no change to the data.
    """

    parts: dict[str, Any]

    def __new__(
        cls,
        fact: str,
        *,
        detail: str = "",
        advice: str = "",
        command: str = "",
        option: str = "",
        parameter: bool = False,
    ) -> Self:
        texts = {"option": option, "fact": fact, "detail": detail, "advice": advice, "command": command}
        message = super().__new__(
            cls, " ".join(filter(None, (texts | {"option": option and f"{option}:"}).values()))
        )
        message.parts = {name: str(text) for name, text in texts.items()} | {"parameter": parameter}
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[()], dict[str, Any]]:
        return (), self.parts


def parts_of(message: str) -> dict[str, Any]:
    """The arguments of a `Message`. Plain text is all fact."""
    return dict((message if isinstance(message, Message) else Message(message)).parts)


def with_parts(warnings: Iterable[str]) -> dict[str, list[Any]]:
    """Warnings as JSON gives them, each once: whole, and taken apart."""
    distinct = list(dict.fromkeys(warnings))
    return {"warnings": distinct, "warning_parts": [parts_of(warning) for warning in distinct]}


def joined(*messages: str | None) -> str:
    """Several messages as one, which ends with their ways out on the command line."""
    given = [message for message in messages if message]
    if len(given) == 1:
        return given[0]
    parts = [parts_of(message) for message in given]
    return Message(
        " ".join(Message(**item | {"command": ""}) for item in parts),
        command=" ".join(dict.fromkeys(item["command"] for item in parts if item["command"])),
    )


def located(place: str, message: str) -> Message:
    """The message, with the place that it is about in front."""
    parts = parts_of(message)
    return Message(**parts | {"fact": f"{place}: {parts['fact']}"})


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


def suggestion(given: str, known: Sequence[str]) -> str:
    close = get_close_matches(given, known, n=1)
    return f'Did you mean "{close[0]}"?' if close else ""


def choices(given: str, known: Sequence[str]) -> str:
    """A sentence that leads from a name that does not exist to those that do."""
    return (
        f"{suggestion(given, known)} Choose from: {listing(known, 20)}.".lstrip()
        if known
        else "There are none."
    )
