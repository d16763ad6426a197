"""Linear models written with arrays, so that a family of constraints is one line and is built at NumPy's speed.

    y = model.binaries(links)
    x = model.continuous(arcs, upper=1)
    model.add(x.sum_by(tail, nodes) - x.sum_by(head, nodes) == supply, x <= y[link])
    model.minimise(cost @ y)

OR-Tools' own modelling layers make a Python object for each term, which takes longer than many solves.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from netwright_solvers.core.tables import Flags, Floats, Ints


class Constraints(NamedTuple):
    """lower ≤ matrix · variables ≤ upper."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats

    def violation(self, values: Floats) -> Floats:
        total = self.matrix @ values[: self.matrix.shape[1]]
        return np.asarray(np.maximum(self.lower - total, total - self.upper).clip(0))

    def take(self, rows: Ints | Flags) -> "Constraints":
        return Constraints(self.matrix[rows], self.lower[rows], self.upper[rows])


Separator = Callable[[Floats], Iterable[Constraints]]
"""Gives constraints that these values of the variables may break."""


def violated(families: Iterable[Constraints], values: Floats, tolerance: float = 1e-5) -> list[Constraints]:
    """The rows that the values break, by more than solvers' own tolerance of 1e-6."""
    broken = [(family, family.violation(values) > tolerance) for family in families]
    return [family if rows.all() else family.take(rows) for family, rows in broken if rows.any()]


@dataclass(frozen=True, eq=False)
class Linear:
    """A vector of expressions, matrix · variables + constant. One of length 1 is broadcast, as in NumPy."""

    matrix: sparse.csr_array
    constant: Floats

    __array_ufunc__ = None  # `array * linear` then comes here, not to NumPy.

    @classmethod
    def of(cls, value: "Linear | ArrayLike") -> "Linear":
        if isinstance(value, Linear):
            return value
        constant = np.atleast_1d(np.asarray(value, dtype=np.float64))
        return cls(sparse.csr_array((len(constant), 0)), constant)

    def __len__(self) -> int:
        return len(self.constant)

    def __getitem__(self, rows: Any) -> "Linear":
        if isinstance(rows, slice):
            rows = np.arange(*rows.indices(len(self)))
        rows = np.atleast_1d(rows)
        rows = np.flatnonzero(rows) if rows.dtype == np.bool_ else rows.astype(np.int64)
        return Linear(self.matrix[rows], self.constant[rows])

    def __add__(self, other: "Linear | ArrayLike") -> "Linear":
        if not isinstance(other, Linear) and np.shape(other) in ((), (len(self),)):
            return Linear(self.matrix, self.constant + np.asarray(other, dtype=np.float64))
        other = Linear.of(other)
        [size] = np.broadcast_shapes((len(self),), (len(other),))
        one, two = self._spread(size), other._spread(size)
        width = max(one.matrix.shape[1], two.matrix.shape[1])
        return Linear(_widened(one.matrix, width) + _widened(two.matrix, width), one.constant + two.constant)

    def __mul__(self, factor: ArrayLike) -> "Linear":
        [size] = np.broadcast_shapes((len(self),), np.shape(factor))
        spread, factors = self._spread(size), np.broadcast_to(np.asarray(factor, dtype=np.float64), size)
        matrix = spread.matrix.copy()
        matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
        return Linear(matrix, spread.constant * factors)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Linear":
        return self * -1

    def __sub__(self, other: "Linear | ArrayLike") -> "Linear":
        return self + (-other if isinstance(other, Linear) else -np.asarray(other, dtype=np.float64))

    def __rsub__(self, other: ArrayLike) -> "Linear":
        return -self + other

    def __rmatmul__(self, weights: ArrayLike) -> "Linear":
        return self.combined(np.atleast_2d(np.asarray(weights, dtype=np.float64)))

    def __le__(self, other: "Linear | ArrayLike") -> Constraints:
        return (self - other).between(-np.inf, 0)

    def __ge__(self, other: "Linear | ArrayLike") -> Constraints:
        return (self - other).between(0, np.inf)

    def __eq__(self, other: "Linear | ArrayLike") -> Constraints:  # type: ignore[override]
        return (self - other).between(0, 0)

    def between(self, lower: ArrayLike, upper: ArrayLike) -> Constraints:
        return Constraints(self.matrix, np.asarray(lower) - self.constant, np.asarray(upper) - self.constant)

    def combined(self, weights: Any) -> "Linear":
        """The product `weights · self`, for a dense or a sparse matrix of weights."""
        weights = sparse.csr_array(weights, dtype=np.float64)
        return Linear(weights @ self.matrix, weights @ self.constant)

    def sum(self) -> "Linear":
        return np.ones(len(self)) @ self

    def sum_by(self, group: Ints, groups: int) -> "Linear":
        """For each of so many groups, the sum of its entries. Those in group -1 are left out."""
        rows = np.flatnonzero(group >= 0)
        return self.combined(sparse.coo_array((np.ones(len(rows)), (group[rows], rows)), (groups, len(self))))

    def at(self, values: Floats) -> Floats:
        """Its values in a solution."""
        return np.asarray(self.matrix @ values[: self.matrix.shape[1]] + self.constant)

    @property
    def columns(self) -> Ints:
        """The variables that it holds."""
        return np.asarray(self.matrix.indices, dtype=np.int64)

    def _spread(self, size: int) -> "Linear":
        return self if len(self) == size else self[np.zeros(size, np.int64)]


def concatenate(parts: Sequence[Linear | ArrayLike]) -> Linear:
    linear = [Linear.of(part) for part in parts]
    return Linear(_stacked([part.matrix for part in linear], 0), np.concatenate([p.constant for p in linear]))


def joined(families: Sequence[Constraints], width: int) -> Constraints:
    """As one family, in the form that solvers ask for: sorted, with no zeros and no entry twice."""
    matrix = _stacked([family.matrix for family in families], width)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    lower = np.concatenate([np.zeros(0), *(family.lower for family in families)])
    return Constraints(matrix, lower, np.concatenate([np.zeros(0), *(family.upper for family in families)]))


def _stacked(matrices: Sequence[sparse.csr_array], width: int) -> sparse.csr_array:
    width = max([width, *(matrix.shape[1] for matrix in matrices)])
    blocks = [sparse.csr_array((0, width)), *(_widened(matrix, width) for matrix in matrices)]
    return sparse.vstack(blocks, format="csr")


def _widened(matrix: sparse.csr_array, width: int) -> sparse.csr_array:
    if matrix.shape[1] == width:
        return matrix
    return sparse.csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))


class Model:
    """Variables, constraints and an objective. Solvers' tolerances are absolute, so keep coefficients near 1."""

    def __init__(self) -> None:
        self.lower, self.upper, self.whole = np.zeros(0), np.zeros(0), np.zeros(0, np.bool_)
        self.constraints: list[Constraints] = []
        self.implications: list[tuple[Ints, Constraints]] = []
        self.objective, self.sign = Linear.of(0), 1

    def continuous(self, size: int, *, lower: ArrayLike = 0, upper: ArrayLike = np.inf) -> Linear:
        return self._variables(size, lower, upper, whole=False)

    def integers(self, size: int, *, lower: ArrayLike = 0, upper: ArrayLike = np.inf) -> Linear:
        return self._variables(size, lower, upper, whole=True)

    def binaries(self, size: int, *, lower: ArrayLike = 0, upper: ArrayLike = 1) -> Linear:
        return self._variables(size, lower, upper, whole=True)

    def add(self, *families: Constraints) -> None:
        self.constraints += families

    def add_if(self, binaries: Linear, family: Constraints) -> None:
        """Indicator constraints, where no big M is known: each row holds if its binary is 1. HiGHS has none."""
        self.implications.append((binaries.columns, family))

    def minimise(self, objective: Linear) -> None:
        self.objective, self.sign = objective.sum(), 1

    def maximise(self, objective: Linear) -> None:
        self.objective, self.sign = objective.sum(), -1

    def copy(self) -> "Model":
        other = Model()
        other.lower, other.upper, other.whole = self.lower.copy(), self.upper.copy(), self.whole.copy()
        other.constraints, other.objective, other.sign = [*self.constraints], self.objective, self.sign
        other.implications = [*self.implications]
        return other

    @property
    def nonzeros(self) -> int:
        return sum(int(family.matrix.nnz) for family in self.constraints)

    def _variables(self, size: int, lower: ArrayLike, upper: ArrayLike, *, whole: bool) -> Linear:
        first = len(self.lower)
        self.lower = np.concatenate([self.lower, np.broadcast_to(lower, size)])
        self.upper = np.concatenate([self.upper, np.broadcast_to(upper, size)])
        self.whole = np.concatenate([self.whole, np.full(size, whole)])
        entries = np.ones(size), first + np.arange(size), np.arange(size + 1)
        return Linear(sparse.csr_array(entries, (size, first + size)), np.zeros(size))
