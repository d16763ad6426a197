"""Between a choice of types and a plan: what the model and the searches share."""

from collections.abc import Sequence

import numpy as np

from netwright_solvers.core.decimals import common_step
from netwright_solvers.core.replay import Decisions
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.equipment.evaluation.routing import Routing, Undecided
from netwright_solvers.problems.equipment.instance import Instance, type_number
from netwright_solvers.runtime.search import Search


def offer(instance: Instance, search: Search, types: Ints, paths: Sequence[Sequence[int]]) -> None:
    """Offer the plan without the idle cards that no rule needs: its paths stay shortest, and no tie is added."""
    network, idle = instance.network, instance.allowed[:, 0] & (types > 0)
    by_row: list[list[str]] = [[] for _ in network.demands.ids]
    for row, path in zip(instance.rows, paths, strict=True):
        idle[list(path)] = False
        by_row[row] = [network.links.ids[link] for link in path]
    kept = np.where(idle & removable(instance, search), 0, types)
    for link in np.flatnonzero(idle & (kept > 0)):
        kept[link] = 0
        kept[link] = types[link] if any(limit.broken(kept > 0).any() for limit in search.limits) else 0
    names = [instance.names[number] if number else None for number in kept]
    search.offer(Decisions(links={"type": names}, demands={"path": by_row}), instance.cost_of(kept))


def offer_if_routable(search: Search, routing: Routing, effort: float) -> bool | None:
    """None if the effort did not tell."""
    instance = routing.instance
    try:
        if (routing.tied and instance.unique_paths) or not routing.fit(effort):
            return False
    except Undecided:
        return None
    offer(instance, search, routing.types, [path for _, path in sorted(routing.paths.items())])
    return True


def removable(instance: Instance, search: Search) -> Flags:
    """The links whose card can be taken out of any plan without breaking a pin or a rule."""
    free = instance.allowed[:, 0].copy()
    for limit in search.limits:
        free[limit.row[np.isfinite(np.where(limit.weight < 0, limit.most, limit.least))]] = False
    return free


def types_in(instance: Instance, plan: Decisions) -> Ints:
    """A type that the catalogue no longer has counts as none."""
    return instance.pinned([type_number(instance.names, name) or 0 for name in plan.links["type"]])


def cost_step(instance: Instance) -> float:
    """A number that divides every plan's cost, or 0. Rounding drops the noise of length × cost_per_length."""
    costs = np.unique(instance.cost)
    return common_step(np.array([float(f"{cost:.14g}") for cost in costs])) if len(costs) <= 10_000 else 0.0
