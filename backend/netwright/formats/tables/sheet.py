"""What every reader gives back: rows of one kind, held by column."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from netwright.formats import limits
from netwright_solvers.core.errors import InputError, located
from netwright_solvers.core.tables import Column, Kind, Table, fault_in_rows


@dataclass(kw_only=True)
class Sheet:
    """Rows of one kind from one file, before their columns are named and typed."""

    kind: Kind | None
    """None for a table that does not say what it holds."""
    file: str
    columns: dict[str, Column]
    lines: Sequence[int] | None = None
    typed: bool = False
    """The format has types of its own, so text that looks like a number is still text."""
    by_hand: bool = False
    """People wrote it: the case of its headers means nothing, and its decimal mark must be found."""
    separator: str | None = None
    directed: bool | None = None
    """What the format says of a link that does not say; None if the format does not say either."""
    square: bool = False
    """It was a square table, which may hold demands or distances."""
    ends_by: str | None = None
    """The attribute of nodes by which its ends name them, where that is not the id."""
    aliases: dict[str, str] = field(default_factory=dict)
    """A second name for each of its ends."""
    id_spaces: dict[str, str] = field(default_factory=dict)
    """By column, the set of nodes within which its ids are unique."""
    placed: bool = False
    """Its `geometry` is in degrees already."""
    measured: bool = False
    """Its `length` was measured on its lines."""
    shares: list[float] | None = None
    """Where lines were split: each row's share of the length of the line that it came from."""
    made_up: set[str] = field(default_factory=set)
    """The ids that its reader gave by position: to the nodes of a map, and to the pieces of a line."""
    drawn: "Sheet | None" = None
    """For the nodes of a map, its links."""
    types: dict[str, str] = field(default_factory=dict)
    """The columns that we wrote ourselves, which keep their names and types."""
    units: dict[str, str] = field(default_factory=dict)
    params: dict[str, Any] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    """Once the columns are named: what the file called each."""

    def __len__(self) -> int:
        return max(map(len, self.columns.values()), default=0)

    def keep(self, rows: Sequence[int]) -> None:
        self.columns = {name: [values[row] for row in rows] for name, values in self.columns.items()}
        self.lines = self.lines and [self.lines[row] for row in rows]
        self.shares = self.shares and [self.shares[row] for row in rows]

    def fault(self, rows: Sequence[int], text: str) -> str:
        """One message for rows with the same fault; `text` describes the first."""
        lines = self.lines and [self.lines[row] for row in rows]
        table = Table(ids=[f"number {row + 1}" for row in rows], file=self.file, lines=lines or None)
        message = fault_in_rows(table, self.kind or "link", range(len(rows)), text)
        return message if lines and all(lines) else located(self.file, message)


class Records:
    """Gathers rows by column, one dictionary at a time."""

    def __init__(self, file: str, rows: Iterable[Mapping[str, Any]] = ()) -> None:
        self.file = file
        self.columns: dict[str, Column] = {}
        self.lines: list[int] = []
        for row in rows:
            self.add(row)

    def __len__(self) -> int:
        return len(self.lines)

    def add(self, row: Mapping[str, Any], line: int = 0) -> None:
        if not row.keys() <= self.columns.keys():
            self.columns |= {name: [None] * len(self) for name in row if name not in self.columns}
        check_size(self.file, len(self), len(self.columns))
        for name, values in self.columns.items():
            values.append(row.get(name))
        self.lines.append(line)

    def sheet(self, kind: Kind | None, **how: Any) -> Sheet:
        lines = self.lines if any(self.lines) else None
        return Sheet(kind=kind, file=self.file, columns=self.columns, lines=lines, **how)


def check_size(file: str, rows: int, columns: int) -> None:
    if columns > limits.MOST_COLUMNS or rows > limits.MOST_ROWS or rows * columns > limits.MOST_CELLS:
        raise InputError(
            f"{file} is past the limit of {limits.MOST_COLUMNS:,} columns, {limits.MOST_ROWS:,} rows or "
            f"{limits.MOST_CELLS:,} cells in a table. Leave out what the plan does not need."
        )


def numbered_nodes(file: str, announced: int, links: int) -> Sheet:
    """The nodes 1 to n of a format that only says how many there are."""
    if not 0 <= announced <= 2 * links + limits.MOST_UNLISTED_NODES:
        raise InputError(
            f"{file} announces {announced:,} nodes for {links:,} links; at most "
            f"{limits.MOST_UNLISTED_NODES:,} may be without a link. Correct its header."
        )
    return Sheet(kind="node", file=file, columns={"id": [str(n + 1) for n in range(announced)]})


def check_count(file: str, noun: str, announced: int, found: int) -> None:
    if announced != found:
        raise InputError(
            f"{file} announces {announced:,} {noun} and holds {found:,}. "
            "If the file is whole and was changed on purpose, correct its header."
        )
