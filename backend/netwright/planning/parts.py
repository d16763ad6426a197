"""A network with fewer links: a part of it, or a what-if."""

from dataclasses import replace

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.problem import Problem
from netwright_solvers.core.values import FLAG, IDS, TEXT


def part(network: Network, rows: list[int]) -> Network:
    """These links, their ends, and the demands between those."""
    links = network.links.take(rows)
    nodes = np.union1d(links.source, links.target)
    renumbered = np.full(len(network.nodes), -1, dtype=np.int64)
    renumbered[nodes] = np.arange(len(nodes))
    inside = (renumbered[network.demands.source] >= 0) & (renumbered[network.demands.target] >= 0)
    demands = network.demands.take(np.flatnonzero(inside).tolist())
    outside = [network.demands.ids[row] for row in np.flatnonzero(~inside)]
    warning = (
        f"Left out {count(len(outside), 'demand')} with an end outside the selected part: {listing(outside)}."
    )
    return replace(
        network,
        nodes=network.nodes.take(nodes.tolist()),
        links=replace(links, source=renumbered[links.source], target=renumbered[links.target]),
        demands=replace(demands, source=renumbered[demands.source], target=renumbered[demands.target]),
        warnings=(*network.warnings, warning) if outside else network.warnings,
    )


def without_dependants(problem: Problem, whole: Network, left: Network) -> Network:
    """`left` has lost links of `whole`. Candidates that wait for a lost candidate can never start, so they go too,
    and the candidates that stay no longer name anything that has gone."""
    lists = [
        item.name for item in problem.attributes if item.type is IDS and item.name in whole.links.columns
    ]
    if not lists or len(left.links) == len(whole.links):
        return left
    links = whole.links
    candidate, project = (
        FLAG.parse_column(links.column("candidate"))[0],
        TEXT.parse_column(links.column("project"))[0],
    )
    members: dict[str, list[int]] = {}
    for row, name in enumerate(project):
        members.setdefault(name, []).append(row)
    meant = members | {id_: [row] for id_, row in links.row_of.items()}
    staying = {links.row_of[id_] for id_ in left.links.ids}

    def is_gone(name: str) -> bool:
        return name in meant and staying.isdisjoint(meant[name])

    def is_blocked(row: int) -> bool:
        return any(
            is_gone(name) and any(candidate[other] for other in meant[name]) for name in after[row] or ()
        )

    after = IDS.parse_column(links.column("after"))[0]
    while blocked := [row for row in staying if candidate[row] and is_blocked(row)]:
        jobs = [members[project[row]] if project[row] else [row] for row in blocked]
        staying -= {row for job in jobs for row in job if candidate[row]}

    rows, columns = [links.row_of[id_] for id_ in left.links.ids], {}
    for name in lists:
        cells = left.links.column(name)
        columns[name] = [
            [other for other in named if not is_gone(other)] or None if named and candidate[row] else cell
            for row, cell, named in zip(rows, cells, IDS.parse_column(cells)[0], strict=True)
        ]
    dropped = [links.ids[row] for row in rows if row not in staying]
    warning = (
        f"Left out {count(len(dropped), 'candidate')} that must wait for a missing one: {listing(dropped)}."
    )
    return replace(
        left,
        links=with_columns(left, "link", columns).links.take(
            [at for at, row in enumerate(rows) if row in staying]
        ),
        warnings=(*left.warnings, warning) if dropped else left.warnings,
    )
