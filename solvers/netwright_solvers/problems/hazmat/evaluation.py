"""Replay a set of open links: route every shipment, and set the risk between its two baselines."""

import math
from typing import Any

import numpy as np

from netwright_solvers.core.errors import Message, count, listing
from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.hazmat.carriers import (
    OpenRoads,
    Traffic,
    choices_under,
    longest_allowed,
    unregulated,
)
from netwright_solvers.problems.hazmat.infeasibility import check_bans, check_traffic, stranded
from netwright_solvers.problems.hazmat.instance import Instance


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    _check_classes(instance, decisions)
    level = instance.levels(decisions)
    check_bans(instance, level, "closed")
    choices = choices_under(instance, level)
    if choices.stranded:
        raise stranded(instance, level, choices.stranded, "closed")
    best, worst = Traffic(instance, choices.best), Traffic(instance, choices.worst)
    traffic, before = worst if instance.params.ties == "worst" else best, unregulated(instance)
    check_traffic(instance, traffic, before, longest_allowed(instance, before))
    fixed_cost = math.fsum(instance.fixed_cost[level < instance.classes])
    extra = traffic.length - before.length
    detour = 100 * extra / before.length.clip(1)
    added = traffic.link_risk - before.link_risk
    added[np.abs(added) <= 1e-12 * before.link_risk] = 0
    summary: dict[str, Any] = {
        "unregulated_risk": before.risk,
        "risk": traffic.risk,
        "safest_paths_risk": OpenRoads(instance, level >= 0).least_risk(),
        "risk_best_ties": best.risk,
        "risk_worst_ties": worst.risk,
        "fixed_cost": fixed_cost,
        "unregulated_fixed_cost": math.fsum(instance.fixed_cost),
        "closed_links": int(np.count_nonzero(level)),
        "rerouted_shipments": sum(path != before.paths[row] for row, path in traffic.paths.items()),
        "extra_distance_percent": 100
        * float(instance.volume @ extra / (instance.volume @ before.length or 1)),
        "longest_detour_percent": float(detour.max(initial=0)),
        "links_with_more_risk": int(np.count_nonzero(added > 0)),
    }
    if instance.params.classes:
        summary["classes"] = _by_class(instance, level, traffic, before)
    return Evaluation(
        objective=traffic.risk + fixed_cost,
        links={
            **instance.decisions(level).links,
            "load": traffic.load,
            "unregulated_load": before.load,
            "risk_share": traffic.link_risk / (traffic.risk or 1),
            "added_risk": added,
        },
        demands={
            "path": _ids(instance, traffic),
            "unregulated_path": _ids(instance, before),
            "length": [float(f"{length:.15g}") for length in traffic.length * instance.length_unit],
            "detour_percent": detour,
            "risk": traffic.demand_risk,
            "unregulated_risk": before.demand_risk,
        },
        summary={"headline": _headline(summary), **summary},
        warnings=_tie_warning(traffic.risk, worst.risk),
    )


def _ids(instance: Instance, traffic: Traffic) -> list[list[str]]:
    ids = instance.network.links.ids
    return [[ids[link] for link in traffic.paths.get(row, ())] for row in range(len(instance.volume))]


def _check_classes(instance: Instance, decisions: Decisions) -> None:
    classes = instance.params.classes
    for row, names in enumerate(decisions.links.get("closed_to", ())):
        if names and sorted(names) != sorted(classes[: len(names)]):
            raise Infeasible(
                f"The {describe(instance.network, 'link', row)} is closed to {listing(names)}. A link can be closed "
                f"only to the first few of the classes, which are: {listing(classes) or 'none'}.",
                links=[instance.network.links.ids[row]],
            )


def _by_class(instance: Instance, level: Ints, traffic: Traffic, before: Traffic) -> list[dict[str, Any]]:
    return [
        {
            "class": name,
            "closed_links": int(np.count_nonzero(level > rank)),
            "unregulated_risk": math.fsum(before.demand_risk[instance.rank == rank]),
            "risk": math.fsum(traffic.demand_risk[instance.rank == rank]),
        }
        for rank, name in enumerate(instance.params.classes)
    ]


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
        Message(
            "The plan counts on carriers taking the safest of equally short paths; if they take "
            f"the riskiest, the risk is {figure(worst)}.",
            command="Try --set ties=worst.",
        ),
    )
