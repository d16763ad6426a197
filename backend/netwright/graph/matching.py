"""Record linkage: which of the rows between two nodes today is which of those that were there before.

Position never counts, except among rows that nothing tells apart. A row that is in doubt is left unmatched, as a
lost pin is reported and a moved one would not be.
"""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, NamedTuple
from zlib import crc32

from netwright.graph.properties import native
from netwright_solvers.core.values import as_text

MOST_COMPARISONS = 40_000
"""Changed rows are compared each with each. Past 200 parallel ones on both sides, they are left unmatched."""

NAMING = ("name", "ref", "key", "code", "label", "tag", "uid", "uuid")
"""Attributes that usually say which row this is. The first that two rows both have counts as their name."""

Content = dict[str, int]


class Row(NamedTuple):
    content: Content
    hint: str | None
    """What tells equal rows apart: the element id, or the end that was named first."""
    vouches: bool = False
    """An equal hint shows that it is the same row, however much was edited."""
    newcomer: bool = False
    """It shows signs of having been created since, so mere likeness is not enough."""


def content_of(values: Mapping[str, Any], ignored: Collection[str]) -> Content:
    """A checksum for each attribute, which is enough to compare rows and copies none of the user's data."""
    return {
        name: crc32(as_text(native(value)).encode(errors="replace"))
        for name, value in values.items()
        if value is not None and name not in ignored
    }


def pair_up(old: Sequence[Row], new: Sequence[Row], retired: Sequence[Row] = ()) -> dict[int, int]:
    """By place in `new`, the place in `old + retired`. A retired row comes back if it is unchanged, or if it is
    alike and there has been no other."""
    if not (old or retired) or (len(old) == len(new) == 1 and old[0].content == new[0].content):
        return {0: 0} if old else {}
    live, every, pairs = old, [*old, *retired], dict[int, int]()
    if not old and len(retired) == 1:
        live, new = retired, [row._replace(newcomer=False) for row in new]
    _pair_equal(every, new, pairs, lambda row: (_frozen(row), row.hint))
    _pair_equal(every, new, pairs, _frozen)

    def left() -> tuple[list[int], list[int]]:
        taken = set(pairs.values())
        return [i for i in range(len(live)) if i not in taken], [j for j in range(len(new)) if j not in pairs]

    before, after = left()
    if not before or not after or len(before) * len(after) > MOST_COMPARISONS:
        return pairs
    # An attribute that one side lacks altogether is a column that came or went, and no difference between rows.
    names = {name for row in live for name in row.content} & {name for row in new for name in row.content}
    scores = {(i, j): score for i in before for j in after if (score := _likeness(live[i], new[j], names))}
    best_old = {j: _sole_best({i: scores[i, j] for i in before if (i, j) in scores}) for j in after}
    best_new = {i: _sole_best({j: scores[i, j] for j in after if (i, j) in scores}) for i in before}
    pairs |= {j: i for j, i in best_old.items() if i is not None and best_new[i] == j}

    # What is left may be one row on each side, or twins that were all edited alike.
    before, after = left()
    twins = len({_frozen(live[i]) for i in before}) == len({_frozen(new[j]) for j in after}) == 1
    if twins and len(before) == len(after):
        alone = (
            len(before) == len(old) == len(new) and _same_name(live[before[0]], new[after[0]]) is not False
        )
        if alone or (before[0], after[0]) in scores:
            pairs |= zip(after, before, strict=True)
    return pairs


def _frozen(row: Row) -> Hashable:
    return frozenset(row.content.items())


def _pair_equal(
    old: Sequence[Row], new: Sequence[Row], pairs: dict[int, int], key: Callable[[Row], Hashable]
) -> None:
    taken, waiting = set(pairs.values()), dict[Hashable, list[int]]()
    for i in reversed(range(len(old))):
        if i not in taken:
            waiting.setdefault(key(old[i]), []).append(i)
    for j, row in enumerate(new):
        if j not in pairs and (equal := waiting.get(key(row))):
            pairs[j] = equal.pop()


def _same_name(old: Row, new: Row) -> bool | None:
    shared = (key for key in NAMING if key in old.content and key in new.content)
    return next((old.content[key] == new.content[key] for key in shared), None)


def _likeness(old: Row, new: Row, names: set[str]) -> tuple[float, ...] | None:
    """Higher is more alike. None unless they share a name, an element, or at least half of their attributes."""
    agree = len(old.content.items() & new.content.items())
    differ = sum(old.content.get(name) != new.content.get(name) for name in names)
    named = _same_name(old, new) is True
    vouched = new.vouches and not new.newcomer and old.hint == new.hint
    alike = not new.newcomer and differ <= (1 if _same_name(old, new) is False else max(agree, 1))
    if not (named or vouched or alike):
        return None
    # Neo4j gives the element ids of deleted relationships to new ones, so two equal attributes outweigh that.
    return named, agree + 1.5 * vouched, -len(old.content.keys() ^ new.content.keys()), old.hint == new.hint


def _sole_best(scores: Mapping[int, tuple[float, ...]]) -> int | None:
    best = max(scores.values(), default=None)
    winners = [place for place, score in scores.items() if score == best]
    return winners[0] if len(winners) == 1 else None
