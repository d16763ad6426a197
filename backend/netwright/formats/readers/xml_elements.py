"""XML, a piece at a time and with line numbers. Entities are refused, and nothing outside the file is read."""

import codecs
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self
from xml.parsers import expat

from netwright.formats import limits
from netwright.formats.context import Context
from netwright.formats.sources.files import File
from netwright.formats.tables.decoding import marked_encoding, text_of
from netwright_solvers.core.errors import InputError

CHUNK = 2**18


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: Self | None = None
    children: list[Self] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def below(self, tag: str) -> Iterator[Self]:
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.below(tag)

    def text_at(self, *path: str) -> str | None:
        if not path:
            return self.text or None
        return next((child.text_at(*path[1:]) for child in self.children if child.tag == path[0]), None)


def elements(file: File, tags: Collection[str], context: Context) -> Iterator[Element]:
    """Each element with one of these tags, as it closes. Its parent does not keep it."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    stack = [Element("", {}, 0)]
    closed: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > limits.MOST_NESTING:
            raise InputError(
                f"{file.name} is nested more than {limits.MOST_NESTING} deep, which is the limit."
            )
        stack.append(Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber, stack[-1]))

    def end(_: str) -> None:
        element = stack.pop()
        (closed if element.tag in tags else stack[-1].children).append(element)

    def refuse(*_: Any) -> None:
        raise InputError(
            f"{file.name} line {parser.CurrentLineNumber}: it declares XML entities or defaults, which "
            "Netwright does not read. Remove its <!DOCTYPE …>."
        )

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: stack[-1].pieces.append(text)
    parser.EntityDeclHandler = parser.AttlistDeclHandler = parser.SkippedEntityHandler = refuse
    text = _text(file, context).lstrip()
    try:
        for at in range(0, len(text) + 1, CHUNK):
            parser.Parse(text[at : at + CHUNK], at + CHUNK > len(text))
            yield from closed
            closed.clear()
            context.advance(f"Reading {file.name}", at / (len(text) + 1))
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"{file.name} line {error.lineno}: not XML ({reason}). Is it whole?") from None


def _text(file: File, context: Context) -> str:
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]{1,40})""", file.data[:200])
    if declared and not context.options.encoding and not marked_encoding(file.data):
        try:
            name = codecs.lookup(declared[1].decode()).name
        except LookupError:
            name = "utf-8"
        if re.match(r"cp\d|iso|koi|mac|shift|euc|gb|big5", name):
            context = replace(context, options=context.options.model_copy(update={"encoding": name}))
    return text_of(file, context)
