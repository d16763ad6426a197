"""The definition tried out in full, and small random cases to try it on."""

import random
from collections import Counter
from fractions import Fraction
from itertools import product

from netwright_solvers.core.network import Network
from tests.solvers.rules import keeps


def exact(number):
    return Fraction(str(number))


def simple_paths(links, node, end, seen=()):
    if node == end:
        yield ()
        return
    for row, link in enumerate(links):
        ways = [(link["source"], link["target"])] + [(link["target"], link["source"])] * (
            not link.get("directed")
        )
        for tail, head in ways:
            if tail == node and head not in (*seen, node):
                yield from ((row, *rest) for rest in simple_paths(links, head, end, (*seen, node)))


def least_cost(network):
    """The optimum, or None if there is no plan."""
    params = network.params
    links, demands = (
        [
            table.attributes(row) | {"source": table.source[row], "target": table.target[row]}
            for row in range(len(table))
        ]
        for table in (network.links, network.demands)
    )
    for link, directed in zip(links, network.links.directed, strict=True):
        link["directed"] = directed
    demands = [demand for demand in demands if demand["volume"]]
    paths = [list(simple_paths(links, demand["source"], demand["target"])) for demand in demands]
    volumes = [exact(demand["volume"]) for demand in demands]
    exactly = [
        {**card, "metric": exact(card["metric"]), "capacity": exact(card["capacity"])}
        for card in params["types"]
    ]

    def options(link):
        pin = link.get("pin_equipment_type")
        return [card for card in [None, *exactly] if pin in (None, card["name"] if card else "none")]

    def cost(cards):
        return sum(
            card["cost"]
            + card.get("cost_per_length", params.get("cost_per_length", 0)) * link.get("length", 0)
            for card, link in zip(cards, links, strict=True)
            if card
        )

    def works(cards):
        if not keeps(network, {"link.fitted": cards}):
            return False
        shortest = []
        for own in paths:
            lengths = {p: sum(cards[row]["metric"] for row in p) for p in own if all(cards[row] for row in p)}
            best = [path for path, length in lengths.items() if length == min(lengths.values())]
            if not best or (params.get("unique_paths") and len(best) > 1):
                return False
            shortest.append(best)
        for choice in product(*shortest):
            load = Counter()
            for path, volume in zip(choice, volumes, strict=True):
                load.update(dict.fromkeys(path, volume))
            if all(load[row] <= cards[row]["capacity"] for row in load):
                return True
        return False

    return next(
        (cost(cards) for cards in sorted(product(*map(options, links)), key=cost) if works(cards)), None
    )


OPTIONS = ("one-way", "lengths", "decimals", "pins", "unique_paths")


def mixture(seed):
    return [option for place, option in enumerate(OPTIONS) if seed >> place & 1]


def random_case(seed, options=(), *, nodes=4, links=6, demands=6, kinds=2, ends=None):
    """With parallel links, ties and tight capacities."""
    draw = random.Random(seed)
    tenth = 10 if "decimals" in options else 1
    types = [
        {
            "name": f"t{number}",
            "cost": draw.randint(0, 3) + 3 * number,
            "metric": draw.choice([1, 1, 2, 3, 7]) / tenth,
            "capacity": (draw.randint(3, 6) + 3 * number) / tenth,
        }
        for number in range(kinds)
    ]
    params = {"types": types, "unique_paths": "unique_paths" in options}
    if ends is None:
        ends = [(draw.randrange(node), node) for node in range(1, nodes)]
        ends += [draw.sample(range(nodes), 2) for _ in range(links - len(ends))]
    rows = [{"source": source, "target": target} for source, target in ends]
    for row in rows:
        if "one-way" in options:
            row["directed"] = draw.random() < 0.3
        if "lengths" in options:
            row["length"] = draw.choice([0, 1, 2.5, 9 * draw.random()])
        if "pins" in options and draw.random() < 0.25:
            row["pin_equipment_type"] = draw.choice(["none", *(card["name"] for card in types)])
    if "lengths" in options:
        params["cost_per_length"], types[-1]["cost_per_length"] = 0.5, 2
    pairs = [draw.sample(range(nodes), 2) for _ in range(demands)]
    wanted = [{"source": a, "target": b, "volume": draw.randint(0, 4) / tenth} for a, b in pairs]
    return Network.from_rows(rows, demands=wanted, params=params)
