"""The links' capacities as linear functions of the timetable, with their coefficients tightened.

No link needs more capacity than the volume that could pass it, and a candidate no more than what the links beside it
leave of that volume. Lower coefficients change no schedule's value, but a fraction of a build buys less with them,
and a fraction of a closure cannot hide in spare capacity.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Linear, concatenate
from netwright_solvers.problems.build.evaluation.routing import distances, parallel_groups, traffic_in
from netwright_solvers.problems.build.instance import Instance
from netwright_solvers.problems.build.model.timetable import Timetable


class Copies(NamedTuple):
    """The flows that the objective adds up. Scenarios with the same load in a period share one."""

    period: Ints
    """From 0."""
    load: Ints
    weight: Floats


def copies_of(instance: Instance) -> Copies:
    traffic = traffic_in(instance)
    loads = len(traffic.volumes)
    keys, copy = np.unique(
        (np.arange(instance.horizon)[:, None] * loads + traffic.load).ravel(), return_inverse=True
    )
    return Copies(
        keys // loads,
        keys % loads,
        np.bincount(copy, np.outer(instance.weights, traffic.probability).ravel()).astype(np.float64),
    )


def changing_links(instance: Instance) -> Ints:
    """The candidates, and the links that some job closes."""
    return np.union1d(np.flatnonzero(instance.job_of_link >= 0), traffic_in(instance).closures.link)


def open_shares(timetable: Timetable, copies: Copies) -> Linear:
    """By copy and changing link, the share of its capacity that is there: the least that any job allows it."""
    instance, traffic = timetable.programme.instance, traffic_in(timetable.programme.instance)
    links, closures = changing_links(instance), traffic.closures
    whole, job = traffic.capacity[links].clip(1e-300), instance.job_of_link[links]
    useful = (_useful_capacity(instance, links) / whole)[copies.load]
    new, closed = np.flatnonzero(job >= 0), np.searchsorted(links, closures.link)

    def state(by_job: Linear, jobs: Ints) -> Linear:
        return by_job[(copies.period[:, None] * len(instance.jobs) + jobs).ravel()]

    lost = (useful[:, closed] - closures.left / whole[closed]).clip(0)
    if_ready = state(timetable.ready, job[new]) * useful[:, new].ravel()
    unless_closed = useful[:, closed].ravel() - state(timetable.under_way, closures.job) * lost.ravel()
    allowed, first = concatenate([if_ready, unless_closed]), np.arange(len(useful))[:, None] * len(links)
    place = np.concatenate([(first + new).ravel(), (first + closed).ravel()])
    # Only a link that depends on several jobs needs a variable of its own.
    several = np.bincount(place, minlength=useful.size) > 1
    least = timetable.model.continuous(int(several.sum())).sum_by(np.flatnonzero(several), useful.size)
    timetable.model.add((least[place] - allowed)[several[place]] <= 0)
    return least + allowed.sum_by(np.where(several[place], -1, place), useful.size)


def _useful_capacity(instance: Instance, links: Ints) -> Floats:
    """By load and link."""
    traffic, closures = traffic_in(instance), traffic_in(instance).closures
    free, (ends, end) = np.zeros(len(traffic.capacity)), np.unique(traffic.end, return_inverse=True)
    out = np.isfinite(distances(instance, free, traffic.hubs))
    back = np.isfinite(distances(instance, free, ends, backwards=True))
    group, useful = parallel_groups(traffic), np.zeros((len(traffic.volumes), len(links)))
    for place, link in enumerate(links.tolist()):
        own = traffic.resource == link
        passing = out[:, traffic.tail[own]][traffic.commodity] & back[:, traffic.head[own]][end]
        useful[:, place] = traffic.volumes @ passing.any(axis=1)
        if (job := instance.job_of_link[link]) >= 0:
            beside = group[: len(instance.link_ids)] == group[link]
            for other in np.flatnonzero(beside & (instance.job_of_link < 0)):
                left = closures.left[(closures.link == other) & (closures.job != job)]
                useful[:, place] -= left.min(initial=traffic.capacity[other])
    return np.asarray(useful.clip(0, traffic.capacity[links]))
