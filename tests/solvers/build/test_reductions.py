"""The presolve, and the order that it puts on parallel jobs."""

import random
from itertools import product

import numpy as np
import pytest
from ortools.graph.python import max_flow

from netwright_solvers.core.network import Network
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.model.programme import programme_of
from tests.solvers.build.brute_force import mixture, random_case
from tests.support import case_of, solve_here


def sidings(seed):
    """Two mines feed a junction, which feeds two ports. Candidates from the mines, or to the ports, are parallel."""
    draw = random.Random(seed)
    links = [{"source": "s", "target": mine, "capacity": draw.choice([4, 50, 50])} for mine in "ab"]
    links += [{"source": port, "target": "t", "capacity": "unlimited"} for port in "yz"]
    links = [link | {"candidate": False, "directed": True} for link in links]
    for row, (u, v) in enumerate(["aj", "bj", "aj", "bj", "jy", "jz", "jy"]):
        link = {
            "id": f"job{row}",
            "source": u,
            "target": v,
            "capacity": draw.randint(1, 6),
            "candidate": True,
        }
        extras = {"duration": 2, "cost": 5, "earliest": 3, "directed": True}
        extras |= dict.fromkeys(["after", "excludes"], f"job{draw.randrange(row)}") if row > 4 else {}
        links.append(link | {name: value for name, value in extras.items() if draw.random() < 0.2})
    options = {"crews": 2, "budget": 2, "discount": 0.1}
    params = {name: value for name, value in options.items() if draw.random() < 0.3}
    return Network.from_rows(links, params={"source": "s", "sink": "t", "horizon": 6, **params})


def flow_of(network, built):
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(network.tail, network.head, network.capacity * built[network.job])
    solver.solve(SOURCE, SINK)
    return solver.optimal_flow()


def test_the_reduced_network_has_the_same_flow_whatever_is_built():
    for network in [
        *map(sidings, range(10)),
        *(random_case(seed, mixture(seed), 5)[0] for seed in range(30)),
    ]:
        instance = case_of("build", network).instance
        programme, throughput = programme_of(instance, ()), Throughput(instance.graph)
        possible = programme.terms.release <= programme.terms.latest
        for chosen in product([False, True], repeat=len(instance.jobs)):
            built = np.append(possible & chosen, True)
            assert flow_of(programme.network, built) == throughput.flow(built[instance.job_of])


def test_links_that_never_bind_are_contracted_and_the_larger_parallel_job_comes_first():
    links = [
        ("s", "a", 9, False),
        ("s", "b", 9, False),
        ("a", "j", 2, True),
        ("b", "j", 3, True),
        ("j", "t", 4, False),
    ]
    rows = [dict(zip(("source", "target", "capacity", "candidate"), link, strict=True)) for link in links]
    network = Network.from_rows(
        [row | {"directed": True} for row in rows], params={"source": "s", "sink": "t"}
    )
    programme = programme_of(case_of("build", network).instance, ())
    assert (programme.network.nodes, programme.dominator.tolist()) == (3, [1, -1])


def test_ordering_parallel_jobs_loses_no_schedule():
    networks = [sidings(seed) for seed in range(20)]
    ordered = [
        one for one in networks if programme_of(case_of("build", one).instance, ()).dominator.max() >= 0
    ]
    assert len(ordered) >= 10
    for network in ordered:
        plan, whole = (solve_here("build", network, method=method) for method in ("auto", "period-indexed"))
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(whole.objective))
