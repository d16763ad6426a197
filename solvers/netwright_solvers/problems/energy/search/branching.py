"""Kernels of the branch and bound. A node is a State, the multipliers that suit it, and its bound."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.arrays import (
    Bytes2,
    Floats2,
)
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.subgradient import BLEND, BOUND, ascent_from, step
from netwright_solvers.engines.tallies import Tallies
from netwright_solvers.engines.tallies import propagate as keep_rules
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.search.designs import power_of
from netwright_solvers.problems.energy.search.exposure import exposure
from netwright_solvers.problems.energy.search.graph import Fabric
from netwright_solvers.problems.energy.search.lagrangian import Cuts, relax, subgradient
from netwright_solvers.problems.energy.search.routing import overflow


class Pruning(NamedTuple):
    cuts: Cuts
    tallies: Tallies
    unavoidable: int
    """The exposure to failures with everything awake."""
    fixing: bool
    """Whether to decide links by their reduced costs."""


class Stack(NamedTuple):
    """A node in each row."""

    states: Bytes2
    multipliers: Floats2
    bounds: Floats


@entry_point
def propagate(fabric: Fabric, pruning: Pruning, state: State) -> bool:
    """Decide what follows from the decisions so far; False if they lead to no design."""
    tail, (first, member, share) = fabric.tail, pruning.cuts
    links, changed = len(tail) // 2, True
    vital = np.empty(links, np.bool_)
    vital.fill(False)
    # With one-way links there are too many pairs to watch, unless that is asked for.
    exposed = exposure(fabric, state, vital) if fabric.two_way or fabric.redundant else 0
    if exposed < 0 or (fabric.redundant and exposed > pruning.unavoidable):
        return False
    for link in range(links):
        if vital[link]:
            state[link] = AWAKE
    while changed:
        changed = False
        if len(pruning.tallies.total) and not keep_rules(pruning.tallies, state):
            return False
        for row in range(len(first) - 1):
            spare = -1.0 + 1e-9
            for entry in range(first[row], first[row + 1]):
                spare += share[entry] * (state[member[entry]] != ASLEEP)
            if spare < 0:
                return False
            for entry in range(first[row], first[row + 1]):
                if share[entry] > spare and state[member[entry]] == FREE:
                    state[member[entry]] = AWAKE
        for lane in range(len(tail)):
            link, near, far = lane >> 1, links + tail[lane], links + tail[lane ^ 1]
            item, value = link, state[link]
            if state[link] == AWAKE:
                item, value = near, AWAKE
            elif state[near] == ASLEEP:
                value = ASLEEP
            elif state[near] == AWAKE and not fabric.link_sleep:
                item, value = (far, ASLEEP) if state[link] == ASLEEP else (link, state[far])
            if value != FREE and state[item] != value:
                if state[item] != FREE:
                    return False
                state[item], changed = value, True
    return True


@entry_point
def tighten(
    fabric: Fabric,
    pruning: Pruning,
    state: State,
    multipliers: Floats,
    cutoff: float,
    steps: int,
    means: Floats2,
) -> float:
    """Raise the node's bound by the volume algorithm, and fix links by their reduced costs.

    `means` gets the relaxation's mean answer for each link: how far awake it is, and then its traffic.
    """
    load, chosen, cost = np.empty(len(fabric.limit)), np.empty(means.shape[1]), np.empty(len(state))
    slope, ascent, haste = (
        np.empty(len(multipliers)),
        ascent_from(multipliers, 0.5),
        min(1.0, (10 / steps) ** 0.5),
    )
    means.fill(0.0)
    for _ in range(steps):
        bound = relax(fabric, pruning.cuts, state, ascent.trial, load, chosen, cost)
        if bound >= cutoff:
            return np.inf
        subgradient(fabric, pruning.cuts, load, chosen, slope)
        rising, blend = step(ascent, bound, slope, cutoff, haste), ascent.state[BLEND]
        for link in range(len(chosen)):
            means[0, link] += blend * (chosen[link] - means[0, link])
            means[1, link] += blend * (load[2 * link] + load[2 * link + 1] - means[1, link])
            if pruning.fixing and state[link] == FREE and bound + abs(cost[link]) >= cutoff:
                state[link] = ASLEEP if cost[link] > 0 else AWAKE
        if not rising:
            break
    return float(ascent.state[BOUND])


@kernel
def _branching_score(fabric: Fabric, means: Floats, score: Floats) -> None:
    """How much rides on each link: most where the relaxation's traffic uses it and its equipment does not."""
    for link in range(len(score)):
        awake, traffic, limit = means[0, link], means[1, link], fabric.limit[2 * link]
        filled = traffic / limit if traffic > 0 else 0.0
        score[link] = traffic * fabric.per_unit[2 * link] * (1.3 - awake) + 1e-9 * fabric.power[link] * filled
        score[link] += fabric.power[link] * (1 - awake) * (awake + filled)


@entry_point
def choose(fabric: Fabric, state: State, score: Floats) -> int:
    """The free link with the highest score above 0, or first a free node at its end; -1 if there is none."""
    tail, links, pick, highest = fabric.tail, len(score), -1, 0.0
    for link in range(links):
        if state[link] == FREE and score[link] > highest:
            pick, highest = link, score[link]
    if pick >= 0:
        for node in (links + tail[2 * pick], links + tail[2 * pick + 1]):
            if state[node] == FREE:
                return int(node)
    return pick


@entry_point
def dive(
    fabric: Fabric, pruning: Pruning, stack: Stack, cutoff: float, nodes: int, steps: int
) -> tuple[int, int]:
    """Search depth first from the stack's first row. Gives the rows left open and the nodes searched.

    It stops early, with that count negated, when the top row needs the real routing: the relaxation has nothing left
    to branch on, and either links are full or the design is a better one.
    """
    states, multipliers, bounds = stack
    links = len(fabric.limit) // 2
    means, score, load = np.empty((2, links)), np.empty(links), np.empty(2 * links)
    size, done = 1, 0
    while size and done < nodes and size < len(bounds):
        size, done = size - 1, done + 1
        state = states[size]
        if not propagate(fabric, pruning, state):
            continue
        bounds[size] = max(
            bounds[size], tighten(fabric, pruning, state, multipliers[size], cutoff, steps, means)
        )
        if bounds[size] >= cutoff or not propagate(fabric, pruning, state):
            continue
        _branching_score(fabric, means, score)
        item = choose(fabric, state, score)
        if item < 0:
            excess = overflow(fabric, fabric.limit, fabric.volume, state, load)
            if excess == np.inf:
                continue
            for link in range(links):
                score[link] = load[2 * link] + load[2 * link + 1]
            item = choose(fabric, state, score)
            # With nothing to choose, every design here routes like this one: the rest carries nothing.
            if (
                item < 0
                and fabric.linear
                and (fabric.ecmp if excess else power_of(fabric, state, load) >= cutoff)
            ):
                continue
            if item < 0 and excess:  # More steps cost less than a linear programme.
                bound = tighten(fabric, pruning, state, multipliers[size], cutoff, 8 * steps, means)
                bounds[size] = max(bounds[size], bound)
                if bound >= cutoff:
                    continue
        if item < 0:
            return size + 1, -done
        for column in range(len(state)):
            states[size + 1, column] = state[column]
        for column in range(multipliers.shape[1]):
            multipliers[size + 1, column] = multipliers[size, column]
        bounds[size + 1], state[item], states[size + 1, item] = bounds[size], ASLEEP, AWAKE
        size += 2
    return size, done
