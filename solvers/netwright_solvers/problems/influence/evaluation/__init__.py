"""Replay a choice of seeds, and of versions at ties, by the definition."""

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.core.values import figure
from netwright_solvers.problems.influence.evaluation.spread import BOTH, Spread
from netwright_solvers.problems.influence.evaluation.summary import summarise
from netwright_solvers.problems.influence.instance import Instance


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    seed = np.array(decisions.nodes["seed"], dtype=np.bool_)
    _check_seeds(instance, seed)
    spread = Spread.of(instance, seed)
    _refuse(instance, np.isinf(spread.time), "No seed reaches {}.")
    heard, inverted = _versions(spread, list(decisions.nodes["inverted"]))
    via, origin = _senders(spread, inverted)
    unit = instance.delay_unit
    time = spread.time * float(unit.numerator) / float(unit.denominator)
    links = instance.arcs.link.tolist()
    return Evaluation(
        nodes={
            "seed": seed,
            "inverted": inverted,
            "time": time,
            "via": [None if arc < 0 else instance.link_ids[links[arc]] for arc in via],
            "origin": [instance.node_ids[node] for node in origin.tolist()],
        },
        objective=instance.money(instance.cost(seed, inverted)),
        summary=summarise(spread, inverted, heard == BOTH, origin, time),
    )


def _check_seeds(instance: Instance, seed: Flags) -> None:
    _refuse(instance, instance.forced & ~seed, "The plan does not seed {}, against a pin.")
    _refuse(instance, instance.barred & seed, "The plan seeds {}, against a pin.")
    if seed.sum() > instance.max_seeds:
        raise Infeasible(
            f"The plan has {count(int(seed.sum()), 'seed')}, and max_seeds is {instance.max_seeds}."
        )
    if (spent := instance.seed_cost[seed].sum()) > instance.budget:
        budget = figure(instance.params.budget or 0)
        raise Infeasible(f"The seeds cost {figure(instance.money(spent))}, and the budget is {budget}.")


def _versions(spread: Spread, recorded: list[bool | None]) -> tuple[Ints, Flags]:
    """Recorded versions are choices only under `ties=best`; where none is recorded, the best are sought."""
    if spread.instance.params.ties == "flipped":
        return spread.versions(True)
    stated = np.array([value is not None for value in recorded], dtype=np.bool_)
    if not stated.any():
        return spread.versions(spread.best_ties())
    keeps_flipped = np.array(recorded, dtype=np.bool_)
    heard, inverted = spread.versions(keeps_flipped)
    wrong = stated & (inverted != keeps_flipped)
    _refuse(spread.instance, wrong, "The version that the plan records is not the first to reach {}.")
    return heard, inverted


def _senders(spread: Spread, inverted: Flags) -> tuple[list[int], Ints]:
    """For each node, an arc that brings its version first (-1 for a seed), and the seed behind that."""
    via, origin, holds = [-1] * len(inverted), list(range(len(inverted))), inverted.tolist()
    for arc, tail, head, negative in zip(spread.first.tolist(), *spread.steps(spread.first), strict=True):
        if via[head] < 0 and (holds[tail] != negative) == holds[head]:
            via[head], origin[head] = arc, origin[tail]
    return via, np.array(origin, dtype=np.int64)


def _refuse(instance: Instance, nodes: Flags, sentence: str) -> None:
    if ids := [instance.node_ids[node] for node in np.flatnonzero(nodes)]:
        raise Infeasible(sentence.format(f"node{'s' * (len(ids) > 1)} {listing(ids)}"), nodes=ids)
