"""Random signed networks as in Bouras's thesis, and two real ones."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import netwright
from netwright_solvers.core.network import Network, adapt, with_columns


def random_network(size: int, density: float, negative: float, seed: int) -> Network:
    """Delays, seed costs and penalties run from 5 to 25."""
    draw = random.Random(seed)
    pairs = list(combinations(range(size), 2))
    links = [
        {
            "source": one,
            "target": other,
            "sign": -1 if draw.random() < negative else 1,
            "delay": draw.randint(5, 25),
        }
        for one, other in sorted(draw.sample(pairs, round(density * len(pairs))))
    ]
    nodes = [
        {"id": node, "seed_cost": draw.randint(5, 25), "penalty": draw.randint(5, 25)} for node in range(size)
    ]
    return Network.from_rows(links, nodes=nodes)


def real_network(path: Path) -> Network:
    """Unit delays; a seed costs 25 and a flipped version 5."""
    return adapt(netwright.read(path), {}, {"node.seed_cost": 25, "node.penalty": 5})


def in_ten_groups(path: Path) -> Network:
    """The groups go by the last digit of the id. The limit binds in about half of them."""
    network = real_network(path)
    network = with_columns(network, "node", {"group": [id_[-1] for id_ in network.nodes.ids]})
    return replace(network, params={"rules": ["node.seed per group at most 1225"]})


SIZES = [(30, 0.2, 0.8), (30, 0.5, 0.5), (50, 0.2, 0.2), (50, 0.2, 0.5), (100, 0.2, 0.2), (100, 0.5, 0.5)]

RECIPES: dict[str, Callable[[int], Network]] = {
    "random-{}-{}-{}".format(*size): partial(random_network, *size) for size in SIZES
}

BASELINES = ("paths", "nearest-seed", "bellman", "shortest-path", "kkt")


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    if shared is None:
        return {}
    slashdot = shared / "data/signed-slashdot/soc-sign-Slashdot081106.mtx.zip"
    return {
        "bitcoin-alpha": partial(real_network, shared / "data/signed-snap/soc-sign-bitcoinalpha.csv"),
        "slashdot": partial(real_network, slashdot),
        "slashdot-ten-groups": partial(in_ten_groups, slashdot),
    }
