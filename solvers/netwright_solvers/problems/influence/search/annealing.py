"""The moves of simulated annealing: add, drop or swap a seed, or change what a tied node keeps."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, vstack

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.annealing import tolerance
from netwright_solvers.engines.arrays import Flags2, Ints2
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.rng import Rng, below, uniform
from netwright_solvers.engines.tallies import Tallies, shift, tallies_from, tallies_of, violation
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.search.dynamic_paths import (
    ARRIVALS,
    FLIPPED,
    KEEPS_FLIPPED,
    OTHER,
    SEED,
    Labels,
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
    labels: Labels,
    seeding: Seeding,
    rng: Rng,
    effort: int,
    temperature: float,
    penalty: float,
    costs: Ints,
    best: Flags2,
) -> None:
    """Walk until about `effort` arcs are looked at.

    `best` holds the seeds and the inverted nodes of the best plan, and `costs` the present cost and that plan's.
    """
    first, arc, label, saved = labels.first, labels.arc, labels.label, labels.saved
    seed_cost, pinned, choose_ties, required, rules = seeding
    work, recorded_at, ruled = 0, 0, len(rules.total) > 0
    while work < effort:
        work += 4
        tie, add, drop = _pick_move(rng, first, arc, label, choose_ties)
        if max(tie, add, drop) < 0 or (add >= 0 and pinned[add]) or (drop >= 0 and pinned[drop]):
            continue
        if _exchange(required, add, drop) > 0:
            _exchange(required, drop, add)
            continue
        count, excess = 0, _exchange(rules, add, drop) if ruled else 0.0
        for node, column in ((tie, KEEPS_FLIPPED), (add, SEED), (drop, SEED)):
            if node >= 0:
                count = save(label, saved, count, node)
                label[node, column] ^= 1
        count, change, looked = propagate(labels, count)
        work += 20 + looked
        change += seed_cost[add] * (add >= 0) - seed_cost[drop] * (drop >= 0)
        kept = change + penalty * excess <= tolerance(
            rng, temperature if tie < 0 else TIE_TEMPERATURE * temperature
        )
        close_move(label, saved, count, not kept)
        if not kept:
            _exchange(required, drop, add)
            _exchange(rules, drop, add)
            continue
        costs[0] += change
        if costs[0] < costs[1] and work - recorded_at > len(label) // 8 and not violation(rules):
            recorded_at = work
            _record(label, costs, best)
    if costs[0] < costs[1] and not violation(rules):
        _record(label, costs, best)


@kernel
def _exchange(tallies: Tallies, add: int, drop: int) -> float:
    """Gives the change in the violation."""
    return (shift(tallies, add, True) if add >= 0 else 0.0) + (
        shift(tallies, drop, False) if drop >= 0 else 0.0
    )


@kernel
def _pick_move(rng: Rng, first: Ints, arc: Ints2, label: Ints2, choose_ties: bool) -> tuple[int, int, int]:
    """A node whose tie is to go the other way, one to add and one to drop; -1 for none.

    Most moves concern a seed, an inverted node or one of their senders, as a seed elsewhere seldom gains.
    """
    nodes = len(label)
    node, kind = below(rng, nodes), uniform(rng)
    sender = node
    if (label[node, SEED] or label[node, FLIPPED]) and first[nodes + node + 1] > first[nodes + node]:
        sender = arc[first[nodes + node] + below(rng, first[nodes + node + 1] - first[nodes + node]), OTHER]
    if label[node, SEED]:
        if kind < 0.25:
            return -1, -1, node
        other = sender if kind < 0.6 else below(rng, nodes)
        return (-1, -1, -1) if label[other, SEED] else (-1, other, node)
    if choose_ties and label[node, ARRIVALS] and label[node, ARRIVALS + 1] and kind < 0.6:
        return node, -1, -1
    if label[node, FLIPPED] and uniform(rng) < 0.6:
        node = sender
    elif not label[node, FLIPPED] and uniform(rng) < 0.7:
        return -1, -1, -1
    return (-1, -1, node) if label[node, SEED] else (-1, node, -1)


@kernel
def _record(label: Ints2, costs: Ints, best: Flags2) -> None:
    costs[1] = costs[0]
    for node in range(len(label)):
        best[0, node], best[1, node] = label[node, SEED] > 0, label[node, FLIPPED] > 0
