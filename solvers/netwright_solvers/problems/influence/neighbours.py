"""A bound for networks of any size, from what each node needs of its direct senders.

The linear programme has seed(v) and inverted(v) for each node, and nothing that grows faster than the arcs.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array, eye_array, hstack, vstack
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.influence.instance import Instance

Rows = tuple[csr_array, Floats]
"""A matrix over the seeds and then the inverted, and the least that each row may be."""


def local_rows(instance: Instance) -> Rows:
    """Each circle has a seed, a seed is not inverted, and each node holds what one of its senders brings."""
    size, circle = instance.size, instance.circle
    members = np.flatnonzero(circle >= 0)
    circles = csr_array(
        (np.ones(len(members)), (circle[members], members)), shape=(circle.max() + 1, 2 * size)
    )
    certain = instance.forced.copy()
    certain[members] |= np.bincount(circle[members])[circle[members]] == 1
    families: list[Rows] = [
        (circles, np.ones(circles.shape[0])),
        (-hstack([eye_array(size), eye_array(size)]), -np.ones(size)),
        *_hold_what_a_sender_brings(instance, certain),
    ]
    return vstack([rows for rows, _ in families], format="csr"), np.concatenate(
        [least for _, least in families]
    )


def neighbour_bound(instance: Instance, seconds: float) -> float:
    """A bound in units of cost; 0 if the time runs out. Weak duality keeps it safe from the solver's tolerances."""
    size, (matrix, least) = instance.size, local_rows(instance)
    cost = np.concatenate([instance.seed_cost, instance.penalty]).astype(np.float64)
    low, high = np.append(instance.forced, np.zeros(size)), np.append(~instance.barred, np.ones(size))
    unit = max(1.0, cost.max() / 1e4)
    solved = linprog(
        cost / unit, -matrix, -least, bounds=np.column_stack([low, high]), options={"time_limit": seconds}
    )
    if not solved.success:
        return 0.0
    price = np.maximum(0, -solved.ineqlin.marginals) * unit
    reduced = cost - matrix.T @ price
    terms = np.append(price * least, reduced * np.where(reduced > 0, low, high))
    return float(terms.sum() - 1e-12 * np.abs(terms).sum())


def _hold_what_a_sender_brings(instance: Instance, certain: Flags) -> list[Rows]:
    """A node is a seed, or is inverted, or a sender brings it the true version; if inverted, one brings that.

    An arc counts only if it can arrive first. Some can only when their tail is a seed: those that take as long
    as the message from a `certain` seed, and those whose tail has no other sender than their head.
    """
    size, tail, head, negative = instance.size, instance.arcs.tail, instance.arcs.head, instance.negative
    latest = np.full(size, np.inf)
    if certain.any():
        latest = dijkstra(instance.graph, indices=np.flatnonzero(certain), min_only=True)
    a_sender = np.full(size, -1)
    a_sender[head] = tail
    dead_end = (np.bincount(head, minlength=size)[tail] == 1) & (a_sender[tail] == head)
    in_time = instance.delay <= latest[head]
    from_seed = in_time & (dead_end | certain[tail] | (instance.delay == latest[head]))
    relayed = in_time & ~from_seed

    def by_sender(arcs: Flags) -> csr_array:
        return csr_array((np.ones(arcs.sum()), (head[arcs], tail[arcs])), shape=(size, size))

    itself, friends, foes = eye_array(size), by_sender(relayed & ~negative), by_sender(relayed & negative)
    true = hstack([itself + by_sender(from_seed & ~negative), itself + foes - friends], format="csr")
    flipped = hstack([by_sender(from_seed & negative), friends - foes - itself], format="csr")
    families = [(true, 1 - friends.sum(1)), (flipped, -foes.sum(1))]
    # A row that holds until several nodes are inverted adds much to the work and next to nothing to the bound.
    return [(rows[least >= -1], least[least >= -1]) for rows, least in families]
