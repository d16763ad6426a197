"""Random shipments on Albany's roads, random networks with fixed costs, two cities with invented risks, and streets."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise, product
from pathlib import Path

import networkx as nx

import netwright
from benchmarks.common import SHARED
from netwright_solvers.core.assemble import Rows, assemble
from netwright_solvers.core.network import Network, with_columns


def with_shipments(
    network: Network, places: list[str], shipments: int, most: int, draw: random.Random
) -> Network:
    rows = [
        dict(zip(("source", "target"), draw.sample(places, 2), strict=True), volume=draw.randint(1, most))
        for _ in range(shipments)
    ]
    made = assemble(links=Rows(), nodes=Rows({"id": list(network.nodes.ids)}), demands=Rows.of(rows))
    return replace(network, demands=made["demands"])


def invented_town() -> Network:
    """Albany's 90 nodes and 149 links: a grid of 9 by 10 with some streets left out."""
    draw = random.Random(0)
    along = [(node, node + 1) for node in range(90) if node % 10 < 9]
    across = [(node, node + 10) for node in range(80) if node % 10]
    ends = [*along, *((node, node + 10) for node in range(0, 80, 10)), *draw.sample(across, 60)]
    lengths = [draw.randint(5, 100) / 10 for _ in ends]
    return Network.from_rows(
        {"source": a, "target": b, "length": length, "risk": round(length * draw.lognormvariate(-5, 1), 6)}
        for (a, b), length in zip(ends, lengths, strict=True)
    )


def albany(shipments: int, seed: int) -> Network:
    """On an invented town of the same size where the public data sets are not at hand."""
    roads = netwright.read(SHARED / "benchmarks" / "hazmat" / "albany-25-1") if SHARED else invented_town()
    return with_shipments(roads, roads.nodes.ids, shipments, 100, random.Random(f"{shipments}-{seed}"))


def in_districts(roads: Network, districts: int, bans: int) -> Network:
    """Each node joins the nearest of some random centres, and each link its source's district."""
    graph = nx.Graph(zip(roads.links.source.tolist(), roads.links.target.tolist(), strict=True))
    cells = nx.voronoi_cells(graph, random.Random(0).sample(sorted(graph), districts))
    centre_of = {node: centre for centre, nodes in cells.items() for node in nodes}
    roads = with_columns(
        roads, "link", {"district": [centre_of[node] for node in roads.links.source.tolist()]}
    )
    return replace(roads, params={"rules": [f"link.closed per district at most {bans}"]})


def in_classes(roads: Network, max_detour: float) -> Network:
    """Three classes, each with half the risk of the one before."""
    classes, draw, risk = ["toxic", "flammable", "corrosive"], random.Random(0), roads.links.column("risk")
    risks = {f"risk_{name}": [float(value) / 2**rank for value in risk] for rank, name in enumerate(classes)}
    roads = with_columns(roads, "demand", {"material": draw.choices(classes, k=len(roads.demands))})
    return replace(with_columns(roads, "link", risks), params={"classes": classes, "max_detour": max_detour})


def streets(side: int, shipments: int) -> Network:
    """An invented grid of streets, each of several links, with gaps and dead ends. Its centre is crowded."""
    draw, links = random.Random(0), list[dict[str, object]]()
    for x, y, (u, v) in product(range(side), range(side), ((1, 0), (0, 1), (0, 0))):
        if max(x + u, y + v) < side and (u or not x or draw.random() < 0.75):
            inner = [f"{x}-{y}-{u}{v}-{step}" for step in range(draw.randint(1, 4))]
            people = draw.lognormvariate(0, 1) / (0.2 + math.hypot(x / side - 0.5, y / side - 0.5))
            for a, b in pairwise([f"{x}-{y}", *inner, f"{x + u}-{y + v}" if u or v else f"{x}-{y}-end"]):
                metres = draw.randint(20, 90)
                links.append(
                    {"source": a, "target": b, "length": metres, "risk": round(metres * people / 1e4, 6)}
                )
    roads = Network.from_rows(links)
    return with_shipments(roads, roads.nodes.ids, shipments, 100, draw)


def random_network(nodes: int, density: float, shipments: int, seed: int) -> Network:
    """A random tree with further random links."""
    draw = random.Random(seed)
    ends = [(draw.randrange(node), node) for node in range(1, nodes)]
    others = sorted(set(combinations(range(nodes), 2)) - set(ends))
    ends += draw.sample(others, round(density * nodes * (nodes - 1) / 2) - len(ends))
    roads = Network.from_rows(
        {
            "source": a,
            "target": b,
            "length": draw.randint(1, 100),
            "risk": draw.randint(1, 100),
            "fixed_cost": draw.randint(50, 500),
        }
        for a, b in ends
    )
    return with_shipments(roads, roads.nodes.ids, shipments, 20, draw)


def city(path: Path, shipments: int) -> Network:
    """Shipments between zones; a link's invented risk is its length times a random density of people."""
    draw, roads = random.Random(1), netwright.read(path)
    risk = [float(length) * draw.lognormvariate(0, 1) for length in roads.links.column("length")]
    zones = [id_ for id_, zone in zip(roads.nodes.ids, roads.nodes.column("zone"), strict=True) if zone]
    return with_shipments(with_columns(roads, "link", {"risk": risk}), zones, shipments, 100, draw)


RECIPES: dict[str, Callable[[int], Network]] = {
    **{f"albany-{shipments}": partial(albany, shipments) for shipments in (25, 50, 100)},
    "random-20-0.3-20": partial(random_network, 20, 0.3, 20),
    "random-30-0.5-30": partial(random_network, 30, 0.5, 30),
}

BASELINES: tuple[str, ...] = (
    "path-cuts",
    "cycle-cuts",
    "extended-cycle-cuts",
    "cycle-branch-and-cut",
    "path-branch-and-cut",
    "bellman",
    "kkt",
)


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    cases: dict[str, Callable[[], Network]] = {
        "albany-25-districts": lambda: in_districts(albany(25, seed), 6, 2),
        "albany-25-classes": lambda: in_classes(albany(25, seed), 0.25),
        "streets-100": partial(streets, 49, 100),
    }
    if shared:
        for name, shipments in (("Anaheim", 200), ("ChicagoSketch", 1000)):
            cases[f"{name.lower()}-{shipments}"] = partial(
                city, shared / "data" / "tntp" / f"{name}_net.tntp", shipments
            )
    return cases
