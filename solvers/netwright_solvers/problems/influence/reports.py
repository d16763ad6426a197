"""Between the methods, which count in whole units of cost, and the search, which counts in the user's."""

import math

import numpy as np

from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.runtime.search import Search


def offer(instance: Instance, search: Search, seed: Flags, inverted: Flags) -> None:
    """Only a plan that beats the best so far is passed on."""
    if (cost := instance.money(instance.cost(seed, inverted))) < search.best:
        search.offer(Decisions(nodes={"seed": seed, "inverted": inverted}), cost)


def prove(instance: Instance, search: Search, bound: float) -> None:
    """Every plan costs a whole number of units, so a bound is rounded up."""
    if math.isfinite(bound):
        search.prove(instance.money(math.ceil(bound - 1e-6)))


def chosen(decisions: Decisions) -> tuple[Flags, Flags]:
    """The seeds, and who is inverted."""
    return np.array(decisions.nodes["seed"], np.bool_), np.array(decisions.nodes["inverted"], np.bool_)
