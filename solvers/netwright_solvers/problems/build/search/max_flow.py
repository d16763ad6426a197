"""An incremental maximum flow, by shortest augmenting paths (Edmonds and Karp 1972).

It follows jobs as they are built and struck out: the flow of a lost arc is sent round it, or else back to the ends.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import FAR
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.model.programme import Programme

SECONDS_AN_ARC = 4e-9
"""What a search for an augmenting path takes to look at one arc."""


class Residual(NamedTuple):
    """Every arc and its reverse, its `mate`, sorted by tail. A reverse arc has no capacity and no job."""

    first: Ints
    head: Ints
    mate: Ints
    capacity: Ints
    job: Ints
    job_first: Ints
    job_arcs: Ints
    """The arcs of job j are `job_arcs[job_first[j] : job_first[j + 1]]`."""


class Flow(NamedTuple):
    """The state of one thread's flow. `via` and `queue` are working space; the last of `queue` counts its work."""

    spare: Ints
    built: Flags
    value: Ints
    via: Ints
    queue: Ints


def residual_of(programme: Programme) -> Residual:
    nodes, tail, head, capacity, job = programme.network
    jobs, tails = len(programme.terms.pin), np.concatenate([tail, head])
    order = np.argsort(tails, kind="stable")
    job = np.concatenate([job, np.full(len(job), -1)])[order]
    job_arcs = np.argsort(job, kind="stable")
    return Residual(
        first=np.searchsorted(tails[order], np.arange(nodes + 1)),
        head=np.concatenate([head, tail])[order],
        mate=np.roll(np.argsort(order), len(tail))[order],
        capacity=np.concatenate([capacity, 0 * capacity])[order],
        job=job,
        job_first=np.searchsorted(job[job_arcs], np.arange(jobs + 1)),
        job_arcs=job_arcs,
    )


def no_flow(residual: Residual) -> Flow:
    nodes = len(residual.first) - 1
    return Flow(
        spare=residual.capacity * (residual.job < 0),
        built=np.zeros(len(residual.job_first) - 1, np.bool_),
        value=np.zeros(1, np.int64),
        via=np.empty(nodes, np.int64),
        queue=np.zeros(nodes + 1, np.int64),
    )


def work_done(flow: Flow) -> float:
    """In seconds, since it was last asked."""
    arcs, flow.queue[-1] = flow.queue[-1], 0
    return float(arcs * SECONDS_AN_ARC)


@kernel
def send(residual: Residual, spare: Ints, via: Ints, queue: Ints, start: int, end: int, most: int) -> int:
    """Send up to `most` along shortest augmenting paths; gives how much went."""
    first, head, mate = residual.first, residual.head, residual.mate
    sent = 0
    while sent < most:
        for node in range(len(via)):
            via[node] = -1
        via[start], queue[0] = len(head), start
        done, size = 0, 1
        while done < size and via[end] < 0:
            node = queue[done]
            done += 1
            for arc in range(first[node], first[node + 1]):
                if spare[arc] > 0 and via[head[arc]] < 0:
                    via[head[arc]], queue[size] = arc, head[arc]
                    size += 1
        queue[-1] += len(via) // 4 + done * len(head) // len(via)
        if via[end] < 0:
            break
        amount, node = most - sent, end
        while node != start:
            amount, node = min(amount, spare[via[node]]), head[mate[via[node]]]
        node = end
        while node != start:
            spare[via[node]] -= amount
            spare[mate[via[node]]] += amount
            node = head[mate[via[node]]]
        sent += amount
    return sent


@entry_point
def flow_with(residual: Residual, flow: Flow, wanted: Flags) -> int:
    """Change the flow to a maximum one with just these jobs built; gives its value."""
    spare, built, value, via, queue = flow
    for job in range(len(wanted)):
        if wanted[job] == built[job]:
            continue
        built[job] = wanted[job]
        for place in range(residual.job_first[job], residual.job_first[job + 1]):
            arc = residual.job_arcs[place]
            back = residual.mate[arc]
            stranded, tail, head = spare[back], residual.head[back], residual.head[arc]
            spare[arc], spare[back] = residual.capacity[arc] if wanted[job] else 0, 0
            if stranded:
                stranded -= send(residual, spare, via, queue, tail, head, stranded)
                send(residual, spare, via, queue, tail, SOURCE, stranded)
                send(residual, spare, via, queue, SINK, head, stranded)
                value[0] -= stranded
    value[0] += send(residual, spare, via, queue, SOURCE, SINK, FAR - value[0])
    total: int = value[0]
    return total
