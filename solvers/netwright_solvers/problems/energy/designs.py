"""Kernels that change and price a design: a State in which everything is decided."""

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.energy.graph import Fabric
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State


@kernel
def power_of(fabric: Fabric, design: State, load: Floats) -> float:
    """The power of what is AWAKE and of this traffic."""
    total = 0.0
    for item, power in enumerate(fabric.power):
        if design[item] == AWAKE:
            total += power
    for lane, per_unit in enumerate(fabric.per_unit):
        total += per_unit * load[lane]
    return total


@kernel
def switch_off(fabric: Fabric, design: State, item: int) -> None:
    """Put a link to sleep, or a node with its links."""
    tail = fabric.lanes.tail
    design[item] = ASLEEP
    for lane in range(len(tail)):
        if len(tail) // 2 + tail[lane] == item:
            design[lane >> 1] = ASLEEP


@kernel
def switch_on(fabric: Fabric, pinned: State, design: State, item: int) -> None:
    """Wake a link with its nodes, or a node with its links to awake nodes."""
    tail = fabric.lanes.tail
    links = len(tail) // 2
    design[item] = AWAKE
    if item < links:
        design[links + tail[2 * item]] = design[links + tail[2 * item + 1]] = AWAKE
    for lane in range(len(tail)):
        if links + tail[lane] == item and design[links + tail[lane ^ 1]] == AWAKE:
            if pinned[lane >> 1] == FREE:
                design[lane >> 1] = AWAKE
            elif pinned[lane >> 1] == ASLEEP and not fabric.link_sleep:
                other = links + tail[lane ^ 1]
                switch_off(fabric, design, other if pinned[other] == FREE else item)
                if design[item] == ASLEEP:
                    return


@kernel
def drop_idle(fabric: Fabric, pinned: State, design: State, load: Floats) -> None:
    """Put to sleep all that carries nothing and may sleep."""
    tail = fabric.lanes.tail
    links = len(tail) // 2
    busy = np.full(len(design), 0, np.int64)
    for lane in range(len(tail)):
        if load[lane] > 0 and design[lane >> 1] == AWAKE:
            busy[lane >> 1] = busy[links + tail[lane]] = busy[links + tail[lane ^ 1]] = 1
    for item in range(0 if fabric.link_sleep else links, len(design)):
        if design[item] == AWAKE and pinned[item] == FREE and not busy[item]:
            switch_off(fabric, design, item)
