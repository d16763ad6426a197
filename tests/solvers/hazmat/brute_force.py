"""Small random cases, and their optimum from the definition: every set of links, every simple path."""

import random
from fractions import Fraction
from itertools import product

import numpy as np

from netwright_solvers.core.network import Network
from tests.solvers.rules import keeps

OPTIONS = ("fixed_cost", "materials", "one_way", "zones", "pins", "max_closed", "worst")
BEYOND_THE_THESIS = ("classes", "max_detour", "max_risk")


def random_case(seed, options=(), nodes=6, links=11, demands=7):
    """Lengths are tenths, so that ties such as 0.1 + 0.2 = 0.3 abound. Parallel links and loops occur."""
    draw, classes = (
        random.Random(seed),
        ["acid", "fuel", "salt"][: 2 + seed % 2] if "classes" in options else [],
    )
    if classes:
        nodes, links = min(nodes, 5), min(links, 10 - len(classes))
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(links - nodes)]
    if "pairs" in options:
        ends = [pair for a, b in [*ends[:4], (4, 0), (0, 2)] for pair in ((a, b), (b, a))][:links]
    rows = []
    for number, (source, target) in enumerate(ends):
        tenths = draw.randint(1, 5)
        risk = max(0, draw.randint(0, 14) - 2 * tenths)
        row = {"id": f"l{number}", "source": source, "target": target, "length": tenths / 10, "risk": risk}
        if "fixed_cost" in options:
            row["fixed_cost"] = draw.choice([0, 2, 5, 11, 23])
        if "materials" in options and (number == 0 or draw.random() < 0.8):
            row["risk_acid"] = draw.randint(0, 9)
        if "one_way" in options or "pairs" in options:
            row["directed"] = draw.random() < 0.4 or "pairs" in options
        if "max_risk" in options and draw.random() < 0.4:
            row["max_risk"] = risk * draw.randint(0, 3 * demands)
        if "pins" in options and draw.random() < 0.25:
            row["pin_hazmat_open"] = draw.random() < 0.7
        rows.append(row)
    shipments = [
        dict(zip(("source", "target"), draw.sample(range(nodes), 2), strict=True))
        | {
            "volume": draw.randint(1, 9),
            "material": draw.choice(classes or [None, "acid"]) if "materials" in options or classes else None,
        }
        for _ in range(demands)
    ]
    places = [{"id": node, "through": "zones" not in options or draw.random() < 0.8} for node in range(nodes)]
    params = {"ties": "worst"} if "worst" in options else {}
    if "max_closed" in options:
        params["max_closed"] = draw.randint(0, 4)
    if "max_detour" in options:
        params["max_detour"] = draw.choice([0, 0.25, 0.5, 1, 2])
    params |= {"classes": classes} if classes else {}
    return {"links": rows, "nodes": places, "demands": shipments, "params": params}


def mixture(seed, options=OPTIONS + BEYOND_THE_THESIS):
    draw = random.Random(seed)
    return [option for option in options if draw.random() < 0.4]


def network_of(case):
    return Network.from_rows(
        case["links"], nodes=case["nodes"], demands=case["demands"], params=case["params"]
    )


def simple_paths(network, demand):
    """Each as (its length, its risk, the risk on each of its links), in the carrier's order of preference."""
    links, found = network.links, []
    source, target = network.demands.source[demand], network.demands.target[demand]
    material, rows = network.demands.column("material")[demand], [*map(links.attributes, range(len(links)))]

    def extend(node, seen, length, risks):
        if node == target:
            found.append((length, sum(risks.values()), risks))
        elif node == source or network.nodes.column("through")[node]:
            for number, link in enumerate(rows):
                ways = [
                    (links.source[number], links.target[number]),
                    (links.target[number], links.source[number]),
                ]
                for tail, head in ways[: 1 if links.directed[number] else 2]:
                    if tail == node and head not in seen:
                        own = {number: link.get(f"risk_{material}", link["risk"])}
                        extend(head, seen | {head}, length + Fraction(str(link["length"])), risks | own)

    extend(source, {source}, 0, {})
    sign = -1 if network.params.get("ties") == "worst" else 1
    return sorted(
        found,
        key=lambda path: (
            path[0],
            sum(not rows[link]["length"] for link in path[2]),
            sign * path[1],
            [sign * link for link in reversed(path[2])],
        ),
    )


def objectives(network):
    """The objective of every feasible plan, by the number of classes to which each link is closed."""
    params, column = network.params, network.links.column
    classes = params.get("classes", [None])
    options = [
        {True: [0], False: [len(classes)]}.get(pin, range(len(classes) + 1))
        for pin in column("pin_hazmat_open")
    ]
    level = np.array(list(product(*options)))
    level = level[(level > 0).sum(axis=1) <= params.get("max_closed", np.inf)]
    load, feasible = np.zeros(level.shape), np.ones(len(level), bool)
    for demand, volume in enumerate(network.demands.column("volume")):
        rank = classes.index(network.demands.column("material")[demand]) if "classes" in params else 0
        paths, waiting = simple_paths(network, demand), feasible.copy()
        for length, _, risks in paths:
            if "max_detour" not in params or length <= paths[0][0] * (
                1 + Fraction(str(params["max_detour"]))
            ):
                takes = waiting & (level[:, list(risks)] <= rank).all(axis=1)
                load[np.ix_(takes, list(risks))] += volume * np.array(list(risks.values()))
                waiting &= ~takes
        feasible &= ~waiting
    feasible &= (load <= [np.inf if most is None else most for most in column("max_risk")]).all(axis=1)
    total = load.sum(axis=1) + (level < len(classes)) @ np.array([cost or 0 for cost in column("fixed_cost")])
    plans = dict(zip(map(tuple, level[feasible].tolist()), total[feasible].tolist(), strict=True))
    if "rules" not in params:
        return plans
    bans = {plan: tuple(map(bool, plan)) for plan in plans}
    kept = {closed: keeps(network, {"link.closed": closed}) for closed in set(bans.values())}
    return {plan: value for plan, value in plans.items() if kept[bans[plan]]}


def optimum(network):
    return min(objectives(network).values(), default=None)


def levels(plan):
    return tuple(len(link["closed_to"]) or int(not link["open"]) for link in plan.links.values())
