"""Replay a schedule against demands, closures or money: its objective, and why it is what it is."""

from typing import Any

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.tables import Floats
from netwright_solvers.core.values import figure
from netwright_solvers.problems.build.evaluation.appraisal import Appraisal, Run
from netwright_solvers.problems.build.evaluation.carriage import carriages_of, shortfalls, stages
from netwright_solvers.problems.build.evaluation.checks import Schedule, starts_of
from netwright_solvers.problems.build.evaluation.left_out import left_out
from netwright_solvers.problems.build.evaluation.routing import capacity_in
from netwright_solvers.problems.build.evaluation.summary import builds_of, dates_of
from netwright_solvers.problems.build.instance import Instance


def appraise(
    instance: Instance, schedule: Schedule, crew: dict[int, int]
) -> tuple[float, dict[str, Any], dict[str, Any]]:
    """The objective, the summary, and the demands' decisions."""
    appraisal = Appraisal(instance, starts_of(instance, schedule))
    traffic, chance, horizon = appraisal.traffic, appraisal.traffic.probability, instance.horizon
    carriages = carriages_of(appraisal, appraisal.runs)
    short, decisions = shortfalls(appraisal, carriages)
    series = {
        "flow": _by_period(appraisal.runs, [[one.carried.sum() for one in some] for some in carriages]),
        "baseline_flow": _by_period(appraisal.baseline, _each(appraisal.baseline, "carried")),
        "demand": traffic.volumes.sum(axis=1)[traffic.load].T if traffic.demands else None,
        "value": _by_period(appraisal.runs, _each(appraisal.runs, "value")) if instance.npv else None,
        "baseline_value": _by_period(appraisal.baseline, _each(appraisal.baseline, "value"))
        if instance.npv
        else None,
    }
    mean: dict[str, Any] = {name: None if rows is None else chance @ rows for name, rows in series.items()}
    everything = capacity_in(instance, 0 * appraisal.start, 1, also=slice(None))
    cost, gain = (
        instance.costs * float(instance.cost_unit),
        appraisal.objective - appraisal.worth_of(appraisal.baseline),
    )
    summary = mean | {
        "total_flow": mean["flow"].sum(),
        "baseline_total_flow": mean["baseline_flow"].sum(),
        "final_flow": mean["flow"][-1],
        "ultimate_flow": chance
        @ [appraisal.routed(load, everything).carried.sum() for load in appraisal.runs[-1].loads],
        "shortfall": (mean["demand"] - mean["flow"]).clip(0).sum() * bool(short) if traffic.demands else None,
        "npv": appraisal.objective if instance.npv else None,
        "gain": gain,
        "built": len(schedule),
        "cost": float(sum(instance.jobs[job].cost for job in schedule) * instance.cost_unit),
        "spending": np.bincount(appraisal.start, cost, horizon + 1)[1:],
        "dates": dates_of(instance),
        "stages": stages(appraisal, carriages, chance),
        "builds": [
            build | _worth(appraisal, job) for job, build in builds_of(instance, schedule, crew).items()
        ],
        "left_out": left_out(instance, schedule, appraisal),
        "shortfalls": short,
        "scenarios": [
            {
                "name": name,
                "probability": chance[place],
                "stages": stages(appraisal, [carriages[place]], np.ones(1)),
            }
            | {key: None if rows is None else rows[place] for key, rows in series.items()}
            for place, name in enumerate(traffic.scenarios)
            if name is not None
        ],
    }
    named = {"objective": "net present value"} if instance.npv else {}
    return appraisal.objective, {"headline": _headline(summary)} | named | summary, decisions


def _each(runs: list[Run], field: str) -> list[list[float]]:
    """By scenario and run, the total of that field of its best flow."""
    return [
        [float(np.sum(getattr(one, field))) for one in alike]
        for alike in zip(*(run.routed for run in runs), strict=True)
    ]


def _by_period(runs: list[Run], amounts: list[list[float]]) -> Floats:
    return np.repeat(amounts, [run.last - run.first + 1 for run in runs], axis=1)


def _worth(appraisal: Appraisal, job: int) -> dict[str, Any]:
    closures, ids = appraisal.traffic.closures, appraisal.instance.link_ids
    worth, exact = appraisal.without(job), appraisal.exact
    own = zip(closures.link[closures.job == job], closures.share[closures.job == job], strict=True)
    return {
        "adds": worth if exact else None,
        "flow_added": appraisal.flow_added(job),
        "worth": worth,
        "exact": exact,
        "closes": {ids[row]: share for row, share in own},
    }


def _headline(summary: dict[str, Any]) -> str:
    def rounded(amount: float) -> str:
        return figure(float(f"{amount:.4g}") if abs(amount) < 1e4 else round(amount))

    builds, gain = count(summary["built"], "build"), summary["gain"]
    expected = "expected " * (len(summary["scenarios"]) > 1)
    if not summary["built"]:
        text = "Nothing is built"
    elif summary["npv"] is not None:
        text = (
            f"{builds} {'add' if gain >= 0 else 'take'}{'s' * (summary['built'] == 1)} {rounded(abs(gain))}"
        )
        text += f" {'to' if gain >= 0 else 'from'} the {expected}net present value"
    else:
        more = summary["total_flow"] - summary["baseline_total_flow"]
        text = f"{rounded(abs(more))} {'more' if more >= 0 else 'less'} {expected}flow"
        text += f" than building nothing, from {builds}"
    if summary["demand"] is None or not summary["demand"].any():
        return text
    if not summary["shortfall"]:
        return f"{text}, and all demand is carried"
    return (
        f"{text}, and {min(0.999, summary['total_flow'] / summary['demand'].sum()):.1%} of demand is carried"
    )
