"""Each way of proving, by itself: with no annealing to hand it the optimum, a lost plan shows."""

import math

import numpy as np
import pytest

from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case, Infeasible
from netwright_solvers.problems.equipment.bounds import cost_step, first_bound, round_up
from netwright_solvers.problems.equipment.branching import Rules
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.frontier import Climber, Tree
from netwright_solvers.problems.equipment.infeasibility import check_paths
from netwright_solvers.problems.equipment.judge import Judge
from netwright_solvers.problems.equipment.relaxation import Relaxation
from netwright_solvers.problems.equipment.routing import FITS, OVERLOADED
from netwright_solvers.runtime.search import Clock, Search
from tests.solvers.equipment.brute_force import OPTIONS, least_cost, network_of, random_case
from tests.solvers.equipment.cases import BIG, network


def prepared(case, workers=1):
    search = Search(Settings(workers=workers), 1, lambda *_: None, Clock(), None)
    return Case.of(problem_named("equipment"), case, {}).instance, search


def by_tree(case, rules, workers=1):
    instance, search = prepared(case, workers)
    tree = Tree(instance, search, tight_cuts(instance), rules)
    climbers = [Climber(tree) for _ in range(workers)]
    try:
        while not search.over:
            for climber in climbers:
                climber.climb(3)
            climbers[-1].release()
    except Infeasible:
        return None
    return search.best


def by_relaxation(case, rounded_cuts):
    instance, search = prepared(case)
    try:
        check_paths(instance)
        relaxation = Relaxation(instance, search, tight_cuts(instance), rounded_cuts=rounded_cuts)
        while not search.over:
            relaxation.tighten(math.inf)
    except Infeasible:
        return None
    return search.best


def mixture(seed):
    return [option for place, option in enumerate(OPTIONS) if seed >> place & 1]


@pytest.mark.parametrize("seed", range(32))
def test_no_rule_or_bound_loses_the_optimum(seed):
    rows = random_case(100 + seed, mixture(seed))
    case, optimum = network_of(*rows), least_cost(*rows)
    none = Rules(*[False] * len(Rules._fields))
    for rules in [Rules(), none, *(Rules(**{name: False}) for name in Rules._fields)]:
        assert by_tree(case, rules) == pytest.approx(optimum)
    if optimum is not None:
        instance, _ = prepared(case)
        assert round_up(first_bound(instance), cost_step(instance)) <= optimum + 1e-9


@pytest.mark.parametrize("seed", range(32))
def test_rules_lose_nothing_on_cases_beyond_brute_force(seed):
    case = network_of(*random_case(seed, mixture(seed), nodes=6, links=8, demands=8))
    plain = by_tree(case, Rules(*[False] * len(Rules._fields)))
    assert by_tree(case, Rules()) == pytest.approx(plain)


def test_threads_that_share_branches_lose_none(monkeypatch):
    monkeypatch.setattr("netwright_solvers.problems.equipment.frontier.SLICE", 3)
    for seed in range(8):
        case = network_of(*random_case(seed, nodes=6, links=10, demands=10, kinds=3))
        assert by_tree(case, Rules(), workers=3) == by_tree(case, Rules())


@pytest.mark.parametrize("rounded_cuts", [True, False])
def test_relaxation_ends_at_the_optimum(rounded_cuts):
    for seed in range(0, 32, 3):
        rows = random_case(seed, mixture(seed), links=5, demands=4)
        assert by_relaxation(network_of(*rows), rounded_cuts) == pytest.approx(least_cost(*rows))


@pytest.mark.parametrize("steps", [0, 1000])
@pytest.mark.parametrize(("volumes", "verdict"), [((5, 5, 4, 3, 3), FITS), ((7, 7, 4, 2), OVERLOADED)])
def test_backtracking_and_the_model_pack_tied_demands_alike(volumes, verdict, steps):
    instance, search = prepared(network("ab bc ad dc", [("ac", volume) for volume in volumes], [BIG]))
    assert Judge(instance, search, steps=steps).offer_if_fits(np.ones(4, dtype=np.int64)) == verdict
    assert (search.best == 80) == (verdict == FITS)
