import random
from functools import cache

import numpy as np
import pytest

import netwright
from benchmarks.cases.build import layered, programme
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network, with_columns
from netwright_solvers.core.parameters import Settings
from netwright_solvers.problems.build import model
from netwright_solvers.problems.build.definition import PROBLEM
from netwright_solvers.problems.build.model.ceilings import Ceilings
from netwright_solvers.problems.build.model.infeasibility import any_schedule, checked_programme
from netwright_solvers.problems.build.model.offers import offer
from netwright_solvers.problems.build.search import heuristic
from netwright_solvers.problems.build.search import sweep as sweeps
from netwright_solvers.problems.build.search.beam import first_free_period
from netwright_solvers.problems.build.search.branching import branch
from netwright_solvers.problems.build.search.bundles import bounds_of
from netwright_solvers.problems.build.search.orders import Plans
from netwright_solvers.problems.build.search.sweep import Beam, Sweep
from netwright_solvers.runtime import worker
from netwright_solvers.runtime.solve import task_for
from tests.solvers import agreement, rules
from tests.solvers.build.brute_force import OPTIONS, best_objective, mixture, random_case
from tests.support import case_of, replay, search_on, solve_here

HEURISTICS = ("quickest-increment", "quickest-to-ultimate", "quickest-to-target")
EXACT = ("auto", "model", "period-indexed")


def agrees(seed, options, methods, candidates=5):
    network, rows = random_case(seed, options, candidates)
    best = best_objective(*rows)
    for method in methods:
        plan = solve_here("build", network, method=method)
        if best is None:
            assert plan.status == "infeasible"
            assert plan.summary["culprits"]["links"]
            continue
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, rel=1e-6)), method
        assert all(build["adds"] > 0 for build in plan.summary["builds"] if "pins" not in options)


def bare(network):
    """A search that has only the plan which builds what it must, so that no heuristic can hide a wrong bound."""
    search = search_on(case_of("build", network), gap=0)
    offer(search.case.instance, search, any_schedule(search.once(checked_programme), search))
    search.once(Ceilings)
    return search


def sweep(search, beam, change=lambda bounds: bounds):
    plans = search.once(Plans)
    made = plans.programme
    bounds = change(bounds_of(made, plans.residual, made.terms.worth, search.once(Ceilings).flow))
    if len(made.free):
        Sweep(bounds, beam, plans, search).run(first_free_period(made))


def for_one_crew(seed):
    return [option for option in mixture(seed) if option not in ("crews", "budget", "earliest", "pins")]


@pytest.mark.parametrize("option", ["none", *OPTIONS])
def test_each_option_alone_agrees_with_brute_force(option):
    for seed in range(2):
        agrees(seed, (option,), EXACT, candidates=4 if option == "crews" else 5)


def test_mixed_options_agree_with_brute_force():
    for seed in range(25):
        agrees(seed, mixture(seed), EXACT, candidates=4)


@cache
def ruled_cases():
    cases = [(seed, *random_case(seed, mixture(seed), 4)) for seed in range(300, 350)]
    return {rules.with_random_rules(network, "build", seed): rows for seed, network, rows in cases}


@cache
def optimum_under_rules(links, ruled):
    network, rows = next(case for case in ruled_cases().items() if case[0].links is links)
    return best_objective(*rows, network if ruled else None)


@pytest.mark.parametrize("method", ["auto", "model", "heuristic"])
def test_rules_agree_with_brute_force(method):
    rules.check(
        ruled_cases(), "build", method, lambda net: optimum_under_rules(net.links, "rules" in net.params)
    )


def test_a_rule_may_need_a_build_that_carries_nothing_and_is_ready_too_late():
    links = [
        {"id": "useful", "source": "s", "target": "t", "duration": 2},
        {"id": "spur", "source": "t", "target": "yard", "duration": 9, "district": "north"},
    ]
    network = Network.from_rows([link | {"capacity": 1, "candidate": True} for link in links])
    params = {"source": "s", "sink": "t", "horizon": 4, "rules": "link.built per district at least 1"}
    for method in ("auto", "model", "heuristic"):
        plan = solve_here("build", network, params, method=method)
        assert (plan.objective, plan.summary["built"]) == (2, 2)


def test_annealing_keeps_rules_that_building_nothing_breaks(monkeypatch):
    monkeypatch.setattr(heuristic, "MOST_STEPS", 0)
    network = layered(3, 5, 9, seed=2)
    network = with_columns(network, "link", {"zone": [row % 3 for row in range(len(network.links))]})
    params = {"rules": "link.built per zone at least 4 at most 4"}
    plan = solve_here("build", network, params, method="heuristic")
    assert plan.objective >= 0.97 * solve_here("build", network, params).objective


def middle_sized(seed):
    draw = random.Random(seed)
    nodes, ends = agreement.shape(seed, 9)
    amount, new = agreement.amounts(draw), draw.choices(ends, k=8)
    links = [{"source": u, "target": v, "capacity": amount(), "candidate": False} for u, v in ends]
    links = [link for link in links if draw.random() < 0.8]
    for row, (u, v) in enumerate(new):
        link = {"id": f"job{row}", "source": u, "target": v, "capacity": 3 * amount(), "candidate": True}
        link |= {"duration": draw.randint(1, 3), "cost": draw.randint(0, 9)}
        extras = {"earliest": 3, "project": "p"} if row < 3 else {"pin_build_start": draw.randint(1, 8)}
        extras |= dict.fromkeys(["after", "excludes"], f"job{draw.randrange(row)}") if row > 2 else {}
        links.append(link | {name: value for name, value in extras.items() if draw.random() < 0.12})
    options = {"crews": 2, "budget": 3, "discount": 0.1, "as_of": 2}
    params = {"source": [0, 1], "sink": [nodes - 1, nodes - 2], "horizon": 9}
    params |= {name: value for name, value in options.items() if draw.random() < 0.4}
    places = [{"id": node, "capacity": draw.choice([None, None, 5 * amount()])} for node in range(nodes)]
    network = Network.from_rows(links, nodes=places, params=params)
    return rules.with_random_rules(network, "build", seed) if seed % 2 else network


@pytest.mark.parametrize("seed", agreement.seeds(6))
def test_the_searches_agree_with_the_model(seed):
    agreement.check("build", middle_sized(seed))


def test_the_searches_cover_every_option_of_a_flow_from_source_to_sink():
    network = random_case(0, OPTIONS)[0]
    options = case_of("build", network, {"start_date": "2027-01-01", "period": "year"}).inputs.options()
    assert all(options <= set(part.covers) for part in PROBLEM.parts)


@pytest.mark.parametrize("options", [(), ("two_way", "terminals", "node_capacity"), ("unlimited",)])
def test_flow_indexed_agrees_with_brute_force(options):
    for seed in range(4):
        agrees(seed, options, ["flow-indexed"])


def test_the_tree_alone_finds_and_proves_the_best():
    for network in ruled_cases():
        if (best := optimum_under_rules(network.links, True)) is not None:
            branch(search := bare(network))
            assert search.bound >= best * (1 - 1e-9)
            if not any(limit.state.by_period and limit.weight.min(initial=0) < 0 for limit in search.limits):
                assert (search.best, search.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", range(8))
def test_sweep_and_tree_agree_and_every_beam_and_ceiling_is_a_bound(seed):
    network, _ = random_case(seed, (*for_one_crew(seed), "two_way"), 11)
    branch(tree := bare(network))
    for beam in (Beam(1), Beam(2, 3, 0, 2), Beam(10_000)):
        search = bare(network)
        ceilings = search.once(Ceilings)
        ceilings.relax([1.5])
        ceilings.relax([0.5], nodes=1)
        ceilings.probe(search.case.instance.horizon // 2 + 1, 0, nodes=100)
        assert np.all(ceilings.flow[1:] >= tree.once(Plans).best_flow()[1:])
        sweep(search, beam)
        assert search.bound >= tree.best * (1 - 1e-9)
    assert (search.best, search.bound) == pytest.approx((tree.best, tree.best))


def test_a_sweep_that_runs_out_of_memory_narrows_and_still_gives_a_bound(monkeypatch):
    network = layered(4, 4, 10, seed=3)
    best = solve_here("build", network).objective
    monkeypatch.setattr(sweeps, "MOST_STATES", 30)
    sweep(search := bare(network), Beam(10_000))
    assert search.best <= best < search.bound


def test_the_first_plan_needs_no_kernel_and_builds_a_chain_before_a_small_quick_gain():
    links = [("s", "t", 1), ("s", "a", 10), ("a", "t", 10)]
    rows = [{"source": u, "target": v, "capacity": most, "candidate": True} for u, v, most in links]
    search = search_on(case_of("build", Network.from_rows(rows), {"source": "s", "sink": "t"}))
    model.first_plan(search.case.instance, search)
    assert search.best == 0 + 0 + 10 + 11


PRUNING_OFF = {
    "nothing": lambda bounds: bounds,
    "size": lambda bounds: bounds._replace(size=np.full_like(bounds.size, np.inf)),
    "rate": lambda bounds: bounds._replace(rate=np.inf),
    "length": lambda bounds: bounds._replace(length=np.zeros_like(bounds.length)),
}


def test_each_way_of_pruning_on_and_off_gives_the_best_by_brute_force():
    for seed in range(200, 210):
        network, rows = random_case(seed, for_one_crew(seed), 5)
        best = best_objective(*rows)
        for off in (*PRUNING_OFF, "transpositions"):
            search = bare(network)
            if seed % 2:
                search.once(Ceilings).relax([1.5])
            if off in PRUNING_OFF:
                sweep(search, Beam(10_000), PRUNING_OFF[off])
            else:
                branch(search, memory=False)
            assert (search.best, search.bound) == pytest.approx((best, best)), (seed, off)


def test_unit_capacities_are_proven_as_by_the_model_of_all_periods():
    network = layered(3, 5, 1, seed=4)
    plan, other = (solve_here("build", network, method=method) for method in ("auto", "period-indexed"))
    assert (plan.status, plan.objective) == ("optimal", other.objective)


def test_more_jobs_than_the_tree_takes_are_proven_by_the_models():
    network = layered(3, 16, 9, seed=1)
    assert network.links.columns["candidate"].count(True) > 62
    params = {"horizon": 4, "crews": 2}
    plan = solve_here("build", network, params)
    assert plan.status == "optimal"
    assert plan.objective == solve_here("build", network, params, method="period-indexed").objective


def test_long_durations_are_bounded_rightly():
    network = programme(8, seed=2, days=True)
    plan = solve_here("build", network)
    assert plan.status == "optimal"
    assert plan.objective >= solve_here("build", network, method="heuristic").objective * (1 - 1e-9)


@pytest.mark.parametrize(
    ("method", "flows"),
    [
        ("quickest-increment", [0, 1, 1, 10]),
        ("quickest-to-ultimate", [0, 0, 10, 10]),
        ("auto", [0, 0, 10, 10]),
    ],
)
def test_quickest_increment_takes_the_small_quick_gain(method, flows):
    links = [("s", "a", 10, False), ("a", "t", 1, True), ("a", "b", 10, True), ("b", "t", 10, True)]
    rows = [dict(zip(("source", "target", "capacity", "candidate"), link, strict=True)) for link in links]
    plan = solve_here("build", Network.from_rows(rows), {"source": "s", "sink": "t"}, method=method)
    assert plan.summary["flow"] == flows


@pytest.mark.parametrize("method", ["heuristic", *HEURISTICS])
def test_heuristics_reach_the_ultimate_flow_and_claim_no_bound(method):
    for seed in range(4):
        network, rows = random_case(seed, ("two_way", "decimals"))
        plan = solve_here("build", network, method=method)
        assert plan.objective <= best_objective(*rows) + 1e-9
        assert plan.summary["final_flow"] == plan.summary["ultimate_flow"]
        assert plan.bound is None


@pytest.mark.parametrize("method", ["flow-indexed", *HEURISTICS])
def test_a_published_method_names_the_options_that_it_lacks(method):
    with pytest.raises(InputError, match="does not take crews, discount"):
        solve_here("build", random_case(0, ("crews", "discount"))[0], method=method)


@pytest.mark.parametrize("network", [layered(4, 4, 10, seed=3), programme(12, seed=3)])
def test_one_worker_gives_the_same_plan_each_time(network):
    first, second = solve_here("build", network), solve_here("build", network)
    assert first.status == "optimal"
    assert first.links == second.links
    assert solve_here("build", network, workers=2).objective == pytest.approx(first.objective)


def test_an_earlier_plan_is_repaired_and_offered_at_once():
    network = layered(4, 4, 10, seed=5)
    earlier = solve_here("build", network)
    assert replay("build", network, earlier, {"as_of": 2}).status == "infeasible"
    offers = []
    task = task_for(case_of("build", network, {"as_of": 2}), Settings(workers=1), earlier)
    worker.run(task, lambda topic, content: offers.append(content[1]) if topic == "plan" else None)
    flow = earlier.summary["flow"]
    assert offers[1] == sum(flow[:1] + flow[:-1])


@pytest.mark.parametrize(("name", "best"), [("4x4-cap10", 665), ("4x4-cap100", 6339), ("5x5-cap100", 7034)])
def test_the_public_cases_have_their_known_optima(shared, name, best):
    plan = solve_here("build", netwright.read(shared / "benchmarks/build" / f"layered-{name}"))
    assert (plan.status, plan.objective) == ("optimal", best)
