"""Lower the ceilings on the periods' flows with growing effort: by multipliers first, then period by period."""

from itertools import count

import numpy as np

from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.runtime.search import Search

MULTIPLES = np.array([1.0, 0.5, 2.0, 0.7, 1.4, 0.25, 4.0, 0.85, 0.6, 1.2, 0.35, 0.1])
"""The multipliers to try, as multiples of the flow that the best plan gets for a period of work."""

HEAD_START = 1.5
"""Seconds of work for the exact searches, which prove most small cases without more than the first bounds."""


def first_bounds(instance: Instance, search: Search) -> None:
    search.once(Ceilings).relax(MULTIPLES[:7] * _flow_for_work(search.once(Plans)))


def solve(instance: Instance, search: Search) -> None:
    search.wait_for(HEAD_START)
    search.once(Tightening).run(rounds=8)


class Tightening:
    """A list of steps that any part may work off: multipliers first, then rounds over the periods."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self._search, self._steps, self._taken, last = search, count(), 0, instance.horizon
        # Every 2ᵏth period comes before those in between.
        self._periods = sorted(range(last, 0, -1), key=lambda t: -((last - t) & (t - last) or last))

    def run(self, rounds: int) -> None:
        ceilings, plans = self._search.once(Ceilings), self._search.once(Plans)
        end = len(MULTIPLES) * min(rounds, 2) // 2 + len(self._periods) * max(0, min(rounds, 8) - 1)
        while self._taken < end and not self._search.over:
            step = next(self._steps)
            self._taken = step + 1
            if step < len(MULTIPLES):
                ceilings.relax(MULTIPLES[[step]] * _flow_for_work(plans), nodes=1)
            else:
                level, place = divmod(step - len(MULTIPLES), len(self._periods))
                period = self._periods[place]
                ceilings.probe(period, int(plans.best_flow()[period]), nodes=10 ** (2 + level))


def _flow_for_work(plans: Plans) -> float:
    flow, work = plans.best_flow(), plans.programme.terms.duration[plans.best_order()].sum()
    return float(max(1, flow[-1] - flow[1]) / max(1, work))
