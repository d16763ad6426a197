"""Sun, Zhao and Chen's recipe: points in a square of side 10n, demands from 1 to 500, and every link."""

import math
import random
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

from netwright_solvers.core.network import Network


def sites(shape: str, nodes: int, costs: str, seed: int) -> Network:
    draw = random.Random(seed)
    points = [(draw.randrange(10 * nodes), draw.randrange(10 * nodes)) for _ in range(nodes)]
    return Network.from_rows(
        [
            {"source": a, "target": b, "cost": 1 if costs == "unit" else max(1, round(math.dist(p, q)))}
            for (a, p), (b, q) in combinations(enumerate(points), 2)
        ],
        nodes=[
            {"id": id_, "x": x, "y": y, "demand": draw.randint(1, 500)} for id_, (x, y) in enumerate(points)
        ],
        params={"tree": shape == "tree"},
    )


RECIPES: dict[str, Callable[[int], Network]] = {
    f"{shape}-{nodes}-{costs}": partial(sites, shape, nodes, costs)
    for shape, nodes, costs in (
        ("network", 100, "plane"),
        ("network", 100, "unit"),
        ("network", 200, "unit"),
        ("tree", 50, "plane"),
        ("tree", 100, "plane"),
        ("tree", 200, "plane"),
    )
}

BASELINES: tuple[str, ...] = ("connectivity-cuts", "subtour", "cutset", "martin")


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    return {f"{shape}-500-plane": partial(sites, shape, 500, "plane", seed) for shape in ("network", "tree")}
