"""Invented networks for `build`: the paper's layered ones, and programmes with all that real ones have."""

import random
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from netwright_solvers.core.network import Network


def layered(layers: int, width: int, most: int, seed: int) -> Network:
    """Each node leads to about three in the next layer. 70% of those links are candidates."""
    return Network.from_rows(
        _layers(layers, width, most, random.Random(seed)), params={"source": "s", "sink": "t"}
    )


def programme(jobs: int, seed: int, *, days: bool = False) -> Network:
    """Upgrades to a layered network, with durations, costs, precedence, alternatives, crews and a budget."""
    draw, stretch = random.Random(seed), 30 if days else 1
    links = [link | {"candidate": False} for link in _layers(4, max(3, jobs // 8), 10, draw)]
    inner = [link for link in links if link["source"] != "s" and link["target"] != "t"]
    for job in range(jobs):
        duration = draw.randint(stretch, 4 * stretch)
        link = draw.choice(inner) | {"id": f"job{job}", "candidate": True, "capacity": draw.randint(3, 12)}
        link |= {"duration": duration, "cost": duration * draw.randint(5, 15)}
        if job and draw.random() < 0.2:
            link[draw.choice(["after", "excludes"])] = f"job{draw.randrange(job)}"
        links.append(link)
    crews = max(2, jobs // 15)
    params = {"horizon": 24 * stretch, "crews": crews, "budget": 11 * crews, "discount": 0.02 / stretch}
    return Network.from_rows(links, params={"source": "s", "sink": "t", **params})


def _layers(layers: int, width: int, most: int, draw: random.Random) -> list[dict[str, Any]]:
    links: list[tuple[str, str, int, bool]] = []
    for layer in range(layers - 1):
        pairs = [(u, v) for u in range(width) for v in range(width)]
        for u, v in sorted(draw.sample(pairs, round(min(0.65 * width, 3.1) * width))):
            links.append((f"n{layer}_{u}", f"n{layer + 1}_{v}", draw.randint(1, most), draw.random() < 0.7))
    for place in range(width):
        links += [
            ("s", f"n0_{place}", most * width, False),
            (f"n{layers - 1}_{place}", "t", most * width, False),
        ]
    keys = ("source", "target", "capacity", "candidate")
    return [
        {"id": f"l{row}", "directed": True, **dict(zip(keys, link, strict=True))}
        for row, link in enumerate(links, 1)
    ]


RECIPES: dict[str, Callable[[int], Network]] = {
    f"layered-{layers}x{width}-cap{most}": partial(layered, layers, width, most)
    for layers, width, most in [(4, 4, 10), (4, 4, 100), (5, 5, 100), (5, 10, 3), (5, 10, 10), (10, 10, 100)]
}

BASELINES = ("period-indexed", "flow-indexed")


def large(shared: Path | None) -> dict[str, tuple[Callable[[], Network], float]]:
    return {
        "layered-1000-candidates": (partial(layered, 13, 40, 100, 1), 30.0),
        "programme-20-jobs": (partial(programme, 20, 1), 60.0),
        "programme-100-jobs": (partial(programme, 100, 1), 60.0),
    }
