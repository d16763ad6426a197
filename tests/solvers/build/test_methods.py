import random

import numpy as np
import pytest

import netwright
from benchmarks.cases.build import layered, programme
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.replay import Case
from netwright_solvers.problems.build import exact
from netwright_solvers.problems.build.branching import Tree
from netwright_solvers.problems.build.bundles import outlook_of
from netwright_solvers.problems.build.ceilings import Ceilings
from netwright_solvers.problems.build.definition import PROBLEM
from netwright_solvers.problems.build.infeasibility import checked_programme, required_order
from netwright_solvers.problems.build.schedules import Plans
from netwright_solvers.problems.build.sequences import Beam, Sweep, first_free_period
from netwright_solvers.runtime import worker
from netwright_solvers.runtime.search import Clock, Search
from netwright_solvers.runtime.solve import task_for
from tests.solvers.build.brute_force import OPTIONS, best_objective, random_case
from tests.support import replay, solve_here

HEURISTICS = ("quickest-increment", "quickest-to-ultimate", "quickest-to-target")


def mixture(seed):
    return tuple(option for option in OPTIONS if random.Random(f"{seed}{option}").random() < 0.4)


def agrees(seed, options, method="auto", candidates=5):
    network, rows = random_case(seed, options, candidates)
    best, plan = best_objective(*rows), solve_here("build", network, method=method)
    if best is None:
        assert plan.status == "infeasible"
        assert plan.summary["culprits"]["links"]
        return
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(best, rel=1e-6)
    assert all(build["adds"] > 0 for build in plan.summary["builds"] if "pins" not in options)


def bare(network):
    """A search that has only the plan which builds what it must, so that no heuristic can hide a wrong bound."""
    clock = Clock()
    clock.run(True)
    search = Search(Settings(workers=1, gap=0, time_limit=30), -1, lambda *_: None, clock, None)
    made = checked_programme(Case.of(PROBLEM, network, {}).instance)
    plans = Plans(made, search)
    plans.offer(required_order(made, search))
    return made, Ceilings(made, search), plans, search


@pytest.mark.parametrize("method", ["auto", "period-indexed"])
@pytest.mark.parametrize("option", ["none", *OPTIONS])
def test_each_option_alone_agrees_with_brute_force(option, method):
    for seed in range(3):
        agrees(seed, (option,), method, candidates=4 if option == "crews" else 5)


@pytest.mark.parametrize("method", ["auto", "period-indexed"])
def test_mixed_options_agree_with_brute_force(method):
    for seed in range(30):
        agrees(seed, mixture(seed), method, candidates=4)


@pytest.mark.parametrize("options", [(), ("two_way", "terminals", "node_capacity"), ("unlimited",)])
def test_flow_indexed_agrees_with_brute_force(options):
    for seed in range(4):
        agrees(seed, options, "flow-indexed")


def test_the_tree_alone_finds_and_proves_the_best():
    for seed in range(100, 140):
        network, rows = random_case(seed, mixture(seed), 4)
        if (best := best_objective(*rows)) is not None:
            made, ceilings, plans, search = bare(network)
            if len(made.free):
                Tree(made, ceilings, plans, search).grow(1000)
            assert (search.best, search.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("seed", range(12))
def test_sweep_and_tree_agree_and_every_beam_and_ceiling_is_a_bound(seed):
    options = [option for option in mixture(seed) if option not in ("crews", "budget", "earliest", "pins")]
    network, _ = random_case(seed, (*options, "two_way"), 11)
    made, ceilings, plans, tree = bare(network)
    if not len(made.free):
        assert tree.best == tree.bound
        return
    Tree(made, ceilings, plans, tree).grow(1000)
    best_flow = plans.flow

    for beam in (Beam(1), Beam(2, 3, 0, 2), Beam(10_000)):
        made, ceilings, plans, search = bare(network)
        ceilings.price(1.5)
        ceilings.price(0.5, nodes=1)
        ceilings.probe(made.horizon // 2 + 1, 0, nodes=100)
        assert np.all(ceilings.flow[1:] >= best_flow[1:])
        Sweep(made, outlook_of(made, made.terms.worth, ceilings.flow), beam, plans, search).run(
            first_free_period(made)
        )
        assert search.bound >= tree.best * (1 - 1e-9)
    assert (search.best, search.bound) == pytest.approx((tree.best, tree.best))


PRUNING_OFF = {
    "nothing": lambda outlook: outlook,
    "size": lambda outlook: outlook._replace(size=np.full_like(outlook.size, np.inf)),
    "rate": lambda outlook: outlook._replace(rate=np.inf),
    "toll": lambda outlook: outlook._replace(toll=np.zeros_like(outlook.toll)),
}


@pytest.mark.parametrize("ceilings_on", [True, False])
def test_each_way_of_pruning_on_and_off_gives_the_best_by_brute_force(ceilings_on):
    for seed in range(200, 212):
        options = [
            option for option in mixture(seed) if option not in ("crews", "budget", "earliest", "pins")
        ]
        network, rows = random_case(seed, options, 5)
        best = best_objective(*rows)
        for off in (*PRUNING_OFF, "tree", "tree without memory"):
            made, ceilings, plans, search = bare(network)
            if ceilings_on:
                ceilings.price(1.5)
            else:
                ceilings.flow = np.full_like(ceilings.flow, made.ultimate)
            if len(made.free) and off in PRUNING_OFF:
                outlook = PRUNING_OFF[off](outlook_of(made, made.terms.worth, ceilings.flow))
                Sweep(made, outlook, Beam(10_000), plans, search).run(first_free_period(made))
            elif len(made.free):
                Tree(made, ceilings, plans, search, memory=off == "tree").grow(1000)
            assert (search.best, search.bound) == pytest.approx((best, best)), (seed, off)


def test_unit_capacities_are_proven_as_by_the_model_of_all_periods():
    network = layered(3, 5, 1, seed=4)
    plan, model = (solve_here("build", network, method=method) for method in ("auto", "period-indexed"))
    assert (plan.status, plan.objective) == ("optimal", model.objective)


def test_reductions_do_not_change_the_optimum():
    for seed in range(15):
        network, _ = random_case(seed, tuple(option for option in mixture(seed) if option != "pins"), 9)
        results = []
        for reduce in (True, False):
            search = bare(network)[-1]
            search.bound = np.inf
            exact.solve(Case.of(PROBLEM, network, {}).instance, search, reduce=reduce)
            results += [search.best, search.bound]
        assert results == pytest.approx([results[0]] * 4)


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
    task = task_for(Case.of(PROBLEM, network, {"as_of": 2}), Settings(workers=1), earlier)
    worker.run(task, lambda topic, content: offers.append(content[1]) if topic == "plan" else None)
    flow = earlier.summary["flow"]
    assert offers[1] == sum(flow[:1] + flow[:-1])


@pytest.mark.parametrize(("name", "best"), [("4x4-cap10", 665), ("4x4-cap100", 6339), ("5x5-cap100", 7034)])
def test_the_public_cases_have_their_known_optima(shared, name, best):
    plan = solve_here("build", netwright.read(shared / "benchmarks/build" / f"layered-{name}"))
    assert (plan.status, plan.objective) == ("optimal", best)
