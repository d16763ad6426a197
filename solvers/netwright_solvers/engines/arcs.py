"""Links as the one-way arcs that algorithms walk."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints


class Arcs(NamedTuple):
    """Arcs sorted by tail: those out of node v are `range(first[v], first[v + 1])`. Kernels take it whole."""

    first: Ints
    tail: Ints
    head: Ints
    link: Ints
    forward: Flags
    """Whether the arc runs from its link's source to its link's target."""


def arcs_of(nodes: int, source: Ints, target: Ints, directed: Flags, keep: Flags | None = None) -> Arcs:
    """One arc for each one-way link and two for each two-way link, loops left out.

    Swap `source` and `target` for the arcs reversed.
    """
    kept = source != target if keep is None else keep & (source != target)
    ahead, back = np.flatnonzero(kept), np.flatnonzero(kept & ~directed)
    link = np.concatenate([ahead, back])
    tail, head = np.concatenate([source[ahead], target[back]]), np.concatenate([target[ahead], source[back]])
    order = np.lexsort((link, tail))
    first = np.searchsorted(tail[order], np.arange(nodes + 1))
    return Arcs(first, tail[order], head[order], link[order], order < len(ahead))
