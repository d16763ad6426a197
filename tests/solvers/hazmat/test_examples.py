from importlib.resources import files

import pytest

import netwright
from tests.support import solve_here


def test_river_city_is_proven_in_a_child_process():
    network = netwright.read(files("netwright") / "examples" / "river-city")
    plan = netwright.solve("hazmat", network)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(solve_here("hazmat", network, method="cycle-cuts").objective)
    assert plan.objective < 0.5 * plan.summary["unregulated_risk"]
    assert plan.summary["closed_links"] <= 12


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("albany-25-1", 64.36993),
        ("albany-25-2", 73.8975),
        ("albany-25-3", 85.733),
        ("albany-50-2", 182.4704),
        ("random-20-0.3-20", 25042),
        ("random-30-0.5-30", 13599),
    ],
)
def test_benchmarks_are_proven_at_their_known_optimum(shared, name, optimum):
    plan = solve_here("hazmat", netwright.read(shared / "benchmarks" / "hazmat" / name), time_limit=120)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))
    if name == "albany-25-1":
        assert plan.summary["unregulated_risk"] == pytest.approx(122.545, abs=1e-3)
