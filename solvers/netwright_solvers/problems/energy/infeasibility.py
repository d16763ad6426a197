"""What the pins and the traffic settle before any search, and why there may be no plan."""

from dataclasses import replace

import numpy as np

from netwright_solvers.core.errors import SolverError, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Infeasible, Undecided
from netwright_solvers.engines.arrays import Bytes
from netwright_solvers.problems.energy.evaluation import evaluate
from netwright_solvers.problems.energy.evaluation.overload import EcmpOverload
from netwright_solvers.problems.energy.instance import Instance

ASLEEP, AWAKE, FREE = 0, 1, 2

State = Bytes
"""FREE, ASLEEP or AWAKE for each link, and then for each node. With nothing FREE, it is a design."""


def pinned_state(instance: Instance) -> State:
    """What the pins and the endpoints decide; raises Infeasible where they contradict each other."""
    network, links = instance.network, instance.network.links
    state = np.full(len(links) + len(network.nodes), FREE, np.int8)
    link, node = state[: len(links)], state[len(links) :]
    link[list(instance.link_pins)] = list(instance.link_pins.values())
    node[list(instance.node_pins)] = list(instance.node_pins.values())
    for row in np.flatnonzero(instance.endpoint & (node == ASLEEP)):
        raise Infeasible(
            f"Traffic starts or ends at {describe(network, 'node', int(row))}, which is pinned asleep.",
            nodes=[network.nodes.ids[row]],
        )
    dark = (node[links.source] == ASLEEP) | (node[links.target] == ASLEEP)
    for row in np.flatnonzero(dark & (link == AWAKE)):
        raise Infeasible(
            f"The {describe(network, 'link', int(row))} is pinned awake, but a router at its end is pinned asleep.",
            links=[links.ids[row]],
        )
    link[dark] = ASLEEP
    node[instance.endpoint] = node[links.source[link == AWAKE]] = node[links.target[link == AWAKE]] = AWAKE
    if not instance.params.link_sleep:
        for row in np.flatnonzero(
            (link == ASLEEP) & (node[links.source] == AWAKE) & (node[links.target] == AWAKE)
        ):
            raise Infeasible(
                f"The {describe(network, 'link', int(row))} is pinned asleep, but both its routers must be awake, "
                "and without link_sleep it is awake with them.",
                links=[links.ids[row]],
            )
    return state


def decisions_of(instance: Instance, state: State) -> Decisions:
    """Whatever is not asleep is awake."""
    links, nodes = np.split(state != ASLEEP, [instance.links])
    return Decisions(links={"awake": links}, nodes={"awake": nodes})


def design_of(decisions: Decisions) -> State:
    return np.concatenate([decisions.links["awake"], decisions.nodes["awake"]]).astype(np.int8)


def explain(instance: Instance) -> Infeasible:
    """Why there is no plan, once that is proven: what goes wrong with as much awake as the pins allow."""
    network = instance.network
    links = [network.links.ids[row] for row, awake in instance.link_pins.items() if not awake]
    nodes = [network.nodes.ids[row] for row, awake in instance.node_pins.items() if not awake]
    loose = replace(instance, params=instance.params.model_copy(update={"link_sleep": True}))
    try:
        evaluate(loose, decisions_of(instance, pinned_state(instance)))
    except Infeasible as reason:
        text = str(reason)
        if isinstance(reason, EcmpOverload):
            text += (
                " No choice of what sleeps avoids an overload; change the metrics, or try routing=multipath."
            )
        if links or nodes:
            text += f" Pinned asleep: {listing(nodes + links)}."
        return Infeasible(text, **reason.culprits)
    except Undecided:
        return Infeasible("With what may be awake, the demands cannot be packed on one path each.")
    if instance.has_rules:
        return Infeasible("No plan can keep the rules.")
    if instance.params.link_sleep or not links:
        raise SolverError("it found no plan, though keeping everything awake is one.")
    return Infeasible(
        f"Without link_sleep, each link that is pinned asleep ({listing(links)}) needs a router at its end to "
        "sleep too, and the traffic cannot do without those.",
        links=links,
    )
