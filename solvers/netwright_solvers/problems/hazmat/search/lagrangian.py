"""Lagrangian relaxation of the rules and of "only open links are used", raised by the volume algorithm.

A shipment pays its multiplier for each link that it uses, and an open link earns them all; a ban pays the multipliers
of the rules that count it. For any multipliers of 0 or more, the cheapest paths plus the cheapest choice of links
cost no more than any plan. The multipliers are one array: two for each row of the tallies, for its upper and its lower
limit, and then one for each shipment and link of the last layer.
"""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import entry_point
from netwright_solvers.engines.paths import dijkstra, path_tree
from netwright_solvers.engines.subgradient import BLEND, Ascent, step
from netwright_solvers.engines.tallies import Tallies, recount
from netwright_solvers.problems.hazmat.graph import FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.search.domain import Domain
from netwright_solvers.problems.hazmat.search.path_lists import Labels, list_paths, priced_links
from netwright_solvers.problems.hazmat.search.path_sets import least_cost


@entry_point
def reduced_costs(roads: Roads, tallies: Tallies, state: Ints, multipliers: Floats, reduced: Floats) -> float:
    """Work out what opening each link costs more than closing it. Gives the least cost of all links."""
    total, last = 0.0, len(state) - roads.width
    for row in range(len(tallies.total)):
        if multipliers[2 * row]:
            total -= multipliers[2 * row] * tallies.most[row] / tallies.unit[row]
        if multipliers[2 * row + 1]:
            total += multipliers[2 * row + 1] * tallies.least[row] / tallies.unit[row]
    for link in range(len(state)):
        reduced[link] = roads.fixed_cost[link]
    for first in range(2 * len(tallies.total), len(multipliers), roads.width):
        for link in range(roads.width):
            reduced[last + link] -= multipliers[first + link]
    for link in range(len(state)):
        ban = 0.0
        for entry in range(tallies.first[link], tallies.first[link + 1]):
            row = tallies.row[entry]
            ban += (
                (multipliers[2 * row] - multipliers[2 * row + 1]) * tallies.weight[entry] / tallies.unit[row]
            )
        total += (
            min(reduced[link], ban) if state[link] == FREE else reduced[link] if state[link] == OPEN else ban
        )
        reduced[link] -= ban
    return total


@entry_point
def raise_bound(
    roads: Roads,
    tallies: Tallies,
    domain: Domain,
    labels: Labels,
    listing: bool,
    ascent: Ascent,
    target: float,
    steps: int,
    haste: float,
    openness: Floats,
) -> bool:
    """Take so many steps, and keep in `openness` how often each link is open. False if there is no way further up.

    With `listing` a shipment takes no path that is undercut, which gives a higher bound in a longer time.
    """
    state, lists = domain.state, domain.lists
    links, rows, width, trial = len(state), len(tallies.total), roads.width, ascent.trial
    reduced, closed, slope = np.empty(links), np.empty(links, np.bool_), np.zeros(len(trial))
    tree, far = path_tree(roads.back, reduced), np.float64(np.inf)
    for _ in range(steps):
        bound = reduced_costs(roads, tallies, state, trial, reduced)
        for link in range(links):
            closed[link] = reduced[link] >= 0 if state[link] == FREE else state[link] != OPEN
        recount(tallies, closed)
        for row in range(rows):
            total = tallies.total[row]
            for side, over in enumerate((total - tallies.most[row], tallies.least[row] - total)):
                slope[2 * row + side] = over / tallies.unit[row] if over > -np.inf else 0.0
        for k in range(len(roads.source)):
            first, node = 2 * rows + k * width, roads.source[k]
            price = trial[first : first + width]
            for link in range(width):
                slope[first + link] = closed[links - width + link] - 1.0
            if listing:
                list_paths(roads, domain, labels, k, price, min(1, width), far)
                bound += least_cost(lists.cost[k], lists.alive[k])
                for link in range(width):
                    slope[first + link] += lists.uses[k, links - width + link] & 1
            else:
                weight, usable = priced_links(roads, state, k, price)
                dijkstra(roads.back, weight, usable, roads.target[k], node, far, tree)
                bound += tree.distance[node]
                while tree.via[node] >= 0:
                    slope[first + roads.back.link[tree.via[node]] % width] += 1
                    node = roads.back.tail[tree.via[node]]
        rising = step(ascent, bound, slope, target, haste)
        for link in range(links):
            openness[link] += ascent.state[BLEND] * (1 - closed[link] - openness[link])
        if not rising:
            return False
    return True
