"""Numbers and sizes at the ends of what users have. The answer is right, or refused by name."""

from dataclasses import replace

import pytest

from benchmarks.cases import build, energy, equipment, hazmat, influence, supply, tree
from netwright import InputError, Network
from netwright_solvers.core.network import attribute_key, with_columns
from tests.support import solve_here

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")  # TopoHub leaves its file open.

CASES = {
    "build": lambda: build.layered(3, 3, 10, 1),
    "hazmat": lambda: hazmat.random_network(9, 0.4, 8, 1),
    "energy": lambda: energy.backbone("abilene", 9_000, 1, endpoints=5),
    "influence": lambda: influence.random_network(10, 0.4, 0.5, 1),
    "equipment": lambda: equipment.random_network(5, 7, 8, 1),
    "tree": lambda: tree.with_degrees("cab", 8, 1),
    "supply": lambda: supply.sites("network", 8, "plane", 1),
}

# A change of unit: what it multiplies, and the power of the factor by which the objective then changes.
UNITS = [
    ("build", "link.capacity", 1),
    ("hazmat", "link.risk link.fixed_cost", 1),
    ("hazmat", "demand.volume link.fixed_cost", 1),
    ("hazmat", "link.length", 0),
    ("energy", "node.power link.power link.power_per_unit", 1),
    ("energy", "link.capacity demand.volume /link.power_per_unit", 0),
    ("influence", "node.seed_cost node.penalty", 1),
    ("influence", "link.delay", 0),
    ("equipment", "type.cost", 1),
    ("equipment", "type.capacity demand.volume", 0),
    ("equipment", "type.metric", 0),
    ("tree", "demand.volume", 1),
    ("supply", "link.cost", 1),
]


def in_other_unit(network, keys, factor):
    for key in keys.split():

        def scaled(value, by=1 / factor if key[0] == "/" else factor):
            return float(f"{float(value) * by:.15g}")

        if key.startswith("type."):
            types = [row | {key[5:]: scaled(row[key[5:]])} for row in network.params["types"]]
            network = replace(network, params=network.params | {"types": types})
        else:
            kind, name = attribute_key(key.lstrip("/"))
            network = with_columns(network, kind, {name: list(map(scaled, network[kind].columns[name]))})
    return network


@pytest.mark.parametrize(("problem", "keys", "power"), UNITS)
def test_the_unit_does_not_change_the_answer(problem, keys, power):
    network = CASES[problem]()
    usual = solve_here(problem, network)
    assert usual.objective > 0
    for factor in (1e-9, 1e11):
        plan = solve_here(problem, in_other_unit(network, keys, factor))
        assert plan.status == "optimal"
        assert plan.objective / factor**power == pytest.approx(usual.objective, rel=2e-6)


@pytest.mark.parametrize("method", ["auto", "heuristic"])
@pytest.mark.parametrize("problem", ["hazmat", "energy", "equipment", "tree"])
def test_without_demands_nothing_is_paid_for(problem, method):
    network = CASES[problem]()
    plan = solve_here(problem, replace(network, demands=network.demands.take([])), method=method)
    assert plan.objective == 0


@pytest.mark.parametrize("method", ["auto", "heuristic"])
@pytest.mark.parametrize(
    ("problem", "objective"),
    [("hazmat", 0), ("energy", 0), ("equipment", 0), ("tree", 0), ("influence", 7), ("supply", None)],
)
def test_a_single_node(problem, objective, method):
    node = {"id": "a", "power": 5, "seed_cost": 7, "penalty": 1, "demand": 2}
    params = {"types": equipment.TYPES} if problem == "equipment" else {}
    plan = solve_here(problem, Network.from_rows([], nodes=[node]), params, method=method)
    assert plan.objective == objective
    assert plan.found or '"a"' in plan.explanation


def test_a_single_node_cannot_be_both_source_and_sink():
    with pytest.raises(InputError, match="both a source and a sink: a"):
        solve_here("build", Network.from_rows([], nodes=[{"id": "a"}]), {"source": "a", "sink": "a"})
