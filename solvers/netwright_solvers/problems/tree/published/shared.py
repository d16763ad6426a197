"""What the paper's models share, and how they reach their back ends."""

from collections.abc import Callable
from typing import Any

import numpy as np
import psutil
from ortools.sat.python import cp_model

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.tables import Ints
from netwright_solvers.engines.cpsat import solve_cpsat
from netwright_solvers.engines.linear import Constraints, Linear, concatenate, joined
from netwright_solvers.engines.mip import solve_mip
from netwright_solvers.problems.tree.graph import has_equal_lengths, links_between, longest_possible_path
from netwright_solvers.problems.tree.infeasibility import no_tree
from netwright_solvers.problems.tree.model import TreeModel
from netwright_solvers.runtime.portfolio import BYTES_A_NONZERO
from netwright_solvers.runtime.search import Search


class PaperModel(TreeModel):
    """Pair p is of the nodes `a[p]` < `b[p]`, and `pair` is the reverse table."""

    def __init__(self, search: Search, *, in_hops: bool = True) -> None:
        super().__init__(search)
        self.require_memory(self.nodes**2 // 10)
        graph, (self.a, self.b) = self.graph, np.triu_indices(self.nodes, 1)
        search.refuse({"links of different lengths": in_hops and not has_equal_lengths(graph)})
        self.pair = np.zeros((self.nodes, self.nodes), np.int64)
        self.pair[self.a, self.b] = self.pair[self.b, self.a] = np.arange(len(self.a))
        self.busy, self.inner = self.pair[graph.origin, graph.destination], graph.most > 1
        self.most_hops = min(graph.max_diameter, longest_possible_path(graph))
        self.products: list[tuple[Linear, Linear, Linear]] = []

    def require_memory(self, nonzeros: int) -> None:
        too_large = nonzeros * BYTES_A_NONZERO > psutil.virtual_memory().available
        self.search.refuse({"networks whose model would not fit in memory": too_large})

    def joined(self, a: Ints, b: Ints) -> Linear:
        return concatenate([self.chosen, 0])[links_between(self.graph, a, b)]

    def ways(self) -> tuple[Ints, Ints]:
        """Pairs, each with a neighbour of its first node that a path to the second could pass through."""
        self.require_memory(3 * self.nodes * self.links)
        onward = np.zeros(self.pair.shape, np.bool_)
        onward[self.tail, self.head] = self.inner[self.head]
        pair, way = np.nonzero(onward[self.a] & (np.arange(self.nodes) != self.b[:, None]))
        return pair, way

    def keep_leaves_apart(self) -> None:
        """Section 4: no link joins two leaves, and every node has an inner neighbour, bar the centre of a star."""
        star = (self.graph.most == self.nodes - 1) & (self.inner.sum() <= 1)
        inward = self.joined(self.tail, self.head) * self.inner[self.head]
        self.model.add(inward.sum_by(self.tail, self.nodes) >= ~star)

    def reach_by_hops(self, both: Callable[[Linear, Linear], Linear]) -> Linear:
        """Two nodes are within h hops if they are joined, or a neighbour of one is within h − 1 of the other, and
        all are within L (8b–8f). `both` multiplies flags. Gives each busy pair's hops (7)."""
        (pair, way), pairs, direct = self.ways(), len(self.a), self.joined(self.a, self.b)
        self.require_memory(5 * len(pair) * self.most_hops)
        within, hops, rest = direct, Linear.of(np.full(pairs, self.most_hops)), self.pair[way, self.b[pair]]
        for layer in range(2, self.most_hops + 1):
            onward = both(self.joined(self.a[pair], way), within[rest]).sum_by(pair, pairs)
            hops, within = hops - within, self.model.binaries(pairs, lower=layer == self.most_hops)
            self.model.add(within <= direct + onward)
        return hops[self.busy]

    def product(self, one: Linear, other: Linear, most: int = 1) -> Linear:
        self.products.append((self.model.integers(len(one), upper=most), one, other))
        return self.products[-1][0]

    def solve_on_highs(self, cost: Linear) -> None:
        self.model.minimise(cost)
        mip = self.formulation(backend="highs")
        if solve_mip(mip, self.search, bounded=self.search.prove).infeasible and not self.search.decisions:
            raise mip.explain()

    def solve_on_cpsat(self, hops: Linear, only: Constraints | None = None) -> None:
        """With `only` it is one part of the problem, cut off by the best tree so far."""
        sat, search, model = cp_model.CpModel(), self.search, self.model
        volumes, domains = scale(self.graph.volume, total=2**44), zip(model.lower, model.upper, strict=True)
        variables = [sat.new_int_var(int(lower), int(upper), "") for lower, upper in domains]

        def written(linear: Linear) -> list[Any]:
            terms, first = [variables[column] for column in linear.columns], linear.matrix.indptr.tolist()
            weights, total = linear.matrix.data.astype(np.int64).tolist(), cp_model.LinearExpr.weighted_sum
            rows = zip(first, first[1:], linear.constant, strict=False)
            return [total(terms[a:b], weights[a:b]) + int(constant) for a, b, constant in rows]

        matrix, *limits = joined([*model.constraints, *([only] if only else [])], len(variables))
        ends = np.clip(limits, -(2**50), 2**50).astype(np.int64).tolist()
        for row in zip(written(Linear(matrix, np.zeros(matrix.shape[0]))), *ends, strict=True):
            sat.add_linear_constraint(*row)
        for family in self.products:
            for row in zip(*map(written, family), strict=True):
                sat.add_multiplication_equality(*row)
        [cost], unit = written(volumes.integers @ hops), float(volumes.unit) * self.graph.length.min()
        if only and search.decisions:
            sat.add(cost < round(search.best / unit))
        sat.minimize(cost)
        status = solve_cpsat(
            sat,
            search,
            found=lambda value: self.found(np.array([value(chosen) for chosen in variables[: self.links]])),
            bounded=None if only else lambda bound: search.prove(bound * unit),
        )
        if status == cp_model.INFEASIBLE and not only and not search.decisions:
            raise no_tree(search.case.instance)
