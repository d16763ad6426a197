"""The definition by enumeration, with exact fractions, and small random networks to try it on."""

import random
from fractions import Fraction
from itertools import combinations

from netwright_solvers.core.network import Network
from tests.solvers import agreement
from tests.solvers.rules import keeps, with_random_rules


def network_of(links, costs, **pins):
    """Links are (source, target, sign, delay[, directed]); costs give each node (seed cost, penalty)."""
    keys = ("source", "target", "sign", "delay", "directed")
    nodes = [
        {"id": id_, "seed_cost": cost, "penalty": penalty, "pin_influence_seed": pins.get(id_)}
        for id_, (cost, penalty) in costs.items()
    ]
    return Network.from_rows([dict(zip(keys, link, strict=False)) for link in links], nodes=nodes)


def random_case(seed, *options, most=8):
    """Loops, parallel links, zeros and ties come up by themselves; `options` add what they name."""
    draw = random.Random(f"{seed} {options}")
    ids = [f"n{node}" for node in range(draw.randint(most - 3, most))]
    delays = draw.choice([[1], [1, 2], [0.1, 0.2, 0.3], range(5, 26)])
    signs = draw.choice([[1, 1, 1, -1], [1, -1], [1, -1, -1, -1], [1, 1, -1, -1, 0]])
    links = [
        (
            *draw.choices(ids, k=2),
            draw.choice(signs),
            draw.choice(delays),
            "one-way" in options and draw.random() < 0.6,
        )
        for _ in range(draw.randint(len(ids), 3 * len(ids)))
    ]
    dearest = draw.choice([10, 30])
    costs = {id_: (draw.randint(0, dearest) / 2, draw.randint(0, 12) / 2) for id_ in ids}
    pins = {id_: draw.random() < 0.3 for id_ in draw.sample(ids, 3)} if "pins" in options else {}
    params = {
        "ties": "flipped" if "flipped" in options else "best",
        "budget": draw.randint(2, dearest) / 2 if "budget" in options else None,
        "max_seeds": draw.randint(1, 3) if "max_seeds" in options else None,
    }
    return network_of(links, costs, **pins), params


def shaped_case(seed):
    """Too large for brute force."""
    draw, (size, ends) = random.Random(seed), agreement.shape(seed, 18)
    delay, cost, penalty = (agreement.amounts(draw, least) for least in (1, 0, 0))
    negative, one_way = draw.choice([0.2, 0.5, 0.8]), draw.choice([0, 0, 0.3])
    kept = [pair for pair in ends if seed % 5 or draw.random() < 0.7]
    links = [(f"n{a}", f"n{b}", draw.random() - negative, delay(), draw.random() < one_way) for a, b in kept]
    costs = {f"n{node}": (cost(), penalty()) for node in range(size)}
    pins = {id_: draw.random() < 0.3 for id_ in draw.sample(list(costs), draw.choice([0, 3]))}
    network = network_of(links, costs, **pins)
    limit = draw.choice(
        [{}, {}, {"max_seeds": draw.randint(2, 5)}, {"budget": sum(cost() for _ in range(3))}]
    )
    params = {"ties": draw.choice(["best", "flipped"]), **limit}
    return with_random_rules(network, "influence", seed) if draw.random() < 0.4 else network, params


def exactly(values):
    return [Fraction(str(value)) for value in values]


def arcs_of(network):
    links = network.links
    rows = zip(links.source, links.target, links.column("sign"), exactly(links.column("delay")), strict=True)
    for (source, target, sign, delay), directed in zip(rows, links.directed, strict=True):
        if sign:
            yield source, target, sign < 0, delay
            if not directed:
                yield target, source, sign < 0, delay


def outcomes(network, seeds, ties):
    """Every way in which the nodes can end up, as {node: inverted}; none if somebody is not reached."""
    arcs, time = list(arcs_of(network)), dict.fromkeys(seeds, 0)
    states = [dict.fromkeys(seeds, False)]
    while onward := [
        (time[tail] + delay, head) for tail, head, _, delay in arcs if tail in time and head not in time
    ]:
        now, node = min(onward)
        senders = [
            (tail, flips)
            for tail, head, flips, delay in arcs
            if head == node and time.get(tail) == now - delay
        ]
        time[node], before, states = now, states, []
        for state in before:
            versions = {state[tail] != flips for tail, flips in senders}
            states += [state | {node: kept} for kept in (versions if ties == "best" else [max(versions)])]
    return states if len(time) == len(network.nodes) else []


def plans(network, ties="best", budget=None, max_seeds=None):
    """Every plan, as (cost, seeds, {node: inverted})."""
    nodes = network.nodes
    cost, penalty = exactly(nodes.column("seed_cost")), exactly(nodes.column("penalty"))
    pins = nodes.column("pin_influence_seed")
    for number in range((len(nodes) if max_seeds is None else max_seeds) + 1):
        for seeds in combinations(range(len(nodes)), number):
            spent = sum(cost[node] for node in seeds)
            pinned = all(pin in (None, node in seeds) for node, pin in enumerate(pins))
            ruled = keeps(network, {"node.seed": [node in seeds for node in range(len(nodes))]})
            if pinned and ruled and (budget is None or spent <= budget):
                for state in outcomes(network, seeds, ties):
                    yield float(spent + sum(penalty[node] for node in state if state[node])), seeds, state


def optimum(network, **params):
    return min((cost for cost, _, _ in plans(network, **params)), default=None)
