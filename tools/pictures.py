"""Take the pictures in docs/images from the real web page. Build the page first, with `make web`.

python -m tools.pictures                  every picture
python -m tools.pictures hazmat energy    only these subjects
"""

import sys
from functools import partial

from tools.studio import open_studio
from tools.tutorial_pictures import tutorial


def plan_on_its_map(problem, example, params, studio):
    """The map and its legend alone, as the manual gives the figures beside it."""
    plan = studio.plan(problem, example, params)
    studio.open(f"/plans/{plan.id}")
    studio.save(problem, ".explorer > .card", ".map canvas[data-links]")


def build_schedule(studio):
    plan = studio.plan("build", "coal-chain")
    studio.open(f"/plans/{plan.id}?period=11", width=1280, height=860)
    studio.save("build-schedule", ".page-head", ".build", ".map canvas[data-links]")


def build_contracts(studio):
    plan = studio.plan("build", "coal-contracts", time_limit=20)
    studio.open(f"/plans/{plan.id}?period=11", width=1280, height=860)
    studio.save("build-contracts", ".page-head", ".build", ".map canvas[data-links]")


# Each subject is a function that takes the studio, and saves one picture or several.
SUBJECTS = {
    "tutorial": tutorial,
    "build-schedule": build_schedule,
    "build-contracts": build_contracts,
    "hazmat": partial(plan_on_its_map, "hazmat", "river-city", {"max_closed": 5}),
    "energy": partial(plan_on_its_map, "energy", "backbone", {"survive": ["links", "routers"]}),
    "influence": partial(plan_on_its_map, "influence", "town", {}),
    "reach": partial(plan_on_its_map, "reach", "growers", {}),
    "equipment": partial(plan_on_its_map, "equipment", "metro", {}),
    "tree": partial(plan_on_its_map, "tree", "campus", {}),
    "supply": partial(plan_on_its_map, "supply", "depots", {}),
}


def main(names):
    if unknown := [name for name in names if name not in SUBJECTS]:
        sys.exit(f"There is no subject {unknown[0]}. Choose from: {', '.join(SUBJECTS)}.")
    with open_studio() as studio:
        for name in names or SUBJECTS:
            SUBJECTS[name](studio)


if __name__ == "__main__":
    main(sys.argv[1:])
