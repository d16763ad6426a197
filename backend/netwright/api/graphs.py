"""A network as rows to draw, cut down if it is too large."""

from typing import Any

import numpy as np
from pydantic import Field

from netwright_solvers.core.inputs import matrix_names
from netwright_solvers.core.network import Network, columns_of, records_of
from netwright_solvers.core.parameters import Parameters
from netwright_solvers.core.tables import KINDS, Kind
from netwright_solvers.core.values import plain


class GraphSize(Parameters):
    limit: int = Field(
        30_000, ge=1, le=200_000, description="The most links, nodes and demands to give, each."
    )


def graph_of(network: Network, limit: int) -> dict[str, Any]:
    """Past the limit, the best-connected nodes stay, with the links between them."""
    links, demands = network.links, network.demands
    degree = np.bincount(np.concatenate([links.source, links.target]), minlength=len(network.nodes))
    rank = np.argsort(np.argsort(-degree, kind="stable"))
    joins_at = np.maximum(rank[links.source], rank[links.target])
    link_rows = np.argsort(joins_at, kind="stable")[:limit]
    most_nodes = limit if len(links) <= limit else min(limit, int(joins_at[link_rows[-1]]) + 1)
    kept = rank < most_nodes
    rows = {
        "node": np.flatnonzero(kept),
        "link": np.sort(link_rows[joins_at[link_rows] < most_nodes]),
        "demand": np.flatnonzero(kept[demands.source] & kept[demands.target])[:limit],
    }
    return {
        **{f"{kind}s": _records(network, kind, rows[kind].tolist()) for kind in KINDS},
        "total": {f"{kind}s": len(network[kind]) for kind in KINDS},
        "cut_down": any(len(rows[kind]) < len(network[kind]) for kind in KINDS),
        "matrices": matrix_names(network),
        "units": network.units,
    }


def _records(network: Network, kind: Kind, rows: list[int]) -> list[dict[str, Any]]:
    """JSON has no infinity, so an unlimited capacity is the text "unlimited"."""
    columns = {
        name: ["unlimited" if values[row] == np.inf else plain(values[row]) for row in rows]
        for name, values in columns_of(network, kind).items()
    }
    return records_of(columns)
