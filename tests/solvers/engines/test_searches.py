from itertools import product
from threading import Thread

import numpy as np
import pytest

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.engines import branch_and_bound, subgradient, tallies
from netwright_solvers.engines.annealing import Schedule, Slice, anneal, tolerance
from netwright_solvers.engines.branch_and_bound import BranchAndBound, Expansion
from netwright_solvers.engines.rng import below
from tests.networks import ROADS, roads
from tests.solvers.engines.knapsack import NOTHING, knapsack, minimising
from tests.solvers.rules import keeps, with_random_rules
from tests.support import case_of


def tree_of(search, **options):
    return BranchAndBound(search, (), 0, node_bytes=100, explain=lambda: Infeasible("None fits."), **options)


@pytest.mark.parametrize(
    ("deepening", "workers", "crowded"), list(product((False, True), (1, 3), (False, True)))
)
def test_branch_and_bound_proves_the_optimum_and_never_more(deepening, workers, crowded, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "MEMORY", 0 if crowded else 10**8)
    monkeypatch.setattr(branch_and_bound, "FEWEST_OPEN", 15)
    for seed in range(4):
        (worth, weight, room, least), search = knapsack(seed), minimising(workers=workers)
        search.step = seed % 2
        search.offer(NOTHING, worth.sum())

        def expand(bound, node, cutoff, search=search, worth=worth, weight=weight, room=room):
            bound = worth[: len(node)] @ np.logical_not(node)
            if len(node) == len(worth):
                search.offer(NOTHING, bound)
                return Expansion([], 1e-3)
            fits = weight[: len(node) + 1] @ (*node, 1) <= room
            return Expansion(
                [(bound + worth[len(node)], (*node, 0)), *[(bound, (*node, 1))] * int(fits)], 1e-3
            )

        tree = tree_of(search, deepening=deepening, stride=0.2 if seed > 1 else np.inf)
        threads = [Thread(target=tree.run, args=[expand]) for _ in range(workers)]
        for call in ("start", "join"):
            for thread in threads:
                getattr(thread, call)()
        assert (search.best, search.bound) == (least, pytest.approx(least))


def test_an_empty_tree_has_no_plan_unless_a_part_was_left_unresolved():
    with pytest.raises(Infeasible, match="None fits"):
        tree_of(minimising()).run(lambda *_: Expansion([], 0))
    search = minimising()
    tree_of(search).run(lambda *_: Expansion([], 0, unresolved=7))
    assert (search.bound, search.proven) == (7, False)


def test_annealing_finds_its_way_through_overloads():
    (worth, weight, room, least), search = knapsack(3), minimising()

    class Walk:
        def restart(self, rng, round_):
            self.taken = np.ones(len(worth), int)

        def run(self, rng, moves, temperature, penalty):
            def cost():
                return worth @ (1 - self.taken) + penalty * max(0, weight @ self.taken - room)

            for _ in range(moves):
                allowed, item = cost() + tolerance.py_func(rng, temperature), below.py_func(rng, len(worth))
                self.taken[item] ^= 1
                self.taken[item] ^= cost() > allowed
                if weight @ self.taken <= room:
                    search.offer(NOTHING, cost())
            return Slice(1e-5 * moves, weight @ self.taken <= room)

    anneal(Walk(), Schedule(moves=100, hottest=(10,), coldest=1), search, rounds=7)
    assert search.best == least


def test_the_volume_algorithm_reaches_the_linear_bound():
    worth, weight, room, least = knapsack(4)
    best = max(np.minimum(worth, dual * weight).sum() - dual * room for dual in worth / weight)
    ascent = subgradient.ascent_from(np.zeros(1), 0.5)
    for _ in range(200):
        taken = worth > ascent.trial * weight
        excess = np.array([weight @ taken - room], float)
        subgradient.step(ascent, worth @ ~taken + ascent.trial @ excess, excess, least + 1.0, 0.2)
    assert ascent.state[subgradient.BOUND] == pytest.approx(best, rel=1e-3)


def test_tallies_agree_with_the_definition_and_propagation_loses_no_plan():
    items = len(ROADS)
    for seed in range(40):
        network = with_random_rules(roads(), "hazmat", seed)
        counts = tallies.tallies_of(
            case_of("hazmat", network).inputs.limits, items, {"link.closed": np.arange(items)}
        )
        domain = np.full(items, tallies.FREE, np.int8)
        possible = tallies.propagate(counts, domain)
        for state in map(np.array, product((False, True), repeat=items)):
            violation = tallies.recount(counts, state)
            assert (violation == 0) == keeps(network, {"link.closed": state})
            assert violation or (possible and ((domain == tallies.FREE) | (domain == state)).all())
            violation += tallies.shift(counts, 0, not state[0])
            assert violation == pytest.approx(tallies.violation(counts))
