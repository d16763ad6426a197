"""The definition by enumerating every outcome, and small random networks to try it on."""

import random
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np

from netwright_solvers.core.network import Network
from tests.solvers import agreement
from tests.solvers.rules import keeps, with_random_rules
from tests.support import case_of


def network_of(draw, size, ends, **params):
    value, cost = agreement.amounts(draw), agreement.amounts(draw)
    chances = draw.choice([[None], [0.1, 0.3, 0.5], [None, 0, 0.2, 0.7, 1]])
    links = [
        {"source": a, "target": b, "directed": draw.random() < 0.7, "probability": draw.choice(chances)}
        for a, b in ends
    ]
    pins = {node: draw.random() < 0.4 for node in draw.sample(range(size), draw.choice([0, 0, 2]))}
    nodes = [
        {"id": n, "value": value(), "seed_cost": cost(), "pin_reach_seed": pins.get(n)} for n in range(size)
    ]
    limits = {
        "max_seeds": draw.randint(1, max(3, size // 6)),
        "budget": round(sum(cost() for _ in range(3)), 2),
    }
    limits = draw.choice([limits, *({name: most} for name, most in limits.items())])
    return Network.from_rows(links, nodes=nodes, params=limits | params)


def random_case(seed, **params):
    """Loops and parallel links come up by themselves."""
    draw = random.Random(seed)
    size = draw.randint(5, 7)
    return network_of(
        draw, size, [draw.choices(range(size), k=2) for _ in range(draw.randint(5, 8))], **params
    )


def shaped_case(seed):
    draw = random.Random(seed)
    network = network_of(draw, *agreement.shape(seed, 45), samples=draw.choice([500, 8000]))
    return with_random_rules(network, "reach", seed) if draw.random() < 0.4 else network


def chances(network):
    """A function from seeds to each node's exact chance of hearing."""
    links, arcs = network.links, []
    for a, b, directed, given in zip(
        links.source, links.target, links.directed, links.column("probability"), strict=True
    ):
        arcs += [(a, b, given), (b, a, given)][: 0 if a == b else 1 if directed else 2]
    into, outcome = Counter(head for _, head, _ in arcs), np.arange(2 ** len(arcs))
    live, weight = [outcome >> place & 1 == 1 for place in range(len(arcs))], 1.0
    for crossed, (_, head, given) in zip(live, arcs, strict=True):
        probability = 1 / into[head] if given is None else given
        weight = weight * np.where(crossed, probability, 1 - probability)

    def of(seeds):
        heard = np.zeros((len(network.nodes), len(outcome)), bool)
        heard[list(seeds)] = True
        for _ in heard:
            for crossed, (tail, head, _) in zip(live, arcs, strict=True):
                heard[head] |= heard[tail] & crossed
        return heard @ weight

    return of


def choices(network):
    """Every set of seeds within the limits, the pins and the rules."""
    nodes, params = range(len(network.nodes)), network.params
    cost, pins = network.nodes.column("seed_cost"), network.nodes.column("pin_reach_seed")
    for number in range(params.get("max_seeds", len(nodes)) + 1):
        for seeds in combinations(nodes, number):
            flags = [node in seeds for node in nodes]
            affordable = sum(cost[node] for node in seeds) <= params.get("budget", np.inf) + 1e-9
            pinned = all(pin in (None, flag) for pin, flag in zip(pins, flags, strict=True))
            if affordable and pinned and keeps(network, {"node.seed": flags}):
                yield list(seeds)


def optimum(network):
    """In the sample, which is drawn here without the rules."""
    sample = case_of("reach", replace(network, params=network.params | {"rules": []})).instance.sample
    sets = sample.sets.toarray()
    return max(
        (sample.unit * sample.weight @ sets[:, seeds].any(1) for seeds in choices(network)), default=None
    )
