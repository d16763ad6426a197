"""Multicommodity network design, with the routing rule added lazily by logic-based Benders decomposition.

In the master problem traffic may split and take any path, which every plan allows. A design that it proposes is
routed, and cut off if it does not fit (Hooker and Ottosson 2003). The demands of one origin share a flow: binary flows
for each demand give a slightly higher bound, but linear programmes that are several times slower.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.engines.linear import Constraints, Linear, Model
from netwright_solvers.engines.spanning import components
from netwright_solvers.problems.equipment.cuts import tight_cuts
from netwright_solvers.problems.equipment.evaluation.routing import Routing
from netwright_solvers.problems.equipment.infeasibility import check_cuts, check_paths, no_choice_fits
from netwright_solvers.problems.equipment.instance import Instance
from netwright_solvers.problems.equipment.model.conflicts import detours, one_of, path_conflicts
from netwright_solvers.problems.equipment.model.cut_sets import CutSets
from netwright_solvers.problems.equipment.plans import cost_step, offer_if_routable, removable, types_in
from netwright_solvers.runtime.search import Search

MOST_FLOW_NONZEROS = 200_000
"""With more, the first linear programme takes minutes, so the flows are left out and the cuts give the bound."""

OPTIONS = {"presolve": "off", "heuristics": "off", "branching/relpscost/maxreliable": 1.0}
"""Designs from SCIP's heuristics can seldom be routed, and strong branching is slow on these flows."""

FEW_LINKS = 30
"""Up to here branching gains more than SCIP's own cuts, which take seconds. Beyond, they add about 5% to the bound."""


def nonzeros(instance: Instance) -> int:
    return _flow_nonzeros(instance) + 12 * instance.cost.size


def first_plan(instance: Instance, search: Search) -> None:
    check_paths(instance)
    check_cuts(instance, search.once(tight_cuts))
    search.step = cost_step(instance)
    if search.decisions is None:
        offer_if_routable(search, Routing(instance, instance.pinned(instance.rating.argmax())), effort=0)


def formulate(instance: Instance, search: Search) -> Formulation:
    first_plan(instance, search)
    links, kinds = instance.cost.shape
    design, link = DesignModel(instance, search), np.repeat(np.arange(links), kinds)
    left_out = ("aggregation", "gomory", "zerohalf", "mcf") if links <= FEW_LINKS else ()
    return Formulation(
        model=design.model,
        lazy=design.routing_rule,
        cuts=design.cutting_planes,
        options=OPTIONS | {f"separating/{name}/freq": -1 for name in left_out},
        effort=1 if left_out else 3,
        states={"link.fitted": design.fitted},
        choices=Choices(
            variables=design.has,
            values=lambda plan: np.eye(kinds)[types_in(instance, plan)].ravel(),
            node=instance.network.links.source[link],
            item=link,
        ),
        explain=lambda: no_choice_fits(instance),
    )


def _flow_nonzeros(instance: Instance) -> int:
    size = len(np.unique(instance.origin)) * (4 * len(instance.arcs.link) + instance.cost.size)
    return size if size <= MOST_FLOW_NONZEROS else 0


class DesignModel:
    """`has`, by link and type, holds the model's first variables."""

    def __init__(self, instance: Instance, search: Search) -> None:
        self.instance, self.search, self.model = instance, search, Model()
        model, affordable = self.model, instance.allowed & (instance.cost <= search.best)
        self.has = model.binaries(instance.cost.size, upper=affordable.ravel())
        self.fitted, self.removable = self._by_link(instance.rating > 0), removable(instance, search)
        self.cut_sets = CutSets(instance, search.once(tight_cuts))
        model.add(self._by_link(1) == 1, self._count_the_cards(), self.cut_sets.around_nodes())
        model.add(*self._connect_the_ends())
        self.linking: list[Constraints] = []
        if _flow_nonzeros(instance):
            origins, commodity = np.unique(instance.origin, return_inverse=True)
            self.flows, self.flow = len(origins), model.continuous(len(origins) * len(instance.arcs.link))
            in_all, *self.linking = self._respect_capacity(commodity)
            model.add(self._conserve_flow(commodity), in_all)
        model.minimise((instance.cost * affordable).ravel() @ self.has)

    def _by_link(self, weight: ArrayLike) -> Linear:
        """For each row of `weight` and each link, the weight of the link's type."""
        links, kinds = self.instance.cost.shape
        weights = np.atleast_2d(weight)[:, None] * np.ones((links, kinds))
        entry = np.flatnonzero(weights)
        terms = self.has[entry % max(1, links * kinds)] * weights.ravel()[entry]
        return terms.sum_by(entry // kinds, len(weights) * links)

    def _count_the_cards(self) -> Constraints:
        """To branch on how many links get a type settles far more than to branch on one link."""
        links, kinds = self.instance.cost.shape
        return self.has.sum_by(np.tile(np.arange(kinds), links), kinds) == self.model.integers(kinds)

    def _connect_the_ends(self) -> list[Constraints]:
        """Fitted links can be oriented to enter every end of a demand, but for one root in each linked group."""
        instance, links, nodes = self.instance, self.instance.network.links, len(self.instance.network.nodes)
        is_root = np.zeros(nodes)
        is_root[np.unique(components(nodes, instance.origin, instance.destination), return_index=True)[1]] = 1
        ahead, back = self.model.continuous(len(links)), self.model.continuous(len(links))
        entering = ahead.sum_by(links.target, nodes) + back.sum_by(links.source, nodes)
        return [ahead + back <= self.fitted, entering >= 1 - is_root]

    def _summed(self, group: Ints, groups: int) -> Linear:
        """The flow by commodity and by group of arcs."""
        return self.flow.sum_by(
            (np.arange(self.flows)[:, None] * groups + group).ravel(), self.flows * groups
        )

    def _conserve_flow(self, commodity: Ints) -> Constraints:
        """A flow is a share of its commodity's volume."""
        instance, nodes = self.instance, len(self.instance.network.nodes)
        share = instance.volume / np.bincount(commodity, instance.volume)[commodity]
        sent = np.zeros((self.flows, nodes))
        np.add.at(sent, (commodity, instance.origin), share)
        np.add.at(sent, (commodity, instance.destination), -share)
        return (
            self._summed(instance.arcs.tail, nodes) - self._summed(instance.arcs.head, nodes) == sent.ravel()
        )

    def _respect_capacity(self, commodity: Ints) -> list[Constraints]:
        """For all the traffic; and for each commodity, of which a card carries only the demands that fit it whole."""
        instance, links = self.instance, len(self.instance.cost)
        volume, capacity, unit = instance.volume, instance.capacity, instance.volume.max()
        total, on_link = np.bincount(commodity, volume), self._summed(instance.arcs.link, links)
        fitting = np.column_stack([np.bincount(commodity, volume * (volume <= size)) for size in capacity])
        load = (on_link * np.repeat(total / unit, links)).sum_by(np.tile(np.arange(links), self.flows), links)
        most = np.minimum(fitting, capacity) / total[:, None]
        return [load <= self._by_link(capacity / unit), on_link <= self._by_link(most)]

    def cutting_planes(self, values: Floats) -> Iterator[Constraints]:
        has = self.has.at(values).reshape(self.instance.cost.shape)
        yield from self.linking
        yield self.cut_sets.most_violated(has)
        yield one_of([*detours(self.instance, has, self.removable)])
        self.search.spend(5e-3)

    def routing_rule(self, values: Floats) -> Iterator[Constraints]:
        """Offer a design's plan, or cut it off: by its path conflicts, or else by a no-good."""
        instance, has = self.instance, self.has.at(values).reshape(self.instance.cost.shape)
        self.search.spend(3e-3 + 1e-4 * len(instance.volume))
        try:
            routing = Routing(instance, has.argmax(axis=1))
        except Infeasible:  # Without flows a demand may have no path, and then another link must be fitted.
            yield one_of([np.outer(has[:, 0], instance.rating) > 0])
            return
        if offer_if_routable(self.search, routing, effort=1) is False:
            yield one_of([*path_conflicts(instance, routing)] or [has == 0])
