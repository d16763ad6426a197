"""The variables, and the constraints that grow no faster than the links: a relaxation for networks of any size."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.formulation import keep_rule
from netwright_solvers.engines.linear import Constraints, Linear, Model
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.runtime.search import Search


class SeedModel:
    """The seeds alone. They decide whether there is a plan, as any that reach everybody make one."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.model = instance, Model()
        self.seed = self.model.binaries(instance.size, lower=instance.forced, upper=~instance.barred)
        self.model.add(self._reach_everybody(), *self._keep_the_limits())
        self.model.minimise(float(instance.cost_unit) * instance.seed_cost @ self.seed)

    def with_rules(self, search: Search) -> Model:
        model = self.model.copy()
        model.add(*(keep_rule(limit, self.seed, self.instance.size) for limit in search.limits))
        return model

    def cover_inequality(self, values: Floats) -> Iterator[Constraints]:
        """For seeds that exceed the budget by less than the solver's tolerance."""
        if not self.instance.within_limits(seeds := self.seed.at(values) > 0.5):
            yield self.seed[seeds].sum() <= seeds.sum() - 1

    def _reach_everybody(self) -> Constraints:
        component = self.instance.source_component
        return self.seed.sum_by(component, component.max(initial=-1) + 1) >= 1

    def _keep_the_limits(self) -> Iterator[Constraints]:
        """A power of two scales the costs without rounding them."""
        instance = self.instance
        for weight, most in (
            (np.ones(instance.size), instance.max_seeds),
            (instance.seed_cost, instance.budget),
        ):
            if most < weight.sum():
                unit = 2.0 ** np.floor(np.log2(weight.max()))
                yield weight / unit @ self.seed <= most / unit


class Relaxation(SeedModel):
    """Variable v is seed(v), and n + v is inverted(v). `flipped` is 1 where an arc brings the flipped version."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.inverted, negative = self.model.binaries(instance.size), instance.negative
        self.flipped: Linear = self.inverted[instance.arcs.tail] * np.where(negative, -1, 1) + negative
        self.model.add(self.seed + self.inverted <= 1, *self._hold_what_a_sender_brings())
        self.model.minimise(
            self.model.objective + float(instance.cost_unit) * instance.penalty @ self.inverted
        )

    def _hold_what_a_sender_brings(self) -> list[Constraints]:
        """A node is a seed, or is inverted, or a sender brings it the true version; if inverted, one brings that."""
        instance, (direct, relayed) = self.instance, _arcs_in_time(self.instance)
        from_seed, negative = self.seed[instance.arcs.tail], instance.negative
        true, flipped = (
            (from_seed * (direct & sign) + brings * relayed).sum_by(instance.arcs.head, instance.size)
            for sign, brings in ((~negative, 1 - self.flipped), (negative, self.flipped))
        )
        # A row that holds until several nodes are inverted adds much to the work and next to nothing to the bound.
        families = self.seed + self.inverted + true >= 1, flipped >= self.inverted
        return [rows.take(rows.lower >= -1) for rows in families]


def _arcs_in_time(instance: Instance) -> tuple[Flags, Flags]:
    """The arcs that can arrive first only when their tail is a seed, and the others that can arrive first.

    The former take as long as the message from a certain seed, or their tail has no other sender than their head.
    """
    size, tail, head, component = (
        instance.size,
        instance.arcs.tail,
        instance.arcs.head,
        instance.source_component,
    )
    certain = instance.forced | ((component >= 0) & (np.bincount(component + 1)[component + 1] == 1))
    latest, a_sender = np.full(size, np.inf), np.full(size, -1)
    if certain.any():
        latest = dijkstra(instance.graph, indices=np.flatnonzero(certain), min_only=True)
    a_sender[head] = tail
    dead_end = (np.bincount(head, minlength=size)[tail] == 1) & (a_sender[tail] == head)
    in_time = instance.delay <= latest[head]
    direct = in_time & (dead_end | certain[tail] | (instance.delay == latest[head]))
    return direct, in_time & ~direct
