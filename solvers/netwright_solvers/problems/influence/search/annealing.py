"""The moves of simulated annealing: add, drop or swap a seed, or change what a tied node keeps."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, vstack

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import (
    Flags2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, shift, tallies_from, tallies_of, violation
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.search.cells import (
    FLIPPED,
    KEEPS_FLIPPED,
    OTHER,
    SEED,
    VOTES,
    Cells,
    close_move,
    propagate,
    save,
)
from netwright_solvers.runtime.search import Search

TIE_TEMPERATURE = 0.3
"""Ties are kept cooler than seeds: there are so many that their noise would drown what a seed is worth."""


class Seeding(NamedTuple):
    """What seeds cost and must keep to. A walk never breaks `required`, and pays a penalty for breaking `rules`."""

    cost: Ints
    pinned: Flags
    choose_ties: bool
    required: Tallies
    rules: Tallies


def seeding_of(instance: Instance, search: Search) -> Seeding:
    """Required are a seed in each source component, `max_seeds` and `budget`. Each thread needs its own."""
    size, component = instance.size, instance.source_component
    member, sources = np.flatnonzero(component >= 0), component.max() + 1
    reach = coo_array((np.ones(len(member)), (component[member], member)), (sources, size))
    weights = vstack([reach, coo_array(np.array([np.ones(size), instance.seed_cost]))]).T
    most = np.r_[np.full(sources, np.inf), instance.max_seeds, instance.budget]
    required = tallies_from(weights, np.r_[np.ones(sources), 0, 0], most)
    rules = tallies_of(search.limits, size, {"node.seed": np.arange(size)})
    return Seeding(
        instance.seed_cost, instance.forced | instance.barred, instance.params.ties == "best", required, rules
    )


@entry_point
def metropolis(
    cells: Cells,
    seeding: Seeding,
    rng: Rng,
    effort: int,
    temperature: float,
    penalty: float,
    costs: Ints,
    best: Flags2,
) -> None:
    """Walk until about `effort` arcs are looked at. `costs` has the present cost and that of `best`, a plan's seeds
    and who is inverted."""
    first, arc, cell, saved = cells.first, cells.arc, cells.cell, cells.saved
    seed_cost, pinned, choose_ties, required, rules = seeding
    work, recorded_at, ruled = 0, 0, len(rules.total) > 0
    while work < effort:
        work += 4
        tie, add, drop = _pick_move(rng, first, arc, cell, choose_ties)
        if max(tie, add, drop) < 0 or (add >= 0 and pinned[add]) or (drop >= 0 and pinned[drop]):
            continue
        if _exchange(required, add, drop) > 0:
            _exchange(required, drop, add)
            continue
        count, excess = 0, _exchange(rules, add, drop) if ruled else 0.0
        for node, column in ((tie, KEEPS_FLIPPED), (add, SEED), (drop, SEED)):
            if node >= 0:
                count = save(cell, saved, count, node)
                cell[node, column] ^= 1
        count, change, looked = propagate(cells, count)
        work += 20 + looked
        change += seed_cost[add] * (add >= 0) - seed_cost[drop] * (drop >= 0)
        kept = change + penalty * excess <= tolerance(
            rng, temperature if tie < 0 else TIE_TEMPERATURE * temperature
        )
        close_move(cell, saved, count, not kept)
        if not kept:
            _exchange(required, drop, add)
            _exchange(rules, drop, add)
            continue
        costs[0] += change
        if costs[0] < costs[1] and work - recorded_at > len(cell) // 8 and not violation(rules):
            recorded_at = work
            _record(cell, costs, best)
    if costs[0] < costs[1] and not violation(rules):
        _record(cell, costs, best)


@kernel
def _exchange(tallies: Tallies, add: int, drop: int) -> float:
    """Gives the change in the violation."""
    return (shift(tallies, add, True) if add >= 0 else 0.0) + (
        shift(tallies, drop, False) if drop >= 0 else 0.0
    )


@kernel
def _pick_move(rng: Rng, first: Ints, arc: Ints, cell: Ints, choose_ties: bool) -> tuple[int, int, int]:
    """A node whose tie is to go the other way, one to add and one to drop; -1 for none. Most are near a flip."""
    nodes = len(cell)
    node, kind = below(rng, nodes), uniform(rng)
    sender = node
    if (cell[node, SEED] or cell[node, FLIPPED]) and first[nodes + node + 1] > first[nodes + node]:
        sender = arc[first[nodes + node] + below(rng, first[nodes + node + 1] - first[nodes + node]), OTHER]
    if cell[node, SEED]:
        if kind < 0.25:
            return -1, -1, node
        other = sender if kind < 0.6 else below(rng, nodes)
        return (-1, -1, -1) if cell[other, SEED] else (-1, other, node)
    if choose_ties and cell[node, VOTES] and cell[node, VOTES + 1] and kind < 0.6:
        return node, -1, -1
    if cell[node, FLIPPED] and uniform(rng) < 0.6:
        node = sender
    elif not cell[node, FLIPPED] and uniform(rng) < 0.7:
        return -1, -1, -1
    return (-1, -1, node) if cell[node, SEED] else (-1, node, -1)


@kernel
def _record(cell: Ints, costs: Ints, best: Flags) -> None:
    costs[1] = costs[0]
    for node in range(len(cell)):
        best[0, node], best[1, node] = cell[node, SEED] > 0, cell[node, FLIPPED] > 0
