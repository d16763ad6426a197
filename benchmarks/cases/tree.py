"""Goubko and Veremyev's recipe: a complete graph of unit lengths, and inner nodes with degrees from 2 to 5.

The flows are those of CAB or AP where the public data sets are at hand, and else from an invented gravity model.
"""

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from benchmarks.common import SHARED
from netwright_solvers.core.network import Network
from netwright_solvers.core.tables import Floats

CLASSIC = ("Berry_6", "Palmer_6", "Raidl_10", "Raidl_20", "Raidl_50", "Raidl_100")


def flows(source: str, seed: int) -> Floats:
    """The traffic between each two places."""
    places = {"cab": 25, "ap": 50}[source]
    if SHARED:
        file, skip = {"cab": ("CAB25.txt", 1), "ap": ("50.3", 1 + 2 * places)}[source]
        numbers = (SHARED / "data" / "hub-cab-ap" / file).read_text().split()[skip : skip + places**2]
        matrix = np.array(numbers, dtype=np.float64).reshape(places, places)
        return matrix if source == "cab" else 100 * (matrix + matrix.T)
    draw = np.random.default_rng(seed)
    size, point = draw.lognormal(0, 0.8, places), draw.random((places, 2))
    return 1e3 * np.outer(size, size) / (0.2 + np.linalg.norm(point[:, None] - point, axis=2))


def with_degrees(source: str, nodes: int, seed: int) -> Network:
    draw, matrix = random.Random(seed), flows(source, seed)
    places, degrees = sorted(draw.sample(range(len(matrix)), nodes)), []
    while spare := nodes - 2 - sum(degree - 1 for degree in degrees):
        degrees.append(min(draw.randint(2, 5), spare + 1))
    degrees += [1] * (nodes - len(degrees))
    draw.shuffle(degrees)
    return Network.from_rows(
        [{"source": a, "target": b} for a, b in combinations(places, 2)],
        nodes=[{"id": place, "degree": degree} for place, degree in zip(places, degrees, strict=True)],
        demands=[
            {"source": a, "target": b, "volume": round(matrix[a, b])} for a, b in combinations(places, 2)
        ],
    )


def read_classic(path: Path) -> Network:
    """The number of nodes, a matrix of distances, and a matrix with the demands above its diagonal."""
    size, *numbers = path.read_text().split()
    distance, volume = np.array(numbers, dtype=np.float64).reshape(2, int(size), int(size)).tolist()
    pairs = list(combinations(range(int(size)), 2))
    return Network.from_rows(
        [{"source": a, "target": b, "length": distance[a][b]} for a, b in pairs],
        demands=[{"source": a, "target": b, "volume": volume[a][b]} for a, b in pairs],
    )


RECIPES: dict[str, Callable[[int], Network]] = {
    f"{source}-{nodes}": partial(with_degrees, source, nodes)
    for source, nodes in (("cab", 12), ("cab", 15), ("cab", 20), ("cab", 25), ("ap", 30))
}

BASELINES: tuple[str, ...] = ("distance", "hop-layers", "flow", "hop-products", "laplacian", "enumerate")


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    if shared is None:
        return {}
    return {name: partial(read_classic, shared / "data" / "ocst-classic" / f"{name}.txt") for name in CLASSIC}
