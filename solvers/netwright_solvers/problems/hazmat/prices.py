"""Share each link's fixed cost among the shipments, by Lagrangian relaxation of "only open links are used".

A shipment pays its price for each link that it uses, and an open link earns all its prices. For any prices of
0 or more, the cheapest paths plus the cheapest choice of links cost no more than any plan.
"""

import numpy as np

from netwright_solvers.core.tables import Floats, Ints
from netwright_solvers.engines.kernels import kernel
from netwright_solvers.problems.hazmat.graph import FREE, OPEN, Roads
from netwright_solvers.problems.hazmat.listing import Labels, list_paths
from netwright_solvers.problems.hazmat.parts import Part, cheapest


@kernel
def net_costs(fixed_cost: Floats, state: Ints, prices: Floats, room: int, net: Floats) -> float:
    """Work out `net`: what opening each unsettled link costs after its earnings.

    Only `room` more may be closed, so a ban is charged the least toll that keeps to that, and `net` is less by
    as much. Gives the least cost of all links.
    """
    for link in range(len(state)):
        net[link] = fixed_cost[link] if state[link] == FREE else 0.0
    for k in range(len(prices)):
        for link in range(len(state)):
            net[link] -= prices[k, link]
    toll, dearer = 0.0, room + 1
    while dearer > room:
        dearer, least = 0, np.inf
        for cost in net:
            if cost > toll:
                dearer, least = dearer + 1, min(least, cost)
        toll = least if dearer > room else toll
    total = -toll * room
    for link in range(len(state)):
        total += fixed_cost[link] if state[link] == OPEN else min(net[link], toll)
        net[link] -= toll
    return total


@kernel
def adjust_prices(
    roads: Roads,
    part: Part,
    labels: Labels,
    prices: Floats,
    room: int,
    cutoff: float,
    aim: float,
    steps: int,
    openness: Floats,
) -> float:
    """The volume algorithm (Barahona and Anbil): step from the best prices along an average of subgradients.

    Leaves the best `prices`, and in `openness` how often each link was open; gives their bound.
    """
    (shipments, links), pace = prices.shape, 0.3
    width = min(1, links)  # A literal 1 would compile the listing a second time.
    trial, slope, net, best = prices.copy(), np.zeros((shipments, links)), np.empty(links), -np.inf
    for step in range(steps):
        bound = net_costs(roads.fixed_cost, part.state, trial, room, net)
        for k in range(shipments):
            list_paths(roads, part, labels, k, trial[k], width, np.inf)
            bound += cheapest(part.lists.cost[k], part.lists.alive[k])[0]
        better, share, norm = bound > best, max(0.1, 1 / (step + 1)), 0.0
        best, pace = max(best, bound), min(2.0, 1.1 * pace) if better else 0.95 * pace
        for link in range(links):
            if part.state[link] == FREE:
                opened = net[link] < 0
                openness[link] += share * (opened - openness[link])
                for k in range(shipments):
                    prices[k, link] = trial[k, link] if better else prices[k, link]
                    slope[k, link] += share * ((part.lists.uses[k, link] & 1) - opened - slope[k, link])
                    if slope[k, link] > 0 or prices[k, link] > 0:
                        norm += slope[k, link] ** 2
        if best >= cutoff or norm < 1e-6:
            break
        stride = pace * (aim - best) / norm
        for k in range(shipments):
            for link in range(links):
                trial[k, link] = max(0.0, prices[k, link] + stride * slope[k, link])
    return best
