"""The part of the migration to format 2 that has to read the networks."""

import json
from contextlib import suppress
from functools import partial

from netwright.graph import networks
from netwright.graph.database import Database
from netwright.graph.pull import pull
from netwright.graph.statements import statement
from netwright.graph.transactions import Tx, update
from netwright_solvers.core.defaults import contested
from netwright_solvers.core.errors import InputError
from netwright_solvers.core.network import Network, adapt
from netwright_solvers.core.registry import problem_named, problems


def keep_meanings(database: Database) -> None:
    """Ids and default parameters go on meaning what they meant in format 1, so that every plan stays fresh."""
    for name in database.read(networks.names):
        with suppress(InputError):  # A network that cannot be read today has no fresh plan to keep.
            database.write(partial(_keep, name=name))


def _keep(tx: Tx, name: str) -> None:
    record = networks.lock(tx, name)
    owners = [sum(key in problem.parameters.model_fields for problem in problems()) for key in record.params]
    if (
        record.attachment
        or max(owners, default=0) > 1
        or tx.run(statement("ids/lacking"), network=name).value()[0]
    ):
        # The first pull gives relationships without ids the names that format 1 gave them, and notes those.
        _spell_out_defaults(tx, name, pull(tx, record).network)


def _spell_out_defaults(tx: Tx, name: str, network: Network) -> None:
    """Format 1 gave a flat default to every problem with that parameter. Requests that would lose it now state it."""
    changed = []
    for element, text in tx.run(statement("format/requests"), network=name).values():
        with suppress(InputError):
            request = json.loads(text)
            problem, seen = (
                problem_named(request["problem"]),
                adapt(network, request["mapping"], request["defaults"]),
            )
            lost = [key for key, (taker, _) in contested(problem, seen).items() if taker is not problem]
            if lost:
                request["params"] = {key: network.params[key] for key in lost} | request["params"]
                changed.append((element, {"request": json.dumps(request)}))
    update(tx, "node", changed)
