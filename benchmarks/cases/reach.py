"""Random follower graphs, and Slashdot with its signs set aside. No published exact method serves as a baseline."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import netwright
from netwright_solvers.core.network import Network


def followers(size: int, seeds: int, seed: int) -> Network:
    """Each newcomer follows three others, mostly by preferential attachment, and one in three follows back."""
    draw, popular, links = random.Random(seed), [0], []
    for node in range(1, size):
        for leader in sorted({draw.choice(popular) for _ in range(3)}):
            links.append({"source": leader, "target": node, "directed": draw.random() < 2 / 3})
            popular.append(leader)
        popular += [node] * 3
    nodes = [{"id": node, "value": draw.randint(1, 9)} for node in range(size)]
    return Network.from_rows(links, nodes=nodes, params={"max_seeds": seeds})


def slashdot(shared: Path) -> Network:
    network = netwright.read(shared / "data/signed-slashdot/soc-sign-Slashdot081106.mtx.zip")
    return replace(network, params={"max_seeds": 50})


RECIPES: dict[str, Callable[[int], Network]] = {
    f"followers-{size}-{seeds}": partial(followers, size, seeds)
    for size, seeds in ((200, 10), (2000, 20), (20_000, 50))
}

BASELINES = ()


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    return {"slashdot": partial(slashdot, shared)} if shared else {}
