"""The volume algorithm (Barahona and Anbil 2000), which raises a Lagrangian bound.

It is a subgradient method that steps from the best multipliers so far, along a running mean of subgradients.
The caller solves its relaxation at `trial` and calls `step`, for as long as that is true.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.kernels import entry_point

BOUND, PACE, STEPS, BLEND = range(4)
"""Places in `Ascent.state`: the best bound; the step as a share of Polyak's; the steps taken; and the weight that
the last subgradient got, by which the caller can average its solutions too."""


class Ascent(NamedTuple):
    best: Floats
    trial: Floats
    direction: Floats
    state: Floats


@entry_point
def ascent_from(multipliers: Floats, pace: float) -> Ascent:
    """The best multipliers are kept in the array that is given. All are 0 or more: write an equation as two rows."""
    state = np.zeros(4)
    state[BOUND], state[PACE] = -np.inf, pace
    return Ascent(multipliers, multipliers.copy(), np.zeros(len(multipliers)), state)


@entry_point
def step(ascent: Ascent, bound: float, subgradient: Floats, target: float, haste: float) -> bool:
    """Take in the bound at `trial`, and move `trial` on. False if the target is reached or there is no way up.

    `haste` is near 1 for a run of ten steps, and near 0.1 for one of a thousand.
    """
    best, trial, direction, state = ascent
    better, blend, norm = bound > state[BOUND], max(1 / (state[STEPS] + 1), 0.3 * haste), 0.0
    state[PACE] = min(2.0, state[PACE] * (1 + 0.5 * haste)) if better else state[PACE] * 0.6**haste
    state[BOUND], state[STEPS], state[BLEND] = max(state[BOUND], bound), state[STEPS] + 1, blend
    for row in range(len(best)):
        if better:
            best[row] = trial[row]
        direction[row] += blend * (subgradient[row] - direction[row])
        if direction[row] > 0 or best[row] > 0:
            norm += direction[row] ** 2
    if state[BOUND] >= target or norm < 1e-12:
        return False
    stride = state[PACE] * (target - state[BOUND]) / norm
    for row in range(len(best)):
        trial[row] = max(0.0, best[row] + stride * direction[row])
    return True
