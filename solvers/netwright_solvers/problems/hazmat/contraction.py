"""Series reduction and the removal of dead ends, which leave little of a street network.

No path enters a dead end without a source or a target in it. Links in series carry the same shipments, so one ban
does the work of several. That changes no optimum as long as it does not matter which of them is closed: they must
be alike to the pins and the rules, and no rule may reward a ban on them.
"""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from netwright_solvers.core.limits import Limit
from netwright_solvers.core.tables import Flags, Ints
from netwright_solvers.problems.hazmat.instance import Instance

BUSY = 8
"""A node with more links than this is taken for a junction without a closer look."""

Ends = dict[int, tuple[int, int]]


class Chains(NamedTuple):
    of_link: Ints
    """Each link's chain, or -1 if it is left out, and stays open."""
    source: Ints
    target: Ints
    """A chain that no path can use, but whose ban matters, is a loop."""


def contract(instance: Instance, limits: Sequence[Limit]) -> Chains:
    links, demands = instance.network.links, instance.network.demands
    terminals = {*demands.source[instance.shipments].tolist(), *demands.target[instance.shipments].tolist()}
    kind, rewarded = _kinds(instance, limits)
    pairs = enumerate(zip(links.source.tolist(), links.target.tolist(), strict=True))
    ends = {link: (a, b) for link, (a, b) in pairs if a != b and not instance.pinned_closed[link]}
    at: dict[int, set[int]] = defaultdict(set)
    for link, (a, b) in ends.items():
        at[a].add(link)
        at[b].add(link)

    def remove(link: int) -> None:
        for node in ends.pop(link):
            at[node].remove(link)

    first, waiting = np.arange(len(links)), deque(at)
    while waiting:
        node = waiting.popleft()
        if node in terminals or (len(at[node]) > BUSY and instance.through[node]):
            continue
        around = sorted(at[node])
        others = sorted({end for link in around for end in ends[link]} - {node})
        if len(others) == 1 or not instance.through[node]:
            for link in around:
                remove(link)
            waiting += others
        elif len(others) == 2:
            for one, two, (a, b) in list(_in_series(node, others, around, ends, links.directed)):
                if kind[one] == kind[two]:
                    remove(one)
                    remove(two)
                    link = first[max(one, two)] = min(one, two)
                    ends[link] = a, b
                    at[a].add(link)
                    at[b].add(link)
                    waiting += others

    while (first != first[first]).any():
        first = first[first]
    kept = np.union1d(
        np.fromiter(ends, np.int64), first[rewarded | instance.pinned_closed | (instance.fixed_cost > 0)]
    )
    number = np.full(len(links), -1)
    number[kept] = np.arange(len(kept))
    source, target = np.array([ends.get(link, (0, 0)) for link in kept.tolist()], np.int64).reshape(-1, 2).T
    return Chains(number[first], source, target)


def _in_series(
    node: int, others: list[int], around: list[int], ends: Ends, directed: Flags
) -> Iterator[tuple[int, int, tuple[int, int]]]:
    """Pairs of links of which a path through the node takes both or neither, with their outer ends."""
    if len(around) == 2 and not directed[around].any():
        yield around[0], around[1], (others[0], others[1])
    elif directed[around].all():
        for a, b in (others, others[::-1]):
            into, out = ([link for link in around if ends[link] == arc] for arc in ((a, node), (node, b)))
            if len(into) == len(out) == 1:
                yield into[0], out[0], (a, b)


def _kinds(instance: Instance, limits: Sequence[Limit]) -> tuple[list[object], Flags]:
    """Links of one kind may be joined. Also gives those whose ban can help to keep a rule.

    Under ceilings none are joined: it then matters which of two paths of equal length and risk is taken.
    """
    counted: list[list[object]] = [[] for _ in instance.length]
    rewarded = np.zeros(len(counted), np.bool_)
    for number, limit in enumerate(limits):
        helps = np.where(limit.weight > 0, np.isfinite(limit.least), np.isfinite(limit.most))
        rewarded[limit.row[helps & (limit.weight != 0)]] = True
        for row, *entry in zip(limit.row.tolist(), limit.group.tolist(), limit.weight.tolist(), strict=True):
            counted[row].append((number, *entry))
    paid = (instance.fixed_cost > 0) & np.array([bool(entries) for entries in counted], np.bool_)
    alone = rewarded | paid | np.isfinite(instance.max_risk).any()
    return [
        link if alone[link] else (instance.pinned_open[link], entries) for link, entries in enumerate(counted)
    ], rewarded
