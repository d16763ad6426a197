"""Small invented networks for the tests of everything but the solvers."""

import random

from netwright import Network

# The short way from a to c runs through town. Closing `town` sends the shipment round by b: risk 4 for 20.
ROADS = [
    {"id": "town", "source": "a", "target": "c", "length": 1, "risk": 10, "zone": "south"},
    {"id": "ring1", "source": "a", "target": "b", "length": 1, "risk": 1, "zone": "south"},
    {"id": "ring2", "source": "b", "target": "c", "length": 1, "risk": 1, "zone": "south"},
    {"id": "spur", "source": "c", "target": "d", "length": 1, "risk": 1, "zone": "north"},
]
SHIPMENTS = [{"id": "fuel", "source": "a", "target": "c", "volume": 2}]


def roads(links=ROADS, demands=SHIPMENTS, **more):
    return Network.from_rows(links, demands=demands, **more)


def hard_roads(side=14, shipments=250):
    """A grid that has a plan within a second and no proof within any test's time."""
    draw = random.Random(1)
    cells = [(x, y) for x in range(side) for y in range(side)]
    links = [
        {
            "source": f"{x}-{y}",
            "target": f"{u}-{v}",
            "length": draw.randint(5, 40),
            "risk": draw.randint(1, 90),
        }
        for x, y in cells
        for u, v in ((x + 1, y), (x, y + 1))
        if max(u, v) < side
    ]
    ends = [draw.sample([f"{x}-{y}" for x, y in cells], 2) for _ in range(shipments)]
    return roads(links, [{"source": s, "target": t, "volume": draw.randint(1, 99)} for s, t in ends])
