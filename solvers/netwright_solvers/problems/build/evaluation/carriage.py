"""What is carried and what falls short, stage by stage, in a planner's terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.build.evaluation.appraisal import Appraisal, Run
from netwright_solvers.problems.build.evaluation.router import Routed
from netwright_solvers.problems.build.evaluation.routing import distances

MOST_DRAWN = 80_000
"""Stages × scenarios × links beyond which only some stages list their links' flows."""

MOST_LISTED = 10_000
"""Shortfalls in the summary. Each demand's own decisions hold all of its."""

SHORT = 1e-7
"""A smaller share of a volume is lost in rounding, and not for want of room."""

NO_DEMANDS: dict[str, Any] = dict.fromkeys(
    ("shortfall", "short_periods", "short_dates", "short_by", "short_at"), ()
)


@dataclass(frozen=True)
class Carriage:
    """One run of periods in one scenario."""

    run: Run
    scenario: int
    carried: Floats
    """By market."""
    link_flow: Floats
    full: Flags
    """The resources that are there and have a dual, so that more of them might carry more."""
    holding: dict[int, list[int]]
    """For each market that falls short, those of them that lie on its cheapest routes by the duals."""


def carriages_of(appraisal: Appraisal, runs: list[Run]) -> list[list[Carriage]]:
    """By scenario and run."""
    return [[_carriage(appraisal, run, s) for run in runs] for s in range(len(appraisal.traffic.scenarios))]


def _carriage(appraisal: Appraisal, run: Run, scenario: int) -> Carriage:
    instance, traffic, graph = appraisal.instance, appraisal.traffic, appraisal.instance.graph
    load, routed, links = run.loads[scenario], run.routed[scenario], len(instance.link_ids)
    carried, by_arc = appraisal.router.directly(load, routed)
    carried = np.where(carried >= (1 - SHORT) * traffic.volumes[load], traffic.volumes[load], carried)
    forward, back = (
        np.bincount(graph.link + 1, by_arc * way, links + 1)[1:] for way in (graph.forward, ~graph.forward)
    )
    there = np.ones(len(traffic.capacity), np.bool_)
    ready = (appraisal.start > 0) & (appraisal.start + instance.durations <= run.first)
    there[:links] = np.append(ready, True)[instance.job_of_link]
    short = np.flatnonzero(carried < traffic.volumes[load]).tolist()
    holding = _holding(appraisal, routed, there, short)
    full = np.isin(np.arange(len(there)), [resource for held in holding.values() for resource in held])
    return Carriage(
        run, scenario, carried, np.where(forward >= back, 1, -1) * (forward + back), full, holding
    )


def _holding(appraisal: Appraisal, routed: Routed, there: Flags, markets: list[int]) -> dict[int, list[int]]:
    instance, traffic = appraisal.instance, appraisal.traffic
    if not markets:
        return {}
    length, (ends, end) = (
        np.where(there, routed.duals, np.inf),
        np.unique(traffic.end[markets], return_inverse=True),
    )
    out, back = distances(instance, length, traffic.hubs), distances(instance, length, ends, backwards=True)
    arcs = np.flatnonzero(np.append(there & (routed.duals > 0), False)[traffic.resource])
    resource, holding = traffic.resource[arcs], {}
    for market, place in zip(markets, end.tolist(), strict=True):
        reach = out[traffic.commodity[market]]
        through = reach[traffic.tail[arcs]] + length[resource] + back[place, traffic.head[arcs]]
        cheapest = np.isfinite(through) & (through <= reach[traffic.end[market]] * (1 + 1e-6))
        holding[market] = np.unique(resource[cheapest]).tolist()
    return holding


def stages(appraisal: Appraisal, scenarios: list[list[Carriage]], shares: Floats) -> list[dict[str, Any]]:
    """The mean of these scenarios, with what is full in any of them."""
    instance, closures, found = appraisal.instance, appraisal.traffic.closures, []
    every = -(
        -len(appraisal.runs) * len(appraisal.traffic.scenarios) * max(1, len(instance.link_ids)) // MOST_DRAWN
    )
    for place, alike in enumerate(zip(*scenarios, strict=True)):
        run, flow = alike[0].run, shares @ np.array([one.link_flow for one in alike])
        start = appraisal.start[closures.job]
        closing = (start > 0) & (start <= run.first) & (run.first < start + instance.durations[closures.job])
        closed = sorted(zip(closures.share[closing], closures.link[closing], strict=True))
        links, nodes = named(appraisal, np.flatnonzero(np.any([one.full for one in alike], axis=0)).tolist())
        drawn = place % every == 0 or run.last == instance.horizon
        found.append(
            {"first": run.first, "last": run.last, "flow": shares @ [one.carried.sum() for one in alike]}
            | {
                "cut_links": links,
                "cut_nodes": nodes,
                "closed": {instance.link_ids[row]: share for share, row in closed},
            }
            | {
                "link_flow": {instance.link_ids[row]: flow[row] for row in np.flatnonzero(flow)}
                if drawn
                else None
            }
        )
    return found


def named(appraisal: Appraisal, resources: list[int]) -> tuple[list[str], list[str]]:
    """The ids of the links among these, and of the nodes."""
    links, nodes = appraisal.instance.link_ids, appraisal.instance.node_ids
    return [links[r] for r in resources if r < len(links)], [
        nodes[r - len(links)] for r in resources if r >= len(links)
    ]


def shortfalls(
    appraisal: Appraisal, scenarios: list[list[Carriage]]
) -> tuple[list[dict[str, Any]], dict[str, Any]]:
    """The summary's list, and the demands' decisions. The demands of one market fall short in proportion."""
    instance, traffic, demands = appraisal.instance, appraisal.traffic, appraisal.traffic.demands
    if not demands:
        return [], NO_DEMANDS
    rows: list[dict[str, Any]] = []
    by_period, at = [dict[int, float]() for _ in demands.ids], [dict[str, None]() for _ in demands.ids]
    chance = traffic.probability[:, None] * demands.within
    chance = chance / chance.sum(axis=0).clip(1e-300)
    for carriages in scenarios:
        latest: dict[int, dict[str, Any]] = {}
        for one in carriages:
            first, last, volumes = one.run.first, one.run.last, traffic.volumes[one.run.loads[one.scenario]]
            short = (
                demands.wanted(first, one.scenario) * (1 - one.carried / volumes.clip(1e-300))[traffic.market]
            )
            for demand in np.flatnonzero(short > 0).tolist():
                links, nodes = named(appraisal, one.holding[traffic.market[demand]])
                row: dict[str, Any] = {
                    "demand": demands.ids[demand],
                    "scenario": traffic.scenarios[one.scenario],
                    "first": first,
                    "last": last,
                }
                row |= {
                    "volume": demands.volume[demand],
                    "short": float(f"{short[demand]:.9g}"),
                    "links": links,
                    "nodes": nodes,
                }
                if latest.get(demand, {}) | {"first": first} == row | {"last": first - 1}:
                    latest[demand]["last"] = last
                else:
                    rows.append(row)
                    latest[demand] = row
                at[demand] |= dict.fromkeys(links + nodes)
                for period in range(first, last + 1):
                    so_far = by_period[demand].get(period, 0.0)
                    by_period[demand][period] = so_far + chance[one.scenario, demand] * float(
                        f"{short[demand]:.9g}"
                    )
    rows.sort(key=lambda row: -row["short"] * (row["last"] - row["first"] + 1))
    periods = [sorted(amounts) for amounts in by_period]
    return rows[:MOST_LISTED], {
        "shortfall": [sum(amounts.values(), 0.0) for amounts in by_period],
        "short_periods": periods,
        "short_dates": [
            [str(instance.day(t)) for t in some] if instance.calendar else None for some in periods
        ],
        "short_by": [[amounts[t] for t in some] for amounts, some in zip(by_period, periods, strict=True)],
        "short_at": [[*places] for places in at],
    }
