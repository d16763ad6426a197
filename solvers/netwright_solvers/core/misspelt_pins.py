"""Properties that look like pins, and pin nothing."""

import re
from difflib import get_close_matches

from netwright_solvers.core.network import Network
from netwright_solvers.core.registry import problems
from netwright_solvers.core.tables import KINDS

LIKENESS = 0.75
"""A slip of one or two letters in a short word stays above this, and a user's own `pin_code` does not."""


def misspelt_pins(network: Network) -> list[str]:
    """A warning for each."""
    pinnable = [(problem, item) for problem in problems() for item in problem.decisions if item.pin]
    pins = [(item.kind, problem.pin_name(item)) for problem, item in pinnable]
    ours = {word for problem, item in pinnable for word in (problem.name, item.name)}
    warnings = []
    for kind in KINDS:
        for name in network[kind].columns:
            first, *words = re.split(r"[\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name).lower().strip())
            meant_as_pin = first in ("pin", "pins", "pinned") and any(
                get_close_matches(word, ours, cutoff=LIKENESS) for word in words
            )
            if meant_as_pin and (kind, name) not in pins:
                [nearest] = get_close_matches(name.lower(), [pin for _, pin in pins], n=1, cutoff=0)
                kinds = " or ".join(of for of, pin in pins if pin == nearest)
                warnings.append(
                    f'The {kind} property "{name}" pins nothing. Did you mean "{nearest}", on a {kinds}?'
                )
    return warnings
