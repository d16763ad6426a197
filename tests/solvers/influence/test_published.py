import random
from itertools import combinations

import pytest

from netwright_solvers.core.errors import InputError
from tests.solvers.influence.brute_force import network_of, optimum, random_case
from tests.support import solve_here

FLOWS = ["kkt", "bellman", "shortest-path", "nearest-seed"]
VARIANTS = [
    {},
    {"state_by": "parity"},
    {"reductions": False},
    {"inequalities": True},
    {"state_by": "parity", "reductions": False, "inequalities": True},
]


@pytest.fixture(scope="module")
def cases():
    options = [(), ("one-way",), ("one-way", "pins", "budget", "max_seeds")]
    made = [random_case(seed, *each, most=7) for each in options for seed in range(3)]
    return [(network, params, optimum(network, **params)) for network, params in made]


@pytest.mark.parametrize(
    ("method", "variant"),
    [(method, variant) for method in FLOWS for variant in VARIANTS]
    + [("paths", {}), ("paths", {"reductions": False})],
    ids=str,
)
def test_models_agree_with_brute_force(cases, method, variant):
    for network, params, best in cases:
        plan = solve_here("influence", network, params | variant, method=method)
        assert (plan.status, plan.objective) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize("method", [*FLOWS, "paths"])
@pytest.mark.parametrize("state_by", ["last-link", "parity"])
def test_models_keep_to_the_nearest_seed_its_shortest_path_and_one_version_a_node(method, state_by):
    """Each of the three parts has a better-looking answer that breaks one of those rules."""
    farther_seed = [("a", "c", 1, 2), ("b", "c", -1, 1)]
    longer_path = [("d", "e", -1, 1), ("d", "e", 1, 2)]
    both_versions = [("f", "g", 1, 1), ("f", "g", -1, 1), ("g", "h", -1, 1)]
    costs = {"a": (1, 50), "b": (1, 7), "d": (1, 9), "f": (1, 9)} | dict.fromkeys("cegh", (20, 10))
    network = network_of(farther_seed + longer_path + both_versions, costs)
    params = {} if method == "paths" else {"state_by": state_by, "reductions": False}
    assert solve_here("influence", network, params, method=method).objective == 8 + 11 + 11


def test_models_refuse_the_tie_rule_that_the_thesis_lacks():
    with pytest.raises(InputError, match='"bellman" does not take ties=flipped'):
        solve_here("influence", random_case(0)[0], {"ties": "flipped"}, method="bellman")


def test_the_closed_form_is_right_wherever_it_is_accepted():
    accepted = 0
    for seed in range(80):
        draw = random.Random(seed)
        cluster = {id_: draw.randrange(1 + seed % 3) for id_ in "abcdef"}
        density, slowest = draw.choice([1, 1, 0.7]), draw.choice([5, 9])
        links = [
            (a, b, 1, draw.randint(1, 2))
            if cluster[a] == cluster[b]
            else (a, b, -1, draw.randint(3, slowest))
            for a, b in combinations(cluster, 2)
            if draw.random() < density
        ]
        network = network_of(links, {id_: (draw.randint(3, 20), draw.randint(0, 5)) for id_ in cluster})
        params = {"ties": draw.choice(["best", "flipped"])}
        try:
            plan = solve_here("influence", network, params, method="balanced")
        except InputError:
            continue
        accepted += 1
        assert (plan.status, plan.objective) == ("optimal", optimum(network, **params))
    assert 40 < accepted < 80


def test_the_closed_form_seeds_somebody_even_if_penalties_are_cheaper():
    network = network_of([("a", "b", -1, 1)], {"a": (10, 1), "b": (12, 2)})
    assert solve_here("influence", network, method="balanced").objective == 12


@pytest.mark.parametrize(
    ("links", "words"),
    [
        ([("a", "b", -1, 1), ("b", "c", -1, 1)], "two negative links can flip the message back"),
        ([("a", "b", 1, 1), ("b", "c", 1, 1), ("a", "c", -1, 5)], 'the negative link "l3"'),
        ([("a", "b", 1, 1), ("b", "c", -1, 1)], "every positive link to be quicker"),
        ([("a", "b", 1, 1, True)], "does not take one-way links"),
    ],
)
def test_the_closed_form_is_refused_where_it_does_not_hold(links, words):
    with pytest.raises(InputError, match=words):
        solve_here("influence", network_of(links, dict.fromkeys("abc", (3, 1))), method="balanced")
