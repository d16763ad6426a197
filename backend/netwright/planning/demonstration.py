"""Load the bundled examples and plan each."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed

from netwright import formats
from netwright.examples import Example, examples
from netwright.graph import networks, plans
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.planning import run
from netwright.planning.catalogue import import_network
from netwright.planning.request import Request
from netwright_solvers.core.parameters import Settings

SECONDS = 5


def demonstrate(database: Database) -> Iterator[tuple[str, StoredPlan | None]]:
    """Each example's name with its published plan, as they finish; None if the name is a user's own network."""
    stored = {record.name: record for record in database.read(networks.every)}
    stop = threading.Event()

    def show(example: Example) -> tuple[str, StoredPlan | None]:
        name = example.name
        if name not in stored:
            import_network(database, name, formats.read(example.folder), about=example.about)
        elif stored[name].about is None:
            return name, None
        request = Request(
            problem=example.problem, network=name, params=example.demo, time_limit=SECONDS, workers=1
        )
        current = database.read(lambda tx: plans.published(tx, name, example.problem))
        return name, current or run.plan(database, request, by="demo", cancel=stop)[0]

    pool = ThreadPoolExecutor(Settings().threads)
    try:
        for future in as_completed([pool.submit(show, example) for example in examples()]):
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
