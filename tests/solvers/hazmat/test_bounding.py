"""The trees alone, without the annealing whose plans would hide a bound that is too high."""

import math

import numba
import numpy as np
import pytest

from netwright_solvers.problems.hazmat.graph import CLOSED, OPEN
from netwright_solvers.problems.hazmat.search import few_bans
from netwright_solvers.problems.hazmat.search.bounding import Bounder
from netwright_solvers.problems.hazmat.search.path_sets import BITS, add_shares, cheapest_path, least_cost
from netwright_solvers.problems.hazmat.search.plans import Plans
from tests.solvers import agreement
from tests.solvers.hazmat.brute_force import OPTIONS, mixture, network_of, objectives, random_case
from tests.solvers.rules import with_random_rules
from tests.support import case_of, search_on


def cases(*always):
    """Each as the search sees it, and with the objective of each of its plans."""
    for seed in agreement.seeds(40):
        options = mixture(seed, [*OPTIONS, "classes", "max_detour"]) + list(always)
        network = network_of(random_case(seed, options, nodes=7, links=10, demands=2 + seed % 7))
        network = with_random_rules(network, "hazmat", seed) if seed % 3 == 0 else network
        if known := objectives(network):
            case = case_of("hazmat", network)
            plans = Plans(case.instance, search_on(case))
            yield plans, known


def least_inside(plans, known, state):
    graph, level = plans.graph, np.array(list(known))
    is_open = np.concatenate([level[:, graph.signed] <= layer for layer in range(graph.roads.layers)], axis=1)
    others = np.setdiff1d(np.flatnonzero(graph.instance.fixed_cost == 0), graph.signed)
    inside = is_open[:, state == OPEN].all(axis=1) & ~is_open[:, state == CLOSED].any(axis=1)
    if len(graph.signed) + len(others) < level.shape[1]:
        return math.inf  # A chain with fixed costs has plans that the contracted network lacks.
    return np.array(list(known.values()))[inside & ~level[:, others].any(axis=1)].min(initial=math.inf)


@pytest.mark.parametrize("width", [1, 3, 62])
def test_it_finds_the_optimum_even_under_a_tight_cutoff_and_no_bound_is_above_a_plan(width):
    for number, (plans, known) in enumerate(cases()):
        optimum, search, bounder = min(known.values()), plans.search, Bounder(plans, width)
        waiting = [bounder.root()]
        while waiting:
            node, cutoff = (
                waiting.pop(),
                min(search.best - 0.5, optimum + 0.5 if number % 2 else bounder.dearest),
            )
            waiting += bounder.branch(node, cutoff)
            assert min(node.bound, cutoff) <= least_inside(plans, known, node.state) + 1e-9
        assert search.best == optimum


@pytest.mark.parametrize("visits", [1, 100])
def test_the_tree_for_few_bans_finds_the_optimum_and_no_bound_is_above_a_plan(visits, monkeypatch):
    monkeypatch.setattr(few_bans, "VISITS", visits)
    monkeypatch.setattr(few_bans, "ROOT", (60, 0.2))
    monkeypatch.setattr(few_bans.Bounder, "_round", lambda *_: None)
    for plans, known in cases("max_closed"):
        optimum, search, bounder = min(known.values()), plans.search, few_bans.Bounder(plans, 0)
        waiting = [(0, few_bans.root_of(plans))]
        while waiting:
            bound, node = waiting.pop()
            assert bound <= least_inside(plans, known, node.state) + 1e-9
            waiting += bounder.expand(bound, node, min(search.best - 0.5, optimum + 0.5)).children
        assert search.best == optimum


@numba.njit
def shared_out(costs, fits, share, paths):
    add_shares(costs, fits, share, len(fits), -1.0)
    return least_cost(costs, paths), cheapest_path(costs, paths)


def test_the_vector_arithmetic_is_that_of_a_loop_over_the_paths():
    rng = np.random.default_rng(0)
    for paths in [0, 1, 1 << 62, *rng.integers(2**63, size=20).tolist()]:
        costs, share, fits = rng.normal(size=BITS), rng.normal(size=4), rng.integers(2**63, size=4)
        fits[0] |= paths & ~fits[1]
        left = {
            1 << path: costs[path] - share[fits >> path & 1 > 0].max()
            for path in range(BITS)
            if paths >> path & 1
        }
        least = min(left.values(), default=math.inf), min(left, key=left.get, default=0)
        assert shared_out(costs, fits, share, paths) == least
