"""Kernels that change and value a design: a State in which everything is decided."""

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.kernels import entry_point, kernel
from netwright_solvers.engines.paths import path_tree
from netwright_solvers.engines.rng import Rng, uniform
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, FREE, State
from netwright_solvers.problems.energy.search.graph import Fabric
from netwright_solvers.problems.energy.search.routing import grow

NOISE = 0.2
"""The most by which a path's cost is raised at random, so that a repair is not always the same."""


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


@entry_point
def switch_off(fabric: Fabric, design: State, item: int) -> None:
    """Put a link to sleep, or a node with its links."""
    tail = fabric.tail
    design[item] = ASLEEP
    for lane in range(len(tail) if item >= len(tail) // 2 else 0):
        if len(tail) // 2 + tail[lane] == item:
            design[lane >> 1] = ASLEEP


@entry_point
def switch_on(fabric: Fabric, pinned: State, design: State, item: int) -> None:
    """Wake a link with its nodes, or a node with its links to awake nodes."""
    tail = fabric.tail
    links = len(tail) // 2
    design[item] = AWAKE
    if item < links:
        design[links + tail[2 * item]] = design[links + tail[2 * item + 1]] = AWAKE
    for lane in range(len(tail) if item >= links else 0):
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
    tail = fabric.tail
    links = len(tail) // 2
    busy = np.full(len(design), 0, np.int64)
    for lane in range(len(tail)):
        if load[lane] > 0 and design[lane >> 1] == AWAKE:
            busy[lane >> 1] = busy[links + tail[lane]] = busy[links + tail[lane ^ 1]] = 1
    for item in range(0 if fabric.link_sleep else links, len(design)):
        if design[item] == AWAKE and pinned[item] == FREE and not busy[item]:
            switch_off(fabric, design, item)


@kernel
def reconnect(fabric: Fabric, pinned: State, design: State, off: int, rng: Rng) -> int:
    """Key-path exchange: let the dead ends sleep, and wake the cheapest paths that avoid `off`. Counts the searches."""
    tail, (first, onward, _, entering, _), guarded = fabric.tail, fabric.backwards, fabric.guarded
    links, searches = len(tail) // 2, 0
    for start in range(len(first) - 1):
        node = start
        while design[links + node] == AWAKE and pinned[links + node] == FREE:
            degree, neighbour = 0, node
            for arc in range(first[node], first[node + 1]):
                if design[entering[arc] >> 1] == AWAKE:
                    degree, neighbour = degree + 1, tail[entering[arc]]
            if degree > 1:
                break
            switch_off(fabric, design, links + node)
            node = neighbour
    length = np.empty(len(tail))
    tree = path_tree(fabric.backwards, length)
    for row, sink in enumerate(fabric.sinks):
        for _ in range(len(first) if guarded[row, guarded[row].argmax()] else 0):
            for lane in range(len(tail)):
                link, item = lane >> 1, links + tail[lane]
                if fabric.limit[lane] == 0 or pinned[link] == ASLEEP or off in (link, item):
                    length[lane] = np.inf
                elif design[link] == AWAKE:
                    length[lane] = 0.0
                else:
                    power = fabric.power[link] + fabric.power[item] * (design[item] == ASLEEP)
                    length[lane] = power * (1 + NOISE * uniform(rng)) + 1e-100
            searches, node = searches + 1, sink
            for other in tree.order[: grow(fabric, length, sink, tree)]:
                if node == sink and guarded[row, other] and tree.distance[other] > 0:
                    node = other
            if node == sink:
                break
            while node != sink:
                item = entering[tree.via[node]] >> 1 if fabric.link_sleep else links + node
                switch_on(fabric, pinned, design, item)
                node = onward[tree.via[node]]
    return searches
