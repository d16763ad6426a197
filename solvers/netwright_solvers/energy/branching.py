"""Kernels of the branch and bound. A branch is a State, the prices that suit it, and its bound."""

from typing import NamedTuple

import numpy as np

from netwright_solvers.energy.designs import power_of
from netwright_solvers.energy.fabric import Fabric
from netwright_solvers.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.energy.relaxation import Cuts, relax, steer
from netwright_solvers.energy.routing import exposure, overflow
from netwright_solvers.kernels import kernel
from netwright_solvers.network import Floats


class Rules(NamedTuple):
    cuts: Cuts
    unavoidable: int
    fixing: bool
    """Whether to settle links by their reduced costs."""
    knobs: Floats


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
    fabric: Fabric, rules: Rules, state: State, prices: Floats, cutoff: float, steps: int, score: Floats
) -> float:
    """Raise the branch's bound by steps on the prices, and say in `score` how much each link is in dispute.

    The steps follow a running mean of the relaxation's answers, which zigzags less than the last one does.
    """
    lanes, limit = len(fabric.limit), fabric.limit
    load, chosen, cost = np.empty(lanes), np.empty(lanes // 2), np.empty(len(state))
    mean_load, mean_chosen = np.full(lanes, 0.0), np.full(lanes // 2, 0.0)
    trial, best, pace = prices.copy(), -np.inf, rules.knobs[0]
    for step in range(steps):
        bound = relax(fabric, rules.cuts, state, trial, load, chosen, cost)
        if bound >= cutoff:
            return np.inf
        if bound > best:
            best, pace = bound, min(rules.knobs[0], pace * 1.2)
            for row in range(len(prices)):
                prices[row] = trial[row]
        else:
            pace *= rules.knobs[1] ** (10 / steps)
        blend = max(1 / (step + 1), rules.knobs[2])
        for lane in range(lanes):
            mean_load[lane] += blend * (load[lane] - mean_load[lane])
        for link in range(lanes // 2):
            mean_chosen[link] += blend * (chosen[link] - mean_chosen[link])
            if rules.fixing and state[link] == FREE and bound + abs(cost[link]) >= cutoff:
                state[link] = ASLEEP if cost[link] > 0 else AWAKE
        if rules.knobs[3]:
            for row in range(len(prices)):
                trial[row] = prices[row]
        if not steer(fabric, rules.cuts, trial, mean_load, mean_chosen, pace * (cutoff - best)):
            break
    for link in range(lanes // 2):
        traffic = mean_load[2 * link] + mean_load[2 * link + 1]
        doubt = mean_chosen[link] * (1 - mean_chosen[link])
        share = traffic / (limit[2 * link] or 1)
        score[link] = traffic * (fabric.per_unit[2 * link] + 1e-9) * (
            rules.knobs[4] + 1 - mean_chosen[link]
        ) + fabric.power[link] * (
            rules.knobs[5] * doubt + rules.knobs[6] * share * (1 - mean_chosen[link]) + rules.knobs[7] * share
        )
    return best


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
    score, load = np.empty(len(fabric.limit) // 2), np.empty(len(fabric.limit))
    size, done = 1, 0
    while size and done < branches and size < len(bounds):
        size, done = size - 1, done + 1
        state = states[size]
        if not propagate(fabric, rules, state):
            continue
        bounds[size] = max(bounds[size], tighten(fabric, rules, state, prices[size], cutoff, steps, score))
        if bounds[size] >= cutoff or not propagate(fabric, rules, state):
            continue
        item = choose(fabric, state, score)
        if item < 0:
            excess = overflow(fabric, state, load)
            if excess == np.inf:
                continue
            for link in range(len(score)):
                score[link] = load[2 * link] + load[2 * link + 1]
            item = choose(fabric, state, score)
            # With nothing to choose, every design here routes like this one: the rest carries nothing.
            if item < 0 and (fabric.ecmp if excess else power_of(fabric, state, load) >= cutoff):
                continue
            if (
                item < 0
                and excess
                and tighten(fabric, rules, state, prices[size], cutoff, 8 * steps, score) >= cutoff
            ):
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
