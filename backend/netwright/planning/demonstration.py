"""Load the bundled examples and plan each."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from subprocess import Popen

from netwright import formats
from netwright.examples import Example, examples
from netwright.graph import networks, plans
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.planning import run
from netwright.planning.catalogue import import_network
from netwright.planning.request import Request
from netwright_solvers.core.parameters import Settings
from netwright_solvers.runtime.compiling import compile_behind, postponed
from netwright_solvers.runtime.findings import UNCOMPILED

PUBLISHER = "demo"

SECONDS, UNHURRIED = 3, 10
"""The time limit while the user waits, and for a plan that is made again behind the page."""


def load_examples(database: Database) -> tuple[list[Example], list[Example]]:
    """Those that are now in the database, and those whose name belongs to a network of the user's own."""
    stored = {record.name: record for record in database.read(networks.every)}
    taken = [example for example in examples() if example.name in stored and not stored[example.name].about]
    for example in examples():
        if example.name not in stored:
            import_network(database, example.name, formats.read(example.folder), about=example.about)
    return [example for example in examples() if example not in taken], taken


def _provisional(plan: StoredPlan) -> bool:
    """The demo made it before the searches were compiled, and it is not proven."""
    return plan.published_by == PUBLISHER and any(text.startswith(UNCOMPILED) for text in plan.warnings)


def plan_examples(
    database: Database, loaded: list[Example], stop: threading.Event, seconds: float = SECONDS
) -> Iterator[StoredPlan]:
    """Each one's published plan, as they finish. One that is there already is kept, unless it is provisional."""

    def show(example: Example) -> StoredPlan:
        current = database.read(lambda tx: plans.published(tx, example.name, example.problem))
        if current and not _provisional(current):
            return current
        request = Request(
            problem=example.problem, network=example.name, params=example.demo, time_limit=seconds, workers=1
        )
        return run.plan(database, request, by=PUBLISHER, cancel=stop)[0]

    pool = ThreadPoolExecutor(Settings().threads)
    try:
        with postponed():
            for future in as_completed([pool.submit(show, example) for example in loaded]):
                yield future.result()
    except BaseException:
        stop.set()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def start_compilers(planned: list[StoredPlan]) -> list[Popen[bytes]]:
    if not any(map(_provisional, planned)):
        return []
    return compile_behind(list(dict.fromkeys(plan.problem for plan in planned)))


def improve(database: Database, planned: list[StoredPlan], stop: threading.Event) -> None:
    """Compile the searches, and then make the provisional plans again."""
    compilers = start_compilers(planned)
    while any(compiler.poll() is None for compiler in compilers):
        if stop.wait(0.5):
            return
    weak = {plan.network for plan in planned if _provisional(plan)}
    list(
        plan_examples(database, [example for example in examples() if example.name in weak], stop, UNHURRIED)
    )
