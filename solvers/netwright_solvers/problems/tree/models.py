"""What every model of a tree shares, on either back end: a flag for each link, the degrees and the pins."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

from netwright_solvers.core.decimals import scale
from netwright_solvers.core.tables import Floats
from netwright_solvers.engines.cpsat import solve_cpsat
from netwright_solvers.engines.terms import solve_mip
from netwright_solvers.problems.tree.graph import Trees
from netwright_solvers.problems.tree.infeasibility import no_tree


class Model(ABC):
    add: Callable[[Any], Any]
    total: Callable[[Iterable[Any]], Any]

    def __init__(self, trees: Trees) -> None:
        self.trees, self.graph = trees, trees.graph
        self.chosen = [self.whole(int(forced), 1) for forced in self.graph.forced]
        self.around: list[dict[int, int]] = [{} for _ in range(self.graph.nodes)]
        """For each node, the link to each neighbour."""
        for link, (a, b) in enumerate(
            zip(self.graph.source.tolist(), self.graph.target.tolist(), strict=True)
        ):
            self.around[a][b] = self.around[b][a] = link
        self.add(self.total(self.chosen) == self.graph.nodes - 1)
        for node, (least, most) in enumerate(
            zip(self.graph.least.tolist(), self.graph.most.tolist(), strict=True)
        ):
            self.add(self.degree(node) >= least)
            self.add(self.degree(node) <= most)

    def joined(self, a: int, b: int) -> Any:
        return self.chosen[self.around[a][b]] if b in self.around[a] else 0

    def degree(self, node: int) -> Any:
        return self.total(self.chosen[link] for link in self.around[node].values())

    def ways(self, start: int, end: int) -> list[int]:
        """The neighbours of `start` that a path to `end` could pass through."""
        return [node for node in self.around[start] if node != end and self.graph.most[node] > 1]

    def offer(self, value: Callable[[Any], float]) -> None:
        self.trees.offer(np.flatnonzero([value(chosen) > 0.5 for chosen in self.chosen]))

    @abstractmethod
    def whole(self, least: int, most: int) -> Any: ...

    @abstractmethod
    def amount(self, most: int) -> Any:
        """A variable from 0 up that may be left fractional."""

    @abstractmethod
    def minimise(self, weights: Floats, terms: list[Any]) -> None:
        """Solve, offering trees and proving bounds. The weighted terms add up to a tree's cost."""


class Linear(Model):
    def __init__(self, trees: Trees) -> None:
        self.model = mathopt.Model()
        self.add, self.total = self.model.add_linear_constraint, mathopt.fast_sum
        super().__init__(trees)

    def whole(self, least: int, most: int) -> Any:
        return self.model.add_integer_variable(lb=least, ub=most)

    def amount(self, most: float) -> Any:
        return self.model.add_variable(lb=0, ub=most)

    def minimise(self, weights: Floats, terms: list[Any]) -> None:
        search = self.trees.search
        unit = float(np.median(weights[weights > 0])) / 100 if weights.any() else 1.0
        self.model.minimize(
            self.total(w * term for w, term in zip((weights / unit).tolist(), terms, strict=True))
        )
        outcome = solve_mip(
            self.model, search, unit=unit, found=lambda values: self.offer(values.__getitem__)
        )
        if outcome.infeasible and not search.decisions:
            raise no_tree(self.trees.instance)


class Sat(Model):
    def __init__(self, trees: Trees) -> None:
        self.model = cp_model.CpModel()
        self.add, self.total = self.model.add, lambda terms: cp_model.LinearExpr.sum(list(terms))
        super().__init__(trees)

    def whole(self, least: int, most: int) -> Any:
        return self.model.new_int_var(least, most, "")

    def amount(self, most: int) -> Any:
        return self.whole(0, most)

    def product(self, a: Any, b: Any, most: int) -> Any:
        product = self.whole(0, most)
        self.model.add_multiplication_equality(product, a, b)
        return product

    def minimise(self, weights: Floats, terms: list[Any], workers: int | None = None) -> None:
        search, scaled = self.trees.search, scale(weights, total=2**48)
        self.model.minimize(
            self.total(w * term for w, term in zip(scaled.integers.tolist(), terms, strict=True))
        )
        status = solve_cpsat(
            self.model,
            search,
            found=self.offer,
            bounded=lambda bound: search.prove(bound * float(scaled.unit)),
            workers=workers,
        )
        if status == cp_model.INFEASIBLE and not search.decisions:
            raise no_tree(self.trees.instance)
