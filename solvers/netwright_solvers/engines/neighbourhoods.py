"""Adaptive large-neighbourhood search (Shaw 1998): solve the model with most choices fixed as in the best plan.

Each kind of neighbourhood grows while it is solved to the end, and shrinks while it is not.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle

import numpy as np
from scipy.sparse import coo_array, csgraph

from netwright_solvers.core.network import Network
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.formulation import Choices, formulation_of
from netwright_solvers.engines.mip import solve_mip
from netwright_solvers.runtime.search import Search

Neighbourhood = Callable[[np.random.Generator, Decisions], Floats]

NODES = 30
"""For one neighbourhood. Many small searches find more than a few deep ones."""

FIRST_SHARE, FIRST_ITEMS, LARGEST_SHARE = 0.2, 40, 0.7
"""How much is free at first; and at most, for beyond that it is the whole model's work."""


def search_neighbourhoods(search: Search) -> None:
    formulation, rng = search.once(formulation_of), np.random.default_rng([search.seed, 1])
    choices, columns = formulation.choices, formulation.choices.variables.columns
    item = (
        np.arange(len(columns)) if choices.item is None else np.unique(choices.item, return_inverse=True)[1]
    )
    if (items := int(item.max(initial=-1)) + 1) < 2:
        return
    kinds = [*_general_kinds(search.case.inputs.network, choices), *choices.neighbourhoods]
    shares = np.full(len(kinds), min(FIRST_SHARE, FIRST_ITEMS / items))
    for kind in cycle(range(len(kinds))):
        if search.over:
            return
        if (plan := search.decisions) is None:
            if search.cores.alone:
                return
            search.cores.defer(0.5)
            continue
        rank = np.full(items, np.inf)
        np.minimum.at(rank, item, kinds[kind](rng, plan))
        free = np.zeros(items, np.bool_)
        free[np.lexsort((rng.random(items), rank))[: max(2, round(shares[kind] * items))]] = True
        model, fixed = formulation.model.copy(), ~free[item]
        values = np.asarray(choices.values(plan), dtype=np.float64)[fixed]
        model.lower[columns[fixed]] = model.upper[columns[fixed]] = values
        outcome = solve_mip(
            replace(formulation, model=model, cuts=None), search, cutoff=search.cutoff, nodes=NODES
        )
        shares[kind] = min(LARGEST_SHARE, 1.2 * shares[kind]) if outcome.finished else shares[kind] / 1.4
        search.spend(0.01)


def _general_kinds(network: Network, choices: Choices) -> list[Neighbourhood]:
    nodes, links = len(network.nodes), network.links
    graph = coo_array((np.ones(len(links)), (links.source, links.target)), shape=(nodes, nodes)).tocsr()

    def around(centres: int) -> Neighbourhood:
        def hops(rng: np.random.Generator, _: Decisions) -> Floats:
            sources = rng.choice(choices.node, centres)
            distance = csgraph.dijkstra(graph, False, sources, unweighted=True, min_only=True)
            return np.asarray((distance + rng.random(nodes))[choices.node])

        return hops

    def scattered(rng: np.random.Generator, _: Decisions) -> Floats:
        """All rank alike, and ties are broken at random."""
        return np.zeros(len(choices.node))

    return [around(1), around(3), scattered]
