"""Replay a choice of seeds: their reach in the sample, and in a second simulation that they were not chosen on."""

import math

import numpy as np

from netwright_solvers.core.errors import Message, count, listing
from netwright_solvers.core.replay import Decisions, Evaluation, Infeasible
from netwright_solvers.core.tables import Flags
from netwright_solvers.core.values import figure
from netwright_solvers.problems.reach.instance import Instance

NOTABLE_ERROR = 0.03
"""A sample whose relative standard error is above this gets a warning."""


def evaluate(instance: Instance, decisions: Decisions) -> Evaluation:
    seed = np.array(decisions.nodes["seed"], dtype=np.bool_)
    for wrong, does in ((instance.forced & ~seed, "does not seed"), (instance.barred & seed, "seeds")):
        if ids := _ids(instance, wrong):
            raise Infeasible(
                f"The plan {does} node{'s' * (len(ids) > 1)} {listing(ids)}, against a pin.", nodes=ids
            )
    require_limits(instance, seed, "seeds")
    sample, check, by_degree = instance.sample, instance.simulate(seed), instance.degree_reach
    covered, total = sample.covered(seed), math.fsum(instance.value)
    headline = f"A reach of {_rounded(check.reach)} ± {_rounded(check.margin, 2)} out of {figure(total)}"
    headline += f" from {count(int(seed.sum()), 'seed')}"
    if check.reach - 2 * check.margin > 1.005 * by_degree > 0:
        headline += f", {check.reach / by_degree - 1:.0%} more than from the best-connected"
    error = math.sqrt((1 - covered / sample.size) / covered) if covered else 0.0
    noisy = Message(
        f"The sample of {sample.size:,} has an error of about {error:.0%}, so other seeds may be better.",
        advice="Raise the parameter samples.",
    )
    return Evaluation(
        objective=covered * sample.unit,
        nodes={"seed": seed, "chance": check.chance},
        summary={
            "headline": f"{headline}; the objective and its bound are for a sample of {sample.size:,}",
            "seeds": seed.sum(),
            "seed_cost": math.fsum(instance.seed_cost[seed]),
            "expected_reach": check.reach,
            "margin": float(f"{check.margin:.2g}"),
            "simulations": check.runs,
            "degree_reach": by_degree,
            "total_value": total,
            "samples": sample.size,
        },
        warnings=(noisy,) if error > NOTABLE_ERROR else (),
    )


def require_limits(instance: Instance, seed: Flags, called: str) -> None:
    for limit in instance.limits:
        if limit.broken(seed).any():
            ids, [entry] = _ids(instance, seed), limit.report(seed)
            raise Infeasible(
                f"The {called} ({listing(ids)}) {'cost' if limit.rule.weight else 'number'} "
                f"{figure(entry['total'])}, but {limit.rule.name} is {figure(entry['at_most'])}.",
                nodes=ids,
            )


def _ids(instance: Instance, nodes: Flags) -> list[str]:
    return [instance.ids[node] for node in np.flatnonzero(nodes)]


def _rounded(value: float, digits: int = 4) -> str:
    return figure(float(f"{value:.{digits}g}"))
