from importlib.resources import files

import pytest

import netwright
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network
from tests.solvers.tree.brute_force import optimum, random_case
from tests.support import replay, solve_here


def square(nodes=(), pins=None, **params):
    links = [
        {"id": a + b, "source": a, "target": b, "length": length, "pin_tree_chosen": (pins or {}).get(a + b)}
        for a, b, length in (("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "a", 2))
    ]
    demands = [{"source": "a", "target": "d", "volume": 5}, {"source": "c", "target": "a", "volume": 1}]
    return Network.from_rows(links, nodes=nodes, demands=demands, params=params)


def test_a_plan_gives_loads_paths_and_baselines():
    plan = solve_here("tree", square())
    assert plan.objective == 12
    assert plan.links["da"] == {"chosen": True, "load": 5}
    assert plan.demands["d2"] == {"path": ["bc", "ab"], "length": 2}
    assert (plan.summary["shortest_tree_cost"], plan.summary["all_links_cost"]) == (17, 12)


@pytest.mark.parametrize(
    ("network", "reason"),
    [
        (square([{"id": "e"}]), "No usable link joins e to"),
        (square(pins={"ab": False, "bc": False}), "joins b to the other nodes. 2 links could: ab, bc"),
        (square(pins=dict.fromkeys(["ab", "bc", "cd", "da"], True)), "pinned in form a cycle"),
        (square([{"id": id_, "degree": 2} for id_ in "abcd"]), "add up to 8, but those of a tree on 4 nodes"),
        (square([{"id": "a", "degree": 3}]), 'Node "a" must have 3 links'),
        (square([{"id": "a", "max_degree": 1}], {"ab": True, "da": True}), "2 are pinned in"),
        (square([{"id": id_, "degree": 1} for id_ in "ac"]), "keeps to the degrees of a, c"),
        (square(max_diameter=1), "holds at most 2 nodes"),
        (square(max_diameter=2), "keeps to max_diameter=2"),
    ],
)
def test_no_tree_is_explained(network, reason):
    plan = solve_here("tree", network)
    assert plan.status == "infeasible"
    assert reason in plan.explanation


@pytest.mark.parametrize(
    ("network", "chosen", "reason"),
    [
        (square(), "ab bc cd da", "form a cycle"),
        (square(), "ab bc", "No chosen link joins d"),
        (square(pins={"da": True}), "ab bc cd", 'pin on link "da"'),
        (square([{"id": "b", "max_degree": 1}]), "ab bc cd", "must have exactly 1"),
        (square(max_diameter=2), "ab bc cd", "3 links apart"),
    ],
)
def test_a_replay_names_the_broken_rule(network, chosen, reason):
    assert (
        reason
        in replay("tree", network, {"links": {id_: {"chosen": True} for id_ in chosen.split()}}).explanation
    )


def test_a_degree_above_max_degree_is_refused():
    with pytest.raises(InputError, match="degree is 3 but max_degree is 2"):
        solve_here("tree", square([{"id": "a", "degree": 3, "max_degree": 2}]))


@pytest.mark.parametrize("nodes", [0, 1, 2, 4])
@pytest.mark.parametrize("method", ["auto", "model", "flow", "distance", "laplacian", "enumerate"])
def test_without_traffic_any_tree_is_optimal(nodes, method):
    links = [{"source": node, "target": node - 1} for node in range(1, nodes)]
    network = Network.from_rows(links, nodes=[{"id": node} for node in range(nodes)])
    plan = solve_here("tree", network, method=method)
    assert (plan.status, plan.objective) == ("optimal", 0)


@pytest.mark.parametrize("factor", [1e-9, 1e11])
@pytest.mark.parametrize("options", [("degree",), ("lengths", "diameter")])
def test_units_do_not_matter(factor, options):
    network = random_case(5, options, 6)
    best = optimum(network)
    for table, name in ((network.links, "length"), (network.demands, "volume")):
        table.columns[name] = [value * factor for value in table.columns[name]]
    plan = solve_here("tree", network)
    assert (plan.status, plan.objective / factor**2) == ("optimal", pytest.approx(best))


@pytest.mark.parametrize(("options", "nodes"), [(("degree",), 16), (("lengths", "max_degree"), 22)])
def test_one_worker_repeats(options, nodes):
    one, other = (solve_here("tree", random_case(5, options, nodes), gap=0.02) for _ in range(2))
    assert one.status == "optimal"
    assert (one.links, one.bound) == (other.links, other.bound)


def test_an_earlier_plan_that_now_breaks_a_pin_is_still_a_start():
    plan = solve_here("tree", square(pins={"da": False}), start=solve_here("tree", square()), workers=2)
    assert (plan.status, plan.objective) == ("optimal", 17)


def test_the_example_is_proven_in_a_child_process():
    plan = netwright.solve("tree", netwright.read(files("netwright") / "examples" / "campus"))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(88984))
