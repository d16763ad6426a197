"""Small random cases, and their optimum from the definition: every set of links, every simple path."""

import random
from fractions import Fraction

from netwright_solvers.core.network import Network

OPTIONS = ("fixed_cost", "materials", "one_way", "zones", "pins", "max_closed", "worst")


def random_case(seed, options=(), nodes=6, links=11, demands=7):
    """Lengths are tenths, so that ties such as 0.1 + 0.2 = 0.3 abound. Parallel links and loops occur."""
    draw = random.Random(seed)
    ends = [(node, (node + 1) % nodes) for node in range(nodes)]
    ends += [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(links - nodes)]
    rows = []
    for number, (source, target) in enumerate(ends):
        tenths = draw.randint(1, 5)
        risk = max(0, draw.randint(0, 14) - 2 * tenths)
        row = {"id": f"l{number}", "source": source, "target": target, "length": tenths / 10, "risk": risk}
        if "fixed_cost" in options:
            row["fixed_cost"] = draw.choice([0, 2, 5, 11, 23])
        if "materials" in options and (number == 0 or draw.random() < 0.8):
            row["risk_acid"] = draw.randint(0, 9)
        if "one_way" in options:
            row["directed"] = draw.random() < 0.4
        if "pins" in options and draw.random() < 0.25:
            row["pin_hazmat_open"] = draw.random() < 0.7
        rows.append(row)
    shipments = [
        dict(zip(("source", "target"), draw.sample(range(nodes), 2), strict=True))
        | {
            "volume": draw.randint(1, 9),
            "material": draw.choice([None, "acid"]) if "materials" in options else None,
        }
        for _ in range(demands)
    ]
    places = [{"id": node, "through": "zones" not in options or draw.random() < 0.8} for node in range(nodes)]
    params = {"ties": "worst"} if "worst" in options else {}
    if "max_closed" in options:
        params["max_closed"] = draw.randint(0, 4)
    return {"links": rows, "nodes": places, "demands": shipments, "params": params}


def mixture(seed):
    draw = random.Random(seed)
    return [option for option in OPTIONS if draw.random() < 0.45]


def network_of(case):
    return Network.from_rows(
        case["links"], nodes=case["nodes"], demands=case["demands"], params=case["params"]
    )


def simple_paths(case, demand):
    """Each as (its links as bits, its length, its risk), in the carrier's order of preference."""
    through = {node["id"]: node["through"] for node in case["nodes"]}
    found = []

    def extend(node, seen, bits, length, risk):
        if node == demand["target"]:
            found.append((bits, length, risk))
        elif node == demand["source"] or through[node]:
            for number, link in enumerate(case["links"]):
                ways = [(link["source"], link["target"]), (link["target"], link["source"])]
                for tail, head in ways[: 1 if link.get("directed") else 2]:
                    if tail == node and head not in seen:
                        further = length + Fraction(str(link["length"]))
                        own = link.get(f"risk_{demand['material']}", link["risk"])
                        extend(head, seen | {head}, bits | 1 << number, further, risk + own)

    extend(demand["source"], {demand["source"]}, 0, 0, 0)
    sign = -1 if case["params"].get("ties") == "worst" else 1
    return sorted(found, key=lambda path: (path[1], sign * path[2]))


def objectives(case):
    """The objective of every feasible plan, by its closed links as bits."""
    links, found = case["links"], {}
    paths = [simple_paths(case, demand) for demand in case["demands"]]
    pins = [
        (number, link["pin_hazmat_open"]) for number, link in enumerate(links) if "pin_hazmat_open" in link
    ]
    for closed in range(2 ** len(links)):
        if closed.bit_count() > case["params"].get("max_closed", len(links)):
            continue
        if any(bool(closed >> number & 1) == pin for number, pin in pins):
            continue
        total = sum(
            link.get("fixed_cost", 0) for number, link in enumerate(links) if not closed >> number & 1
        )
        for demand, options in zip(case["demands"], paths, strict=True):
            risk = next((risk for bits, _, risk in options if not bits & closed), None)
            if risk is None:
                break
            total += demand["volume"] * risk
        else:
            found[closed] = total
    return found
