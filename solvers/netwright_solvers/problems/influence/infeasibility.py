"""Whether any seeds can reach everybody within the pins and limits, and why not."""

import numpy as np

from netwright_solvers.core.errors import count, listing
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags
from netwright_solvers.core.values import figure
from netwright_solvers.problems.influence.instance import Instance


def fewest_seeds(instance: Instance) -> Flags:
    """No plan has fewer seeds than these, nor cheaper ones; so if they break a limit, there is no plan."""
    seed, component = instance.reaching_everybody(instance.forced), instance.source_component
    if stranded := _ids(instance, (component >= 0) & ~np.isin(component, component[seed])):
        raise Infeasible(
            f"The message cannot reach {listing(stranded)}: no link leads there from anybody else, "
            "and pins forbid a seed there. Lift one of those pins.",
            nodes=stranded,
        )
    ids, pinned = _ids(instance, seed), int(instance.forced.sum())
    reasons = [f"{pinned:,} pinned"] if pinned else []
    if len(ids) > pinned:
        reasons.append(f"one in each group that hears from nobody outside it, {len(ids) - pinned:,} in all")
    need = f"Reaching everybody takes {count(len(ids), 'seed')} ({', and '.join(reasons)})"
    if len(ids) > instance.max_seeds:
        raise Infeasible(f"{need}, such as {listing(ids)}, but max_seeds is {instance.max_seeds}.", nodes=ids)
    if (least := instance.seed_cost[seed].sum()) > instance.budget:
        raise Infeasible(
            f"{need}. The cheapest choice ({listing(ids)}) costs {figure(instance.money(least))}, "
            f"but the budget is {figure(instance.params.budget or 0)}.",
            nodes=ids,
        )
    return seed


def no_seeds() -> Infeasible:
    """Where `fewest_seeds` finds no fault, it lies with the rules."""
    return Infeasible("No seeds that keep the pins, the limits and the rules reach everybody.")


def _ids(instance: Instance, nodes: Flags) -> list[str]:
    return [instance.node_ids[node] for node in np.flatnonzero(nodes)]
