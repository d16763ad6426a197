"""Write the bundled examples `backbone` and `fat-tree`."""

import math
import random
from itertools import permutations, product

import topohub
from folder import write_example

Rows = list[dict[str, object]]

UNITS = {
    "node.power": "W",
    "link.power": "W",
    "link.power_per_unit": "W per Gbit/s",
    "link.capacity": "Gbit/s",
    "demand.volume": "Gbit/s",
}

# The cities with customers: an invented weight, and hours ahead of Central European Time. The rest are transit.
CUSTOMERS = {
    "London": (10, -1),
    "Frankfurt": (10, 0),
    "Amsterdam": (8, 0),
    "Paris": (8, 0),
    "Madrid": (5, 0),
    "Milan": (5, 0),
    "Stockholm": (4, 0),
    "Warsaw": (4, 0),
    "Berlin": (4, 0),
    "Vienna": (3, 0),
    "Zurich": (3, 0),
    "Rome": (3, 0),
    "Dublin": (3, -1),
    "Budapest": (2, 0),
}
# Traffic at each local hour, in per cent of the evening peak.
DAY = (58, 42, 30, 23, 20, 21, 27, 38, 50, 59, 64, 67, 69, 70, 71, 73, 77, 82, 88, 94, 99, 100, 92, 76)


def backbone() -> None:
    topology, draw = topohub.get("sndlib/nobel-eu"), random.Random(1)
    name = {node["id"]: node["name"] for node in topology["nodes"]}
    nodes = [
        {"id": city, "name": city, "lon": lon, "lat": lat, "power": 900 + 100 * CUSTOMERS.get(city, (3,))[0]}
        for city, (lon, lat) in ((node["name"], node["pos"]) for node in topology["nodes"])
    ]
    links = []
    for edge in topology["edges"]:
        source, target = name[edge["source"]], name[edge["target"]]
        wide = edge["dist"] < 420
        links.append(
            {
                "id": f"{source}-{target}",
                "source": source,
                "target": target,
                "length": round(edge["dist"]),
                "capacity": 400 if wide else 200,
                # Two line cards, and an amplifier every 80 km.
                "power": (700 if wide else 420) + 40 * int(edge["dist"] / 80),
                "power_per_unit": 0.2 if wide else 0.3,
            }
        )
    affinity = {pair: draw.uniform(0.6, 1.4) for pair in permutations(CUSTOMERS, 2)}
    demands = []
    for hour, (source, target) in product(range(24), affinity):
        (out, _), (pull, ahead) = CUSTOMERS[source], CUSTOMERS[target]
        volume = 0.0036 * out * pull * affinity[source, target] * DAY[(hour + ahead) % 24]
        demands.append(
            {
                "id": f"{source[:3]}-{target[:3]}-{hour:02}".lower(),
                "source": source,
                "target": target,
                "volume": round(volume, 1),
                "matrix": f"{hour:02}",
            }
        )
    about = (
        "A European backbone through one day, with a traffic matrix for each hour from 00 to 23. The cities and "
        "links are the NOBEL project's reference network, from SNDlib by way of TopoHub (MIT licence); "
        "the equipment and the traffic are invented."
    )
    write(
        "backbone",
        nodes,
        links,
        demands,
        {"matrix": "04", "redundant": True},
        about,
        {"link.length": "km"},
        demo={"survive": ["links", "routers"]},
    )


def fat_tree() -> None:
    """Four pods of 4-port switches. Each rack sends to a few others, most of it within its pod."""
    draw = random.Random(2)
    nodes = [
        {"id": f"core{n}", "name": f"Core {n}", "x": 2 * n - 0.5, "y": 4, "power": 420} for n in range(1, 5)
    ]
    wires = []
    for pod, side in product(range(1, 5), (1, 2)):
        tag, x = f"{pod}{'ab'[side - 1]}", 2 * pod + 0.8 * side - 1.7
        nodes.append(
            {"id": f"agg{tag}", "name": f"Aggregation {tag}", "x": round(x, 1), "y": 2, "power": 310}
        )
        nodes.append({"id": f"rack{tag}", "name": f"Rack {tag}", "x": round(x, 1), "y": 0, "power": 180})
        wires += [(f"agg{tag}", f"core{2 * side - n}") for n in (1, 0)]
        wires += [(f"rack{tag}", f"agg{pod}{letter}") for letter in "ab"]
    links = [
        {"id": f"{a}-{b}", "source": a, "target": b, "capacity": 100, "power": 24, "power_per_unit": 0.05}
        for a, b in wires
    ]
    racks = [node["id"] for node in nodes if node["y"] == 0]
    demands = []
    for source, target in permutations(racks, 2):
        busy = 3 if {source[4], target[4]} == {"1", "3"} else 1  # A backup runs between pods 1 and 3.
        if source[4] == target[4] or busy > 1 or draw.random() < 0.5:
            volume = math.ceil(draw.uniform(15, 30) if source[4] == target[4] else busy * draw.uniform(5, 11))
            demands.append({"id": f"{source}-{target}", "source": source, "target": target, "volume": volume})
    about = (
        "A data centre's fat-tree of 20 switches at night, with a backup running between two of its four pods. "
        "The equipment and the traffic are invented."
    )
    write("fat-tree", nodes, links, demands, {"routing": "ecmp"}, about, {})


def write(
    example: str,
    nodes: Rows,
    links: Rows,
    demands: Rows,
    params: dict[str, object],
    about: str,
    units: dict[str, str],
    demo: dict[str, object] | None = None,
) -> None:
    write_example(
        example,
        "energy",
        about,
        demo,
        nodes=nodes,
        links=links,
        demands=demands,
        params=params,
        units=UNITS | units,
    )


if __name__ == "__main__":
    backbone()
    fat_tree()
