"""Small random tree problems, and their optimum from trying every set of n − 1 links."""

import random
from itertools import combinations

from netwright_solvers.core.network import Network
from tests.solvers import agreement, rules

OPTIONS = ("lengths", "sparse", "degree", "max_degree", "diameter", "pins")


def random_case(seed, options, nodes=None):
    draw = random.Random(seed)
    size = nodes or draw.randint(2, 6)
    pairs = list(combinations(range(size), 2))
    ends = pairs
    if "sparse" in options:  # With parallel links and loops, and now and then in pieces.
        ends = draw.sample(pairs, min(len(pairs), size + 2))
        ends += [(draw.randrange(size), draw.randrange(size)) for _ in range(2)]
    links = [
        {
            "source": a,
            "target": b,
            "length": draw.choice([0, 0.1, 0.3, 1, 1, 2.5, 4, 7]) if "lengths" in options else 2,
        }
        for a, b in ends
    ]
    rows = [{"id": node} for node in range(size)]
    if "degree" in options:
        code = [draw.randrange(size) for _ in range(size - 2)]
        for row in rows if seed % 3 else rows[::2]:
            row["degree"] = 1 + code.count(row["id"])
    if "max_degree" in options:
        for row in rows:
            row["max_degree"] = max(row.get("degree", 1), draw.choice([1, 2, 2, 3, 9]))
    if "pins" in options:
        for link in draw.sample(links, min(len(links), 3)):
            link["pin_tree_chosen"] = draw.random() < 0.5
    demands = [
        {
            "source": draw.randrange(size),
            "target": draw.randrange(size),
            "volume": draw.choice([0, 0.5, 1, 3, 8, 20]),
        }
        for _ in range(draw.choice([1, size, size * size]))
    ]
    params = {"max_diameter": draw.randint(2, 4)} if "diameter" in options else {}
    return Network.from_rows(links, nodes=rows, demands=demands, params=params)


def shaped_case(seed):
    """Too large for brute force, with any of the options."""
    draw = random.Random(seed)
    size, ends = agreement.shape(seed, draw.randint(9, 12))
    length, volume = agreement.amounts(draw), agreement.amounts(draw)
    links = [{"source": a, "target": b, "length": length()} for a, b in ends]
    for link in draw.sample(links, draw.choice([0, 0, 2])):
        link["pin_tree_chosen"] = draw.random() < 0.5
    nodes = [{"id": node, "max_degree": draw.choice([2, 3, 3, 4, 9])} for node in range(size)]
    nodes = nodes if draw.random() < 0.5 else [{"id": node} for node in range(size)]
    if draw.random() < 0.3:
        draw.choice(nodes).update(degree=2)
    pairs = draw.sample(list(combinations(range(size), 2)), draw.choice([3, size, 3 * size // 2]))
    demands = [{"source": a, "target": b, "volume": volume()} for a, b in pairs]
    params = {"max_diameter": draw.randint(4, 8)} if draw.random() < 0.3 else {}
    network = Network.from_rows(links, nodes=nodes, demands=demands, params=params)
    return rules.with_random_rules(network, "tree", seed) if draw.random() < 0.4 else network


def optimum(network):
    """None if there is no tree."""
    size, table = len(network.nodes), network.links
    links = [
        (int(table.source[row]), int(table.target[row]), table.attributes(row)) for row in range(len(table))
    ]
    limits = [network.nodes.attributes(node) for node in range(size)]
    demands = list(
        zip(network.demands.source, network.demands.target, network.demands.column("volume"), strict=True)
    )
    pins = {row: link[2]["pin_tree_chosen"] for row, link in enumerate(links) if "pin_tree_chosen" in link[2]}
    costs = []
    for tree in combinations(range(len(links)), size - 1):
        around = [[] for _ in range(size)]
        for a, b, link in (links[row] for row in tree):
            around[a].append((b, link.get("length", 1)))
            around[b].append((a, link.get("length", 1)))
        if any((row in tree) != pin for row, pin in pins.items()) or any(
            len(own) != limit.get("degree", len(own)) or len(own) > limit.get("max_degree", size)
            for own, limit in zip(around, limits, strict=True)
        ):
            continue
        chosen = [row in tree for row in range(len(links))]
        if len(_walk(around, 0)) == size and rules.keeps(network, {"link.chosen": chosen}):
            ways = [_walk(around, node) for node in range(size)]
            if max(hops for way in ways for hops, _ in way.values()) <= network.params.get(
                "max_diameter", size
            ):
                costs.append(sum(volume * ways[a][b][1] for a, b, volume in demands))
    return min(costs, default=None)


def _walk(around, start):
    seen, queue = {start: (0, 0)}, [start]
    for node in queue:
        for other, length in around[node]:
            if other not in seen:
                seen[other] = seen[node][0] + 1, seen[node][1] + length
                queue.append(other)
    return seen
