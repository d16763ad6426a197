"""The portfolio, tried on supply with parts of the tests' own."""

from dataclasses import replace
from threading import Thread

import pytest

from benchmarks.cases.supply import sites
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.problem import Part
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case, Decisions
from netwright_solvers.engines.neighbourhoods import search_neighbourhoods
from netwright_solvers.problems.supply import model
from netwright_solvers.runtime import portfolio
from netwright_solvers.runtime.cores import Account, Cores
from tests.support import case_of, search_on, solve_here


def test_a_part_runs_on_the_problem_on_a_relaxation_or_not_at_all(monkeypatch):
    seen = []

    def note(instance, search):
        seen.append((instance.tree, bool(search.limits)))

    monkeypatch.setattr(model, "note", note, raising=False)
    monkeypatch.setattr(portfolio, "_modelling", lambda search: [])
    parts = tuple(Part("model:note", covers=covers) for covers in ({"tree", "rules"}, {"tree"}, {"rules"}))
    for restrictions in ((), ("tree",)):
        problem = replace(problem_named("supply"), parts=parts, restrictions=restrictions)
        case = Case.of(problem, sites("tree", 5, "plane", 0), {"rules": "link.used at most 9"})
        portfolio.solve(search_on(case))
    assert seen == [(True, True), (True, False), (True, True), (True, False), (False, True)]


def test_a_bound_is_rounded_to_the_objectives_step_but_not_for_noise():
    search = search_on(case_of("supply", sites("tree", 5, "plane", 0)))
    search.step = 0.5
    search.prove(3.0000001)
    assert search.bound == 3
    search.prove(3.1)
    assert search.bound == 3.5
    search.offer(Decisions(), 1000)
    search.prove(search.cutoff)
    assert (search.bound, search.proven) == (1000, True)


def test_a_model_too_large_for_memory_is_never_built(monkeypatch):
    monkeypatch.setattr(model, "nonzeros", lambda instance: 10**12)
    monkeypatch.delattr(model, "formulate")
    search = search_on(case_of("supply", sites("tree", 8, "plane", 0)))
    portfolio._side_by_side(search, portfolio._modelling(search))
    with pytest.raises(InputError, match="GB of memory"):
        portfolio.solve_model(search)


def test_neighbourhoods_alone_reach_the_optimum_under_rules():
    network, rules = sites("tree", 12, "plane", 1), {"rules": "link.used per source at most 3"}
    search = search_on(case_of("supply", network, rules))
    search.prove(solve_here("supply", network, rules, method="model").objective)
    star = [int(b == a + 1) * 500 for a, b in zip(network.links.source, network.links.target, strict=True)]
    assert search.offer(Decisions(links={"flow": star}), search.case.instance.cost @ star)
    search_neighbourhoods(search)
    assert search.proven


def turns(closing):
    """Whose turn it is, 600 times, when one core serves a part that closes the gap and two that do not."""
    cores, order = Cores(1), []
    accounts = {"closing": Account(1), "idle": Account(1), "model": Account(1, guaranteed=0.4)}

    def work(name):
        cores.enter(accounts[name])
        while len(order) < 600:
            order.append(name)
            cores.credit(0.01 * (name == closing))
            cores.spend(0.02)
        cores.leave()

    cores.admit(list(accounts.values()))
    threads = [Thread(target=work, args=[name]) for name in accounts]
    for call in ("start", "join"):
        for thread in threads:
            getattr(thread, call)()
    return order


def test_one_core_goes_to_what_closes_the_gap_in_an_order_that_repeats():
    order = turns("closing")
    assert order == turns("closing")
    assert order.count("closing") > 5 * order.count("idle") > 0
    assert order.count("model") >= 0.38 * len(order)


def test_a_part_can_wait_for_the_work_of_the_others_but_not_for_ever():
    search, woke = search_on(case_of("supply", sites("network", 8, "plane", 1))), []

    def work():
        for _ in range(100):
            search.spend(0.02)

    def wait(until):
        search.wait_for(until)
        woke.append(search.cores.work)

    tasks = [lambda: wait(1.0), lambda: wait(9.0), work]
    portfolio._side_by_side(search, [(task, Account(1.0)) for task in tasks])
    assert woke == [pytest.approx(1.0, abs=0.2), pytest.approx(2.0)]


def test_a_part_with_a_small_share_waits_when_it_defers():
    cores, small, large, seen = Cores(1), Account(0.05), Account(5), []

    def wait():
        cores.enter(small)
        cores.defer(0.5)
        seen.append(cores.work)
        cores.leave()

    cores.admit([small, large])
    (thread := Thread(target=wait)).start()
    cores.enter(large)
    for _ in range(100):
        cores.credit(0.1)
        cores.spend(0.01)
    cores.leave()
    thread.join()
    assert 0.4 < seen[0] < 0.6
