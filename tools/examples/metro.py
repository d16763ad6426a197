"""Write the bundled example `metro`: twelve cities of the Ruhr, with invented ducts, traffic and prices."""

import math
from itertools import combinations

from folder import write_example

# Name, longitude, latitude, and an invented weight for its traffic.
CITIES = {
    "DU": ("Duisburg", 6.76, 51.43, 50),
    "OB": ("Oberhausen", 6.85, 51.50, 21),
    "MH": ("Mülheim", 6.88, 51.43, 17),
    "BOT": ("Bottrop", 6.93, 51.53, 12),
    "E": ("Essen", 7.01, 51.46, 58),
    "GE": ("Gelsenkirchen", 7.09, 51.52, 26),
    "RE": ("Recklinghausen", 7.20, 51.61, 11),
    "HER": ("Herne", 7.22, 51.54, 16),
    "BO": ("Bochum", 7.22, 51.48, 36),
    "WIT": ("Witten", 7.34, 51.44, 10),
    "DO": ("Dortmund", 7.47, 51.51, 59),
    "HA": ("Hagen", 7.47, 51.36, 19),
}
DUCTS = (
    "DU-OB DU-MH OB-MH OB-BOT MH-E BOT-E BOT-GE E-GE E-BO GE-HER GE-RE "
    "RE-HER RE-DO HER-BO BO-WIT BO-DO WIT-DO WIT-HA DO-HA"
)
DATA_CENTRES = {"E", "DO"}
TYPES = [
    {"name": "10G", "cost": 4, "metric": 40, "capacity": 10},
    {"name": "40G", "cost": 14, "metric": 10, "capacity": 40},
    {"name": "100G", "cost": 26, "metric": 4, "capacity": 100},
]
ABOUT = (
    "Line cards for a metropolitan fibre network in the Ruhr. The twelve cities are real and placed roughly; "
    "the ducts, the traffic and the prices are invented."
)


def duct(name: str) -> dict[str, object]:
    source, target = name.split("-")
    (_, x1, y1, _), (_, x2, y2, _) = CITIES[source], CITIES[target]
    straight = 111.2 * math.hypot((x1 - x2) * math.cos(math.radians(y1)), y1 - y2)
    return {"id": name, "source": source, "target": target, "length": round(1.25 * straight)}


def demands() -> list[dict[str, object]]:
    """A gravity model, with more traffic to the data centres; what rounds to nothing is left out."""
    rows: list[dict[str, object]] = []
    for source, target in combinations(CITIES, 2):
        pull = 2.5 if DATA_CENTRES & {source, target} else 1
        if volume := round(pull * CITIES[source][3] * CITIES[target][3] / 560):
            rows.append({"id": f"{source}/{target}", "source": source, "target": target, "volume": volume})
    return rows


if __name__ == "__main__":
    write_example(
        "metro",
        "equipment",
        ABOUT,
        nodes=[{"id": id_, "name": c[0], "lon": c[1], "lat": c[2]} for id_, c in CITIES.items()],
        links=[duct(name) for name in DUCTS.split()],
        demands=demands(),
        params={"types": TYPES, "cost_per_length": 0.5},
        units={"link.length": "km", "demand.volume": "Gbit/s"},
    )
