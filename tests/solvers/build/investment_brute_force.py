"""Demands, money, closures and scenarios by their definition: every start of every job, and flows on listed paths."""

import math
import random
from dataclasses import replace
from functools import cache

import networkx
from scipy.optimize import linprog

from netwright_solvers.core.network import Network
from tests.solvers.build import brute_force

OPTIONS = ("demands", "windows", "npv", "closures", "scenarios")


def random_case(seed, options, candidates=3):
    """`options` may also hold those of a flow from a source to a sink."""
    _, (links, nodes, params) = brute_force.random_case(seed, options, candidates)
    draw, demands = random.Random(f"investment {seed}{options}"), []
    params["horizon"] = min(6, params.get("horizon", 6))
    if {"demands", "windows", "scenarios"} & set(options):
        del params["source"], params["sink"]
        for row, (u, v) in enumerate(draw.choices(["st", "st", "at", "sb", "ba", "ac", "ct", "tb"], k=5)):
            demands.append({"id": f"d{row}", "source": u, "target": v, "volume": draw.randint(0, 18) / 2})
    for row, demand in enumerate(demands):
        if "windows" in options or "closures" in options:
            demand["begins"], demand["ends"] = sorted(draw.choices(range(1, 8), k=2))
            demand[draw.choice(["begins", "ends", "neither"])] = None
        if "npv" in options:
            demand["value"] = draw.choice([None, 0, 0.02, 0.05, 0.3])
        if "scenarios" in options:
            demand["matrix"] = ["low", "high", None, "high", draw.choice(["low", "unused"])][row]
    for link in links[:candidates] if "closures" in options else ():
        link["closes"] = [other["id"] for other in draw.sample(links, draw.randint(1, 2))]
        link["closed_share"] = draw.choice([None, None, 0, 0.25, 0.6])
    if "npv" in options:
        params |= {"objective": "npv", "value": 0.04}
    if "scenarios" in options:
        params["scenarios"] = {"low": 0.3, "high": 0.7}
    network = Network.from_rows(links, nodes=nodes, demands=demands)
    return replace(network, params=params), (links, nodes, demands, params)


def most_value(capacity, links, nodes, wanted):
    """`wanted` has (sources, targets, volume, value). Each simple path is a variable."""
    graph = networkx.MultiDiGraph()
    graph.add_nodes_from(node["id"] for node in nodes)
    for link in (link for link in links if capacity[link["id"]]):
        graph.add_edge(link["source"], link["target"], link["id"])
        if not link["directed"]:
            graph.add_edge(link["target"], link["source"], link["id"])
    paths = [
        ({place, u, *(end for _, end, _ in path), *(id_ for _, _, id_ in path)}, value)
        for place, (sources, targets, _, value) in enumerate(wanted)
        for u in sources
        for v in targets
        for path in networkx.all_simple_edge_paths(graph, u, v)
    ]
    limits = capacity | {node["id"]: node.get("capacity", math.inf) for node in nodes}
    limits |= {place: volume for place, (_, _, volume, _) in enumerate(wanted)}
    limits = {name: most for name, most in limits.items() if most < math.inf}
    if not paths:
        return 0.0
    rows = [[name in uses for uses, _ in paths] for name in limits]
    return -linprog([-value for _, value in paths], rows, list(limits.values())).fun


def objective_of(links, nodes, demands, params):
    """The objective, as a function of the jobs' starts."""
    job = {link["id"]: link.get("project") or link["id"] for link in links if link["candidate"]}
    new = [link for link in links if link["candidate"]]
    duration = {
        name: max(link["duration"] for link in new if job[link["id"]] == name) for name in job.values()
    }
    npv, best = (
        "objective" in params,
        cache(lambda limits, wanted: most_value(dict(limits), links, nodes, wanted)),
    )

    def wanted(t, scenario):
        if "source" in params:
            return (
                (tuple(params["source"]), tuple(params["sink"]), math.inf, params["value"] if npv else 1),
            )
        return tuple(
            (
                d["source"],
                d["target"],
                d["volume"],
                1 if not npv else params["value"] if d["value"] is None else d["value"],
            )
            for d in demands
            if (d.get("begins") or 1) <= t <= (d.get("ends") or t) and d.get("matrix") in (None, scenario)
        )

    def capacity(link, start, t):
        if link["candidate"] and start.get(job[link["id"]], math.inf) + duration[job[link["id"]]] > t:
            return 0
        working = [w for w in new if 0 <= t - start.get(job[w["id"]], math.inf) < duration[job[w["id"]]]]
        shares = [w["closed_share"] for w in working if link["id"] in w.get("closes", ())]
        share = max((1 if share is None else share for share in shares), default=0)
        return 0 if share == 1 else link["capacity"] * (1 - share)

    def objective(start):
        def weight(t):
            return (1 + params.get("discount", 0)) ** (1 - t)

        carried = sum(
            weight(t)
            * chance
            * best(tuple((link["id"], capacity(link, start, t)) for link in links), wanted(t, name))
            for t in range(1, params["horizon"] + 1)
            for name, chance in params.get("scenarios", {None: 1}).items()
        )
        return carried - npv * sum(
            weight(start[job[w["id"]]]) * w["cost"] for w in new if job[w["id"]] in start
        )

    return objective


def best_objective(links, nodes, demands, params, ruled=None):
    return brute_force.best_objective(
        links, nodes, params, ruled, objective_of(links, nodes, demands, params)
    )
