"""Links with no header row, as SNAP and KONECT publish them: source, target, weight or sign, time."""

import re
from collections.abc import Iterable, Sequence

from netwright.formats.context import Context
from netwright.formats.tables import grid
from netwright.formats.tables.grid import Row
from netwright.formats.tables.sheet import Sheet
from netwright.formats.tables.vocabulary import has_ends
from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.tables import Column, Kind
from netwright_solvers.core.values import as_text

COMMENT = ("#", "%")
POSITIONS: dict[Kind, tuple[str, ...]] = {
    "link": ("source", "target", "weight", "time"),
    "demand": ("source", "target", "volume"),
    "node": ("id", "x", "y"),
}


def is_commented(header: Row, separator: str) -> bool:
    """SNAP names its columns in a comment, below others that say what the graph is."""
    return separator in " \t" and grid.labels(header[1])[0].startswith(COMMENT)


def read(
    file: str, rows: Iterable[Row], comments: list[str], kind: Kind | None, context: Context
) -> list[Sheet]:
    kind = kind or "link"
    data = (
        (line, str(cells[0]).split() if len(cells) == 1 and kind == "link" else cells)  # spaces among tabs
        for line, cells in rows
        if cells and not str(cells[0]).startswith(COMMENT)
    )
    columns, lines = grid.gather(file, data)
    columns = [
        values for place, values in enumerate(columns) if place < 2 or values.count(None) < len(values)
    ]
    if not lines or len(columns) < (1 if kind == "node" else 2):
        raise InputError(
            Message(
                f"{file} is in no format that Netwright knows: as a table, it has no two columns for the ends of "
                f"a {kind}.",
                command="If it is one, try --separator; otherwise --format.",
            )
        )
    said = " ".join(comments).lower()
    names = _names(columns, comments, kind)
    sheet = Sheet(
        kind=kind, file=file, columns=dict(zip(names, columns, strict=True)), lines=lines, by_hand=True
    )
    context.guess(file, format="edgelist")
    if not comments:
        context.warn(file, f"it has no header, so its columns were read as {', '.join(names[:8])}.")
    if kind != "link":
        return [sheet]

    grid.drop_rows(sheet, _size_rows(columns), "counts in place of a link", context)
    if re.match(r"%\s*bip\b", said):
        tell_sides_apart(sheet, context)
    if re.search(r"^%\s*(a?sym|bip)\b|directed", said):
        sheet.directed = bool(re.search(r"^%\s*asym\b|\bdirected\b", said)) and "undirected" not in said
    return [sheet]


def _names(columns: Sequence[Column], comments: list[str], kind: Kind) -> list[str]:
    for comment in reversed(comments):
        words = [word.strip() for word in re.split(r"[\t,;]| +", comment.lstrip("#% \t").strip()) if word]
        if len(set(words)) == len(words) == len(columns) and has_ends(words):
            return words
    names = [*POSITIONS[kind], *(f"column_{n + 1}" for n in range(len(POSITIONS[kind]), len(columns)))]
    if kind == "link" and len(columns) > 2 and is_signed(columns[2], " ".join(comments)):
        names[2] = "sign"
    return names[: len(columns)]


def is_signed(values: Column, comments: str) -> bool:
    return bool(re.search(r"\bsigned\b", comments, re.IGNORECASE)) or any(
        as_text(value).startswith(("-", "+", "−")) for value in set(values)
    )


def _size_rows(columns: Sequence[Column]) -> list[int]:
    """A first row of `nodes links`, or `nodes nodes links`, that the rest bears out; and other rows as narrow."""
    first = [as_text(values[0]) for values in columns if values[0] is not None]
    if not re.fullmatch(r"([0-9]{1,9})( \1)? [0-9]{1,9}", " ".join(first)):
        return []
    wider = columns[len(first)] if len(first) < len(columns) else None
    narrow = [row for row, value in enumerate(wider) if value is None] if wider else [0]
    if not 0 < len(columns[0]) - len(narrow) == int(first[-1]):
        return []
    nodes = {as_text(id_) for values in columns[:2] for id_ in values[1:]}
    fits = len(nodes) <= int(first[0]) if wider else len(nodes) == int(first[0]) and first[-1] not in nodes
    return narrow if fits else []


def tell_sides_apart(links: Sheet, context: Context) -> None:
    for end, side in zip(list(links.columns), "ab", strict=False):
        links.columns[end] = [id_ and f"{side}{id_}" for id_ in links.columns[end]]
    context.warn(
        links.file, "each side of a bipartite graph counts from 1, so the ids now begin with a or b."
    )
