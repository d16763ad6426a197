"""Cut-set inequalities: the links out of a set of nodes must be enough for its traffic, also after a failure.

They are strengthened by mixed-integer rounding, and each is a row of shares by link: Σ share × awake ≥ 1.
They hold for any flow, and so for every routing rule.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.problems.energy.evaluation.scenarios import INTACT, Scenario
from netwright_solvers.problems.energy.model.follower import Follower

LARGEST_SET = 48
SEED_LANES = 12_000
"""Sets are grown from this many nodes ÷ the number of lanes, which bounds the work and the memory."""


class CutSets:
    def __init__(self, follower: Follower) -> None:
        instance, params = follower.instance, follower.instance.params
        self._follower, self._instance, self._scenarios = follower, instance, follower.scenarios
        self._capacity = instance.by_lane(instance.capacity[instance.arcs.link])
        sizes, counts = np.unique(instance.capacity[instance.arcs.link], return_counts=True)
        self._sizes = sizes[np.argsort(-counts, kind="stable")[:4]]
        """The commonest capacities."""
        self._doubled = params.redundant or "links" in params.survive
        fills = instance.traffic.sum(axis=(1, 2)).max() > params.max_utilization * sizes.min(initial=np.inf)
        self.matter = len(instance.sinks) > 0 and bool(fills or self._scenarios.failures)
        """Otherwise they only say that the endpoints must be connected."""

    def around_nodes(self) -> Floats:
        single = np.flatnonzero(self._instance.endpoint & self.matter)[:, None] == np.arange(
            self._instance.nodes
        )
        return self.rows(single, np.ones(self._instance.links))

    def most_broken(self, awake: Floats, most: int, rng: np.random.Generator, margin: float = 0.0) -> Floats:
        """Those that these fractions of links fall short of, or are within the margin of, the worst first."""
        if not self.matter:
            return np.zeros((0, len(awake)))
        rows = self.rows(distinct(np.vstack(list(self._grown_sets(awake, rng)))), awake)
        depth = (1 - rows @ awake) / np.linalg.norm(rows, axis=1)
        worst = np.argsort(-depth, kind="stable")[:most]
        return np.asarray(rows[worst[depth[worst] > 1e-4 - margin]])

    def rows(self, sets: Flags, awake: Floats) -> Floats:
        """For each set of nodes (a row), in the scenario in which these fractions of links serve it worst."""
        instance, found = self._instance, [np.zeros((0, len(awake)))]
        for inside in (sets, ~sets) if len(sets) else ():
            kinds, kind, usable, ceiling = self._table
            crossing = np.column_stack(
                [((inside @ own.T) * ~inside[:, instance.sinks]).sum(axis=1) for own in kinds]
            )
            inside, crossing = inside[crossing.any(axis=1)], crossing[crossing.any(axis=1)]
            ends = inside[:, instance.lane_tail]
            room = self._capacity[::2] * (ends[:, ::2] > ends[:, 1::2])
            room += self._capacity[1::2] * (ends[:, ::2] < ends[:, 1::2])
            needed = crossing[:, kind] / ceiling
            worst = np.argmax(needed / ((room * (awake + 1e-6)) @ usable.T + 1e-12 * self._sizes[0]), axis=1)
            needed = needed[np.arange(len(room)), worst]
            for rows in self._rounded(room * usable[worst], needed):
                found.append(rows[((rows > 0) & (rows < 1)).any(axis=1) | ~usable[worst].all(axis=1)])
            if self._doubled:
                spared = ~room[:, self._follower.vital].any(axis=1)
                found += self._with_a_spare(room[spared], crossing[spared, 0])
            self._follower.spend(1e-3 + len(ends) * (1e-7 * len(awake) + 5e-8 * len(kinds) * instance.nodes))
        rows = np.vstack(found)
        return distinct(rows[rows.any(axis=1)])

    def _rounded(self, room: Floats, needed: Floats) -> Iterator[Floats]:
        """Count in links of one size, of which the last need not be full."""
        for size in self._sizes:
            links, whole = needed[:, None] / size * (1 - 1e-6), np.floor(room / size)
            last = links - (np.ceil(links) - 1)
            yield np.minimum((whole + np.minimum((room / size - whole) / last, 1)) / np.ceil(links), 1)

    def _with_a_spare(self, room: Floats, traffic: Floats) -> Iterator[Floats]:
        """Some awake link of the cut may fail, and the others must still be enough."""
        yield (room > 0) / 2
        if "links" in self._instance.params.survive:
            room, traffic = room[traffic > 0], traffic[traffic > 0]
            first = len(self._scenarios.matrices)
            ceiling = ((room > 0) * self._table[3][first : first + self._instance.links]).max(axis=1)
            for rows in self._rounded(room, traffic / ceiling):
                yield rows / (1 + np.where(rows > 0, rows, 1).min(axis=1, keepdims=True))

    @cached_property
    def _table(self) -> tuple[list[Floats], list[int], Flags, Floats]:
        """The distinct tables of traffic; and for each scenario its table, its usable links and its ceiling.

        The scenarios are the matrices, and the failures in the heaviest matrix.
        """
        scenarios, everything = self._scenarios, np.ones(self._instance.links, np.bool_)
        listed = [Scenario(matrix, INTACT) for matrix in scenarios.matrices]
        listed += [Scenario(scenarios.matrices[0], failure) for failure in range(scenarios.loaded)]
        tables: dict[bytes, tuple[int, Floats]] = {}
        kind = [
            tables.setdefault(own.tobytes(), (len(tables), own))[0] for own in map(scenarios.traffic, listed)
        ]
        usable = np.array([scenarios.left(everything, scenario.failure) for scenario in listed])
        return [own for _, own in tables.values()], kind, usable, np.array([*map(scenarios.ceiling, listed)])

    def _grown_sets(self, awake: Floats, rng: np.random.Generator) -> Iterator[Flags]:
        """Grow sets from single nodes, each time by the neighbour that leaves the least awake across the cut."""
        nodes, tail, capacity = self._instance.nodes, self._instance.lane_tail, self._instance.capacity
        for worth in (awake, awake * np.sqrt(capacity / capacity.max())):
            ends = tail, tail[np.arange(len(tail)) ^ 1]
            joins = coo_array((worth.repeat(2) + 1e-6, ends), shape=(nodes, nodes)).tocsr()
            inside = rng.permutation(nodes)[: 1 + SEED_LANES // len(tail), None] == np.arange(nodes)
            degree = joins.sum(axis=0)
            for _ in range(min(nodes * 2 // 3, LARGEST_SET) + 1):
                yield inside.copy()
                held = (joins @ inside.T).T
                growth = np.where(
                    inside | (held == 0), np.inf, degree - 2 * held + 0.3 * rng.random(held.shape)
                )
                inside[np.arange(len(inside)), growth.argmin(axis=1)] = True


def distinct(rows: np.ndarray) -> np.ndarray:
    return rows[list({row.tobytes(): index for index, row in enumerate(rows)}.values())]
