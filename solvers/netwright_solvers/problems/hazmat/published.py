"""The exact methods of Bouras (2019), chapter 3, for the fixed-charge design problem with shortest paths."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

from ortools.math_opt.python import mathopt

from netwright_solvers.engines.terms import Values, solve_mip
from netwright_solvers.problems.hazmat.formulation import Design, Detour
from netwright_solvers.problems.hazmat.instance import Instance
from netwright_solvers.runtime.search import Search

Cut = Callable[[Design, Detour], Iterable[Any]]


def kkt(instance: Instance, search: Search) -> None:
    """B&B1: formulation 3.3."""
    _solve_compact(Design(instance, search), complement_duals)


def bellman(instance: Instance, search: Search) -> None:
    """B&B2: formulation 3.4."""
    _solve_compact(Design(instance, search), forbid_shortcuts)


def path_cuts(instance: Instance, search: Search) -> None:
    """CP1."""
    _cut_and_repeat(Design(instance, search), no_longer_than_an_open_path)


def extended_cycle_cuts(instance: Instance, search: Search) -> None:
    """CP2."""
    _cut_and_repeat(Design(instance, search), mark_and_break_cycles)


def cycle_cuts(instance: Instance, search: Search) -> None:
    """CP3."""
    _cut_and_repeat(Design(instance, search), break_cycles)


def path_branch_and_cut(instance: Instance, search: Search) -> None:
    """B&C1."""
    _branch_and_cut(Design(instance, search), no_longer_than_an_open_path)


def cycle_branch_and_cut(instance: Instance, search: Search) -> None:
    """B&C2."""
    _branch_and_cut(Design(instance, search), break_cycles)


def complement_duals(design: Design, k: int) -> None:
    """3.2d, 3.3b and 3.3c: the shipment's path has a dual solution that is complementary to it."""
    model, big = design.model, design.big
    potential = design.potentials(k)
    for link, arcs in design.arcs_of_link.items():
        price = model.add_variable(lb=0)
        model.add_linear_constraint(big * (design.y[link] - design.crossing(k, link)) + price <= big)
        for arc in arcs:
            slack = design.length[arc] - potential[design.tail[arc]] + potential[design.head[arc]] + price
            model.add_linear_constraint(slack >= 0)
            model.add_linear_constraint(slack <= 2 * big * (1 - design.x[k][arc]))


def forbid_shortcuts(design: Design, k: int) -> None:
    """3.4b: potentials fall by at most the length of an open arc, and by just that along the shipment's path.

    The lifted term needs the arc's reverse. An arc without one gets the second condition as a row of its own.
    """
    model, big, x = design.model, design.big, design.x[k]
    potential = design.potentials(k)
    for link, arcs in design.arcs_of_link.items():
        for arc in arcs:
            tail, head, length = design.tail[arc], design.head[arc], design.length[arc]
            fall, most = potential[tail] - potential[head], big - design.y[link] * (big - length)
            if reverse := [a for a in arcs if (design.tail[a], design.head[a]) == (head, tail)]:
                model.add_linear_constraint(fall <= most - 2 * length * x[reverse[0]])
            else:
                model.add_linear_constraint(fall <= most)
                model.add_linear_constraint(fall >= length - (big + length) * (1 - x[arc]))


def no_longer_than_an_open_path(design: Design, detour: Detour) -> Iterator[Any]:
    """3.6b."""
    closed = len(detour.shortest) - design.open_among(detour.shortest)
    yield (
        design.distance(detour.k) <= sum(design.length[arc] for arc in detour.shortest) + design.big * closed
    )


def break_cycles(design: Design, detour: Detour) -> Iterator[Any]:
    """3.7: a stretch is not taken in full while a shorter one is open in full."""
    for long, short in _cycles(design, detour):
        yield design.taken_among(detour.k, long) + design.open_among(short) <= len(long) + len(short) - 1


def mark_and_break_cycles(design: Design, detour: Detour) -> Iterator[Any]:
    """3.5c to 3.5e: the same, through a variable that says whether the longer stretch is taken."""
    for long, short in _cycles(design, detour):
        taken = design.model.add_binary_variable()
        yield design.taken_among(detour.k, long) <= len(long) - 1 + taken
        yield from (taken <= design.x[detour.k][arc] for arc in long)
        yield design.open_among(short) <= len(short) - taken


def _cycles(design: Design, detour: Detour) -> Iterator[tuple[list[int], list[int]]]:
    """Stretches between the same two nodes where the path taken is longer than the shortest."""
    after = {design.head[arc]: place for place, arc in enumerate(detour.shortest, 1)}
    meetings = [(0, 0)]
    for place, arc in enumerate(detour.taken, 1):
        if after.get(design.head[arc], 0) > meetings[-1][1]:
            meetings.append((place, after[design.head[arc]]))
    for (a, b), (c, d) in pairwise(meetings):
        long, short = detour.taken[a:c], detour.shortest[b:d]
        if design.exact_length(long) > design.exact_length(short):
            yield long, short


def _solve_compact(design: Design, optimality: Callable[[Design, int], None]) -> None:
    """Tolerances let a big-M row pass a path that is a hair too long; such a path is cut off by 3.7."""
    for k in range(len(design.x)):
        if design.search.over:
            return
        optimality(design, k)
    _cut_and_repeat(design, break_cycles)


def _cut_and_repeat(design: Design, cut: Cut) -> None:
    """Algorithm 7."""
    while not design.search.over:
        outcome = solve_mip(design.model, design.search, found=design.offer, unit=design.unit)
        rows = _violated(design, cut, outcome.values) if outcome.solved and outcome.values else []
        if not rows:
            return
        for row in rows:
            design.model.add_linear_constraint(row)


def _branch_and_cut(design: Design, cut: Cut) -> None:
    def lazy(values: Values) -> list[mathopt.BoundedLinearTypes]:
        return _violated(design, cut, values)

    solve_mip(design.model, design.search, found=design.offer, lazy=lazy, unit=design.unit)


def _violated(design: Design, cut: Cut, values: Values) -> list[Any]:
    rows: list[Any] = []
    for detour in design.detours(values):
        rows += (break_cycles if detour.slight and cut is no_longer_than_an_open_path else cut)(
            design, detour
        )
    return rows
