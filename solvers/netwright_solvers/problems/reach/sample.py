"""Reverse-reachable sets (Borgs, Brautbar, Chayes and Lucier 2014), and the simulation that checks a plan.

A set holds those from whom one node, drawn by its value, would hear in one outcome of all the chances. The share of
the sets that hold a seed is therefore an unbiased estimate of the share of all value that the seeds reach.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack
from scipy.special import stdtrit

from netwright_solvers.core.errors import InputError, Message
from netwright_solvers.core.tables import Flags, Floats, Ints
from netwright_solvers.problems.reach.cascades import Cascades, stream

ERROR = 0.01
"""What is aimed at, relatively: the sample's standard error for the best single seed, and the simulation's margin."""

SETS, SAMPLE_STEPS = (30_000, 2_000_000), 20_000_000
RUNS, SIMULATION_STEPS = (10_000, 200_000), 5_000_000
"""The fewest and the most, and the steps (about five million a second) at which to stop even short of the fewest."""

FEWEST = 100
"""However long they take."""

MOST_ENTRIES = 100_000_000

GOLDEN = (5**0.5 - 1) / 2
"""Steps of this size spread the sets' own nodes more evenly over the values than independent draws would."""


@dataclass(frozen=True, eq=False)
class Sample:
    sets: csr_array
    """By distinct set and node."""
    weight: Floats
    """How often each was drawn."""
    size: int
    unit: float
    """The value that one draw stands for."""

    @cached_property
    def by_node(self) -> csc_array:
        return self.sets.tocsc()

    def covered(self, seed: Flags) -> float:
        """How many of the draws hold a seed."""
        return float(self.weight @ (self.sets @ seed > 0))


class Simulation(NamedTuple):
    chance: Floats
    reach: float
    margin: float
    runs: int


def draw_sample(backwards: Cascades, order: Ints, value: Floats, size: int | None, seed: int) -> Sample:
    """The default size depends on the network alone, so plans under other limits, pins and rules can be compared."""
    if not value.any():
        return Sample(csr_array((0, len(value))), np.zeros(0), 0, 0.0)
    rng, totals = stream(seed, 0), np.cumsum(value[order])
    shift, held, parts, drawn = rng.random_sample(), np.zeros(len(value)), [], 0

    def own_node(draws: Ints) -> Ints:
        return order[np.searchsorted(totals / totals[-1], (shift + GOLDEN * draws[:, None]) % 1, "right")]

    for sets, steps in backwards.batches(own_node, rng):
        parts.append(sets)
        drawn, held = drawn + sets.shape[0], held + np.bincount(sets.indices, minlength=len(value))
        precise = drawn >= SETS[0] and held.max() * ERROR**2 >= 1 - held.max() / drawn
        if (
            drawn >= size
            if size
            else precise or drawn >= SETS[1] or (steps > SAMPLE_STEPS and drawn >= FEWEST)
        ):
            break
        if size and held.sum() > MOST_ENTRIES:
            advice = f"Ask for at most {drawn - sets.shape[0]:,}, or leave it out."
            raise InputError(
                Message(f"samples is {size:,}, too many to keep in memory.", advice=advice, parameter=True)
            )
    sets = vstack(parts, format="csr")[:size]
    # Sets are told apart by a sum of random 64-bit numbers, one for each node.
    digest = sets @ stream(seed, 1).randint(2**64, size=len(value), dtype=np.uint64)[np.argsort(order)]
    _, distinct, times = np.unique(digest, return_index=True, return_counts=True)
    size = len(digest)
    return Sample(sets[distinct].astype(np.float64), times.astype(np.float64), size, float(totals[-1]) / size)


def simulate(forwards: Cascades, value: Floats, seeds: Flags, seed: int) -> Simulation:
    """Whole cascades from the seeds, with random numbers that the sample has not seen."""
    if not seeds.any():
        return Simulation(np.zeros(len(value)), 0.0, 0.0, 0)
    heard, reaches = np.zeros(len(value)), np.zeros(0)
    starts, unit = np.flatnonzero(seeds), value.max() or 1.0
    for hears, steps in forwards.batches(lambda runs: np.tile(starts, (len(runs), 1)), stream(seed, 2)):
        heard += np.bincount(hears.indices, minlength=len(value))
        runs = len(reaches := np.r_[reaches, hears @ (value / unit)])
        margin = stdtrit(runs - 1, 0.975) * (reaches - reaches[0]).std(ddof=1) / math.sqrt(runs)
        precise = runs >= RUNS[0] and margin <= ERROR * reaches.mean()
        if precise or runs >= RUNS[1] or (steps > SIMULATION_STEPS and runs >= FEWEST):
            break
    return Simulation(heard / runs, math.fsum(value * (heard / runs)), float(margin * unit), runs)
