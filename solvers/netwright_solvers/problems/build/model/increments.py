"""A first plan without kernels, for a flow from a source to a sink: greedy augmenting paths.

Each step finds the augmenting path that takes the least effort, for each of a few least widths (capacity scaling).
It builds the one that adds the most flow for its effort.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.build.evaluation import checks
from netwright_solvers.problems.build.evaluation.checks import Schedule
from netwright_solvers.problems.build.evaluation.throughput import Throughput
from netwright_solvers.problems.build.graph import SINK, SOURCE
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.programme import Programme, with_predecessors
from netwright_solvers.runtime.search import Search

WIDTHS = 6
"""How many least widths a step tries. They are evenly spaced quantiles of the arcs' spare capacities."""

MOST_WORK = 100_000
"""Jobs × arcs up to which it is tried: about a second's worth."""


def with_increments(programme: Programme, search: Search, schedule: Schedule) -> Schedule:
    """Add jobs to a feasible schedule, each as early as it can start."""
    instance, jobs = programme.instance, np.arange(len(programme.instance.jobs))
    throughput, allowed = Throughput(instance.graph), np.isin(jobs, programme.free)
    while 0 < len(programme.free) * len(instance.job_of) <= MOST_WORK and search.remaining:
        bundle = _best_bundle(programme, throughput, np.isin(jobs, list(schedule)), allowed)
        if not bundle:
            break
        more = dict(schedule)
        for job in bundle:
            if not _start(programme, search, more, job):
                allowed[job] = False
                break
        else:
            schedule = more
    return schedule


def _best_bundle(programme: Programme, throughput: Throughput, built: Flags, allowed: Flags) -> list[int]:
    """Its jobs, each after those that it waits for; none if no path is left."""
    instance, graph, effort = programme.instance, programme.instance.graph, programme.effort
    allowed = allowed & ~built
    for index, job in enumerate(instance.jobs):
        allowed[index] &= (allowed | built)[list(job.after)].all()
    now = throughput.stage(1, 1, np.append(built, True)[instance.job_of])
    # The residual network: each arc that is there or may be built, and then the reverse of each.
    ends = np.append(graph.tail, graph.head), np.append(graph.head, graph.tail)
    job_of = np.append(instance.job_of, np.full(len(instance.job_of), -1))
    spare = np.append(graph.capacity - now.carried, now.carried) * np.append(built | allowed, True)[job_of]
    length = np.append(effort * allowed, 0.0)[job_of]
    best: tuple[float, list[int]] = 0.0, []
    for width in np.unique(np.quantile(np.union1d(spare, [0]), np.arange(WIDTHS) / WIDTHS, method="lower")):
        path = _shortest_path(graph.nodes, *ends, length, np.flatnonzero(spare > width))
        bundle = with_predecessors(instance, np.isin(np.arange(len(built)), job_of[path])) & ~built
        if bundle.any():
            gain = throughput.flow(np.append(built | bundle, True)[instance.job_of]) - now.flow
            best = max(best, (gain / effort[bundle].sum(), np.flatnonzero(bundle).tolist()))
    return best[1]


def _shortest_path(nodes: int, tail: Ints, head: Ints, length: Floats, arcs: Ints) -> Ints:
    """Its arcs, among those given; none if the sink cannot be reached."""
    arcs = arcs[np.argsort(length[arcs], kind="stable")]
    pairs, shortest = np.unique(tail[arcs] * nodes + head[arcs], return_index=True)
    matrix = csr_array((length[arcs[shortest]], np.divmod(pairs, nodes)), shape=(nodes, nodes))
    before = csgraph.dijkstra(matrix, indices=SOURCE, return_predecessors=True)[1].tolist()
    node, steps = SINK, []
    while before[node] >= 0:
        steps.append(before[node] * nodes + node)
        node = before[node]
    path: Ints = arcs[shortest[np.searchsorted(pairs, steps)]]
    return path


def _start(programme: Programme, search: Search, schedule: Schedule, job: int) -> bool:
    """Add the job at its release, or once it can be paid for, or when another is ready. False if none will do."""
    instance, terms = programme.instance, programme.terms
    spent = sum(terms.cost[other] for other in [*schedule, job] if not terms.pin[other])
    ready = [start + terms.duration[other] for other, start in schedule.items()]
    for start in sorted({terms.release[job], np.searchsorted(terms.afford, spent), *ready}):
        if terms.release[job] <= start <= terms.latest[job]:
            schedule[job] = int(start)
            if _feasible(instance, search, schedule):
                return True
    return False


def _feasible(instance: Instance, search: Search, schedule: Schedule) -> bool:
    try:
        checks.assign_crews(instance, schedule)
        checks.check_precedence(instance, schedule)
        checks.check_alternatives(instance, schedule)
        checks.check_budget(instance, schedule)
    except Infeasible:
        return False
    return search.case.keeps_rules(checks.decisions_of(instance, schedule))
