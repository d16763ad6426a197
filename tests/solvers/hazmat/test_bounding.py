"""The search alone, without the annealing whose plans would hide a bound that is too high."""

import math

import pytest

from netwright_solvers.core.replay import Case
from netwright_solvers.problems.hazmat.bounding import Bounder
from netwright_solvers.problems.hazmat.definition import PROBLEM
from netwright_solvers.problems.hazmat.graph import CLOSED, OPEN, roads_of
from tests.solvers.hazmat.brute_force import mixture, network_of, objectives, random_case


class Record:
    """Takes the place of `Plans`, and values what it is offered by brute force."""

    def __init__(self, case, known):
        self.roads = roads_of(Case.of(PROBLEM, network_of(case), {}).instance)
        self.least, self._known = max(known.values()) + 1, known

    def offer(self, is_open):
        closed = sum(1 << link for link, flag in enumerate(is_open) if not flag)
        self.least = min(self.least, self._known.get(closed, math.inf))


def check_search(case, tight, **switches):
    """It finds an optimum, even under a `tight` cutoff, and no node's bound is above a plan inside it."""
    if not (known := objectives(case)):
        return
    optimum, record = min(known.values()), Record(case, known)
    bounder = Bounder(record, **switches)
    waiting = [bounder.root()]
    while waiting:
        node, cutoff = waiting.pop(), min(record.least - 0.5, optimum + 0.5 if tight else math.inf)
        waiting += bounder.branch(node, cutoff)
        closed, opened = (sum(1 << int(e) for e in (node.state == s).nonzero()[0]) for s in (CLOSED, OPEN))
        inside = [value for bans, value in known.items() if bans & closed == closed and not bans & opened]
        assert min(node.bound, cutoff) <= min(inside, default=math.inf) + 1e-9
    assert record.least == optimum


@pytest.mark.parametrize(
    "switches",
    [
        {},
        {"conflicts": False},
        {"settling": False},
        {"prices": False},
        {"series": False},
        {"width": 1},
        {"width": 3},
    ],
    ids=str,
)
def test_search_finds_the_optimum_with_each_device_on_and_off(switches):
    for seed in range(100, 130):
        check_search(random_case(seed, mixture(seed), nodes=7, demands=2 + seed % 7), seed % 2, **switches)


def test_conflicts_and_prices_raise_the_bound():
    def root_bound(case, **switches):
        record = Record(case, objectives(case))
        record.offer = lambda _: None
        bounder = Bounder(record, settling=False, **switches)
        bounder.branch(root := bounder.root(), record.least)
        return root.bound

    for options, device in ((["materials"], "conflicts"), (["fixed_cost"], "prices")):
        cases = [random_case(seed, options) for seed in range(5)]
        assert sum(map(root_bound, cases)) > sum(root_bound(case, **{device: False}) for case in cases) + 1
