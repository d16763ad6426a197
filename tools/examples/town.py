"""Write the bundled example `town`: an invented community in five quarters, with friendships and feuds."""

import math
import random
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import Any

from folder import write_example

QUARTERS = {
    "Harbour": ((0, 0), ["Harbour master", "Fishmonger", "Ferry pilot", "Boat builder"]),
    "Market": ((9, 3), ["Mayor", "Baker", "Pharmacist", "Barber"]),
    "Hill": ((7, 12), ["Doctor", "Head teacher", "Librarian", "Solicitor"]),
    "Mill": ((17, -2), ["Mill owner", "Shop steward", "Mechanic", "Publican"]),
    "Farms": ((19, 8), ["Vet", "Dairy farmer", "Postal carrier", "Beekeeper"]),
}
FEUDS = {("Harbour", "Market"), ("Market", "Mill"), ("Hill", "Farms"), ("Mill", "Farms")}
HOUSEHOLDS = 8


def members(draw: random.Random) -> Iterator[dict[str, Any]]:
    """Those with a role sit in the middle of their quarter. They cost more to brief, and more if misled."""
    for quarter, ((x, y), roles) in QUARTERS.items():
        names = roles + [f"{quarter} household {number + 1}" for number in range(HOUSEHOLDS)]
        for place, name in enumerate(names):
            radius, angle = 1.05 * math.sqrt(place + 0.6), 2.4 * place + draw.uniform(-0.2, 0.2)
            yield {
                "id": name.lower().replace(" household", "").replace(" ", "-"),
                "name": name,
                "quarter": quarter,
                "x": round(x + radius * math.cos(angle), 2),
                "y": round(y + radius * math.sin(angle), 2),
                "seed_cost": draw.randrange(50, 95, 5) if name in roles else draw.randrange(30, 55, 5),
                "penalty": draw.randrange(50, 105, 5) if name in roles else draw.randrange(15, 40, 5),
            }


def acquaintances(draw: random.Random, nodes: list[dict[str, Any]]) -> Iterable[dict[str, Any]]:
    """Neighbours mostly trust each other; across a feud, few do."""
    for one, other in combinations(nodes, 2):
        apart = math.dist((one["x"], one["y"]), (other["x"], other["y"]))
        quarters = one["quarter"], other["quarter"]
        local = quarters[0] == quarters[1]
        if draw.random() < ((1 if apart < 2.05 else 0.3 * (apart < 3.3)) if local else 0.4 * (apart < 5)):
            distrust = 0.14 if local else 0.8 if quarters in FEUDS else 0.2
            yield {
                "source": one["id"],
                "target": other["id"],
                "sign": -1 if draw.random() < distrust else 1,
                "delay": max(1, round(apart * draw.uniform(0.8, 2.2))),
            }


def main() -> None:
    draw = random.Random(7)
    nodes = list(members(draw))
    links = [{"id": f"l{row + 1}", **link} for row, link in enumerate(acquaintances(draw, nodes))]
    about = (
        "A town of 60 must hear a notice to boil its water, and whoever hears it from somebody they distrust "
        "believes the opposite. The town, its members, their feuds and all costs are invented."
    )
    units = {"link.delay": "h", "node.seed_cost": "€", "node.penalty": "€"}
    write_example("town", "influence", about, nodes=nodes, links=links, units=units)


if __name__ == "__main__":
    main()
