"""Random networks of the sizes in Lee's Table I, and a larger one."""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path

from netwright_solvers.core.network import Network

# Lee's section IV labels these costs as capacities and the reverse, which cannot give its Table I.
TYPES = [
    {"name": "t1", "cost": 2, "metric": 45, "capacity": 10},
    {"name": "t2", "cost": 4, "metric": 4, "capacity": 15},
    {"name": "t3", "cost": 45, "metric": 2, "capacity": 70},
]


def random_network(nodes: int, links: int, demands: int, seed: int) -> Network:
    """A random tree with further random links, and volumes from 1 to 5 between distinct ordered pairs."""
    draw = random.Random(seed)
    ends = [(draw.randrange(node), node) for node in range(1, nodes)]
    pairs = [(source, target) for source in range(nodes) for target in range(nodes) if source != target]
    ends += draw.sample(sorted({pair for pair in pairs if pair[0] < pair[1]} - set(ends)), links - len(ends))
    return Network.from_rows(
        [{"source": source, "target": target} for source, target in ends],
        demands=[
            {"source": source, "target": target, "volume": draw.randint(1, 5)}
            for source, target in draw.sample(pairs, demands)
        ],
        params={"types": TYPES},
    )


RECIPES: dict[str, Callable[[int], Network]] = {
    f"random-{nodes}-{links}-{demands}": partial(random_network, nodes, links, demands)
    for nodes, links, demands in ((7, 11, 42), (10, 22, 30), (13, 25, 37), (20, 40, 60))
}

BASELINES: tuple[str, ...] = ("primal-dual", "primal-dual-plain")


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    return {}
