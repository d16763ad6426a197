"""Replay a set of open links: route every shipment, and set the risk between its two baselines."""

import math
from typing import Any

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.core.values import figure
from netwright_solvers.problems.hazmat.carriers import Choices, OpenRoads, Paths
from netwright_solvers.problems.hazmat.infeasibility import stranded, too_many_closed
from netwright_solvers.problems.hazmat.instance import Instance


class Traffic:
    """What a choice of paths puts on each link, and costs each demand."""

    def __init__(self, instance: Instance, paths: Paths) -> None:
        links, demands = len(instance.length), len(instance.volume)
        row = np.array([row for row, path in paths.items() for _ in path], dtype=np.int64)
        link = np.array([link for path in paths.values() for link in path], dtype=np.int64)
        risk = instance.volume[row] * instance.risk[instance.material[row], link]

        def sums(index: Any, values: Any, size: int) -> Floats:
            return np.bincount(index, values, size).astype(np.float64)

        self.paths = [[instance.network.links.ids[e] for e in paths.get(k, ())] for k in range(demands)]
        self.load = sums(link, instance.volume[row], links)
        self.link_risk, self.demand_risk = sums(link, risk, links), sums(row, risk, demands)
        lengths = sums(row, instance.length[link], demands) * instance.length_unit
        self.length = [float(f"{length:.15g}") for length in lengths]
        self.risk, self.distance = math.fsum(risk), float(instance.volume @ lengths)


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    is_open = np.array(decisions.links["open"], dtype=np.bool_)
    _check_rules(instance, is_open)
    choices = OpenRoads(instance, is_open).choices()
    if choices.stranded:
        raise stranded(instance, is_open, "closed")
    best, worst = Traffic(instance, choices.best), Traffic(instance, choices.worst)
    traffic = worst if instance.params.ties == "worst" else best
    every_road = OpenRoads(instance, np.ones_like(is_open))
    before = Traffic(instance, _taken(instance, every_road.choices()))
    fixed_cost = math.fsum(instance.fixed_cost[is_open])
    summary: dict[str, Any] = {
        "unregulated_risk": before.risk,
        "risk": traffic.risk,
        "safest_paths_risk": every_road.least_risk(),
        "risk_best_ties": best.risk,
        "risk_worst_ties": worst.risk,
        "fixed_cost": fixed_cost,
        "unregulated_fixed_cost": math.fsum(instance.fixed_cost),
        "closed_links": int(np.count_nonzero(~is_open)),
        "rerouted_shipments": sum(a != b for a, b in zip(traffic.paths, before.paths, strict=True)),
        "extra_distance_percent": 100 * (traffic.distance / before.distance - 1) if before.distance else 0.0,
    }
    return Evaluation(
        objective=traffic.risk + fixed_cost,
        links={
            "open": is_open,
            "load": traffic.load,
            "unregulated_load": before.load,
            "risk_share": traffic.link_risk / (traffic.risk or 1),
        },
        demands={
            "path": traffic.paths,
            "unregulated_path": before.paths,
            "length": traffic.length,
            "risk": traffic.demand_risk,
            "unregulated_risk": before.demand_risk,
        },
        summary={"headline": _headline(summary), **summary},
        warnings=_tie_warning(traffic.risk, worst.risk),
    )


def _taken(instance: Instance, choices: Choices) -> Paths:
    return choices.worst if instance.params.ties == "worst" else choices.best


def _check_rules(instance: Instance, is_open: Flags) -> None:
    for broken, pinned in (
        (instance.pinned_open & ~is_open, "open"),
        (instance.pinned_closed & is_open, "closed"),
    ):
        if rows := np.flatnonzero(broken).tolist():
            raise Infeasible(
                f"The {describe(instance.network, 'link', rows[0])} is pinned {pinned}, and the plan has it otherwise.",
                links=[instance.network.links.ids[row] for row in rows],
            )
    if instance.params.max_closed is not None and np.count_nonzero(~is_open) > instance.params.max_closed:
        raise too_many_closed(instance, ~is_open, "closed")


def _headline(summary: dict[str, Any]) -> str:
    if not summary["closed_links"]:
        return "No link is closed"
    now = summary["risk"] + summary["fixed_cost"]
    before = summary["unregulated_risk"] + summary["unregulated_fixed_cost"]
    what = "risk and fixed cost" if summary["unregulated_fixed_cost"] else "risk"
    closed = f"with {count(summary['closed_links'], 'link')} closed"
    if math.isclose(now, before, rel_tol=1e-9):
        return f"The same {what} as no regulation, {closed}"
    if not before:
        return f"More {what} than no regulation, {closed}"
    percent = 100 * abs(now - before) / before
    size = f"{percent:,.0f}" if percent >= 10 else f"{percent:.2g}"
    return f"{size}% {'less' if now < before else 'more'} {what} than no regulation, {closed}"


def _tie_warning(risk: float, worst: float) -> tuple[str, ...]:
    if worst <= 1.05 * risk:
        return ()
    return (
        f"The plan counts on carriers taking the safest of equally short paths; if they take the riskiest, "
        f"the risk is {figure(worst)}. Try --set ties=worst.",
    )
