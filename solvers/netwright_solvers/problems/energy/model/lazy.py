"""Logic-based Benders cuts: what the real routing has against a design that the model proposes."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from netwright_solvers.core.tables import Flags, Floats
from netwright_solvers.engines.linear import Constraints, Linear
from netwright_solvers.problems.energy.evaluation.failures import graph_of
from netwright_solvers.problems.energy.evaluation.routes import distances
from netwright_solvers.problems.energy.evaluation.scenarios import Scenario
from netwright_solvers.problems.energy.model.cut_sets import CutSets, distinct
from netwright_solvers.problems.energy.model.follower import Follower, carrying

MOST_SETS = 30


def changes(link: Linear, awake: Flags, used: Flags) -> Linear:
    """How many sleeping links wake and how many used ones sleep. While that is 0, every route stays as it is."""
    return (link * (1.0 * ~awake - used) + used).sum()


def against(
    follower: Follower, sets: CutSets, link: Linear, awake: Flags, scenario: Scenario
) -> Iterator[Constraints]:
    """The strongest kind of cut that shows why these links do not withstand the scenario, if they do not."""
    instance, scenarios = follower.instance, follower.scenarios
    if (outcome := scenarios.breach(awake, scenario)) is None:
        return
    usable = scenarios.left(np.ones(len(awake), np.bool_), scenario.failure)
    if (lost := scenarios.lost(outcome, scenario)).any():
        sides, arcs = _sides(follower, awake & usable, lost), instance.arcs
        row, arc = np.nonzero(sides[:, arcs.tail] & ~sides[:, arcs.head] & usable[arcs.link])
        yield link[arcs.link[arc]].sum_by(row, len(sides)) >= 1
        yield link.combined(sets.rows(sides[: len(sides) * sets.matter], awake.astype(np.float64))) >= 1
    elif len(rows := sets.most_broken(awake.astype(np.float64), MOST_SETS, np.random.default_rng(0))):
        yield link.combined(rows) >= 1
    elif (free := scenarios.breach(awake, scenario, free=True)) and free.length is not None:
        yield from _metric_inequality(follower, link, awake, usable, scenario, free.length)
    else:  # Only ecmp overloads, which more awake may cause as well as cure.
        used = carrying(instance.by_lane(outcome.load))
        yield changes(link, awake | ~usable, used) >= 1


def _sides(follower: Follower, links: Flags, lost: Flags) -> Flags:
    """For traffic without a path: the nodes that its source reaches, and those that do not reach its sink."""
    instance, (sinks, sources) = follower.instance, np.nonzero(lost)
    graph, some = graph_of(instance, links), slice(None, None, 1 + len(sinks) // MOST_SETS)
    reached = np.isfinite(csgraph.dijkstra(graph, indices=sources[some]))
    return distinct(
        np.vstack([reached, np.isinf(csgraph.dijkstra(graph.T, indices=instance.sinks[sinks[some]]))])
    )


def _metric_inequality(
    follower: Follower, link: Linear, awake: Flags, usable: Flags, scenario: Scenario, length: Floats
) -> Iterator[Constraints]:
    """Σ length × capacity ≥ Σ volume × distance (Iri; Onaga and Kakusho 1971), for the duals as lengths.

    A sleeping arc is made just so long that it is no short cut. One of those with a length must then wake.
    """
    instance, scenarios, arcs = follower.instance, follower.scenarios, follower.instance.arcs
    distance = distances(instance, np.where((awake & usable)[arcs.link], length, np.inf))
    distance = np.minimum(distance, distance[np.isfinite(distance)].max())
    length = (distance[:, arcs.tail] - distance[:, arcs.head]).max(axis=0).clip(0)
    room = (
        np.bincount(arcs.link, length, len(awake)) * instance.capacity * usable * scenarios.ceiling(scenario)
    )
    needed = (scenarios.traffic(scenario) * distance).sum() * (1 - 1e-7)
    if (lacking := needed - room @ awake) > 1e-7 * needed:
        yield np.minimum(room / needed, 1) @ link >= 1
        yield np.minimum(room * ~awake / lacking, 1) @ link >= 1
    else:
        yield 1.0 * (~awake & usable) @ link >= 1
