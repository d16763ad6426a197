"""The model, for CP-SAT's core-guided search, as most of its constraints are clauses."""

import numpy as np

from netwright_solvers.core.tables import Flags
from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.problems.influence.distances import SMALL, Distances
from netwright_solvers.problems.influence.evaluation.spread import Spread
from netwright_solvers.problems.influence.infeasibility import fewest_seeds, no_seeds
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.model.arrivals import NEAREST, ArrivalModel
from netwright_solvers.problems.influence.model.relaxation import SeedModel
from netwright_solvers.problems.influence.reports import chosen, offer, prove
from netwright_solvers.runtime.search import Search

MOST_TABLED = 1000
"""Larger networks do without the tables of all pairs, and so without the nearest-seed inequalities."""

SPARSE = 3
"""With more arcs than this for each node, the linear relaxation is too weak to be worth CP-SAT's time."""

EXACT = {"mip_presolve_level": 0, "mip_max_bound": 2.0**53}
"""Without these, large whole numbers would be rounded or capped."""


def nonzeros(instance: Instance) -> int:
    nearest = min(instance.size, NEAREST) * (instance.size <= MOST_TABLED)
    return instance.size * (8 + nearest**2 // 8) + 14 * len(instance.delay)


def delay(instance: Instance) -> float:
    """The seconds that the searches get first, as CP-SAT cannot give way once a round has begun.

    On thousands of nodes its first round is long and finds less than annealing. On a small network, the denser that
    is, the further its bound lags behind that of the branch and bound.
    """
    surplus_arcs = max(0, len(instance.delay) - SPARSE * instance.size) if instance.size <= SMALL else 0
    return 2e-5 * instance.size**2 + 0.01 * surplus_arcs


def first_plan(instance: Instance, search: Search) -> None:
    search.once(_offer_first_plan)


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    arrivals = ArrivalModel(instance, search.once(distances_of) if instance.size <= MOST_TABLED else None)
    seed, inverted, sparse = arrivals.seed, arrivals.inverted, len(instance.delay) <= SPARSE * instance.size
    return Formulation(
        model=arrivals.model,
        backend="cp-sat",
        options=EXACT | {"optimize_with_core": True, "linearization_level": 2 * sparse},
        found=lambda values: _offer_seeds(instance, search, seed.at(values) > 0.5, inverted.at(values) > 0.5),
        lazy=arrivals.cover_inequality,
        states={"node.seed": seed},
        choices=Choices(variables=seed, values=lambda plan: chosen(plan)[0], node=np.arange(instance.size)),
        explain=no_seeds,
    )


def distances_of(instance: Instance, search: Search) -> Distances:
    return Distances.of(instance)


def _offer_first_plan(instance: Instance, search: Search) -> None:
    """Offer a plan and prove a bound, or raise Infeasible. An earlier plan is repaired and spread afresh."""
    search.step = float(instance.cost_unit)
    fewest, nobody = fewest_seeds(instance), np.zeros(instance.size, np.bool_)
    prove(instance, search, instance.seed_cost[fewest].sum())
    _offer_seeds(instance, search, fewest, nobody)
    if search.start:
        _offer_seeds(instance, search, *chosen(search.start))
    if search.decisions is None:
        seeds = SeedModel(instance)
        mip = Mip(
            model=seeds.with_rules(search),
            lazy=seeds.cover_inequality,
            found=lambda values: _offer_seeds(instance, search, seeds.seed.at(values) > 0.5, nobody),
        )
        if solve_mip(mip, search, bounded=search.prove, stop=lambda: bool(search.decisions)).infeasible:
            raise no_seeds()


def _offer_seeds(instance: Instance, search: Search, seed: Flags, at_ties: Flags) -> None:
    """With whoever else is needed. Those who may choose between versions keep the flipped one `at_ties`."""
    if instance.within_limits(seed := instance.reaching_everybody(seed)):
        keeps_flipped = at_ties | (instance.params.ties == "flipped")
        offer(instance, search, seed, Spread.of(instance, seed).versions(keeps_flipped)[1])
    search.spend(1e-3 + 5e-7 * len(instance.delay))
