"""Check the rules, route the traffic, and describe the result."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints, Kind
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime
from netwright_solvers.problems.energy.evaluation.failures import cut_off
from netwright_solvers.problems.energy.evaluation.routes import Route, shortest_routes
from netwright_solvers.problems.energy.evaluation.routing import fitted_routes, lane_loads, replay_routing
from netwright_solvers.problems.energy.evaluation.survival import try_failures
from netwright_solvers.problems.energy.instance import FULL, Instance

COMPARISON_SECONDS = 0.8
"""For the single paths with everything awake, which the plan is only compared with."""


@dataclass(frozen=True)
class Running:
    """The network at work, with these nodes and links awake."""

    instance: Instance
    nodes: Flags
    links: Flags
    routes: list[Route]
    load: Floats
    """By matrix, link, and forward or backward."""
    lost: dict[int, Ints]

    @classmethod
    def of(cls, instance: Instance, nodes: Flags, links: Flags, routes: list[Route]) -> "Running":
        load = lane_loads(instance, routes).reshape(len(instance.matrices), len(links), 2)
        limit = instance.limit[:, None]
        # Full is 100%, to the last digit.
        load = np.where(abs(load - limit) <= (FULL - 1) * limit, limit, load)
        return cls(instance, nodes, links, routes, load, cut_off(instance, links, routes))

    @property
    def parts(self) -> dict[str, float]:
        return {
            "nodes": self.instance.node_power[self.nodes].sum(),
            "links": self.instance.link_power[self.links].sum(),
            "traffic": self.instance.per_unit @ self.load.mean(axis=0).sum(axis=1),
        }

    @property
    def power(self) -> float:
        return float(sum(self.parts.values()))

    @property
    def shares(self) -> Floats:
        """Each load ÷ its link's capacity."""
        return self.load / np.where(self.instance.capacity > 0, self.instance.capacity, 1)[:, None]


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    nodes, links = (np.array(given["awake"], np.bool_) for given in (decisions.nodes, decisions.links))
    _check_pins(instance, "node", nodes, instance.node_pins)
    _check_pins(instance, "link", links, instance.link_pins)
    _check_equipment(instance, nodes, links)
    taken, doubts = replay_routing(instance, links, decisions.demands)
    plan = Running.of(instance, nodes, links, taken)
    usual, warnings = (plan, ()) if nodes.all() and links.all() else _all_awake(instance)
    if instance.params.redundant:
        _check_redundancy(instance, plan, usual)
    survival = try_failures(instance, links)

    ids = [instance.network.links.ids[link] for link in instance.arcs.link]
    routes: list[Route] = [{}] * len(instance.network.demands)
    for row, route in zip(instance.rows, taken, strict=True):
        routes[row] = route
    return Evaluation(
        objective=plan.power,
        nodes={"awake": nodes},
        links={
            "awake": links,
            "load_forward": plan.load[:, :, 0].mean(axis=0),
            "load_backward": plan.load[:, :, 1].mean(axis=0),
            "utilization": plan.shares.max(axis=(0, 2)),
            "critical": [link in plan.lost for link in range(len(links))],
            **survival.links,
        },
        demands={
            "links": [[ids[arc] for arc in route] for route in routes],
            "shares": [[min(1.0, share) for share in route.values()] for route in routes],
        },
        summary=_summary(instance, plan, usual) | survival.summary,
        warnings=doubts + warnings + survival.warnings,
    )


def _check_pins(instance: Instance, kind: Kind, awake: Flags, pins: dict[int, bool]) -> None:
    for row, pinned in pins.items():
        if awake[row] != pinned:
            raise Infeasible(
                f"The {describe(instance.network, kind, row)} is pinned {'awake' if pinned else 'asleep'}.",
                **{f"{kind}s": [instance.network[kind].ids[row]]},
            )


def _check_equipment(instance: Instance, nodes: Flags, links: Flags) -> None:
    network = instance.network
    if len(idle := np.flatnonzero(instance.endpoint & ~nodes)):
        raise Infeasible(
            f"Traffic starts or ends at {describe(network, 'node', idle[0])}, which is asleep.",
            nodes=[network.nodes.ids[node] for node in idle],
        )
    both = nodes[network.links.source] & nodes[network.links.target]
    for wrong, why in (
        (links & ~both, "is awake, but a router at its end is asleep"),
        (
            ~links & both & (not instance.params.link_sleep),
            "sleeps between two awake routers without link_sleep",
        ),
    ):
        if len(rows := np.flatnonzero(wrong)):
            ids = [network.links.ids[row] for row in rows]
            raise Infeasible(f"The {describe(network, 'link', rows[0])} {why}.", links=ids)


def _all_awake(instance: Instance) -> tuple[Running, tuple[str, ...]]:
    """ECMP may overload a link here though it does not in the plan; the summary then shows that."""
    links, routes, warnings = np.ones(instance.links, np.bool_), None, tuple[str, ...]()
    try:
        if instance.params.routing != "ecmp":
            routes = fitted_routes(instance, links, COMPARISON_SECONDS)
    except OutOfTime:
        warnings = (
            "The figures with everything awake are those of shortest paths, whatever their load: "
            "packing its single paths would take too long.",
        )
    routes = routes or shortest_routes(instance, links)
    return Running.of(instance, np.ones(instance.nodes, np.bool_), links, routes), warnings


def _check_redundancy(instance: Instance, plan: Running, usual: Running) -> None:
    network = instance.network
    for link, demands in plan.lost.items():
        if len(rows := instance.rows[np.setdiff1d(demands, usual.lost.get(link, demands[:0]))]):
            raise Infeasible(
                f"The failure of {describe(network, 'link', link)} would cut off "
                f"{describe(network, 'demand', rows[0])}, which has another way with everything awake.",
                links=[network.links.ids[link]],
                demands=[network.demands.ids[row] for row in rows],
            )


def _summary(instance: Instance, plan: Running, usual: Running) -> dict[str, Any]:
    ids, utilization = instance.network.links.ids, plan.shares.max(axis=(0, 2))
    saving = 100 * (1 - plan.power / usual.power) if usual.power else 0.0
    routers, links = int((~plan.nodes).sum()), int((~plan.links).sum())
    asleep = " and ".join(
        count(number, noun) for number, noun in ((routers, "router"), (links, "link")) if number
    )
    change = f"{abs(saving):.3g}% {'less' if saving > 0 else 'more'}" if abs(saving) > 1e-6 else "The same"
    than = "than" if abs(saving) > 1e-6 else "as"
    cut = {
        link: instance.volume[demands].sum() / len(instance.matrices) for link, demands in plan.lost.items()
    }
    return {
        "headline": f"{change} power {than} with everything awake: {asleep} asleep"
        if asleep
        else "Nothing sleeps",
        "power": plan.power,
        "all_awake_power": usual.power,
        "saving_percent": saving,
        "power_parts": plan.parts,
        "all_awake_power_parts": usual.parts,
        "sleeping_nodes": routers,
        "sleeping_links": links,
        "traffic": instance.volume.sum() / len(instance.matrices),
        "total_utilization": plan.shares.mean(axis=0).sum(),
        "busiest_link": ids[int(utilization.argmax())] if utilization.any() else None,
        "peak_utilization_percent": 100 * utilization.max(initial=0),
        "all_awake_peak_utilization_percent": 100 * usual.shares.max(initial=0),
        "critical_links": len(plan.lost),
        "all_awake_critical_links": len(usual.lost),
        "failures": [
            {"link": ids[link], "demands": len(plan.lost[link]), "volume": cut[link]}
            for link in sorted(cut, key=lambda link: -cut[link])
        ],
    }
