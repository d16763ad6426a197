"""The model's part for demands, closures and money: flows within the capacities, and the costs."""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear
from netwright_solvers.problems.build.evaluation.routing import route, traffic_in, unit_of
from netwright_solvers.problems.build.model.capacities import changing_links, copies_of, open_shares
from netwright_solvers.problems.build.model.timetable import Timetable


def discounted_cost(timetable: Timetable) -> Linear:
    """Having started by a period costs the fall in the weight from that period to the next."""
    instance = timetable.programme.instance
    cost: Floats = np.outer(
        -np.diff(instance.weights, append=0.0), traffic_in(instance).cost * instance.costs
    )
    return cost.ravel() @ timetable.started


def carry_the_traffic(timetable: Timetable) -> None:
    """A multicommodity flow for each period and scenario. Maximise their expected, discounted value, less the costs."""
    instance, model = timetable.programme.instance, timetable.model
    traffic, links, copies = traffic_in(instance), changing_links(instance), copies_of(instance)
    volumes, unit = traffic.volumes[copies.load], unit_of(traffic)
    flows, capacity = route(model, instance, volumes), traffic.capacity / unit

    def used(resources: Ints) -> Linear:
        return flows.used[(np.arange(len(volumes))[:, None] * len(capacity) + resources).ravel()]

    fixed = np.setdiff1d(np.flatnonzero(traffic.capacity < volumes.sum(axis=1).max()), links)
    model.add(used(fixed) <= np.tile(capacity[fixed], len(volumes)))
    model.add(used(links) <= open_shares(timetable, copies) * np.tile(capacity[links], len(volumes)))
    model.add(_link_each_commodity(timetable, flows.flow, copies.period, volumes))
    model.maximise(
        np.outer(copies.weight, unit * traffic.value).ravel() @ flows.carried - discounted_cost(timetable)
    )


def _link_each_commodity(timetable: Timetable, flow: Linear, period: Ints, volumes: Floats) -> Constraints:
    """Strong linking: a commodity too small to fill a candidate cannot pass on a small fraction of the build."""
    instance, traffic = timetable.programme.instance, traffic_in(timetable.programme.instance)
    most = np.array([np.bincount(traffic.commodity, row) for row in volumes])
    capacity = np.where(instance.job_of >= 0, traffic.capacity[traffic.resource], 0)
    copy, commodity, arc = np.nonzero(most[:, :, None] < capacity)
    ready = timetable.ready[period[copy] * len(instance.jobs) + instance.job_of[arc]]
    passing = flow[(copy * len(traffic.hubs) + commodity) * len(capacity) + arc]
    return passing <= ready * (most[copy, commodity] / unit_of(traffic))
