import pytest

from netwright_solvers.core.errors import InputError
from netwright_solvers.problems.hazmat.definition import PROBLEM
from tests.solvers.hazmat.brute_force import OPTIONS, mixture, network_of, objectives, random_case
from tests.support import solve_here

PUBLISHED = [name for name, method in PROBLEM.methods.items() if method.published]


def check(case, **settings):
    """The plan is optimal by brute force, and lifting any one of its bans would make it worse."""
    plan, known = solve_here("hazmat", network_of(case), **settings), objectives(case)
    if not known:
        assert plan.status == "infeasible"
        return
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(min(known.values()))
    bans = [1 << number for number, link in enumerate(plan.links.values()) if not link["open"]]
    assert known[sum(bans)] == pytest.approx(plan.objective)
    assert all(known.get(sum(bans) - ban, float("inf")) > known[sum(bans)] for ban in bans)


@pytest.mark.parametrize("options", [(), *((option,) for option in OPTIONS)], ids=str)
def test_auto_agrees_with_brute_force_on_each_option(options):
    for seed in range(12):
        check(random_case(seed, options))


@pytest.mark.parametrize("workers", [1, 3])
def test_auto_agrees_with_brute_force_on_mixed_options(workers):
    for seed in range(40):
        check(random_case(seed, mixture(seed)), workers=workers)


@pytest.mark.parametrize("method", PUBLISHED)
def test_published_method_agrees_with_brute_force(method):
    for seed in range(10):
        case = random_case(seed, set(mixture(seed)) - {"worst"}, demands=5)
        case["demands"].append(case["demands"][0])
        case["params"]["equal_lengths"] = seed % 2 == 0
        check(case, method=method)


def test_published_methods_refuse_worst_ties():
    with pytest.raises(InputError, match="does not take ties=worst"):
        solve_here("hazmat", network_of(random_case(0, ["worst"])), method="bellman")


def test_heuristic_finds_small_optima_and_keeps_its_bound_below():
    for seed in range(8):
        case = random_case(seed, ["fixed_cost", "materials", "max_closed"])
        plan = solve_here("hazmat", network_of(case), method="heuristic")
        assert plan.bound <= plan.objective == pytest.approx(min(objectives(case).values()))


@pytest.mark.parametrize("method", ["auto", "path-cuts"])
@pytest.mark.parametrize("unit", [1e-9, 1e11])
def test_units_do_not_matter(method, unit):
    case = random_case(3, ["fixed_cost"])
    optimum = min(objectives(case).values())
    for link in case["links"]:
        link |= {name: float(f"{link[name] * unit:.6g}") for name in ("length", "risk", "fixed_cost")}
    plan = solve_here("hazmat", network_of(case), method=method)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum * unit, rel=1e-9, abs=0))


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
