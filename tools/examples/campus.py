"""Write the bundled example `campus`: an invented university, its ducts, and the traffic between its buildings."""

import math
from itertools import combinations

from folder import write_example

# Name, x and y in metres, the switch's ports for fibre, a weight for its traffic, and its faculty.
BUILDINGS = {
    "DC": ("Data centre", 620, 430, 4, 30, "services"),
    "LIB": ("Library", 430, 470, 4, 14, "arts"),
    "ADM": ("Administration", 330, 300, 3, 6, "services"),
    "HALL": ("Great Hall", 470, 250, 3, 3, "services"),
    "PHY": ("Physics", 830, 560, 3, 16, "science"),
    "CHE": ("Chemistry", 960, 440, 3, 9, "science"),
    "CS": ("Computer science", 800, 310, 4, 18, "science"),
    "ENG": ("Engineering", 980, 210, 3, 11, "science"),
    "OBS": ("Observatory", 1060, 730, 1, 7, "science"),
    "MED": ("Medical school", 600, 720, 3, 13, "medicine"),
    "BIO": ("Biology", 770, 800, 2, 9, "medicine"),
    "HOS": ("Teaching hospital", 420, 850, 2, 12, "medicine"),
    "LAW": ("Law", 220, 520, 3, 5, "arts"),
    "ART": ("Arts", 250, 690, 2, 5, "arts"),
    "RES": ("Residences", 90, 200, 2, 15, "living"),
    "SPO": ("Sports centre", 620, 70, 2, 3, "living"),
}
LONGEST_DUCT = 450
ABOUT = (
    "A fibre backbone without loops for a university whose switches have few ports. "
    "The campus, its ducts and its traffic are invented."
)


def ducts() -> list[dict[str, object]]:
    spans = {(a, b): math.dist(BUILDINGS[a][1:3], BUILDINGS[b][1:3]) for a, b in combinations(BUILDINGS, 2)}
    return [
        {"id": f"{a}-{b}", "source": a, "target": b, "length": 5 * round(1.15 * span / 5)}
        for (a, b), span in spans.items()
        if span <= LONGEST_DUCT
    ]


def demands() -> list[dict[str, object]]:
    """A gravity model, with more traffic to the data centre and within a faculty; the least is left out."""
    rows: list[dict[str, object]] = []
    for a, b in combinations(BUILDINGS, 2):
        pull = 3 if a == "DC" else 4 if BUILDINGS[a][5] == BUILDINGS[b][5] else 1
        volume = round(pull * BUILDINGS[a][4] * BUILDINGS[b][4] / 150, 1)
        if volume >= 0.8:
            rows.append({"id": f"{a}/{b}", "source": a, "target": b, "volume": volume})
    return rows


if __name__ == "__main__":
    columns = ("id", "name", "x", "y", "max_degree")
    nodes = [dict(zip(columns, (id_, *b[:4]), strict=True)) for id_, b in BUILDINGS.items()]
    units = {"link.length": "m", "demand.volume": "Gbit/s"}
    write_example("campus", "tree", ABOUT, nodes=nodes, links=ducts(), demands=demands(), units=units)
