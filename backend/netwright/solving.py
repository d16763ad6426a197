"""Solve and evaluate networks that are in memory."""

from collections.abc import Callable, Mapping
from typing import Any

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.inputs import with_pins
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.plan import Plan
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Case
from netwright_solvers.runtime import solve as solver
from netwright_solvers.runtime.findings import Progress


def solve(
    problem: str,
    network: Network,
    params: Mapping[str, Any] | None = None,
    *,
    pins: Mapping[str, Any] | None = None,
    method: str = "auto",
    time_limit: float = 60.0,
    gap: float = 1e-6,
    seed: int = 0,
    workers: int | None = None,
    start: Plan | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """Find a plan, replay it, and say how far from the best it can be. Ctrl-C returns the best plan so far.

    `pins` fix decisions, as in `{"link:l3": False}`. `start` is an earlier plan to improve on. `progress` is
    called several times a second with the `seconds`, `objective`, `bound` and `gap` so far.
    """
    settings = Settings.check(
        {"method": method, "time_limit": time_limit, "gap": gap, "seed": seed, "workers": workers}
    )
    return solver.solve(_case(problem, network, params, pins), settings, start=start, progress=progress)


def evaluate(
    problem: str,
    network: Network,
    decisions: Plan | Mapping[str, Any],
    params: Mapping[str, Any] | None = None,
) -> Plan:
    """Replay a plan, or decisions such as `{"links": {"l3": {"open": False}}}`, on a network.

    The result is `feasible`, with its objective, or `infeasible`, with the rule that is broken.
    It is `unknown` if `energy`'s single paths take over a minute to work out.
    A plan is replayed with its own parameters, unless `params` override them.
    """
    if isinstance(decisions, Plan):
        if decisions.problem != problem:
            raise InputError(f"This plan is for {decisions.problem}, not {problem}.")
        params = {**decisions.params, **(params or {})}
    case = _case(problem, network, params, None)
    return case.replay(case.chosen_in(decisions), "evaluate")


def _case(
    problem: str, network: Network, params: Mapping[str, Any] | None, pins: Mapping[str, Any] | None
) -> Case:
    if not isinstance(network, Network):
        from netwright.formats import read
        from netwright.formats.readers.frames import is_in_memory

        if not is_in_memory(network):
            raise InputError(
                f"network is a {type(network).__name__}; it must be a Network, as from netwright.read, "
                "a frame of links or a networkx graph."
            )
        network = read(network)
    declared = problem_named(problem)
    return Case.of(declared, with_pins(declared, network, pins or {}), params or {})
