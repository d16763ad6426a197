"""The method `auto`: the model, large-neighbourhood search on it, and the searches that apply, side by side.

They share one incumbent and one bound, and the cores go to whichever is closing the gap.
"""

import threading
from collections.abc import Callable
from functools import partial
from typing import Any

import psutil

from netwright_solvers.core.errors import InputError, Message, SolverError
from netwright_solvers.core.problem import Part
from netwright_solvers.runtime.cores import Account
from netwright_solvers.runtime.relaxation import Relaxation
from netwright_solvers.runtime.search import Search

Task = tuple[Callable[[], None], Account]

HEAD_START = 0.4
"""Seconds on all cores for the searches before the model is loaded: they prove most small cases sooner."""

MODEL_CORES = 0.4
"""The model never gets less of a core than this, so `auto` takes at most about three times as long as `model`."""

NEIGHBOURHOOD_SHARE = 0.2

BYTES_A_NONZERO = 700
"""What a model takes in Python, in MathOpt and in the solver together, once its search has begun."""

MOST_NONZEROS = 2_000_000
"""In `auto`. A larger model would need over 2 GB, and more than the usual time limit for its first LP."""

SECONDS_A_NONZERO = 1e-5
"""A first LP cannot be interrupted, so the searches get about as long as it may take before it starts."""


def solve(search: Search) -> None:
    parts = _applicable(search)
    _in_turn(parts, "first")
    if not search.over:
        searches = [task for part, on in parts if part.stage == "main" for task in _tasks(part, on)]
        _side_by_side(search, searches + _modelling(search))
    _in_turn(parts, "last")


def solve_model(search: Search) -> None:
    """The method `model`."""
    from netwright_solvers.engines.formulation import solve_whole

    needed = BYTES_A_NONZERO * _nonzeros(search)
    if needed > (free := psutil.virtual_memory().available):
        raise InputError(
            Message(
                f"The model of this case would need about {needed / 2**30:,.1f} GB of memory, and "
                f"{free / 2**30:,.1f} GB is free.",
                command="Try --method auto.",
            )
        )
    solve_whole(search)


def solve_without_kernels(search: Search, *, first_plan_only: bool) -> None:
    """What is left of the portfolio without the problem's parts."""
    _function(search, "model:first_plan")(search.case.instance, search)
    if not first_plan_only and _small_enough(_nonzeros(search)):
        _side_by_side(search, _model_tasks(search, lambda: True))


def _applicable(search: Search) -> list[tuple[Part, Search]]:
    """Each part with the search that it works on: the whole, or the whole without what the part does not cover."""
    problem, in_use = search.case.problem, search.case.inputs.options()
    searches: dict[frozenset[str], Search] = {frozenset(): search}
    found = []
    for part in problem.parts:
        dropped = in_use - frozenset(part.covers)
        if dropped <= {"rules", *problem.restrictions} and not (dropped and part.stage == "last"):
            if dropped not in searches:
                searches[dropped] = Relaxation(search, dropped)
            found.append((part, searches[dropped]))
    # Every search has the first plans and bounds that its other parts build on.
    firsts = [
        (part, on)
        for dropped, on in searches.items()
        for part in problem.parts
        if part.stage == "first" and in_use - dropped <= frozenset(part.covers)
    ]
    return firsts + [(part, on) for part, on in found if part.stage != "first"]


def _in_turn(parts: list[tuple[Part, Search]], stage: str) -> None:
    for part, on in parts:
        if part.stage == stage and (stage == "last" or on.decisions is None or not on.over):
            _function(on, part.target)(on.case.instance, on)


def _tasks(part: Part, on: Search) -> list[Task]:
    lanes, run = on.workers if part.parallel else 1, _function(on, part.target)
    return [
        (partial(run, on.case.instance, on, *([lane] if part.parallel else [])), Account(part.share / lanes))
        for lane in range(lanes)
    ]


def _modelling(search: Search) -> list[Task]:
    def fits() -> bool:
        """The others work until the model's turn has come."""
        search.cores.defer(HEAD_START * search.workers)
        if search.over:
            return False
        nonzeros = _nonzeros(search)
        if not _small_enough(nonzeros):
            return False
        if target := search.case.problem.model_delay:
            delay = _function(search, target)(search.case.instance)
            if delay > max(HEAD_START, search.settings.time_limit / 2):
                return False
            search.wait_for(delay)
        search.cores.defer(SECONDS_A_NONZERO * nonzeros)
        return not search.over

    return _model_tasks(search, fits)


def _model_tasks(search: Search, fits: Callable[[], bool]) -> list[Task]:
    def whole() -> None:
        if fits():
            from netwright_solvers.engines.formulation import solve_whole

            solve_whole(search)

    def neighbourhoods() -> None:
        search.cores.defer(HEAD_START)
        if fits():
            from netwright_solvers.engines.neighbourhoods import search_neighbourhoods

            search_neighbourhoods(search)

    share = search.case.problem.model_share
    return [(whole, Account(share, MODEL_CORES)), (neighbourhoods, Account(NEIGHBOURHOOD_SHARE * share))]


def _side_by_side(search: Search, tasks: list[Task]) -> None:
    """Until all have ended, or the plan is proven. A solver that fails leaves the others to go on."""
    raised: list[BaseException] = []
    failed: list[SolverError] = []

    def run(task: Callable[[], None], account: Account) -> None:
        search.cores.enter(account)
        try:
            if not search.over:
                task()
        except SolverError as error:
            failed.append(error)
        except BaseException as error:
            raised.append(error)
            search.abandoned = True
        finally:
            search.cores.leave()

    threads = [threading.Thread(target=run, args=task) for task in tasks]
    search.threads += threads
    search.cores.admit([account for _, account in tasks])
    for thread in threads:
        thread.start()
    for thread in threads:
        # HiGHS cannot be interrupted, so it is not waited for once there is nothing left to gain.
        while thread.is_alive() and not (search.workers > 1 and (search.proven or search.abandoned)):
            thread.join(0.005)
    if raised or (failed and not search.over):
        raise [*raised, *failed][0]
    for error in failed if not search.proven else ():
        search.warn(f"A part of the search stopped early ({error}); the others went on.")


def _small_enough(nonzeros: int) -> bool:
    return bool(nonzeros <= min(MOST_NONZEROS, psutil.virtual_memory().available / 2 / BYTES_A_NONZERO))


def _nonzeros(search: Search) -> int:
    own: int = _function(search, "model:nonzeros")(search.case.instance)
    return own + sum(len(limit.row) for limit in search.limits)


def _function(search: Search, target: str) -> Any:
    return search.case.problem.function(target)
