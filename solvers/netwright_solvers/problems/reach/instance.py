"""A reach problem's data as checked arrays. The sample is drawn when it is first needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netwright_solvers.core.inputs import Inputs
from netwright_solvers.core.limits import Limit, limits_of
from netwright_solvers.core.rules import Rule
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.reach.cascades import Cascades
from netwright_solvers.problems.reach.definition import ReachParameters
from netwright_solvers.problems.reach.sample import Sample, Simulation, draw_sample, simulate

LARGEST = 1e100


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    ids: list[str]
    arcs: Arcs
    probability: Floats
    """By arc."""
    value: Floats
    seed_cost: Floats
    forced: Flags
    barred: Flags
    limits: tuple[Limit, ...]
    """`max_seeds` and `budget`, as rules of those names."""
    params: ReachParameters

    @cached_property
    def by_id(self) -> Ints:
        return np.array(sorted(range(len(self.ids)), key=self.ids.__getitem__), np.int64)

    @cached_property
    def sample(self) -> Sample:
        backwards = Cascades(self.by_id, self.arcs.head, self.arcs.tail, self.probability)
        return draw_sample(backwards, self.by_id, self.value, self.params.samples, self.params.sample_seed)

    def simulate(self, seeds: Flags) -> Simulation:
        forwards = Cascades(self.by_id, self.arcs.tail, self.arcs.head, self.probability)
        return simulate(forwards, self.value, seeds, self.params.sample_seed)

    @cached_property
    def degree_reach(self) -> float:
        """Of the pinned seeds, and then those with most outgoing links who still fit within the limits."""
        seed, degree = self.forced.copy(), np.diff(self.arcs.first)
        ranked = self.by_id[np.argsort(-degree[self.by_id], kind="stable")]
        room = np.array([limit.most - limit.weight @ seed for limit in self.limits])
        needs = np.column_stack([limit.weight for limit in self.limits])
        for node in ranked[~(self.forced | self.barred)[ranked]].tolist():
            if (needs[node] <= room).all():
                seed[node], room = True, room - needs[node]
        return self.simulate(seed).reach


def load(inputs: Inputs[ReachParameters]) -> Instance:
    nodes, links, params = inputs.network.nodes, inputs.network.links, inputs.params
    value, seed_cost = inputs.numbers("node", "value"), inputs.numbers("node", "seed_cost")
    for name, values in (("value", value), ("seed_cost", seed_cost)):
        if huge := np.flatnonzero(values > LARGEST).tolist():
            inputs.fault("node", huge, f"{name} is {values[huge[0]]:g}; use a larger unit.")
    inputs.raise_faults()
    inputs.ignore("link", links.source == links.target, "from a node to itself")
    arcs = arcs_of(len(nodes), links.source, links.target, links.directed)
    given, pins = inputs.numbers("link", "probability")[arcs.link], inputs.numbers("node", "pin_reach_seed")
    rules = [
        Rule(name=name, count="node.seed", weight=weight, at_most=most)
        for name, weight, most in (
            ("max_seeds", None, params.max_seeds),
            ("budget", "seed_cost", params.budget),
        )
        if most is not None
    ]
    return Instance(
        ids=nodes.ids,
        arcs=arcs,
        probability=np.where(np.isnan(given), 1 / np.bincount(arcs.head)[arcs.head], given),
        value=value,
        seed_cost=seed_cost,
        forced=pins == 1,
        barred=pins == 0,
        limits=limits_of(inputs.problem, inputs.network, rules, inputs.warnings),
        params=params,
    )
