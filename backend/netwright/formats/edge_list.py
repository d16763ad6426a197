"""Links with no header row, as SNAP and KONECT publish them: source, target, weight or sign, time."""

import re
from collections.abc import Iterable, Sequence

from netwright.formats import grid
from netwright.formats.grid import Row
from netwright.formats.sheet import Context, Sheet
from netwright.formats.vocabulary import has_ends
from netwright_solvers.errors import InputError, count
from netwright_solvers.network import Column, Kind
from netwright_solvers.values import as_text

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
    data = (row for row in rows if row[1] and not str(row[1][0]).startswith(COMMENT))
    columns, lines = grid.gather(file, data)
    columns = [
        values for place, values in enumerate(columns) if place < 2 or values.count(None) < len(values)
    ]
    if len(columns) < (1 if kind == "node" else 2):
        raise InputError(
            f"{file} is in no format that Netwright knows: as a table, it has no two columns for the ends of "
            f"a {kind}. If it is one, try --separator; otherwise --format."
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

    if _opens_with_size(columns):
        grid.drop_rows(sheet, [0], "with the numbers of nodes and links", context)
    if re.match(r"%\s*bip\b", said):
        for end, side in (("source", "a"), ("target", "b")):
            sheet.columns[end] = [id_ and f"{side}{id_}" for id_ in sheet.columns[end]]
        context.warn(file, "each side of a bipartite graph counts from 1, so the ids now begin with a or b.")
    sheet.directed = bool(re.search(r"^%\s*asym\b|\bdirected\b", said)) and "undirected" not in said
    if context.options.directed is None and not re.search(r"^%\s*(a?sym|bip)\b|directed", said):
        _warn_of_opposites(sheet, context)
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


def _opens_with_size(columns: Sequence[Column]) -> bool:
    """A first row of `nodes links`, or `rows columns links`, that the rest of the file bears out."""
    first = [as_text(values[0]) for values in columns if values[0] is not None]
    links = len(columns[0]) - 1
    if (
        not links
        or len(first) not in (2, 3)
        or first[-1] != str(links)
        or not re.fullmatch(r"[0-9]{1,9}", first[0])
    ):
        return False
    if len(first) == 3 and first[0] != first[1]:
        return False
    nodes = {as_text(id_) for values in columns[:2] for id_ in values[1:]}
    narrower = len(first) < len(columns) and None not in columns[len(first)][1:]
    return len(nodes) <= int(first[0]) if narrower else len(nodes) == int(first[0]) and first[-1] not in nodes


def _warn_of_opposites(sheet: Sheet, context: Context) -> None:
    source, target = (values[:200_000] for values in list(sheet.columns.values())[:2])
    pairs = set(zip(source, target, strict=True))
    if both := sum(a != b and (b, a) in pairs for a, b in pairs) // 2:
        least = "at least " * (len(source) < len(sheet))
        context.warn(
            sheet.file,
            f"it lists {least}{count(both, 'pair')} of nodes in both directions, but does not say that links "
            "are one-way, so they are two-way. If they are one-way, try --directed.",
        )
