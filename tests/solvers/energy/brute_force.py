"""The energy problem by enumeration: every design, routed over lists of all its simple paths."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import linprog

from netwright_solvers.core.network import Network
from tests.solvers.rules import keeps


def random_case(seed, *, pins=False, nodes=5, links=7, demands=4):
    """Rows with parallel and one-way links, free equipment, ties, and capacities that often bind."""
    draw = random.Random(seed)
    ends = [(draw.randrange(node), node) for node in range(1, nodes)]
    ends += [draw.sample(range(nodes), 2) for _ in range(links - len(ends))]
    one_way, dear = draw.choice((0, 0, 0.25)), draw.choice((0, 1, 1, 6))
    sizes, metrics = (
        draw.choice(((6, 12), (4, 6, 12), (10,), (5, 7, 30))),
        draw.choice(((None,), (0.1, 0.2, 0.3))),
    )
    case = {
        "nodes": [{"id": f"n{node}", "power": draw.choice((0, 3, 8, 20))} for node in range(nodes)],
        "links": [
            {
                "id": f"l{row}",
                "source": f"n{source}",
                "target": f"n{target}",
                "directed": draw.random() < one_way,
                "capacity": draw.choice(sizes),
                "power": dear * draw.randint(0, 4),
                "power_per_unit": draw.choice((0, 0.1, 0.5, 2)),
                "metric": draw.choice(metrics),
            }
            for row, (source, target) in enumerate(ends)
        ],
        "demands": [],
    }
    endpoints = draw.sample(range(nodes), draw.randint(2, nodes))
    for row in range(demands):
        source, target = draw.sample(endpoints, 2)
        volume = draw.choice((0.5, 1, 2, 3, 4, 5))
        case["demands"].append(
            {"id": f"d{row}", "source": f"n{source}", "target": f"n{target}", "volume": volume}
        )
    for row in draw.sample(case["links"], 2) + draw.sample(case["nodes"], 1) if pins else ():
        row["pin_energy_awake"] = draw.random() < 0.65
    return case


def network_of(case):
    return Network.from_rows(case["links"], nodes=case["nodes"], demands=case["demands"])


def with_failures(seed, **shape):
    """A case with room for failures, risk groups that overlap, and demands in two matrices."""
    case, draw = random_case(seed, **{"nodes": 4, "links": 7, **shape}), random.Random(f"failures {seed}")
    for link in case["links"]:
        link["srlg"] = draw.choice((None, "duct", "bridge, east", "duct; bridge, east", "tunnel"))
    case["links"][0]["srlg"] = "duct"
    for row, demand in enumerate(case["demands"]):
        demand["matrix"] = ("day", "night")[row % 2]
    return case


def least_power(case, routing="multipath", link_sleep=True, max_utilization=1, ruled=None, **demanded):
    """None if there is no plan. `routing="free"` lets the operator choose the routes, which is the wrong answer."""
    best, names = None, sorted({demand.get("matrix") for demand in case["demands"]})
    matrices = [case | {"demands": [d for d in case["demands"] if d.get("matrix") == name]} for name in names]
    for fixed, links in sorted(designs(case, link_sleep, ruled), key=lambda design: design[0]):
        if best is not None and fixed >= best:
            break
        if not demanded.get("redundant") or is_redundant(case, links):
            traffic = [traffic_power(matrix, links, routing, max_utilization) for matrix in matrices]
            better = None not in traffic and (best is None or fixed + np.mean(traffic) < best)
            if better and all(survives(matrix, links, routing, **demanded) for matrix in matrices):
                best = fixed + np.mean(traffic)
    return best


def designs(case, link_sleep, ruled=None):
    """`ruled` is the same case as a network with rules."""
    endpoints = {demand[end] for demand in case["demands"] for end in ("source", "target")}
    least = {}
    for nodes in subsets(case["nodes"]):
        ids = {node["id"] for node in nodes}
        possible = [link for link in case["links"] if {link["source"], link["target"]} <= ids]
        for links in (subsets(possible) if link_sleep else [possible]) if endpoints <= ids else ():
            awake = ids | {link["id"] for link in links}
            rows = case["nodes"] + case["links"]
            asleep = {
                f"{kind}.asleep": [row["id"] not in awake for row in case[f"{kind}s"]]
                for kind in ("node", "link")
            }
            if all(row.get("pin_energy_awake") in (None, row["id"] in awake) for row in rows) and (
                ruled is None or keeps(ruled, asleep)
            ):
                design, key = (sum(row["power"] for row in nodes + links), links), frozenset(awake - ids)
                least[key] = min(design, least.get(key, design), key=lambda design: design[0])
    return least.values()


def failures(case, kinds):
    """The ids of the links that each takes out."""
    found = {}
    for link in case["links"]:
        names = {
            "links": [f"link:{link['id']}"],
            "routers": [f"router:{link[end]}" for end in ("source", "target")],
            "groups": [f"group:{name.strip()}" for name in (link.get("srlg") or "").split(";") if name],
        }
        for name in (name for kind in kinds for name in names[kind]):
            found.setdefault(name, set()).add(link["id"])
    return found


def after(case, links, failed, routing):
    """The demands that still have a path, and the peak utilisation."""
    left = [link for link in links if link["id"] not in failed]
    served = [(d, found) for d in case["demands"] if (found := paths(left, d["source"], d["target"]))]
    ids, capacity = [demand["id"] for demand, _ in served], {link["id"]: link["capacity"] for link in left}
    if routing == "ecmp" or not served:
        load = Counter()
        for amount, path in (
            flow for demand, found in served for flow in equal_shares(case, demand["volume"], found)
        ):
            load.update({(link["id"], near): amount for link, near in path})
        return ids, max((amount / capacity[id_] for (id_, _), amount in load.items()), default=0)
    columns = [
        (demand, {(link["id"], near) for link, near in path}) for demand, found in served for path in found
    ]
    arcs = sorted(set().union(*(crossed for _, crossed in columns)))
    rows = [[*(arc in crossed for _, crossed in columns), -capacity[arc[0]]] for arc in arcs]
    whole = [[*(own is demand for own, _ in columns), 0] for demand, _ in served]
    volumes = [demand["volume"] for demand, _ in served]
    return ids, linprog([0] * len(columns) + [1], rows, [0] * len(arcs), whole, volumes).fun


def survives(case, links, routing, survive=(), failure_utilization=1, **_):
    for failed in failures(case, survive).values():
        (served, peak), (usual, usual_peak) = (
            after(case, own, failed, routing) for own in (links, case["links"])
        )
        if served != usual or peak > max(failure_utilization, usual_peak) + 1e-9:
            return False
    return True


def subsets(rows):
    return [
        [row for row, keep in zip(rows, kept, strict=True) if keep]
        for kept in product((0, 1), repeat=len(rows))
    ]


def paths(links, source, target, visited=()):
    """Every simple path, as a list of (link, the node that it is entered from)."""
    if source == target:
        return [[]]
    found = []
    for link in links:
        for near, far in [(link["source"], link["target"]), (link["target"], link["source"])][
            : 2 - link["directed"]
        ]:
            if near == source and far not in visited:
                found += [[(link, near), *rest] for rest in paths(links, far, target, (*visited, source))]
    return found


def is_redundant(case, links):
    def survives(links, failed, demand):
        return bool(paths([link for link in links if link is not failed], demand["source"], demand["target"]))

    return all(
        survives(links, failed, demand) or not survives(case["links"], failed, demand)
        for failed, demand in product(links, case["demands"])
    )


def traffic_power(case, links, routing, max_utilization):
    options = [paths(links, demand["source"], demand["target"]) for demand in case["demands"]]
    if not all(options):
        return None
    volumes = [demand["volume"] for demand in case["demands"]]
    limit = {link["id"]: max_utilization * link["capacity"] + 1e-9 for link in links}

    def power(flows):
        load = Counter()
        for amount, path in flows:
            load.update({(link["id"], near): amount for link, near in path})
        if all(amount <= limit[id_] for (id_, _), amount in load.items()):
            return sum(amount * along(path, "power_per_unit") for amount, path in flows)
        return None

    if routing == "ecmp":
        return power(
            [flow for pair in zip(volumes, options, strict=True) for flow in equal_shares(case, *pair)]
        )
    if routing == "single-path":
        fitting = [
            (sum(Fraction(1, link["capacity"]) for path in choice for link, _ in path), found)
            for choice in product(*options)
            if (found := power(list(zip(volumes, choice, strict=True)))) is not None
        ]
        return min(fitting)[1] if fitting else None
    return split_power(volumes, options, limit, obey=routing != "free")


def along(path, attribute):
    return sum(link[attribute] for link, _ in path)


def equal_shares(case, volume, options):
    largest = max(link["capacity"] for link in case["links"])
    lengths = [
        sum(Fraction(str(link["metric"] or round(largest / link["capacity"]))) for link, _ in p)
        for p in options
    ]
    shortest = [path for path, length in zip(options, lengths, strict=True) if length == min(lengths)]
    hops = Counter(near for near, _ in {(near, link["id"]) for path in shortest for link, near in path})
    return [(volume / np.prod([hops[near] for _, near in path]), path) for path in shortest]


def split_power(volumes, options, limit, obey, most_utilization=None):
    columns = [(demand, path) for demand, found in enumerate(options) for path in found]
    crossed = [{(link["id"], near) for link, near in path} for _, path in columns]
    arcs = sorted(set().union(*crossed))
    rows, room = [[arc in used for used in crossed] for arc in arcs], [limit[id_] for id_, _ in arcs]
    whole = [[demand == own for own, _ in columns] for demand in range(len(volumes))]
    utilization = [sum(1 / link["capacity"] for link, _ in path) for _, path in columns]
    if obey:
        first = linprog(utilization, rows, room, whole, volumes)
        if not first.success:
            return None
        most_utilization = first.fun + 1e-10
    if most_utilization is not None:
        rows, room = [*rows, utilization], [*room, most_utilization]
    return linprog([along(path, "power_per_unit") for _, path in columns], rows, room, whole, volumes).fun
