"""The child process of a solve: it reads one task on standard input and writes messages until it is done."""

import os
import pickle
import sys
import threading
import traceback
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from netwright_solvers.core.errors import InputError
from netwright_solvers.core.parameters import Settings
from netwright_solvers.core.registry import problem_named
from netwright_solvers.core.replay import Decisions, Infeasible
from netwright_solvers.runtime.search import Clock, Search, Send, Topic


@dataclass(frozen=True)
class Task:
    problem: str
    instance: Any
    settings: Settings
    start: Decisions | None
    start_objective: float | None
    """The replayed objective of `start`, if that is still feasible."""


def run(task: Task, send: Send) -> None:
    """Run the task's method, and end with one of the messages done, infeasible and refused."""
    problem = problem_named(task.problem)
    method = problem.function(problem.method(task.settings.method).target)
    clock = Clock()

    def run_clock(running: bool) -> None:
        clock.run(running)
        send("clock", running)

    from netwright_solvers.engines.kernels import while_compiling

    search = Search(task.settings, problem.sign, send, clock, task.start)
    with while_compiling(lambda compiling: run_clock(not compiling)):
        run_clock(True)
        try:
            if task.start and task.start_objective is not None:
                search.offer(task.start, task.start_objective)
            method(task.instance, search)
        except Infeasible as reason:
            send("infeasible", (str(reason), reason.culprits))
        except InputError as error:
            send("refused", error.faults)
        else:
            send("done", None)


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
        os.read(0, 1)
        os._exit(1)

    try:
        task = pickle.load(sys.stdin.buffer)
        threading.Thread(target=end_with_parent, daemon=True).start()
        run(task, send)
    except Exception as error:
        traceback.print_exc()
        send("failed", shorten(f"{type(error).__name__}: {error}", 300))
    os._exit(0)
