"""Completion bounds by dynamic programming: for a set of built jobs, the most flow that further work could bring.

More flow needs a job that crosses the set's minimum cut, so a set's row follows from those of the few sets
with one such job more. Rows are worked out when they are first needed, and kept.
"""

from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.arrays import Floats2
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.build.model.programme import Programme
from netwright_solvers.problems.build.search.max_flow import Flow, Residual, flow_with

MOST_JOBS = 62
"""A set of jobs is the bits of one integer."""

COLUMNS, MOST_SETS = 48, 400_000
"""The amounts of work that a row tells apart, and the most rows. Together they take about 150 MB."""

SCATTER = 0x2545F4914F6CDD1D
"""An odd multiplier, for multiplicative hashing."""

FULL, BUSY = -1, -2
"""In place of a row: there is no room for it, or it is time to report the work and call again."""


class Completions(NamedTuple):
    table: Ints
    """A hash table of rows; -1 where it is empty."""
    used: Ints
    """The rows in use, and how many may be before the caller reports its work."""
    jobs: Ints
    pending: Ints
    """By row, the jobs across its cut that it has yet to take in."""
    flow: Floats
    most: Floats2
    """By row and by work in `grain`s. The last column allows any amount."""
    grain: int
    with_job: Ints
    """By job, itself and the unpinned jobs that it waits for; 0 if it is not free."""
    rivals: Ints
    work: Ints
    total_work: int


def completions_of(programme: Programme, total_work: int) -> Completions:
    jobs, terms = programme.instance.jobs, programme.terms
    with_job, rivals = np.zeros((2, len(jobs)), np.int64)
    for job in programme.free.tolist():
        with_job[job] = np.bitwise_or.reduce(with_job[list(jobs[job].after)]) | 1 << job
        rivals[job] = sum(1 << other for other in jobs[job].excludes)
    rows = min(MOST_SETS, 2 ** len(jobs) + 1)
    return Completions(
        table=np.full(4 << rows.bit_length(), -1),
        used=np.zeros(2, np.int64),
        jobs=np.empty(rows, np.int64),
        pending=np.empty(rows, np.int64),
        flow=np.empty(rows),
        most=np.empty((rows, COLUMNS)),
        grain=max(1, -(-min(total_work, int(terms.duration[programme.free].sum())) // (COLUMNS + 8))),
        with_job=with_job,
        rivals=rivals,
        work=terms.duration * (terms.pin == 0),
        total_work=total_work,
    )


@kernel
def slot_of(table: Ints, sets: Ints, jobs: int) -> int:
    slot = (jobs * SCATTER >> 32) & (len(table) - 1)
    while table[slot] >= 0 and sets[table[slot]] != jobs:
        slot = (slot + 1) & (len(table) - 1)
    return slot


@kernel
def new_row(known: Completions, residual: Residual, flow: Flow, jobs: int) -> int:
    row: int = known.used[0]
    known.used[0] += 1
    wanted = np.zeros(len(flow.built), np.bool_)
    for job in range(len(wanted)):
        wanted[job] = jobs >> job & 1
    known.jobs[row], known.flow[row], known.pending[row] = (
        jobs,
        flow_with(residual, flow, wanted),
        0,
    )
    for column in range(COLUMNS):
        known.most[row, column] = known.flow[row]
    # The flow's last search leaves the nodes on the source's side of the cut marked in `via`.
    for place in range(residual.job_first[0], len(residual.job_arcs)):
        arc = residual.job_arcs[place]
        job, tail = residual.job[arc], residual.head[residual.mate[arc]]
        if known.with_job[job] and not wanted[job] and flow.via[tail] >= 0 > flow.via[residual.head[arc]]:
            known.pending[row] |= 1 << job
    return row


@kernel
def row_of(known: Completions, residual: Residual, flow: Flow, wanted: int) -> int:
    """The set's finished row; FULL if there is no room for it, BUSY if it needs another call."""
    table, sets, pending, most = known.table, known.jobs, known.pending, known.most
    stack, depth, row = np.full(MOST_JOBS + 2, wanted, np.int64), 0, FULL
    while depth >= 0:
        jobs = stack[depth]
        slot = slot_of(table, sets, jobs)
        if table[slot] < 0:
            if known.used[0] >= min(len(sets), known.used[1]):
                return FULL if known.used[0] == len(sets) else BUSY
            table[slot] = new_row(known, residual, flow, jobs)
        row = table[slot]
        if not pending[row]:
            depth -= 1
            continue
        job = 0
        while not pending[row] >> job & 1:
            job += 1
        more, grains, work, clash = jobs | known.with_job[job], 0, 0, 0
        for other in range(len(known.work)):
            if more >> other & 1:
                work, clash = work + known.work[other], clash | known.rivals[other] & more
                grains += 0 if jobs >> other & 1 else known.work[other] // known.grain
        if not clash and work <= known.total_work:
            child = table[slot_of(table, sets, more)]
            if child < 0 or pending[child]:
                depth += 1
                stack[depth] = more
                continue
            for column in range(grains, COLUMNS - 1):
                most[row, column] = max(most[row, column], most[child, column - grains])
            most[row, -1] = max(most[row, -1], most[child, -1])
        pending[row] ^= 1 << job
    return row
