"""The model: a tree of paths from each source over the open links, with the carriers' conditions added lazily."""

import numpy as np

from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.problems.hazmat.contraction import contract
from netwright_solvers.problems.hazmat.graph import CLOSED, Graph
from netwright_solvers.problems.hazmat.infeasibility import no_plan
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.model.follower import Follower
from netwright_solvers.problems.hazmat.model.separation import Separation
from netwright_solvers.problems.hazmat.model.trees import MOST_FLOWS, TreeModel
from netwright_solvers.runtime.search import Search

SECONDS_A_NONZERO = {"few sources": 2e-5, "free bans": 2e-4, "fixed costs": 3e-4, "capped bans": 1e-3}
"""About the least that the model takes where it has flows. Fixed costs and few sources leave carriers no shortcuts."""

FEW_SOURCES = 3


def nonzeros(instance: Instance) -> int:
    chain, rows = contract(instance, ()).of_link, instance.shipments
    _, one = np.unique(chain[chain >= 0], return_index=True)
    arcs = int((2 - instance.network.links.directed[chain >= 0][one]).sum())
    origins = np.array([instance.network.demands.source, instance.material, instance.rank])[:, rows]
    sizes = np.unique(origins, axis=1, return_counts=True)[1]
    shared = sizes[sizes > 1]
    return int(
        arcs * (6 * len(sizes) + 8 * len(shared)) + 5 * min(MOST_FLOWS, arcs * shared.sum()) + len(chain)
    )


def delay(instance: Instance) -> float:
    """Seconds for the searches first. Only the model keeps ceilings in its bound, and cuts without flows are quick."""
    if np.isfinite(instance.max_risk).any() or not instance.risk.any():
        return 0.0
    kind = "capped bans" if instance.capped else "free bans"
    if instance.fixed_cost.any():
        sources = np.unique(instance.network.demands.source[instance.shipments])
        kind = "few sources" if len(sources) <= FEW_SOURCES else "fixed costs"
    return SECONDS_A_NONZERO[kind] * nonzeros(instance)


def first_plan(instance: Instance, search: Search) -> None:
    graph = search.once(Graph)
    if Follower(graph, search).offer(graph.roads.pins != CLOSED) is None:
        raise no_plan(instance)


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    graph = search.once(Graph)
    follower = Follower(graph, search)
    trees = TreeModel(graph)
    separation = Separation(trees, follower)
    return Formulation(
        model=trees.model,
        backend="highs",  # On these flows its linear programmes take a tenth of the time of SCIP's.
        lazy=separation.cuts,
        cuts=separation.cuts if (trees.shared & ~trees.risky).any() else None,
        states={"link.closed": trees.closed.sum_by(graph.signed, len(instance.length))},
        choices=Choices(
            variables=trees.is_open,
            values=graph.open_in,
            node=np.tile(instance.network.links.source[graph.signed], graph.roads.layers),
        ),
        explain=lambda: no_plan(instance),
    )
