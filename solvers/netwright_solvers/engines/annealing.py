"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983), in rounds of growing length that reheat the best plan.

A problem supplies a `Walk`, which has the moves. The cooling, the penalty on broken constraints and the sharing
of time are here.
"""

from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from netwright_solvers.engines.kernels import kernel
from netwright_solvers.engines.rng import Rng, rng_of, uniform
from netwright_solvers.runtime.search import Search

STAGES, SLICE = 20, 0.02
"""A round has at least so many temperatures, and a call of the walk takes about so many seconds at most."""

PENALTIES, RAISE, EASE = (0.03, 1e4), 1.5, 1.2
"""The penalty's range, and its factors after a slice that ends with constraints broken, or kept."""


class Slice(NamedTuple):
    work: float
    """In seconds, reckoned from counts."""
    feasible: bool = True
    """Whether the walk now stands on a plan."""


class Walk(Protocol):
    """Temperatures and penalties are in the walk's own unit, such as what a typical move has at stake."""

    def restart(self, rng: Rng, round_: int) -> None:
        """Go to where a round begins: as a rule, the best plan of the search."""

    def run(self, rng: Rng, moves: int, temperature: float, penalty: float) -> Slice:
        """Try so many moves, each kept if it costs no more than `tolerance`, and offer any better plan."""


@dataclass(frozen=True, kw_only=True)
class Schedule:
    moves: int
    """In the first round. Each round has twice as many as the one before, for `doublings` rounds."""
    doublings: int = 7
    hottest: tuple[float, ...]
    """Where the rounds begin, in turn."""
    coldest: float


@kernel
def tolerance(rng: Rng, temperature: float) -> float:
    """The Metropolis criterion: by how much the next move may make things worse."""
    return float(-temperature * np.log(1.0 - uniform(rng)))


def anneal(
    walk: Walk, schedule: Schedule, search: Search, *, lane: int = 0, rounds: int | None = None
) -> None:
    """For so many rounds, or until the search is over. Each lane makes other random choices."""
    rng, penalty, at_once = rng_of(search.seed, lane), 1.0, 1
    for round_ in count() if rounds is None else range(rounds):
        if search.over:
            return
        walk.restart(rng, round_)
        moves = max(1, schedule.moves) * 2 ** min(round_, schedule.doublings)
        hottest, budget, done = schedule.hottest[(round_ + lane) % len(schedule.hottest)], search.budget, 0
        while done < moves and not search.over:
            # It cools faster when the time limit would otherwise catch it hot.
            late = 1.3 * (1 - search.budget / budget) - 0.25 if budget else 0.0
            temperature = hottest * (schedule.coldest / hottest) ** min(1.0, max(done / moves, late))
            now = min(at_once, -(-moves // STAGES))
            work, feasible = walk.run(rng, now, temperature, penalty)
            done, at_once = done + now, max(1, min(4 * at_once, int(now * SLICE / max(work, 1e-9))))
            penalty = min(max(penalty / EASE if feasible else penalty * RAISE, PENALTIES[0]), PENALTIES[1])
            search.spend(work + 2e-5)
