"""A knapsack, small enough to enumerate, on which to try the engines. Leaving an item out costs its worth."""

from itertools import product

import numpy as np

from netwright_solvers.core.replay import Decisions
from tests.networks import roads
from tests.support import case_of, search_on

NOTHING = Decisions()


def knapsack(seed, items=11):
    """Worths, weights, the room, and the least loss."""
    rng = np.random.default_rng(seed)
    weight = rng.integers(1, 30, items)
    worth, room = weight + rng.integers(0, 9, items), weight.sum() // 2
    every = np.array(list(product((0, 1), repeat=items)))
    return worth, weight, room, (worth.sum() - every[every @ weight <= room] @ worth).min()


def minimising(**settings):
    return search_on(case_of("hazmat", roads()), **settings)
