"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014), whose whole state is one number."""

import numpy as np
from numpy.typing import NDArray

from netwright_solvers.engines.kernels import entry_point, kernel

Rng = NDArray[np.uint64]


def rng_of(seed: int, stream: int) -> Rng:
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64).astype(np.uint64)


@entry_point
def uniform(rng: Rng) -> float:
    """From 0 up to, but not including, 1."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (rng[0] ^ rng[0] >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float(((mixed ^ mixed >> np.uint64(31)) >> np.uint64(11)) / 2.0**53)


@kernel
def below(rng: Rng, size: int) -> int:
    return int(uniform(rng) * size)
