"""A plan beside the usual rules of thumb, and the series that show its spread."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from netwright_solvers.core.errors import count
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.influence.evaluation.spread import Spread
from netwright_solvers.problems.influence.instance import Instance

MOST_POINTS, MOST_SEEDS = 200, 50

BASELINE_ARCS = 2_000_000
"""How many arcs seeding by degree may look at in all, if that is to try every number of seeds."""

_baselines: WeakKeyDictionary[Instance, dict[str, Any]] = WeakKeyDictionary()


def summarise(spread: Spread, inverted: Flags, tied: Flags, origin: Ints, time: Floats) -> dict[str, Any]:
    instance, seed = spread.instance, spread.seed
    if instance not in _baselines:
        _baselines[instance] = _rules_of_thumb(instance)
    baselines, cost = _baselines[instance], instance.money(instance.cost(seed, inverted))
    kindest = inverted if instance.params.ties == "best" else spread.best_ties()
    return {
        "headline": _headline(int(seed.sum()), inverted, cost, baselines["degree_cost"]),
        "seeds": seed.sum(),
        "seed_cost": instance.money(instance.seed_cost[seed].sum()),
        "inverted": inverted.sum(),
        "penalties": instance.money(instance.penalty[inverted].sum()),
        "last_time": time.max(initial=0),
        "tied": tied.sum(),
        "cost_best_ties": instance.money(instance.cost(seed, kindest)),
        "cost_flipped_ties": instance.money(spread.cost(True)),
        **baselines,
        "spread": _over_time(time, inverted),
        "top_seeds": _top_seeds(instance, origin, inverted),
    }


def _headline(seeds: int, inverted: Flags, cost: float, by_degree: float | None) -> str:
    reach = (
        f"{int((~inverted).sum()):,} of {len(inverted):,} get the true message from {count(seeds, 'seed')}"
    )
    if not by_degree or cost >= by_degree:
        return reach
    saved = 100 * (1 - cost / by_degree)
    return f"{reach}, at {saved:.{2 if saved < 99 else 3}g}% less cost than seeding the best-connected"


def _rules_of_thumb(instance: Instance) -> dict[str, Any]:
    by_degree = _by_degree(instance)
    fewest = Spread.of(instance, instance.reaching_everybody(instance.forced))
    return {
        "degree_cost": by_degree and _cost(by_degree),
        "degree_seeds": by_degree and by_degree.seed.sum(),
        "fewest_seeds_cost": _cost(fewest),
        "fewest_seeds": fewest.seed.sum(),
    }


def _cost(spread: Spread) -> float:
    return spread.instance.money(spread.cost(spread.instance.params.ties == "flipped" or spread.best_ties()))


def _by_degree(instance: Instance) -> Spread | None:
    """The best number of the best-connected, plus whoever is needed, within the pins and limits.

    On a large network the numbers tried are the powers of four, and then ever closer ones around the best.
    """
    ranked = np.lexsort((np.array(instance.node_ids), -np.diff(instance.arcs.first)))
    ranked = ranked[~instance.barred[ranked]]
    best: tuple[float, int, Spread | None] = (np.inf, 1, None)

    def attempt(number: int) -> bool:
        """False if this many are too dear already, and so are any more."""
        nonlocal best
        seed = instance.reaching_everybody(np.isin(np.arange(instance.size), ranked[:number]))
        if not instance.within_limits(seed) or instance.seed_cost[seed].sum() >= best[0]:
            return False
        spread = Spread.of(instance, seed)
        if (cost := spread.cost(instance.params.ties == "flipped")) < best[0]:
            best = cost, number, spread
        return True

    every = len(ranked) * (len(instance.delay) + instance.size) <= BASELINE_ARCS
    number = 1
    while number <= len(ranked) and attempt(number):
        number = number + 1 if every else 4 * number
    for factor in () if every else (2, 2**0.5):
        for number in {round(best[1] * factor), round(best[1] / factor)} - {0, best[1]}:
            attempt(number)
    return best[2]


def _over_time(time: Floats, inverted: Flags) -> dict[str, Any]:
    """How many hold each version by each time."""
    times = np.unique(time)
    if len(times) > MOST_POINTS:
        times = times[np.linspace(0, len(times) - 1, MOST_POINTS).round().astype(np.int64)]
    return {
        "time": times,
        "true": np.searchsorted(np.sort(time[~inverted]), times, side="right"),
        "flipped": np.searchsorted(np.sort(time[inverted]), times, side="right"),
    }


def _top_seeds(instance: Instance, origin: Ints, inverted: Flags) -> list[dict[str, Any]]:
    reached = np.bincount(origin, minlength=instance.size)
    flipped = np.bincount(origin[inverted], minlength=instance.size)
    return [
        {
            "node": instance.node_ids[node],
            "cost": instance.money(instance.seed_cost[node]),
            "reached": reached[node],
            "inverted": flipped[node],
        }
        for node in np.argsort(-reached, kind="stable")[:MOST_SEEDS]
        if reached[node]
    ]
