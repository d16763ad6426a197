"""The follower's problem: each demand's shortest paths under a choice of types, and among them ones that fit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from netwright_solvers.core.network import describe
from netwright_solvers.core.replay import Infeasible
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.engines.arcs import Arcs, arcs_of
from netwright_solvers.problems.equipment.instance import Instance

EFFORT = 5.0
"""For a replay, in CP-SAT's deterministic seconds, so that its verdict is the same on every machine."""


class Undecided(Infeasible):
    """No paths that fit were found, though there may be some."""


def follow(instance: Instance, arcs: Arcs, demand: int, options: Ints) -> list[int]:
    """The links of a path over these arcs, which must all lead towards the demand's destination."""
    way_out = dict(zip(arcs.tail[options].tolist(), options.tolist(), strict=True))
    node, path = instance.origin[demand], []
    while node != instance.destination[demand]:
        path.append(int(arcs.link[way_out[node]]))
        node = arcs.head[way_out[node]]
    return path


class Routing:
    """`paths` has each demand's links: those `given` for its row, or any shortest path's.

    `tied` has the demands with several shortest paths, each with the arcs that it may take.
    """

    def __init__(self, instance: Instance, types: Ints, given: Sequence[Sequence[str] | None] = ()) -> None:
        links, self.instance, self.types = instance.network.links, instance, types
        arcs = arcs_of(len(instance.network.nodes), links.source, links.target, links.directed, types > 0)
        self.arcs, self.paths, self.tied = arcs, dict[int, list[int]](), dict[int, Ints]()
        weight = instance.metric[types[arcs.link]]
        for origin, distance in distances(arcs, weight, np.unique(instance.origin)):
            tight = np.isfinite(distance[arcs.tail]) & (distance[arcs.tail] + weight == distance[arcs.head])
            ways_in = np.bincount(arcs.head[tight], minlength=len(distance))
            for demand in np.flatnonzero(instance.origin == origin).tolist():
                if not np.isfinite(distance[instance.destination[demand]]):
                    raise _fault(instance, demand, "has no path over the fitted links")
                if len(given) and (ids := given[instance.rows[demand]]):
                    steps = _walk(instance, demand, ids, arcs)
                else:
                    steps = _arcs_towards(arcs, tight, instance.destination[demand])
                if not tight[steps].all():
                    raise _fault(
                        instance, demand, "is given a path that is not shortest by the types' metrics"
                    )
                self.paths[demand] = follow(instance, arcs, demand, steps)
                if (ways_in[arcs.head[steps]] > 1).any():
                    self.tied[demand] = steps

    def room(self, *, tied_too: bool = False) -> Ints:
        """By link, the capacity that the demands without a tie leave."""
        room = self.instance.capacity[self.types]
        for demand, path in self.paths.items():
            room[path] -= self.instance.volume[demand] * (tied_too or demand not in self.tied)
        return room

    def fit(self, effort: float | None = None) -> bool:
        """Choose the tied demands' paths, an unsplittable flow. True if they fit; else they overload the least.

        A search gives its own `effort`, and gets only the verdict where they do not fit.
        """
        instance, arcs, room = self.instance, self.arcs, self.room()
        fits = bool((self.room(tied_too=True) >= 0).all())
        choice = any(len(options) > len(self.paths[demand]) for demand, options in self.tied.items())
        if fits or not choice or (effort is not None and (room < 0).any()):
            return fits
        undecided = Undecided(
            "No choice among the equally short paths was found to fit. Give each demand's path."
        )
        if effort == 0:
            raise undecided
        from ortools.sat.python import cp_model  # Slow to import, and rarely needed.

        model, solver, load = cp_model.CpModel(), cp_model.CpSolver(), defaultdict(list)
        takes = {demand: [model.new_bool_var("") for _ in options] for demand, options in self.tied.items()}
        for demand, options in self.tied.items():
            balance: dict[int, Any] = defaultdict(int)
            for arc, taken in zip(options, takes[demand], strict=True):
                balance[arcs.tail[arc]] += taken
                balance[arcs.head[arc]] -= taken
                load[arcs.link[arc]].append(int(instance.volume[demand]) * taken)
            for node, sent in balance.items():
                model.add(
                    sent == int(node == instance.origin[demand]) - int(node == instance.destination[demand])
                )
        excess = [model.new_int_var(0, 0 if effort else int(instance.volume.sum()), "") for _ in load]
        for (link, terms), over in zip(load.items(), excess, strict=True):
            model.add(sum(terms) <= int(room[link]) + over)
        model.minimize(sum(excess))
        solver.parameters.max_deterministic_time, solver.parameters.num_workers = effort or EFFORT, 1
        solver.parameters.catch_sigint_signal = False
        if (status := solver.solve(model)) == cp_model.INFEASIBLE:
            return False
        if status != cp_model.OPTIMAL and (status != cp_model.FEASIBLE or solver.best_objective_bound <= 0):
            raise undecided
        for demand, options in self.tied.items():
            taken_arcs = options[np.flatnonzero([*map(solver.value, takes[demand])])]
            self.paths[demand] = follow(instance, arcs, demand, taken_arcs)
        return bool((self.room(tied_too=True) >= 0).all())


def distances(arcs: Arcs, weight: Floats, origins: Ints) -> Iterator[tuple[int, Floats]]:
    nodes = len(arcs.first) - 1
    by_weight = np.argsort(weight, kind="stable")
    _, lightest = np.unique((arcs.tail * nodes + arcs.head)[by_weight], return_index=True)
    kept = by_weight[lightest]
    graph = csr_array((weight[kept], (arcs.tail[kept], arcs.head[kept])), shape=(nodes, nodes))
    for first in range(0, len(origins), 64):
        batch = origins[first : first + 64]
        yield from zip(batch.tolist(), dijkstra(graph, indices=batch), strict=True)


def _arcs_towards(arcs: Arcs, tight: Flags, destination: int) -> Ints:
    """The arcs of all shortest paths to the destination."""
    leads_there = np.arange(len(arcs.first) - 1) == destination
    while not leads_there[tails := arcs.tail[found := tight & leads_there[arcs.head]]].all():
        leads_there[tails] = True
    return np.flatnonzero(found)


def _walk(instance: Instance, demand: int, ids: Sequence[str], arcs: Arcs) -> Ints:
    node, steps = int(instance.origin[demand]), []
    for id_ in ids:
        link = instance.network.links.row_of.get(id_)
        arc = next(
            (arc for arc in range(arcs.first[node], arcs.first[node + 1]) if arcs.link[arc] == link), None
        )
        if arc is None:
            text = f'cannot take "{id_}": no such fitted link leaves {instance.network.nodes.ids[node]}'
            raise _fault(instance, demand, text)
        steps.append(arc)
        node = int(arcs.head[arc])
    if node != instance.destination[demand]:
        text = f"is given a path that ends at {instance.network.nodes.ids[node]}"
        raise _fault(instance, demand, text)
    return np.array(steps, dtype=np.int64)


def _fault(instance: Instance, demand: int, text: str) -> Infeasible:
    network, row = instance.network, instance.rows[demand]
    return Infeasible(f"The {describe(network, 'demand', row)} {text}.", demands=[network.demands.ids[row]])
