"""Read DIMACS files: maximum flow, shortest paths, and plain graphs."""

import re
from collections.abc import Iterator

from netwright.formats.context import Context
from netwright.formats.sources.files import File
from netwright.formats.tables import grid
from netwright.formats.tables.decoding import lines_of
from netwright.formats.tables.sheet import Sheet, check_count, numbered_nodes
from netwright_solvers.core.errors import InputError

FIGURES = {"max": ["capacity"], "sp": ["length"], "edge": [], "col": []}


def read(file: File, context: Context) -> list[Sheet]:
    lines = ((line, text.split()) for line, text in enumerate(lines_of(file, context), start=1))
    rows = (row for row in lines if row[1] and not row[1][0].startswith("c"))
    line, words = next(rows, (1, []))
    problem = re.fullmatch(rf"p ({'|'.join(FIGURES)}) ([0-9]{{1,18}}) ([0-9]{{1,18}})", " ".join(words))
    if not problem:
        raise InputError(
            f'{file.name} line {line}: "{" ".join(words)[:60]}" must be "p max NODES LINKS" (or sp, or edge).'
        )
    names = ["source", "target", *FIGURES[problem[1]]]
    terminals: dict[str, list[str]] = {"s": [], "t": []}

    def arcs() -> Iterator[grid.Row]:
        for line, words in rows:
            match words:
                case ["a" | "e", *cells] if len(cells) == len(names):
                    yield line, cells
                case ["n", node, "s" | "t" as role]:
                    terminals[role].append(node)
                case _:
                    raise InputError(
                        f'{file.name} line {line}: "{" ".join(words)[:60]}" must be '
                        f'"a {" ".join(names).upper()}", "n NODE s" or "n NODE t".'
                    )

    columns, places = grid.gather(file.name, arcs())
    check_count(file.name, "links", int(problem[3]), len(places))
    links = Sheet(kind="link", file=file.name, columns=dict(zip(names, columns, strict=False)), lines=places)
    links.directed = problem[1] in ("max", "sp")
    for name, ids in (("source", terminals["s"]), ("sink", terminals["t"])):
        if ids:
            links.params[name] = ids[0] if len(ids) == 1 else ids
    return [numbered_nodes(file.name, int(problem[2]), len(links)), links]
