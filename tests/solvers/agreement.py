"""The searches against the model, on cases too large for brute force: each one's bound must hold for the other's plan.

A few cases run with the suite. `AGREEMENT_CASES=500 pytest -k agree_with_the_model` runs more of each problem.
"""

import math
import os
import random
from itertools import combinations, product
from unittest.mock import patch

from netwright_solvers.core.registry import problem_named
from netwright_solvers.runtime import portfolio
from tests.support import solve_here

SHAPES = ("grid", "ring", "star", "dense", "sparse", "ladder")


def seeds(few):
    first = int(os.environ.get("AGREEMENT_FIRST", 0))
    return range(first, first + int(os.environ.get("AGREEMENT_CASES", few)))


def shape(seed, nodes):
    """The number of nodes, which is about `nodes`, and the ends of the links of a connected network."""
    draw, kind = random.Random(f"shape {seed}"), SHAPES[seed % len(SHAPES)]
    if kind in ("grid", "ladder"):
        wide = math.isqrt(nodes) if kind == "grid" else 2
        nodes -= nodes % wide
        pairs = product(range(nodes), (1, wide))
        return nodes, [
            (a, a + step) for a, step in pairs if a + step < nodes and (step > 1 or (a + 1) % wide)
        ]
    nodes = max(4, 2 * nodes // 3) if kind == "dense" else nodes
    parent = {"ring": lambda node: node - 1, "star": lambda node: 0}.get(kind, draw.randrange)
    ends = [(parent(node), node) for node in range(1, nodes)] + [(nodes - 1, 0)] * (kind == "ring")
    more = {"ring": 3, "dense": nodes * (nodes - 1) // 4}.get(kind, 2 * nodes // 3)
    return nodes, ends + draw.sample(list(combinations(range(nodes), 2)), more)


def amounts(draw, least=0):
    """A source of costs or volumes: alike, with many zeros and ties, spread, with decimals, or a few that dominate."""
    return draw.choice(
        [
            lambda: 1,
            lambda: draw.choice([least, least, 1, 2]),
            lambda: draw.randint(1, 100),
            lambda: round(draw.uniform(0.1, 9), 2),
            lambda: draw.choice([1, 2, 3, 1000]),
        ]
    )


def check(problem, network, params=None, seconds=1.5):
    with patch.object(portfolio, "_modelling", lambda search: []):
        searches = solve_here(problem, network, params, time_limit=seconds)
    model = solve_here(problem, network, params, method="model", time_limit=seconds)
    sign = problem_named(problem).sign
    for bounding, planning in ((searches, model), (model, searches)):
        if planning.found:
            assert bounding.status != "infeasible"
            slack = 1e-6 * abs(planning.objective) + 1e-9
            assert bounding.bound is None or sign * (bounding.bound - planning.objective) <= slack
    return searches, model
