"""Real backbones from TopoHub with invented equipment, fat-trees and grids.

TopoHub has no hourly measurements, so each network's own matrix is scaled to the total measured at that hour,
and every demand is shaken at random.
"""

import random
from collections.abc import Callable
from functools import partial
from itertools import permutations, product
from pathlib import Path

import topohub

from netwright_solvers.core.network import Network

CARDS = ({"capacity": 10_000, "power": 300}, {"capacity": 40_000, "power": 700})


def backbone(
    name: str, traffic: float, seed: int, *, endpoints: int | None = None, **params: object
) -> Network:
    """With `endpoints`, only the demands among so many routers are kept, and links cannot sleep alone."""
    topology, draw = topohub.get(f"sndlib/{name}"), random.Random(seed)
    nodes = [{"id": node["id"], "power": draw.choice((400, 600, 900))} for node in topology["nodes"]]
    links = [
        {
            "source": edge["source"],
            "target": edge["target"],
            "power_per_unit": draw.choice((0.004, 0.004, 0.008)),
        }
        | CARDS[draw.random() < 1 / 3]
        for edge in topology["edges"]
    ]
    matrix = {
        (source, target): volume * draw.uniform(0.5, 1.5)
        for source, row in topology["graph"]["demands"].items()
        for target, volume in row.items()
    }
    unit = traffic / sum(matrix.values())
    kept = set(draw.sample([node["id"] for node in nodes], endpoints or len(nodes)))
    demands = [
        {"source": source, "target": target, "volume": round(volume * unit, 6)}
        for (source, target), volume in matrix.items()
        if {source, target} <= kept
    ]
    return Network.from_rows(
        links, nodes=nodes, demands=demands, params={"link_sleep": not endpoints, **params}
    )


def fat_tree(ports: int, seed: int) -> Network:
    """Racks send a third of what their uplinks could carry, to racks drawn at random."""
    draw, half = random.Random(seed), range(ports // 2)
    wires = [(f"rack{pod}.{a}", f"agg{pod}.{b}") for pod, a, b in product(range(ports), half, half)]
    wires += [(f"agg{pod}.{a}", f"core{a}.{b}") for pod, a, b in product(range(ports), half, half)]
    racks = sorted({rack for rack, _ in wires if rack.startswith("rack")})
    return Network.from_rows(
        [{"source": a, "target": b, "capacity": 100, "power": 24, "power_per_unit": 0.05} for a, b in wires],
        nodes=[{"id": id_, "power": 300} for id_ in sorted({id_ for wire in wires for id_ in wire})],
        demands=[
            {"source": source, "target": target, "volume": round(draw.uniform(0, 100 * ports / 12), 1)}
            for source, target in draw.sample(list(permutations(racks, 2)), 4 * len(racks))
        ],
    )


def grid(side: int, demands: int, seed: int) -> Network:
    """A few demands far apart, so that most of the network can sleep."""
    draw, places = random.Random(seed), list(product(range(side), repeat=2))
    wires = [((x, y), end) for x, y in places for end in ((x + 1, y), (x, y + 1)) if end in places]
    name = "{0[0]}.{0[1]}".format
    return Network.from_rows(
        [
            {
                "source": name(a),
                "target": name(b),
                "capacity": 100,
                "power": draw.randint(5, 30),
                "power_per_unit": 0.01,
            }
            for a, b in wires
        ],
        nodes=[{"id": name(place), "power": draw.randint(20, 60)} for place in places],
        demands=[
            {"source": name(source), "target": name(target), "volume": draw.randint(5, 40)}
            for source, target in (draw.sample(places, 2) for _ in range(demands))
        ],
    )


RECIPES: dict[str, Callable[[int], Network]] = {
    "abilene-1400": partial(backbone, "abilene", 2_400),
    "geant-0400": partial(backbone, "geant", 34_000),
    "geant-1400": partial(backbone, "geant", 62_000),
    "geant-1400-8-endpoints": partial(backbone, "geant", 62_000, endpoints=8),
}

BASELINES: tuple[str, ...] = ("flow-cuts", "flow-branch-and-cut", "residual", "kkt")


def large(shared: Path | None, seed: int = 1) -> dict[str, Callable[[], Network]]:
    return {
        "grid-9x9-7": partial(grid, 9, 7, seed),
        "germany50": partial(backbone, "germany50", 100_000, seed),
        "germany50-redundant": partial(backbone, "germany50", 100_000, seed, redundant=True),
    }
