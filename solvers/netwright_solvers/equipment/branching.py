"""Compiled branch and bound. A branch holds, for each link, the set of types that it may still get, as bits."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.equipment.cuts import Cuts
from netwright_solvers.equipment.narrowing import Rules, Scratch, narrow, scratch_for
from netwright_solvers.equipment.routing import OVERLOADED, Data, Routes, route
from netwright_solvers.kernels import kernel
from netwright_solvers.network import Floats, Ints

PAUSED = -1


class Tree(NamedTuple):
    """The open branches are `stack[: size[0]]`."""

    stack: Ints
    size: Ints
    rank: Floats
    """By type: its place in the order of branching, the highest first."""
    scratch: Scratch


def tree_for(data: Data, cuts: Cuts) -> Tree:
    links, kinds = data.cost.shape
    stack = np.zeros((links * kinds + 2, links), dtype=np.int64)
    stack[0] = data.allowed @ (1 << np.arange(kinds))
    rank = np.argsort(np.lexsort((-data.metric, data.capacity))).astype(np.float64)
    return Tree(stack, np.ones(1, dtype=np.int64), rank, scratch_for(data, cuts))


@kernel
def explore(
    data: Data, tree: Tree, routes: Routes, types: Ints, budget: float, branches: int, rules: Rules
) -> tuple[int, int]:
    """Search depth first for types within the budget, and stop at the first that routing does not rule out.

    Gives routing's verdict on `types`, or PAUSED, and how many of the `branches` are left.
    """
    stack, size, rank, scratch = tree
    while size[0] and branches:
        branches -= 1
        sets = stack[size[0] - 1]
        if not narrow(data, scratch, sets, budget, rules):
            size[0] -= 1
            continue
        link, kind = _choose(sets, rank, scratch.blame, types)
        if link < 0:
            size[0] -= 1
            verdict = route(data, types, routes, 20_000)
            if verdict != OVERLOADED:
                return verdict, branches
            continue
        for other in range(len(sets)):
            stack[size[0], other] = sets[other]
        stack[size[0], link] &= ~(1 << kind)
        sets[link] = 1 << kind
        size[0] += 1
    return PAUSED, branches


@kernel
def _choose(sets: Ints, rank: Floats, blame: Floats, types: Ints) -> tuple[int, int]:
    """The largest type that is still in doubt, on the link that has had a part in the most dead ends."""
    chosen = -1
    for link in range(len(sets)):
        top = -1
        for kind in range(len(rank)):
            if sets[link] >> kind & 1 and (top < 0 or rank[kind] > rank[top]):
                top = kind
        types[link] = top
        if sets[link] != 1 << top and (
            chosen < 0 or (rank[top], blame[link]) > (rank[types[chosen]], blame[chosen])
        ):
            chosen = link
    return chosen, types[chosen]
