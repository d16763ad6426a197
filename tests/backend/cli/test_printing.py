"""What the commands say, in this process."""

import pytest

import netwright
from netwright.cli.importing import likeliest_problem
from netwright.cli.report import report
from netwright.formats.report import readiness
from netwright_solvers.core.network import Network


@pytest.mark.parametrize(
    ("example", "problem"),
    [
        ("ore-line", "build"),
        ("river-city", "hazmat"),
        ("backbone", "energy"),
        ("campus", "tree"),
        ("town", "influence"),
        ("growers", "reach"),
        ("depots", "supply"),
    ],
)
def test_an_import_suggests_the_problem_that_the_data_is_for(example, problem):
    assert likeliest_problem(readiness(netwright.read(f"example:{example}"))) == problem


def test_a_plan_marks_thousands_and_names_what_has_only_a_number(capsys):
    network = Network.from_rows(
        [{"source": "1", "target": "2", "directed": True, "probability": 0.5}],
        nodes=[{"id": "1", "name": "Ada"}, {"id": "2"}],
    )
    seeds = {"nodes": {"1": {"seed": True}, "2": {"seed": False}}}
    plan = netwright.evaluate("reach", network, seeds, params={"max_seeds": 1, "samples": 12000})
    report(plan, network, as_json=False)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"Size of the sample 12,000", "1 Ada true 1"} <= set(lines)
    assert 0 < plan.summary["margin"] == float(f"{plan.summary['margin']:.2g}")
