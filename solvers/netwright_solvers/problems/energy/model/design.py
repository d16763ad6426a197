"""The operator's model: the least power if traffic could take any paths, with lazy cuts from the real routing."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.formulation import Choices, Formulation
from netwright_solvers.engines.linear import Constraints, Linear, Model, violated
from netwright_solvers.problems.energy.evaluation.congestion import OutOfTime
from netwright_solvers.problems.energy.evaluation.flows import conserved_flows
from netwright_solvers.problems.energy.evaluation.routes import distances
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT
from netwright_solvers.problems.energy.infeasibility import ASLEEP, AWAKE, State, design_of, explain
from netwright_solvers.problems.energy.instance import Instance
from netwright_solvers.problems.energy.model.cut_sets import CutSets
from netwright_solvers.problems.energy.model.follower import Follower, carrying
from netwright_solvers.problems.energy.model.forest import Forest, trees
from netwright_solvers.problems.energy.model.lazy import against, changes

MOST_PAIR_FLOWS = 6_000
"""Variables. With more, the traffic is gathered by sink, which is weaker."""

ROUNDS_A_PLAN, CUTS_A_ROUND = 4, 40
"""Rounds of cuts between two plans made from a fractional solution; and cut sets in each."""

SCIP = {
    "separating/maxstallroundsroot": 100,
    "separating/maxstallrounds": 5,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "cuts": "off",
    "heuristics": "off",
}
"""Go on with our cuts for longer. SCIP's own cuts and heuristics cost several times what they save here."""


def commodities(instance: Instance, *, front: bool = False) -> int:
    """Traffic needs flows of its own if it draws power, or the forest does not connect it. Else cuts will do."""
    unconnected = instance.network.links.directed.any() or trees(instance) < len(instance.terminal_sets)
    if not (front or unconnected or instance.per_unit.any()):
        return 0
    pairs = int(np.count_nonzero(instance.traffic.any(axis=0)))
    return pairs if pairs * len(instance.arcs.link) <= MOST_PAIR_FLOWS else len(instance.sinks)


def equipment(model: Model, follower: Follower, *, wired: bool = True) -> Linear:
    """Whether each link and then each node is awake: a link only with both its routers (Bouras 4.1c to 4.1e)."""
    instance, pinned = follower.instance, follower.pinned
    awake = model.binaries(len(pinned), lower=pinned == AWAKE, upper=pinned != ASLEEP)
    link, (source, target) = awake[: instance.links], instance.links + instance.lane_tail.reshape(-1, 2).T
    if wired:
        model.add(link <= awake[source], link <= awake[target])
    if not instance.params.link_sleep:
        model.add(link >= awake[source] + awake[target] - 1)
    return awake


class DesignModel:
    """With `front`, the operator chooses the routes as well, and nothing is offered or cut off for its power."""

    def __init__(self, follower: Follower, *, front: bool = False) -> None:
        instance, self.model = follower.instance, Model()
        self._follower, self._instance, self._front, self._sets = follower, instance, front, CutSets(follower)
        self._rng, self._rounds = np.random.default_rng(follower.search.seed), 0
        count, ruled = (
            commodities(instance, front=front),
            instance.has_rules or not instance.params.link_sleep,
        )
        # Where nothing but a path is asked for, the best design is the forest and what is pinned awake.
        bare = bool(instance.terminal_sets) and not (count or ruled or self._sets.matter)
        self.awake = equipment(self.model, follower, wired=not bare)
        self._link, self._node = self.awake[: instance.links], self.awake[instance.links :]
        self._forest = None
        if instance.terminal_sets:
            self._forest = Forest(self.model, follower, below_best=not front)
            spare, exact = self.awake - self._forest.equipment, bare & (follower.pinned != AWAKE)
            self.model.add(spare.between(0, np.where(exact, 0, np.inf)))
        self.model.add(self._link.combined(self._sets.around_nodes()) >= 1)
        self.load = self._flows(count)
        self._traffic, self._least, self._unit = self._traffic_power()
        self.model.minimise(instance.power @ self.awake + self._unit * self._traffic)

    def formulation(self) -> Formulation:
        instance, links = self._instance, self._instance.links
        switches = slice(0, links) if instance.params.link_sleep else slice(links, None)
        return Formulation(
            model=self.model,
            found=lambda values: self._follower.consider(self.design(values)),
            lazy=self._lazy,
            cuts=self._cuts,
            options=SCIP,
            effort=2,
            states={"link.asleep": 1 - self._link, "node.asleep": 1 - self._node},
            choices=Choices(
                variables=self.awake[switches],
                values=lambda plan: design_of(plan)[switches],
                node=np.concatenate([instance.lane_tail[::2], np.arange(instance.nodes)])[switches],
            ),
            explain=partial(explain, instance),
        )

    def design(self, values: Floats) -> State:
        return (self.awake.at(values) > 0.5).astype(np.int8)

    def _flows(self, count: int) -> Linear:
        """The mean traffic flows over awake links, within their limits. Gives the load on each arc."""
        instance, link, traffic = (
            self._instance,
            self._instance.arcs.link,
            self._instance.traffic.mean(axis=0),
        )
        if not count:
            return Linear.of(np.zeros(len(link)))
        sinks = instance.sinks
        if count > len(sinks):
            row, source = np.nonzero(traffic)
            sinks, traffic = sinks[row], traffic[row] * (source[:, None] == np.arange(instance.nodes))
        size = traffic.sum(axis=1)
        flows = conserved_flows(
            self.model, instance, np.arange(len(link)), sinks, (traffic / size[:, None]).ravel()
        )
        crossing = flows.amount.sum_by(
            flows.commodity * instance.links + link[flows.arc], count * instance.links
        )
        load, limit = flows.load(size), instance.limit[link]
        self.model.add(
            crossing <= self._link[np.tile(np.arange(instance.links), count)],
            (load * (1 / limit) - self._link[link])[limit < size.sum()] <= 0,
        )
        return load

    def _traffic_power(self) -> tuple[Linear, float, float]:
        """At least that of the flows. Gives its variable, its least value in any design, and the variable's unit."""
        instance, per_unit = self._instance, self._instance.per_unit[self._instance.arcs.link]
        if not per_unit.any() or not len(instance.sinks):
            return Linear.of(0), 0.0, 1.0
        traffic = instance.traffic.mean(axis=0)
        least = float(traffic[traffic > 0] @ distances(instance, per_unit)[traffic > 0])
        unit = (
            max(least + instance.power @ (self._follower.pinned == AWAKE), per_unit.mean() * traffic.max())
            / 100
        )
        power = self.model.continuous(1)
        self.model.add(power >= per_unit / unit @ self.load)
        return power, least, unit

    def _cuts(self, values: Floats) -> Iterator[Constraints]:
        if not self._forest:
            return
        awake, steiner, self._rounds = self._link.at(values), self._forest.steiner, self._rounds + 1
        yield (connecting := self._forest.cuts(values))
        if len(connecting.lower) < CUTS_A_ROUND:
            yield self._link.combined(self._sets.most_broken(awake, CUTS_A_ROUND, self._rng)) >= 1
        if not (self._front or self._sets.matter) and (
            self._rounds % ROUNDS_A_PLAN == 0 or not len(connecting.lower)
        ):
            steiner.offer_forest((1.001 - awake).repeat(2) * steiner.cost)

    def _lazy(self, values: Floats) -> Iterator[Constraints]:
        """A design whose single paths cannot be worked out in time is let through, which keeps the bound valid."""
        follower, design = self._follower, self.design(values)
        awake, cuts_for = follower.links_of(design), partial(against, follower, self._sets, self._link)
        with suppress(OutOfTime):
            if (routing := follower.routing(design)) is None:
                found = (
                    violated(cuts_for(awake, scenario), values) for scenario in follower.scenarios.of(INTACT)
                )
                # Single paths that cannot be packed cannot be with less awake.
                used = awake & (self._instance.params.routing == "ecmp")
                yield from next(filter(None, found), [changes(self._link, awake, used) >= 1])
                if self._forest:
                    yield self._forest.cuts(values)
            elif scenario := follower.threat(design):
                yield from violated(cuts_for(awake, scenario), values) or [
                    changes(self._link, awake, awake) >= 1
                ]
            elif not self._front and self._instance.per_unit.any():
                real, power = follower.per_unit @ routing.load, follower.consider(design)
                if real - self._unit * self._traffic.at(values)[0] > 2e-7 * power:
                    changed = changes(self._link, awake, carrying(routing.load))
                    yield self._traffic >= real / self._unit - (real - self._least) / self._unit * changed
