"""Write the example river-city: an invented city on two banks of a river, with a ring road and four bridges."""

import math
import random
from collections.abc import Iterator

from folder import write_example

Ring = dict[str, tuple[float, float]]

CENTRE = (-97.9, 41.3)  # Farmland in Nebraska; there is no such city.
KM_PER_DEGREE = (83.6, 111.1)

# Each ring's radius in km, and its junctions anticlockwise from the east. The first half lie north of the river.
RINGS = [
    (1.6, "Market Square, Cathedral, Old Town, Station, Theatre, Guildhall"),
    (
        3.8,
        "Mill Quay, Hospital, University, Elm Park, Stadium, Weir Lane, "
        "Boatyard, Southgate, Fairground, Orchard Hill, Brewery, Ferry Road",
    ),
    (
        6.4,
        "Docks, Foundry, Highfield, Northgate, Reservoir, Waterworks, "
        "Marsh End, Westbrook, Greenacre, Brickfields, Rail Yard, Tank Farm",
    ),
    (
        9.5,
        "Refinery, East Interchange, Airport, North Interchange, Quarry, Paper Mill, "
        "Treatment Works, West Interchange, Grain Depot, South Interchange, Chemical Park, Power Station",
    ),
]
BRIDGES = {
    ("Guildhall", "Market Square"),
    ("Old Town", "Station"),
    ("Power Station", "Refinery"),
    ("Waterworks", "Marsh End"),
}
SHIPMENTS = {
    ("Refinery", "petrol"): {"West Interchange": 420, "Airport": 610, "Quarry": 150, "Westbrook": 180, "Elm Park": 120},
    ("Tank Farm", "petrol"): {"North Interchange": 380, "Highfield": 160, "Grain Depot": 210, "Paper Mill": 140},
    ("Chemical Park", "chlorine"): {"Waterworks": 60, "Paper Mill": 90, "Treatment Works": 45, "North Interchange": 70},
    ("Rail Yard", "chlorine"): {"Reservoir": 30, "Foundry": 25},
    ("East Interchange", "petrol"): {"West Interchange": 340, "Greenacre": 110},
    ("South Interchange", "petrol"): {"Airport": 190, "Hospital": 40},
    ("Docks", "petrol"): {"Treatment Works": 90},
}  # fmt: skip


def people_per_km2(x: float, y: float) -> float:
    districts = [(0, 0, 2.6, 7000), (1.5, 4.5, 1.6, 3500), (-4, -3.5, 1.8, 3000), (-1.5, 6, 1.3, 2200)]
    return 750 + sum(
        peak * math.exp(-((math.dist((x, y), (a, b)) / size) ** 2)) for a, b, size, peak in districts
    )


def junctions(dice: random.Random) -> list[Ring]:
    rings = []
    for radius, names in RINGS:
        ring = {}
        for place, name in enumerate(names := names.split(", ")):
            angle = 2 * math.pi * (place + 0.5 + dice.uniform(-0.18, 0.18)) / len(names)
            reach = radius * dice.uniform(0.9, 1.1)
            ring[name] = (1.15 * reach * math.cos(angle), 0.9 * reach * math.sin(angle))
        rings.append(ring)
    return rings


def streets(rings: list[Ring], dice: random.Random) -> Iterator[tuple[str, str]]:
    """Round each ring, and inwards to the nearest junction or two on the same bank."""
    for inner, ring in zip([{}, *rings], rings, strict=False):
        names = list(ring)
        for a, b in zip(names, [*names[1:], names[0]], strict=True):
            if ring[a][1] * ring[b][1] > 0 or (a, b) in BRIDGES:
                yield a, b
        for name, point in ring.items():
            bank = [other for other in inner if inner[other][1] * point[1] > 0]
            bank.sort(key=lambda other, inner=inner, point=point: math.dist(inner[other], point))
            yield from ((other, name) for other in bank[: 1 + (dice.random() < 0.3)])


def district(x: float, y: float) -> str:
    return f"{'north' if y > 0 else 'south'}-{'east' if x > 0 else 'west'}"


def slug(name: str) -> str:
    return name.lower().replace(" ", "-")


def main() -> None:
    dice = random.Random(1)
    rings = junctions(dice)
    at = {name: point for ring in rings for name, point in ring.items()}
    nodes = [
        {
            "id": slug(name),
            "name": name,
            "lon": round(CENTRE[0] + x / KM_PER_DEGREE[0], 5),
            "lat": round(CENTRE[1] + y / KM_PER_DEGREE[1], 5),
        }
        for name, (x, y) in at.items()
    ]
    links = []
    for number, (a, b) in enumerate(streets(rings, dice), 1):
        length = round(math.dist(at[a], at[b]) * dice.uniform(1.03, 1.25), 2)
        people = people_per_km2(*((p + q) / 2 for p, q in zip(at[a], at[b], strict=True)))
        risk = 1e-6 * length * people * dice.uniform(0.7, 1.4)
        links.append(
            {
                "id": f"l{number}",
                "source": slug(a),
                "target": slug(b),
                "name": f"{a} – {b}{' bridge' * ((a, b) in BRIDGES)}",
                "district": district(*at[b]),
                "length": length,
                "risk": round(risk, 6),
                "risk_petrol": round(risk, 6),
                "risk_chlorine": round(risk * (9 if (a, b) in BRIDGES else 5), 6),
            }
        )
    trips = [(a, b, material, loads) for (a, material), to in SHIPMENTS.items() for b, loads in to.items()]
    demands = [
        {"id": f"d{number}", "source": slug(a), "target": slug(b), "volume": loads, "material": material}
        for number, (a, b, material, loads) in enumerate(trips, 1)
    ]
    about = (
        "Petrol and chlorine lorries cut through a city on a river, though a ring road passes far fewer people. "
        "The city, its roads, risks and shipments are all invented."
    )
    units = {"link.length": "km", "demand.volume": "loads a year"}
    write_example("river-city", "hazmat", about, nodes=nodes, links=links, demands=demands, units=units)


if __name__ == "__main__":
    main()
