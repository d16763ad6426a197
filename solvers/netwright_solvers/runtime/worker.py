"""The child process of a solve: it reads one task on standard input and writes messages until it is done."""

import os
import pickle
import sys
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from textwrap import shorten
from typing import Any

from netwright_solvers.core.errors import InputError, listing
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.replay import Case, Decisions, Infeasible
from netwright_solvers.runtime import conflict, portfolio
from netwright_solvers.runtime.clock import Clock
from netwright_solvers.runtime.search import Search, Send, Topic

HEARTBEAT = 0.2


@dataclass(frozen=True)
class Task:
    case: Case
    settings: Settings
    start: Decisions | None
    start_objective: float | None
    """The replayed objective of `start`, if that is still feasible."""


def run(task: Task, send: Send, *, background: bool = False) -> None:
    """Run the task's method, and end with one of the messages done and refused.

    Kernels that are not on disk are compiled in the `background`, or else before the clock starts.
    """
    clock, solve = Clock(), _method(task)
    if "netwright_solvers.engines.kernels" in sys.modules:  # Or else the method has none.
        from netwright_solvers.runtime import compiling, stand_in

        if background and compiling.missing():
            (compilation := compiling.Compilation(task.case.problem.name, send)).start()
            solve = partial(stand_in.solve, solve, compilation)
        else:
            compiling.load_kernels()
    search = Search(task.case, task.settings, send, clock, task.start)
    clock.start()
    send("started", None)
    try:
        search.refuse({"rules": search.limits and task.case.problem.method(task.settings.method).published})
        if task.start and task.start_objective is not None:
            search.offer(task.start, task.start_objective)
        _solve_or_explain(search, solve, send)
    except InputError as error:
        send("refused", error.faults)
    else:
        send("done", None)
    finally:
        search.abandoned = True
    for thread in search.threads:
        thread.join()


def _method(task: Task) -> Callable[[Search], None]:
    """Its code is loaded here, before the clock starts."""
    problem, name = task.case.problem, task.settings.method
    if target := problem.method(name).target:
        function = problem.function(target)
        return lambda search: function(search.case.instance, search)
    for target in ["model:formulate"] if name == "model" else [part.target for part in problem.parts]:
        problem.function(target)
    return portfolio.solve_model if name == "model" else portfolio.solve


def _solve_or_explain(search: Search, solve: Callable[[Search], None], send: Send) -> None:
    def tell(reason: Infeasible) -> None:
        send("infeasible", (str(reason), reason.culprits))

    try:
        conflict.rule_out(search)
    except Infeasible as reason:
        return tell(reason)
    try:
        solve(search)
    except Infeasible as reason:
        if not search.limits:
            return tell(reason)
        titles = [limit.rule.title for limit in search.limits]
        tell(Infeasible(f"No plan can keep the pins and these rules: {listing(titles)}.", rules=titles))
        tell(conflict.narrowed(search, solve))


def main() -> None:
    # Solvers print to descriptor 1, so the messages get a copy of it and the chatter goes with the errors.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lock = threading.Lock()

    def send(topic: Topic, content: Any) -> None:
        with lock:
            channel.write(pickle.dumps((topic, content)))
            channel.flush()

    def end_with_parent() -> None:
        """A write fails once the parent is gone. To wait in a read instead would stop libraries loading on Windows."""
        try:
            while True:
                send("alive", None)
                time.sleep(HEARTBEAT)
        finally:
            os._exit(1)

    try:
        task = pickle.load(sys.stdin.buffer)
        threading.Thread(target=end_with_parent, daemon=True).start()
        run(task, send, background=True)
    except Exception as error:
        traceback.print_exc()
        send("failed", shorten(f"{type(error).__name__}: {error}", 300))
    os._exit(0)
