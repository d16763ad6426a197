"""Why a schedule is what it is: the flow against building nothing, the cuts that bind, and what each build adds."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from netwright_solvers.core.errors import count
from netwright_solvers.core.tables import Flags
from netwright_solvers.core.values import figure
from netwright_solvers.problems.build.evaluation.checks import Schedule
from netwright_solvers.problems.build.evaluation.left_out import left_out
from netwright_solvers.problems.build.evaluation.throughput import Stage, Throughput
from netwright_solvers.problems.build.instance import Instance

MOST_DRAWN = 80_000
"""Stages × links beyond which only some stages list their links' flows."""

MOST_WORK = 3_000_000
"""Maximum flows × arcs that may go into what the builds add: about a second's worth."""


@dataclass(frozen=True)
class Replay:
    instance: Instance
    throughput: Throughput
    schedule: Schedule
    crew: dict[int, int]
    stages: list[Stage]


def summarise(replay: Replay) -> dict[str, Any]:
    instance, stages, amount = replay.instance, replay.stages, replay.instance.graph.amount
    lengths = [stage.last - stage.first + 1 for stage in stages]
    total = sum(stage.flow * length for stage, length in zip(stages, lengths, strict=True))
    baseline = stages[0].flow * instance.horizon
    every = -(-len(stages) * max(1, len(instance.link_ids)) // MOST_DRAWN)
    losses = Losses(replay)
    return {
        "headline": _headline(replay, total, baseline),
        "total_flow": amount(total),
        "baseline_total_flow": amount(baseline),
        "final_flow": amount(stages[-1].flow),
        "ultimate_flow": amount(replay.throughput.flow(np.ones(len(instance.job_of), np.bool_))),
        "built": len(replay.schedule),
        "cost": float(sum(instance.jobs[job].cost for job in replay.schedule) * instance.cost_unit),
        "flow": np.repeat([amount(stage.flow) for stage in stages], lengths),
        "baseline_flow": [amount(stages[0].flow)] * instance.horizon,
        "dates": dates_of(instance),
        "stages": [
            _stage(replay, stage, drawn=place % every == 0 or stage is stages[-1])
            for place, stage in enumerate(stages)
        ],
        "builds": [
            build | {"adds": losses.overall(job), "flow_added": losses.when_ready(job)}
            for job, build in builds_of(instance, replay.schedule, replay.crew).items()
        ],
        "left_out": left_out(instance, replay.schedule, None),
    }


def _headline(replay: Replay, total: int, baseline: int) -> str:
    builds, amount = count(len(replay.schedule), "build"), replay.instance.graph.amount
    if not replay.schedule:
        return f"Nothing is built, and the flow stays at {figure(amount(replay.stages[0].flow))} a period"
    if not baseline:
        return f"A total flow of {figure(amount(total))} from {builds}, where building nothing gives none"
    percent = 100 * (total - baseline) / baseline
    return f"{percent:,.{0 if percent >= 10 else 1}f}% more flow than building nothing, from {builds}"


def _iso(day: date | None) -> str | None:
    return day.isoformat() if day else None


def _stage(replay: Replay, stage: Stage, *, drawn: bool) -> dict[str, Any]:
    instance, graph = replay.instance, replay.instance.graph
    link_flow = None
    if drawn:
        carried, net = replay.throughput.direct(stage), np.zeros(len(instance.link_ids) + 1, np.int64)
        np.add.at(net, graph.link, np.where(graph.forward, carried, -carried) * (graph.link >= 0))
        above, below = graph.unit.as_integer_ratio()
        link_flow = {instance.link_ids[row]: int(net[row]) * above / below for row in np.flatnonzero(net)}
    return {
        "first": stage.first,
        "last": stage.last,
        "flow": graph.amount(stage.flow),
        "cut_links": [
            instance.link_ids[row] for row in np.unique(graph.link[stage.cut]).tolist() if row >= 0
        ],
        "cut_nodes": [instance.node_ids[row] for row in graph.node[stage.cut].tolist() if row >= 0],
        "link_flow": link_flow,
    }


def dates_of(instance: Instance) -> list[str | None] | None:
    return (
        [_iso(instance.day(period)) for period in range(1, instance.horizon + 2)]
        if instance.calendar
        else None
    )


def builds_of(instance: Instance, schedule: Schedule, crew: dict[int, int]) -> dict[int, dict[str, Any]]:
    """By job, in order of start."""
    builds = {}
    for index in sorted(schedule, key=lambda job: (schedule[job], crew.get(job, 0))):
        job, start = instance.jobs[index], schedule[index]
        builds[index] = {
            "name": job.name,
            "links": instance.ids_of(index),
            "start": start,
            "ready": start + job.duration,
            "crew": crew.get(index),
            "cost": float(job.cost * instance.cost_unit),
            "start_date": _iso(instance.start_day(index, start)),
            "ready_date": _iso(instance.day(start + job.duration)),
            "pinned": job.pin is not None,
            "after": [instance.jobs[other].name for other in job.after],
        }
    return builds


class Losses:
    """The flow that is lost if a build is struck out and the rest keep their dates."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._instance = replay, replay.instance
        self._work = 0
        weights = replay.instance.weights
        self._weight = {stage.first: weights[stage.first - 1 : stage.last].sum() for stage in replay.stages}
        self._binding = {stage.first: self._in_a_minimum_cut(stage) for stage in replay.stages}

    def when_ready(self, job: int) -> float:
        ready = self._replay.schedule[job] + self._instance.jobs[job].duration
        stages = [stage for stage in self._replay.stages if stage.first == ready]
        gone = np.flatnonzero(self._instance.job_of == job).tolist()
        return self._instance.graph.amount(sum(self._lost(stage, gone) for stage in stages))

    def overall(self, job: int) -> float | None:
        """The builds that wait for it go with it. None once the allowance of work is spent."""
        if self._work > MOST_WORK:
            return None
        struck = {job}
        for other in self._replay.schedule:
            if struck.intersection(self._instance.jobs[other].after):
                struck.add(other)
        gone = np.flatnonzero(np.isin(self._instance.job_of, list(struck))).tolist()
        lost = sum(self._lost(stage, gone) * self._weight[stage.first] for stage in self._replay.stages)
        return float(lost) * float(self._instance.graph.unit)

    def _lost(self, stage: Stage, gone: list[int]) -> int:
        loaded = [arc for arc in gone if stage.carried[arc]]
        if not loaded:
            return 0
        if len(loaded) == 1 and self._binding[stage.first][loaded[0]]:
            return int(stage.carried[loaded[0]])
        usable = stage.usable.copy()
        usable[gone] = False
        self._work += len(usable)
        return stage.flow - self._replay.throughput.flow(usable)

    def _in_a_minimum_cut(self, stage: Stage) -> Flags:
        """The arcs whose flow has no way round: their ends are in different parts of the residual network."""
        graph = self._instance.graph
        spare, loaded = stage.usable & (stage.carried < graph.capacity), stage.carried > 0
        tail = np.concatenate([graph.tail[spare], graph.head[loaded]])
        head = np.concatenate([graph.head[spare], graph.tail[loaded]])
        residual = csr_array((np.ones(len(tail)), (tail, head)), (graph.nodes,) * 2)
        part = connected_components(residual, connection="strong")[1]
        apart: Flags = part[graph.tail] != part[graph.head]
        return apart
