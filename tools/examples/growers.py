"""Write the bundled example `growers`: invented farms in five valleys, and who takes advice from whom."""

import math
import random
from collections.abc import Iterator
from typing import Any

from folder import write_example

VALLEYS = {
    "Alder": (0, 0, 34),
    "Birch": (15, 5, 28),
    "Cedar": (3, 14, 24),
    "Damson": (17, -8, 20),
    "Elm": (16, 17, 14),
}
"""The middle of each, and its number of farms."""


def farms(draw: random.Random) -> Iterator[dict[str, Any]]:
    """A trial costs more on a larger farm."""
    for valley, (x, y, size) in VALLEYS.items():
        for place in range(size):
            radius, angle = 1.1 * math.sqrt(place + 0.6), 2.4 * place + draw.uniform(-0.2, 0.2)
            hectares = round(draw.lognormvariate(3.4, 0.6))
            yield {
                "id": f"{valley.lower()}-{place + 1}",
                "name": f"{valley} {place + 1}",
                "valley": valley,
                "x": round(x + radius * math.cos(angle), 2),
                "y": round(y + radius * math.sin(angle), 2),
                "value": hectares,
                "seed_cost": 100 * round(6 + hectares / 10 + draw.uniform(0, 3)),
            }


def advice(draw: random.Random, nodes: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """Each grower listens to a few others, the nearer and the better regarded the likelier."""
    regard = [min(12, draw.paretovariate(1.2)) for _ in nodes]
    for listener in nodes:
        apart = [math.dist((listener["x"], listener["y"]), (other["x"], other["y"])) for other in nodes]
        weights = [far and esteem / (1 + far) ** 4 for esteem, far in zip(regard, apart, strict=True)]
        for adviser in dict.fromkeys(
            node["id"] for node in draw.choices(nodes, weights, k=draw.randint(2, 4))
        ):
            probability = draw.choice([0.2, 0.3, 0.3, 0.4, 0.5, 0.6])
            yield {
                "source": adviser,
                "target": listener["id"],
                "directed": "true",
                "probability": probability,
            }


def main() -> None:
    draw = random.Random(3)
    nodes = list(farms(draw))
    links = [{"id": f"l{row + 1}", **link} for row, link in enumerate(advice(draw, nodes))]
    about = (
        "A water board can pay a few of 120 farms to try drip irrigation, and wants it to spread by word of mouth to "
        "as many hectares as it can. The farms, their advisers and all figures are invented."
    )
    units = {"node.value": "ha", "node.seed_cost": "€"}
    write_example("growers", "reach", about, nodes=nodes, links=links, units=units, params={"budget": 8000})


if __name__ == "__main__":
    main()
