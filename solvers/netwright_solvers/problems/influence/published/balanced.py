"""The closed form of section 5.5, on the networks where it holds.

A cluster is a set of nodes that positive links join. Each pays for its cheapest seed or for all of its penalties.
"""

from typing import NoReturn

import numpy as np
from scipy.sparse.csgraph import connected_components

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.tables import Ints
from netwright_solvers.problems.influence.instance import Instance, delay_matrix
from netwright_solvers.problems.influence.reports import offer, prove
from netwright_solvers.runtime.search import Search


def solve(instance: Instance, search: Search) -> None:
    params, arcs = instance.params, instance.arcs
    search.refuse(
        {
            "one-way links": (np.bincount(arcs.link) == 1).any(),
            "pins": (instance.forced | instance.barred).any(),
            "budget": params.budget is not None,
            "max_seeds": params.max_seeds is not None,
        }
    )
    positive = ~instance.negative
    friends = delay_matrix(instance.size, arcs.tail[positive], arcs.head[positive], instance.delay[positive])
    cluster = connected_components(friends)[1].astype(np.int64)
    by_cost = np.argsort(instance.seed_cost, kind="stable")
    cheapest = by_cost[np.unique(cluster[by_cost], return_index=True)[1]]
    _check_conditions(instance, cluster, instance.source_component[cheapest])

    extra = instance.seed_cost[cheapest] - np.bincount(cluster, instance.penalty)
    seeded = extra <= 0
    # The printed formula may seed nobody: each component seeds at least the cluster for which that costs least.
    by_extra = np.argsort(extra, kind="stable")
    seeded[by_extra[np.unique(instance.source_component[cheapest[by_extra]], return_index=True)[1]]] = True
    seed, inverted = np.isin(np.arange(instance.size), cheapest[seeded]), ~seeded[cluster]
    offer(instance, search, seed, inverted)
    prove(instance, search, instance.cost(seed, inverted))


def _check_conditions(instance: Instance, cluster: Ints, component_of: Ints) -> None:
    """Each seed must reach its whole cluster first, and no path over two negative links may arrive first."""
    tail, head, negative = instance.arcs.tail, instance.arcs.head, instance.negative
    if len(inside := np.flatnonzero(negative & (cluster[tail] == cluster[head]))):
        link = instance.link_ids[instance.arcs.link[inside[0]]]
        _refuse(
            f'a balanced network, but the negative link "{link}" joins nodes that positive links join too'
        )
    clusters, neighbours = np.bincount(component_of), np.diff(instance.graph.indptr)
    friends = np.bincount(
        np.unique((tail * instance.size + head)[~negative]) // instance.size, minlength=instance.size
    )
    for part in np.flatnonzero(clusters > 1):
        members = instance.source_component == part
        here = members[tail]
        hostile = instance.delay[here & negative]
        if (friends[members] + 1 < np.bincount(cluster)[cluster[members]]).any():
            _refuse("a positive link between every two nodes of a cluster")
        if instance.delay[here & ~negative].max(initial=0) >= hostile.min():
            _refuse("every positive link to be quicker than every negative one")
        complete = (neighbours[members] + 1 == members.sum()).all()
        if clusters[part] > 2 and not (complete and hostile.max() < 2 * hostile.min()):
            _refuse(
                "at most two clusters, or else a link between every two nodes with no negative one twice as slow "
                "as another: otherwise two negative links can flip the message back"
            )


def _refuse(need: str) -> NoReturn:
    raise InputError(Message(f'The method "balanced" needs {need}.', command="Try --method auto."))
