"""Small random supply problems, and their optimum from trying every flow on every link."""

import math
import random
from itertools import combinations

import numpy as np

from netwright_solvers.core.network import Network
from tests.solvers.agreement import amounts, shape
from tests.solvers.rules import keeps, with_random_rules


def random_case(seed, *, tree, pins=False):
    """With parallel links and loops, free links, idle sites and fractional demands, and now and then in pieces."""
    draw = random.Random(seed)
    size = draw.randint(2, 6)
    pairs = list(combinations(range(size), 2))
    ends = [*draw.sample(pairs, min(len(pairs), 7)), (draw.randrange(size), draw.randrange(size))]
    links = [{"source": a, "target": b, "cost": draw.choice([0, 0.5, 1, 2, 2, 3, 5, 11])} for a, b in ends]
    for link in draw.sample(links[:-1], min(len(links) - 1, draw.randint(1, 3))) if pins else ():
        link["pin_supply_flow"] = draw.randint(0, 2)
    nodes = [{"id": node, "demand": draw.choice([0, 1, 2, 2.5, 3, 4])} for node in range(size)]
    return Network.from_rows(links, nodes=nodes, params={"tree": tree})


def shaped_case(seed):
    draw = random.Random(seed)
    size, ends = shape(seed, 14)
    cost, demand = amounts(draw), amounts(draw)
    links = [{"source": a, "target": b, "cost": cost()} for a, b in ends]
    nodes = [{"id": node, "demand": demand()} for node in range(size)]
    network = Network.from_rows(links, nodes=nodes, params={"tree": draw.random() < 0.5})
    return with_random_rules(network, "supply", seed) if draw.random() < 0.3 else network


def optimum(network):
    """None if there is no plan."""
    links, size = network.links, len(network.nodes)
    demand = np.array(network.nodes.column("demand"))
    options = [
        [pin]
        if pin is not None
        else [0]
        if a == b
        else range(max(1, math.ceil(max(demand[a], demand[b]))) + 1)
        for a, b, pin in zip(links.source, links.target, links.column("pin_supply_flow"), strict=True)
    ]
    flows = np.stack(np.meshgrid(*options), axis=-1).reshape(-1, len(links))
    flows = flows[(flows @ (np.eye(size)[links.source] + np.eye(size)[links.target]) >= demand).all(axis=1)]
    if network.params["tree"]:
        flows = flows[(flows > 0).sum(axis=1) == size - 1]
    if "rules" in network.params:
        supports, back = np.unique(flows > 0, axis=0, return_inverse=True)
        flows = flows[np.array([keeps(network, {"link.used": used}) for used in supports], bool)[back]]
    reached = np.zeros((len(flows), size), dtype=bool)
    reached[:, 0] = True
    for _ in range(size):
        for link, (a, b) in enumerate(zip(links.source, links.target, strict=True)):
            spreads = (flows[:, link] > 0) & (reached[:, a] | reached[:, b])
            reached[:, a] |= spreads
            reached[:, b] |= spreads
    return min((flows[reached.all(axis=1)] @ links.column("cost")).tolist(), default=None)
