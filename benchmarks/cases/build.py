"""Invented networks for `build`: the paper's layered ones, and programmes with all that real ones have."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import netwright
from netwright_solvers.core.network import Network, columns_of, records_of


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


def sioux_falls(folder: Path, seed: int) -> Network:
    """Its roads and trips are public. The growth of 2% a year, the 20 widenings and their closures are invented."""
    network = netwright.read(folder / "SiouxFalls_net.tntp", demands=folder / "SiouxFalls_trips.tntp")
    links = [
        {key: link[key] for key in ("id", "source", "target", "capacity", "directed")} | {"candidate": False}
        for link in records_of(columns_of(network, "link"))
    ]
    demands = [
        trips
        | {
            "id": f"{trips['id']}-{year}",
            "volume": trips["volume"] * 1.02 ** (year - 1),
            "begins": year,
            "ends": year,
        }
        for trips in records_of(columns_of(network, "demand"))
        for year in range(1, 16)
    ]
    links += _widenings(
        [link for link in links if link["capacity"] < 10_000], 20, random.Random(seed), cost=2.0
    )
    params = {"horizon": 15, "crews": 3, "discount": 0.05, "objective": "npv", "value": 1}
    return Network.from_rows(links, demands=demands, params=params)


def investments(projects: int, periods: int, seed: int, *, side: int = 9) -> Network:
    """Widenings on a grid of two-way roads, for contracts that begin at different times, in two scenarios."""
    draw, nodes = random.Random(seed), range(side * side)
    ends = [(u, v) for u in nodes for v in (u + 1, u + side) if v in nodes and (v - u == side or v % side)]
    links = [
        {"id": f"{u}-{v}", "source": u, "target": v, "capacity": draw.randint(4, 12), "candidate": False}
        for u, v in ends
    ]
    origins = draw.sample(nodes, side + 1)
    demands = [
        {"source": u, "target": draw.choice([v for v in nodes if v != u]), "volume": draw.randint(2, 8)}
        | {
            "value": draw.randint(1, 4),
            "begins": draw.randint(1, periods // 2),
            "matrix": (None, None, "low", "high", "high")[row % 5],
        }
        for row, u in enumerate(draw.choices(origins, k=side * side + 5))
    ]
    crews, chances = max(2, projects // 20), {"low": 0.4, "high": 0.6}
    params = {
        "horizon": periods,
        "crews": crews,
        "budget": crews * periods / 2,
        "discount": 0.02,
        "objective": "npv",
        "scenarios": chances,
    }
    return Network.from_rows(
        links + _widenings(links, projects, draw, cost=periods / 8), demands=demands, params=params
    )


def _widenings(
    links: list[dict[str, Any]], projects: int, draw: random.Random, cost: float
) -> list[dict[str, Any]]:
    """Each widens a road both ways, and closes a part of it meanwhile. `cost` is about that of a unit of capacity."""
    roads: dict[frozenset[object], list[dict[str, Any]]] = {}
    for link in links:
        roads.setdefault(frozenset((link["source"], link["target"])), []).append(link)
    new = []
    for number, road in enumerate(draw.sample(list(roads.values()), projects)):
        more, price = draw.choice([0.5, 1.0]), cost * draw.uniform(0.5, 1.5)
        work = {"project": f"Widening {number + 1}", "candidate": True, "duration": draw.randint(1, 3)}
        work |= {"closed_share": draw.choice([0.25, 0.5])}
        for link in road:
            capacity = more * link["capacity"]
            new.append(
                link
                | work
                | {
                    "id": f"wide-{link['id']}",
                    "capacity": capacity,
                    "cost": round(price * capacity),
                    "closes": link["id"],
                }
            )
    return new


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


def one_build_a_corridor() -> Network:
    network = netwright.read("example:coal-chain")
    return replace(network, params=network.params | {"rules": "link.under_way per corridor at most 1"})


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    found: dict[str, Callable[[], Network]] = {
        "layered-1000-candidates": partial(layered, 13, 40, 100, seed),
        "programme-20-jobs": partial(programme, 20, seed),
        "programme-100-jobs": partial(programme, 100, seed),
        "coal-chain-one-build-a-corridor": one_build_a_corridor,
        "coal-contracts": partial(netwright.read, "example:coal-contracts"),
        "investments-100-projects-40-periods": partial(investments, 100, 40, seed),
    }
    if shared:
        found["sioux-falls-20-widenings"] = partial(sioux_falls, shared / "data" / "tntp", seed)
    return found
