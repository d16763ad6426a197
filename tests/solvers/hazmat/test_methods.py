import random

import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.problems.hazmat.definition import PROBLEM
from tests.solvers import agreement, rules
from tests.solvers.hazmat.brute_force import (
    BEYOND_THE_THESIS,
    OPTIONS,
    levels,
    mixture,
    network_of,
    objectives,
    optimum,
    random_case,
)
from tests.support import case_of, solve_here

PUBLISHED = [name for name, method in PROBLEM.methods.items() if method.published]


def check(case, **settings):
    """The plan is optimal by brute force, and easing any one of its bans would make it worse."""
    network = network_of(case)
    plan, known = solve_here("hazmat", network, **settings), objectives(network)
    if not known:
        assert plan.status == "infeasible"
        return
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(min(known.values())))
    level = levels(plan)
    assert known[level] == pytest.approx(plan.objective)
    eased = [(*level[:link], less, *level[link + 1 :]) for link, k in enumerate(level) for less in range(k)]
    assert all(known.get(other, float("inf")) > known[level] for other in eased)


@pytest.mark.parametrize("method", ["auto", "model"])
@pytest.mark.parametrize("options", [(), *((option,) for option in OPTIONS + BEYOND_THE_THESIS)], ids=str)
def test_each_option_agrees_with_brute_force(method, options):
    for seed in range(8 if method == "auto" else 3):
        check(random_case(seed, options), method=method)


@pytest.mark.parametrize(("method", "workers"), [("auto", 1), ("auto", 3), ("model", 1)])
def test_mixed_options_agree_with_brute_force(method, workers):
    for seed in agreement.seeds(30):
        check(random_case(seed, mixture(seed)), method=method, workers=workers)


@pytest.mark.parametrize("method", ["auto", "model"])
def test_links_of_length_0_agree_with_brute_force(method):
    for seed in agreement.seeds(16):
        case = random_case(seed, mixture(seed))
        for link in case["links"][seed % 3 :: 3]:
            link["length"] = 0
        check(case, method=method)


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    """With few shipments, so that there are chains and dead ends."""
    cases = (
        random_case(
            seed, mixture(seed, [*OPTIONS, "pairs", "classes", "max_detour"]), links=9, demands=1 + seed % 4
        )
        for seed in agreement.seeds(40)
    )
    ruled = (rules.with_random_rules(network_of(case), "hazmat", seed) for seed, case in enumerate(cases))
    rules.check(ruled, "hazmat", method, optimum)


def middle_sized(seed):
    draw, options = random.Random(seed), mixture(seed)
    nodes, ends = agreement.shape(seed, 14)
    length, risk, cost = (agreement.amounts(draw, least) for least in (1, 0, 0))
    optional = {
        "fixed_cost": ("fixed_cost", lambda: 5 * cost()),
        "materials": ("risk_acid", risk),
        "one_way": ("directed", lambda: draw.random() < 0.1),
        "pins": ("pin_hazmat_open", lambda: draw.choice([True, False, *[None] * 12])),
        "max_risk": ("max_risk", lambda: draw.choice([15 * risk(), *[None] * 6])),
    }
    links = [
        {"source": a, "target": b, "length": length(), "risk": risk()}
        | {name: value() for option, (name, value) in optional.items() if option in options}
        for a, b in ends
    ]
    sources = draw.sample(range(nodes), draw.choice([1, 2, nodes]))
    demands = [
        {"source": draw.choice(sources), "target": draw.randrange(nodes), "volume": draw.randint(1, 9)}
        | {"material": draw.choice(["acid", "fuel"])}
        for _ in range(8)
    ]
    places = [{"id": node, "through": "zones" not in options or draw.random() < 0.9} for node in range(nodes)]
    params = {"max_closed": draw.randint(1, 6), "classes": ["acid", "fuel"], "max_detour": 0.5}
    params = {name: value for name, value in params.items() if name in options}
    params |= {"ties": "worst"} if "worst" in options else {}
    network = Network.from_rows(links, nodes=places, demands=demands, params=params)
    return rules.with_random_rules(network, "hazmat", seed) if draw.random() < 0.4 else network


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("hazmat", middle_sized(seed))


def test_the_parts_know_every_option():
    network = rules.with_random_rules(network_of(random_case(1, OPTIONS + BEYOND_THE_THESIS)), "hazmat", 0)
    options = case_of("hazmat", network, {"equal_lengths": True}).inputs.options()
    assert all(options - {*part.covers} <= {*PROBLEM.restrictions} for part in PROBLEM.parts)


@pytest.mark.parametrize("method", PUBLISHED)
def test_published_method_agrees_with_brute_force(method):
    for seed in range(6):
        case = random_case(seed, set(mixture(seed, OPTIONS)) - {"worst"}, demands=5)
        case["demands"].append(case["demands"][0])
        case["params"]["equal_lengths"] = seed % 2 == 0
        check(case, method=method)


def test_published_methods_refuse_what_the_thesis_lacks():
    with pytest.raises(InputError, match=r"does not take ties=worst, classes, max_detour, link\.max_risk"):
        solve_here("hazmat", network_of(random_case(0, ["worst", *BEYOND_THE_THESIS])), method="bellman")


def test_among_equal_plans_it_finds_the_fewest_bans():
    for seed in range(12):
        network = network_of(random_case(seed, nodes=6, links=13, demands=4))
        known, plan = objectives(network), solve_here("hazmat", network)
        fewest = min(sum(level) for level, value in known.items() if value == plan.objective)
        assert plan.summary["closed_links"] == fewest


def test_heuristic_finds_small_optima_and_keeps_its_bound_below():
    for seed in range(8):
        case = random_case(seed, ["fixed_cost", "materials", "max_closed"])
        plan = solve_here("hazmat", network_of(case), method="heuristic")
        assert plan.bound <= plan.objective == pytest.approx(optimum(network_of(case)))


@pytest.mark.parametrize("method", ["auto", "model", "path-cuts"])
@pytest.mark.parametrize("unit", [1e-9, 1e11])
def test_units_do_not_matter(method, unit):
    case = random_case(3, ["fixed_cost"])
    least = optimum(network_of(case))
    for link in case["links"]:
        link |= {name: float(f"{link[name] * unit:.6g}") for name in ("length", "risk", "fixed_cost")}
    plan = solve_here("hazmat", network_of(case), method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(least * unit, rel=1e-9, abs=0))


def test_one_worker_repeats_its_plan():
    network = network_of(random_case(1, ["materials"], nodes=20, links=40, demands=20))
    first, second = (solve_here("hazmat", network, seed=5) for _ in range(2))
    assert first.status == "optimal"
    assert first.links == second.links


def test_an_earlier_plan_is_the_first_one_even_with_no_time():
    case = random_case(1, ["materials"], nodes=20, links=40, demands=20)
    earlier = solve_here("hazmat", network_of(case))
    cold, warm = (
        solve_here("hazmat", network_of(case), start=start, time_limit=1e-6) for start in (None, earlier)
    )
    assert cold.objective > warm.objective == pytest.approx(earlier.objective)


def test_an_earlier_plan_that_breaks_a_new_pin_does_no_harm():
    case = random_case(4)
    earlier = solve_here("hazmat", network_of(case))
    next(link for link in case["links"] if not earlier.links[link["id"]]["open"])["pin_hazmat_open"] = True
    check(case, start=earlier)
