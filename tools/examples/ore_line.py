"""Write the bundled example `ore-line`, the invented railway of the tutorial."""

from folder import write_example

PLACES = {
    "Redhill": (0, 60),
    "Ironwood": (10, 0),
    "Junction": (60, 35),
    "Summit": (110, 60),
    "Port": (160, 25),
}
# The id, the two ends, the corridor, and million tonnes a quarter.
TRACK = [
    ("redhill-branch", "Redhill", "Junction", "north", 3),
    ("ironwood-branch", "Ironwood", "Junction", "south", 2),
    ("hill-line", "Junction", "Summit", "main", 5),
    ("coast-line", "Summit", "Port", "main", 5),
]
# The same for what a project adds, then its quarters of work and its cost in millions.
PROJECTS = [
    ("redhill-loop", "Redhill", "Junction", "north", 2, 1, 20),
    ("ironwood-relay", "Ironwood", "Junction", "south", 1, 2, 45),
    ("hill-loops", "Junction", "Summit", "main", 3, 2, 40),
    ("coast-signals", "Summit", "Port", "main", 3, 2, 25),
    ("base-tunnel", "Junction", "Port", "main", 6, 6, 300),
]
# The id, the mine, million tonnes a quarter, the first day, and what a tonne earns. All end with 2034.
CONTRACTS = [
    ("redhill-base", "Redhill", 3, "2030-01-01", 5),
    ("ironwood-base", "Ironwood", 2, "2030-01-01", 5),
    ("redhill-growth", "Redhill", 2, "2031-04-01", 6),
    ("ironwood-growth", "Ironwood", 1, "2033-01-01", 4),
]
PARAMS = {
    "start_date": "2030-01-01",
    "period": "quarter",
    "horizon": 20,
    "crews": 3,
    "objective": "npv",
    "discount": 0.02,
}


def main() -> None:
    columns = ("id", "source", "target", "corridor", "capacity", "duration", "cost")
    write_example(
        "ore-line",
        "build",
        "Which of five projects pay on the tutorial's railway from two mines to a port. All of it is invented.",
        tutorial=True,
        params=PARAMS,
        links=[
            dict(zip(columns[:5], row, strict=False))
            | {"candidate": str(row in PROJECTS).lower()}
            | dict(zip(columns[5:], row[5:], strict=False))
            for row in (*TRACK, *PROJECTS)
        ],
        nodes=[{"id": name, "x": x, "y": y} for name, (x, y) in PLACES.items()],
        demands=[
            {"id": id_, "source": mine, "target": "Port", "volume": volume}
            | {"begins": begins, "ends": "2034-12-31", "value": value}
            for id_, mine, volume, begins, value in CONTRACTS
        ],
        units={
            "link.capacity": "Mt a quarter",
            "link.cost": "$ million",
            "demand.volume": "Mt a quarter",
            "demand.value": "$ a tonne",
        },
    )


if __name__ == "__main__":
    main()
