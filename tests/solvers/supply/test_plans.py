from importlib.resources import files

import pytest

import netwright
from benchmarks.cases.supply import sites
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.support import replay, solve_here


def triangle(demands=(4, 4, 4), pins=None, tree=False, unit=1):
    links = [
        {
            "id": a + b,
            "source": a,
            "target": b,
            "length": length * unit,
            "pin_supply_flow": (pins or {}).get(a + b),
        }
        for a, b, length in (("a", "b", 2), ("b", "c", 3), ("c", "a", 4))
    ]
    nodes = [{"id": id_, "demand": demand} for id_, demand in zip("abcd", demands, strict=False)]
    return Network.from_rows(links, nodes=nodes, params={"tree": tree})


def test_a_cycle_can_be_cheaper_than_any_tree():
    network, tree = solve_here("supply", triangle()), solve_here("supply", triangle(tree=True))
    assert (network.objective, network.links["bc"]) == (18, {"flow": 2, "spend": 6})
    assert (tree.objective, tree.nodes["b"]) == (20, {"supplied": 8, "surplus": 4})
    assert network.summary["shortest_tree_cost"] == 20


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (triangle((1, 1, 1, 0)), "No usable link joins d to"),
        (triangle(pins={"ab": 1, "ca": 2}), 'Node "a" needs 4, but its links (ab, ca) are pinned to 3'),
        (triangle(pins={"ab": 4, "bc": 4, "ca": 4}, tree=True), "form a cycle"),
        (triangle((4, 2, 1), {"ab": 1, "bc": 1}, tree=True), "leave a short"),
        (Network.from_rows([], nodes=[{"id": "a", "demand": 1}]), "no link reaches it"),
    ],
)
def test_no_plan_is_explained(network, reason):
    plan = solve_here("supply", network)
    assert plan.status == "infeasible"
    assert reason in plan.explanation


@pytest.mark.parametrize(
    ("network", "flows", "reason"),
    [
        (triangle(), (2, 2, 1), 'Node "a" needs 4 and gets 3'),
        (triangle((1, 1, 0)), (1, 0, 0), "No link with flow joins c"),
        (triangle(tree=True), (2, 2, 2), "form a cycle"),
        (triangle(pins={"ab": 3}), (2, 2, 2), "goes against its pin"),
    ],
)
def test_a_replay_names_the_broken_rule(network, flows, reason):
    links = {id_: {"flow": flow} for id_, flow in zip(network.links.ids, flows, strict=True)}
    assert reason in replay("supply", network, {"links": links}).explanation


@pytest.mark.parametrize("nodes", [[], [{"id": "a", "demand": 0}]])
def test_a_network_without_links_costs_nothing(nodes):
    plan = solve_here("supply", Network.from_rows([], nodes=nodes))
    assert (plan.status, plan.objective) == ("optimal", 0)


@pytest.mark.parametrize("unit", [1e-9, 1e11])
@pytest.mark.parametrize(("tree", "each"), [(False, 4.5), (True, 5)])
@pytest.mark.parametrize("demand", [4, 10**9])
def test_units_do_not_matter(unit, tree, each, demand):
    plan = solve_here("supply", triangle((demand,) * 3, tree=tree, unit=unit))
    assert (plan.status, plan.objective / unit) == ("optimal", pytest.approx(each * demand))


def test_a_demand_too_large_to_count_exactly_is_refused():
    with pytest.raises(InputError, match="count in a larger unit"):
        solve_here("supply", triangle((1, 1, 1e11)))


def test_the_same_seed_gives_the_same_plan():
    network = sites("tree", 25, "plane", 1)
    assert solve_here("supply", network).links == solve_here("supply", network).links


def test_an_earlier_plan_that_now_falls_short_is_still_a_start():
    plan = solve_here("supply", triangle((6, 6, 6), tree=True), start=solve_here("supply", triangle()))
    assert (plan.status, plan.objective) == ("optimal", 30)


def test_the_example_is_proven_in_a_child_process():
    plan = netwright.solve("supply", netwright.read(files("netwright") / "examples" / "depots"))
    assert plan.status == "optimal"
    assert plan.objective < plan.summary["shortest_tree_cost"]
