"""Bytes to text, and text to JSON."""

import codecs
import io
import json
import re
from collections.abc import Iterator
from typing import Any
from unicodedata import normalize

from netwright.formats import limits
from netwright.formats.context import Context
from netwright.formats.sources.files import File
from netwright.formats.tables.sheet import check_size
from netwright_solvers.core.errors import InputError, Message

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SPARE_LINES = 1
"""For the header."""
OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(len(data[:400]) // 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def encoding_of(file: File, context: Context) -> str:
    if known := context.guesses.get(file.name, {}).get("encoding"):
        return str(known)
    encoding = marked_encoding(file.data) or context.options.encoding
    if not encoding:
        encoding = (
            "utf-8" if _decodes(file.data, "utf-8") or _mostly_utf8(file.data) else _code_page(file, context)
        )
    try:
        text = file.data.decode(encoding)
    except LookupError:
        raise InputError(f'There is no encoding "{encoding}". Try utf-8, cp1252 or cp1250.') from None
    except UnicodeError as error:
        line = file.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            Message(
                f"{file.name} line {line}: this is not {encoding} text.",
                advice="Name its encoding.",
                command="Try --encoding.",
            )
        ) from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(
            f"{file.name} is neither text nor a workbook: line {line} has a zero byte. Export it as CSV or GeoJSON."
        )
    context.guess(file.name, encoding=encoding)
    return encoding


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _mostly_utf8(data: bytes) -> bool:
    """A stray byte in UTF-8 is to be reported: a code page would garble every other accent."""
    text = data[: 2**22].decode("utf-8", "replace")
    return len(re.findall("[^\0-\x7f\ufffd]", text)) > 2 * text.count("\ufffd") and b"\0" not in data


def _code_page(file: File, context: Context) -> str:
    """Western European, unless whole words are outside ASCII: accents alone cannot tell code pages apart."""
    encoding = "cp1252" if _decodes(file.data, "cp1252") else "latin-1"
    words = re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][A-Za-z\x80-\xff]*", file.data[: 2**22])[:2000] or [b""]
    if sum(bool(re.search(rb"[\x80-\xff]{4}", word)) for word in words) * 3 > len(words):
        from charset_normalizer import from_bytes

        if all(re.fullmatch(rb"[\xa8\xb8\xc0-\xff][\xb8\xe0-\xff]*", word) for word in words):
            # In Cyrillic, those are words of a capital and then small letters.
            encoding = "cp1251" if _decodes(file.data, "cp1251") else encoding
        elif best := from_bytes(b" ".join(words), cp_isolation=OTHER_SCRIPTS).best():
            encoding = best.encoding if _decodes(file.data, best.encoding) else encoding
    sample = words[0].decode(encoding, "replace")[:40]
    if b"\0" not in file.data:
        context.warn(
            file.name,
            Message(
                f'it is not UTF-8, and was read as {encoding}, which gives "{sample}".',
                advice="If that is wrong, name its encoding (cp1250 is Central European).",
                command="Try --encoding.",
            ),
        )
    return encoding


def lines_of(file: File, context: Context) -> Iterator[str]:
    """Lines with their ends, whichever those are."""
    # Counting takes a moment, and holding so many rows would take all the memory.
    check_size(file.name, max(file.data.count(b"\n"), file.data.count(b"\r")) - SPARE_LINES, 1)
    raw = io.BytesIO(file.data)
    with io.TextIOWrapper(raw, encoding_of(file, context), newline="") as stream:
        while lines := stream.readlines(2**18):
            # An accent typed as a character of its own must not make a second node.
            yield from lines if all(map(str.isascii, lines)) else (normalize("NFC", line) for line in lines)
            context.advance(f"Reading {file.name}", raw.tell() / len(file.data))


def text_of(file: File, context: Context) -> str:
    return file.data.decode(encoding_of(file, context))


def parse_json(name: str, text: str) -> Any:
    too_deep = InputError(f"{name} is nested more than {limits.MOST_NESTING} deep, which is the limit.")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} line {error.lineno}, column {error.colno}: not JSON ({error.msg})."
        ) from None
    except ValueError:
        raise InputError(f"{name} has a number with thousands of digits; correct it.") from None
    except RecursionError:
        raise too_deep from None
    if re.search(r"\\u[dD][89a-fA-F]", text) and re.search(
        "[\ud800-\udfff]", json.dumps(document, ensure_ascii=False)
    ):
        raise InputError(f"{name} has half of a Unicode character (a lone \\ud800 to \\udfff); correct it.")
    level = [document]
    for _ in range(limits.MOST_NESTING):
        inside = (
            item.values() if type(item) is dict else item for item in level if type(item) in (dict, list)
        )
        if not (level := [item for items in inside for item in items if type(item) in (dict, list)]):
            return document
    raise too_deep
