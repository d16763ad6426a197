"""Kernels of the branch and bound. A branch is a State, the prices that suit it, and its bound."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.energy.cuts import Cuts
from netwright_solvers.problems.energy.designs import power_of
from netwright_solvers.problems.energy.exposure import exposure
from netwright_solvers.problems.energy.graph import Fabric
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.relaxation import breaches, relax
from netwright_solvers.problems.energy.routing import overflow


class Rules(NamedTuple):
    cuts: Cuts
    unavoidable: int
    """The exposure to failures with everything awake."""
    fixing: bool
    """Whether to decide links by their reduced costs."""


class Stack(NamedTuple):
    """A branch in each row."""

    states: State
    prices: Floats
    bounds: Floats


@kernel
def propagate(fabric: Fabric, rules: Rules, state: State) -> bool:
    """Decide what follows from the decisions so far; False if they lead to no design."""
    tail, (first, member, share) = fabric.lanes.tail, rules.cuts
    links, changed = len(tail) // 2, True
    vital = np.empty(links, np.bool_)
    exposed = exposure(fabric, state, vital)
    if exposed < 0 or (fabric.redundant and exposed > rules.unavoidable):
        return False
    for link in range(links):
        if vital[link]:
            state[link] = AWAKE
    while changed:
        changed = False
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
                item, value = (far, ASLEEP) if state[link] == ASLEEP else (link, min(state[far], AWAKE))
            if value != FREE and state[item] != value:
                if state[item] != FREE:
                    return False
                state[item], changed = value, True
    return True


@kernel
def tighten(
    fabric: Fabric, rules: Rules, state: State, prices: Floats, cutoff: float, steps: int, means: Floats
) -> float:
    """Raise the branch's bound by the volume algorithm: steps from the best prices along a running mean of slopes.

    `means` gets the relaxation's mean answer for each link: how far awake it is, and then its traffic.
    """
    load, chosen, cost = np.empty(len(fabric.limit)), np.empty(means.shape[1]), np.empty(len(state))
    slope, heading, trial = np.empty(len(prices)), np.full(len(prices), 0.0), prices.copy()
    best, pace, haste = -np.inf, 0.5, min(1.0, (10 / steps) ** 0.5)
    means.fill(0.0)
    for step in range(steps):
        bound = relax(fabric, rules.cuts, state, trial, load, chosen, cost)
        if bound >= cutoff:
            return np.inf
        pace = min(2.0, 1.5 * pace) if bound > best else pace * 0.6**haste
        blend, norm = max(1 / (step + 1), 0.3 * haste), 0.0
        for link in range(len(chosen)):
            means[0, link] += blend * (chosen[link] - means[0, link])
            means[1, link] += blend * (load[2 * link] + load[2 * link + 1] - means[1, link])
            if rules.fixing and state[link] == FREE and bound + abs(cost[link]) >= cutoff:
                state[link] = ASLEEP if cost[link] > 0 else AWAKE
        breaches(fabric, rules.cuts, load, chosen, slope)
        for row in range(len(prices)):
            if bound > best:
                prices[row] = trial[row]
            heading[row] += blend * (slope[row] - heading[row])
            if heading[row] > 0 or prices[row] > 0:
                norm += heading[row] ** 2
        best = max(best, bound)
        if norm < 1e-12:
            break
        for row in range(len(prices)):
            trial[row] = max(0.0, prices[row] + pace * (cutoff - best) * heading[row] / norm)
    return best


@kernel
def _dispute(fabric: Fabric, means: Floats, score: Floats) -> None:
    """How much rides on each link: most where the relaxation's traffic uses it and its equipment does not."""
    for link in range(len(score)):
        awake, traffic, limit = means[0, link], means[1, link], fabric.limit[2 * link]
        filled = traffic / limit if traffic > 0 else 0.0
        score[link] = traffic * fabric.per_unit[2 * link] * (1.3 - awake) + 1e-9 * fabric.power[link] * filled
        score[link] += fabric.power[link] * (1 - awake) * (awake + filled)


@kernel
def choose(fabric: Fabric, state: State, score: Floats) -> int:
    """The free link with the highest score above 0, or first a free node at its end; -1 if there is none."""
    tail, links, pick, highest = fabric.lanes.tail, len(score), -1, 0.0
    for link in range(links):
        if state[link] == FREE and score[link] > highest:
            pick, highest = link, score[link]
    if pick >= 0:
        for node in (links + tail[2 * pick], links + tail[2 * pick + 1]):
            if state[node] == FREE:
                return int(node)
    return pick


@kernel
def dive(
    fabric: Fabric, rules: Rules, stack: Stack, cutoff: float, branches: int, steps: int
) -> tuple[int, int]:
    """Search depth first from the stack's first row. Gives the rows left open and the branches searched.

    It stops early, with that count negated, when the top row needs the Judge: the relaxation has nothing left
    to branch on, and either links are full or the design is a better one.
    """
    states, prices, bounds = stack
    links = len(fabric.limit) // 2
    means, score, load = np.empty((2, links)), np.empty(links), np.empty(2 * links)
    size, done = 1, 0
    while size and done < branches and size < len(bounds):
        size, done = size - 1, done + 1
        state = states[size]
        if not propagate(fabric, rules, state):
            continue
        bounds[size] = max(bounds[size], tighten(fabric, rules, state, prices[size], cutoff, steps, means))
        if bounds[size] >= cutoff or not propagate(fabric, rules, state):
            continue
        _dispute(fabric, means, score)
        item = choose(fabric, state, score)
        if item < 0:
            excess = overflow(fabric, state, load)
            if excess == np.inf:
                continue
            for link in range(links):
                score[link] = load[2 * link] + load[2 * link + 1]
            item = choose(fabric, state, score)
            # With nothing to choose, every design here routes like this one: the rest carries nothing.
            if item < 0 and (fabric.ecmp if excess else power_of(fabric, state, load) >= cutoff):
                continue
            if item < 0 and excess:  # More steps cost less than a linear programme.
                bound = tighten(fabric, rules, state, prices[size], cutoff, 8 * steps, means)
                bounds[size] = max(bounds[size], bound)
                if bound >= cutoff:
                    continue
        if item < 0:
            return size + 1, -done
        for column in range(len(state)):
            states[size + 1, column] = state[column]
        for column in range(prices.shape[1]):
            prices[size + 1, column] = prices[size, column]
        bounds[size + 1], state[item], states[size + 1, item] = bounds[size], ASLEEP, AWAKE
        size += 2
    return size, done
