"""The model, as the portfolio and the method `model` ask for it."""

from netwright_solvers.engines.formulation import Formulation
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.design import DesignModel, commodities
from netwright_solvers.problems.energy.model.follower import Follower
from netwright_solvers.problems.energy.model.forest import trees
from netwright_solvers.problems.energy.model.front import trace_front
from netwright_solvers.runtime.search import Search


def nonzeros(instance: Instance) -> int:
    return instance.links * (6 + 14 * trees(instance) + 11 * commodities(instance))


def delay(instance: Instance) -> float:
    """The better the plan that the model starts from, the more links its reductions drop."""
    return min(4.0, 1.5e-3 * instance.links)


def first_plan(instance: Instance, search: Search) -> None:
    search.once(Follower).begin()


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    search.once(trace_front)
    return DesignModel(search.once(Follower)).formulation()
