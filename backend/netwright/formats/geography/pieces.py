"""When a line is split, its pieces share the amounts that belong to the whole of it."""

from collections import Counter

import numpy as np

from netwright.formats.context import Context
from netwright.formats.tables.naming import column_meant
from netwright.formats.tables.sheet import Sheet
from netwright_solvers.core.assemble import Rows
from netwright_solvers.core.errors import listing
from netwright_solvers.core.tables import Floats, Ints

AMOUNTS = (
    "length",
    "risk",
    "max_risk",
    "probability",
    "cost",
    "fixed_cost",
    "power",
    "power_per_unit",
    "metric",
    "delay",
)
"""What adds up along a path, and the ceiling on its risk. A capacity or a consequence is the same for every piece."""


def mark_pieces(links: Sheet, feature: Ints, lengths: Floats, context: Context) -> None:
    """For a sheet whose first rows are lines, each with the feature that it came from."""
    weights = np.maximum(lengths, 1e-300)
    links.shares = (weights / np.bincount(feature, weights)[feature]).tolist() + [1.0] * (
        len(links) - len(feature)
    )
    _number_pieces(links, feature.tolist(), context)


def _number_pieces(links: Sheet, feature: list[int], context: Context) -> None:
    """The pieces of A are A.1, A.2 and so on. Those of a candidate are one project, so all are built or none."""
    pieces, seen = Counter(feature), Counter[int]()
    id_column = column_meant(links.columns, "link", "id", context)
    ids = Rows(links.columns).texts(id_column or "")
    projects = None
    if column_meant(links.columns, "link", "candidate", context):
        name = column_meant(links.columns, "link", "project", context) or "project"
        projects = links.columns.setdefault(name, [None] * len(links))
    for row, whole in enumerate(feature):
        if pieces[whole] > 1:
            seen[whole] += 1
            if projects is not None and projects[row] is None:
                projects[row] = ids[row] or f"feature {whole + 1}"
            if id_column and ids[row]:
                links.columns[id_column][row] = f"{ids[row]}.{seen[whole]}"
                links.made_up.add(links.columns[id_column][row])


def apportion(links: Sheet, context: Context) -> None:
    """For a typed sheet, before defaults are filled in."""
    if not links.shares:
        return
    names = [name for name in links.columns if name in AMOUNTS or name.startswith("risk_")]
    names = [name for name in names if not (links.measured and links.headers[name] == "length")]
    for name in names:
        pairs = zip(links.columns[name], links.shares, strict=True)
        links.columns[name] = [
            float(f"{v * share:.12g}") if type(v) in (int, float) else v for v, share in pairs
        ]
    shared = f"share its {listing(names)} by length, and each has its other" if names else "each have all its"
    context.warn(links.file, f"where a feature became several links, they {shared} properties.")
