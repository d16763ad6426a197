"""Conditions under which a flow is the one that multipath routing chooses (Bouras 2019, 4.3 and 4.7)."""

from netwright_solvers.problems.energy.formulation import Formulation
from netwright_solvers.problems.energy.instance import Instance


def complementary_slackness(formulation: Formulation, instance: Instance) -> None:
    """4.2d and 4.3b to 4.3e.

    No bound on the duals is known, so 4.3c and 4.3d are indicator constraints: a guessed M could cut off the
    optimum.
    """
    model, flows, arcs = formulation.model, formulation.flows, instance.arcs
    tolls = [model.add_variable(lb=0) for _ in arcs.link]
    for toll, load, room, link in zip(tolls, flows.load, flows.room.tolist(), arcs.link, strict=True):
        spare = model.add_binary_variable()
        model.add_linear_constraint(room * formulation.awake[link] - load <= room * spare)
        model.add_indicator_constraint(indicator=spare, implied_constraint=toll <= 0)
    for commodity in flows.variables:
        potential = [model.add_variable() for _ in instance.node_power]
        for arc, flow in enumerate(commodity):
            reduced = (
                float(flows.weight[arc]) + potential[arcs.tail[arc]] - potential[arcs.head[arc]] + tolls[arc]
            )
            used = model.add_binary_variable()
            model.add_linear_constraint(reduced >= 0)
            model.add_indicator_constraint(indicator=used, implied_constraint=reduced <= 0)
            model.add_linear_constraint(flow <= min(flow.upper_bound, float(flows.room[arc])) * used)


def no_negative_cycles(formulation: Formulation, instance: Instance) -> None:
    """4.6a, 4.6d, 4.6f, 4.7c and 4.7d: necessary for the routing's optimum, but not enough.

    The residual network has every awake arc with room, used or not, and every used arc backwards. 4.6c and
    4.6e are left out, as they forbid partly loaded arcs; with one variable for each arc, 4.6b has no part.
    """
    model, flows, arcs = formulation.model, formulation.flows, instance.arcs
    nodes = len(instance.node_power)
    longest = float(sum(sorted(flows.weight, reverse=True)[: nodes - 1]))
    open_ = [model.add_binary_variable() for _ in arcs.link]
    for has_room, load, room, link in zip(open_, flows.load, flows.room.tolist(), arcs.link, strict=True):
        model.add_linear_constraint(room * formulation.awake[link] - load <= room * has_room)
    for commodity in flows.variables:
        potential = [model.add_variable(lb=0, ub=longest) for _ in range(nodes)]
        for arc, flow in enumerate(commodity):
            weight = float(flows.weight[arc])
            reduced = weight + potential[arcs.tail[arc]] - potential[arcs.head[arc]]
            used = model.add_binary_variable()
            model.add_linear_constraint(flow <= min(flow.upper_bound, float(flows.room[arc])) * used)
            model.add_linear_constraint(reduced >= -longest * (1 - open_[arc]))
            model.add_linear_constraint(reduced <= (longest + weight) * (1 - used))
