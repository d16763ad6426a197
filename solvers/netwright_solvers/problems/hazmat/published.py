"""The exact methods of Bouras (2019), chapter 3, for the fixed-charge design problem with shortest paths."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.linear import Constraints, Linear, Model, concatenate
from netwright_solvers.engines.mip import Mip, solve_mip
from netwright_solvers.engines.paths import FAR, shortest_paths
from netwright_solvers.problems.hazmat.graph import CLOSED, OPEN, Graph
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.problems.hazmat.model.separation import beaten_stretches, not_all, sums
from netwright_solvers.problems.hazmat.search.plans import Plans
from netwright_solvers.runtime.search import Search


class Detour(NamedTuple):
    """The arcs of a path that the model gave shipment k, and of a shorter open one."""

    k: int
    taken: list[int]
    shortest: list[int]


Cut = Callable[["Design", list[Detour]], Iterator[Constraints]]


def kkt(instance: Instance, search: Search) -> None:
    """B&B1: formulation 3.3. Tolerances let a big-M row pass a path that is a hair too long; 3.7 cuts that off."""
    design = Design(instance, search)
    design.model.add(*design.complement_duals())
    design.cut_and_repeat(Design.break_cycles)


def bellman(instance: Instance, search: Search) -> None:
    """B&B2: formulation 3.4."""
    design = Design(instance, search)
    design.model.add(*design.forbid_shortcuts())
    design.cut_and_repeat(Design.break_cycles)


def path_cuts(instance: Instance, search: Search) -> None:
    """CP1."""
    Design(instance, search).cut_and_repeat(Design.no_longer_than_an_open_path)


def extended_cycle_cuts(instance: Instance, search: Search) -> None:
    """CP2."""
    Design(instance, search).cut_and_repeat(Design.mark_and_break_cycles)


def cycle_cuts(instance: Instance, search: Search) -> None:
    """CP3."""
    Design(instance, search).cut_and_repeat(Design.break_cycles)


def path_branch_and_cut(instance: Instance, search: Search) -> None:
    """B&C1."""
    Design(instance, search).branch_and_cut(Design.no_longer_than_an_open_path)


def cycle_branch_and_cut(instance: Instance, search: Search) -> None:
    """B&C2."""
    Design(instance, search).branch_and_cut(Design.break_cycles)


class Design:
    """Formulation 3.1 without its shortest-path conditions. `y` opens a link; `x` is by shipment, then by arc."""

    def __init__(self, instance: Instance, search: Search) -> None:
        options = ("ties=worst", "classes", "max_detour", "link.max_risk")
        search.refuse({name: name in search.case.inputs.options() for name in options})
        self.search, self.plans = search, Plans(instance, search, Graph(instance, search, reduce=False))
        self.roads = roads = self.plans.roads
        self.model, self.arcs, self.nodes = Model(), len(roads.out.link), len(roads.out.first) - 1
        self.k, self.arc = np.divmod(np.arange(len(roads.source) * self.arcs), max(1, self.arcs))
        self.link, shipments = roads.out.link[self.arc], np.arange(len(roads.source))
        self.tail, self.head = (
            self.k * self.nodes + end[self.arc] for end in (roads.out.tail, roads.out.head)
        )
        self.length = 100 * roads.length / roads.length.max(initial=1)
        longest_out = np.zeros(self.nodes)
        np.maximum.at(longest_out, roads.out.tail, self.length[roads.out.link])
        self.big = float(longest_out.sum())
        """No path is longer. The thesis takes off the shortest arc, which is too little on one-way links."""
        self.y = self.model.binaries(roads.width, lower=roads.pins == OPEN, upper=roads.pins != CLOSED)
        self.x = self.model.binaries(len(self.k))
        self.both = concatenate([self.x, self.y])
        self.distance = (self.x * self.length[self.link]).sum_by(self.k, len(shipments))
        pairs, self.pair = np.unique(self.k * roads.width + self.link, return_inverse=True)
        self.unused = self.y[pairs % max(1, roads.width)] - self.x.sum_by(self.pair, len(pairs))
        self.supply = np.zeros(len(shipments) * self.nodes)
        (
            self.supply[shipments * self.nodes + roads.source],
            self.supply[shipments * self.nodes + roads.target],
        ) = 1, -1
        leaving, entering = (self.x.sum_by(end, len(self.supply)) for end in (self.tail, self.head))
        self.model.add(leaving - entering == self.supply, self.unused >= 0)  # 3.1d and 3.1e
        if self.plans.graph.limits:
            self.model.add((1 - self.y).sum() <= self.plans.graph.limits[0].most)
        if instance.params.equal_lengths:  # 3.10
            _, first, twin = np.unique(
                roads.source * self.nodes + roads.target, return_index=True, return_inverse=True
            )
            self.model.add((self.distance == self.distance[first[twin]]).take(first[twin] != shipments))
        # A cost far above that of a known plan is capped, which changes no optimum and spares the solver.
        cost = np.append(
            roads.volume[self.k] * roads.risk[roads.material[self.k], self.link], roads.fixed_cost
        )
        self.model.minimise(cost.clip(max=1e4 * (search.best or 1)) @ self.both)

    def cut_and_repeat(self, cut: Cut) -> None:
        """Algorithm 7."""
        while not self.search.over:
            mip = Mip(model=self.model, backend="highs", found=self._offer)
            outcome = solve_mip(mip, self.search, bounded=self.search.prove)
            if (
                not outcome.finished
                or outcome.values is None
                or not (detours := self._detours(outcome.values))
            ):
                return
            self.model.add(*cut(self, detours))

    def branch_and_cut(self, cut: Cut) -> None:
        mip = Mip(model=self.model, found=self._offer, lazy=lambda values: cut(self, self._detours(values)))
        solve_mip(mip, self.search, bounded=self.search.prove)

    def complement_duals(self) -> Iterator[Constraints]:
        """3.2d, 3.3b and 3.3c: each path has a dual solution that is complementary to it."""
        price = self.model.continuous(len(self.unused))
        slack = self.length[self.link] - self._fall_of_potentials() + price[self.pair]
        yield from (
            self.big * self.unused + price <= self.big,
            slack >= 0,
            slack <= 2 * self.big * (1 - self.x),
        )

    def forbid_shortcuts(self) -> Iterator[Constraints]:
        """3.4b: potentials fall by at most the length of an open arc, and by just that along the shipment's path.

        The lifted term needs the arc's reverse. An arc without one gets the second condition as a row of its own.
        """
        fall, length, ends = self._fall_of_potentials(), self.length[self.link], self.roads.ends[self.link]
        two_way = (ends[:, 0] == ends[:, 1, ::-1]).all(axis=1)
        reverse = (self.x.sum_by(self.pair, len(self.unused))[self.pair] - self.x) * two_way
        yield fall <= self.big - self.y[self.link] * (self.big - length) - reverse * (2 * length)
        yield (fall >= length - (1 - self.x) * (self.big + length)).take(~two_way)

    def no_longer_than_an_open_path(self, detours: list[Detour]) -> Iterator[Constraints]:
        """3.6b. A detour so slight that a solver's tolerance would let that row pass is cut off by 3.7."""
        links = [self.roads.out.link[detour.shortest] for detour in detours]
        shortest = np.array([self.length[path].sum() for path in links])
        taken = np.array([self.length[self.roads.out.link[detour.taken]].sum() for detour in detours])
        slight, distance = taken - shortest < 1e-5 * self.big, self.distance[[detour.k for detour in detours]]
        yield (distance <= shortest + self.big * sums(1 - self.y, links)).take(~slight)
        yield from self.break_cycles([detours[place] for place in np.flatnonzero(slight)])

    def break_cycles(self, detours: list[Detour]) -> Iterator[Constraints]:
        """3.7: a stretch is not taken in full while a shorter one is open in full."""
        yield not_all(
            self.both, [np.append(long, len(self.x) + short) for long, short in self._cycles(detours)]
        )

    def mark_and_break_cycles(self, detours: list[Detour]) -> Iterator[Constraints]:
        """3.5c to 3.5e: the same, through a variable that says whether the longer stretch is taken."""
        for long, short in self._cycles(detours):
            taken = self.model.binaries(1)
            yield from (self.x[long].sum() <= len(long) - 1 + taken, taken <= self.x[long])
            yield self.y[short].sum() <= len(short) - taken

    def _fall_of_potentials(self) -> Linear:
        """3.4c and 3.4d: a potential is a node's distance to the shipment's target."""
        potential = self.model.continuous(len(self.supply), upper=self.big * (self.supply >= 0))
        return potential[self.tail] - potential[self.head]

    def _cycles(self, detours: list[Detour]) -> Iterator[tuple[Ints, Ints]]:
        """The places in `x` of each stretch that is beaten, and the links of the one that beats it."""
        for k, taken, shortest in detours:
            for long, short in beaten_stretches(self.roads, k, taken, shortest):
                yield k * self.arcs + np.array(taken[long]), self.roads.out.link[shortest[short]]

    def _offer(self, values: Floats) -> None:
        self.plans.offer(self.y.at(values) > 0.5)

    def _detours(self, values: Floats) -> list[Detour]:
        """The separation problem: the shipments whose path is not a shortest open one."""
        is_open, detours = (self.y.at(values) > 0.5)[self.roads.out.link], []
        for k, flow in enumerate((self.x.at(values) > 0.5).reshape(len(self.distance), self.arcs)):
            (length, taken), (least, shortest) = self._shortest(k, flow), self._shortest(k, is_open)
            detours += [Detour(k, taken, shortest)] * (length > least)
        return detours

    def _shortest(self, k: int, usable: Flags) -> tuple[int, list[int]]:
        """The length and the arcs of the shipment's shortest path over these arcs."""
        roads, path, node = self.roads, [], self.roads.target[k]
        by_arc = roads.out._replace(link=np.arange(len(usable)))
        distance, via = shortest_paths(by_arc, roads.length[roads.out.link], usable, roads.source[k], FAR)
        while via[node] >= 0:
            path.append(int(via[node]))
            node = roads.out.tail[via[node]]
        return int(distance[roads.target[k]]), path[::-1]
