"""The model with a variable for every shortest path, 5.9."""

from typing import Any

from ortools.sat.python.cp_model import LinearExpr

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.problems.influence.instance import Instance
from netwright_solvers.problems.influence.published.common import PublishedModel
from netwright_solvers.runtime.search import Search

MOST_PATHS = 200_000


class PathModel(PublishedModel):
    def __init__(self, instance: Instance, search: Search) -> None:
        super().__init__(instance, search)
        self.arriving: list[list[tuple[Any, bool]]] = [[] for _ in self.nodes]
        """For each node, the variable of each path that ends there, and whether the path is negative."""

    def extend_paths_from(self, source: int) -> None:
        """5.9b to 5.9d: a path is taken only if its beginning is, its source is a seed, and no seed is nearer."""
        arcs, away = self.instance.arcs, self.between[:, source]
        unfinished = [(source, self.seed[source], False)]
        while unfinished:
            node, beginning, negative = unfinished.pop()
            for arc in range(arcs.first[node], arcs.first[node + 1]):
                head = int(arcs.head[arc])
                if away[node] + self.instance.delay[arc] == away[head]:
                    taken, flips = self.model.new_bool_var(""), negative != self.instance.negative[arc]
                    needs = beginning, self.seed[source], *self.no_seed_nearer(head, source)
                    self.model.add_bool_and(needs).only_enforce_if(taken)
                    self.arriving[head].append((taken, bool(flips)))
                    unfinished.append((head, taken, bool(flips)))
            if len(self.model.proto.variables) > MOST_PATHS:
                raise InputError(
                    Message(
                        f"This network has over {MOST_PATHS:,} shortest paths to list.",
                        command="Try --method auto.",
                    )
                )

    def take_one_path_each(self) -> None:
        """5.9a, and the penalty of a negative path."""
        for node, paths in enumerate(self.arriving):
            self.model.add_exactly_one(self.seed[node], *(taken for taken, _ in paths))
            self.model.add(self.inverted[node] == LinearExpr.sum([taken for taken, flips in paths if flips]))


def solve(instance: Instance, search: Search) -> None:
    search.refuse(
        {"state_by": instance.params.state_by != "last-link", "inequalities": instance.params.inequalities}
    )
    model = PathModel(instance, search)
    for source in model.nodes:
        model.extend_paths_from(source)
    model.take_one_path_each()
    model.solve(search)
