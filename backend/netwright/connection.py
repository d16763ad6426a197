"""The stored side, for Python programs."""

from collections.abc import Callable, Mapping
from typing import Any, Self

from netwright.graph import networks
from netwright.graph.console import run_query
from netwright.graph.database import Database
from netwright.graph.plans import StoredPlan
from netwright.graph.pull import pull_whole
from netwright.planning import catalogue, history, run
from netwright.planning.request import Request
from netwright_solvers.core.network import Network
from netwright_solvers.runtime.findings import Progress


def connect() -> "Connection":
    """Connect to the server in NEO4J_URI, or else to the local one, which is started if need be."""
    return Connection(Database.open())


class Connection:
    """Use it in a `with` block, or `close` it."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()

    def import_network(self, name: str, network: Network, *, replace: bool = False) -> list[str]:
        """Store a network, all or nothing, and give the warnings. `replace` keeps plans, pins and defaults."""
        return catalogue.import_network(self._database, name, network, replace=replace)

    def networks(self) -> list[str]:
        return [record.name for record in self._database.read(networks.every)]

    def get_network(self, name: str) -> Network:
        return pull_whole(self._database, name).network

    def delete_network(self, name: str) -> None:
        catalogue.delete_network(self._database, name)

    def plan(
        self,
        problem: str,
        network: str,
        params: Mapping[str, Any] | None = None,
        *,
        progress: Callable[[Progress], None] | None = None,
        **options: Any,
    ) -> StoredPlan:
        """Pull, solve, check, store and publish.

        The options are `pins`, `method`, `time_limit`, `gap`, `seed` and `workers`, as for `netwright.solve`;
        `where`, `mapping`, `defaults`, `hold_started` and `publish`; and `without` and `scale` for a what-if.
        """
        request = Request.check({"problem": problem, "network": network, "params": params or {}, **options})
        return run.plan(self._database, request, by="python", progress=progress)[0]

    def plans(self, network: str | None = None, *, problem: str | None = None) -> list[StoredPlan]:
        """The newest first, without their decisions and summaries; `get_plan` has those."""
        return history.list_plans(self._database, network, problem=problem)[0]

    def get_plan(self, plan_id: str) -> StoredPlan:
        return history.load_plan(self._database, plan_id)

    def publish(self, plan_id: str, *, force: bool = False) -> StoredPlan:
        """Publish a stored plan, or roll back to it. One that no longer holds needs `force`."""
        return history.publish_plan(self._database, plan_id, by="python", force=force)

    def query(
        self, cypher: str, params: Mapping[str, Any] | None = None, *, write: bool = False
    ) -> list[dict[str, Any]]:
        """Every row, as a dictionary by column. Read-only unless `write`."""
        return run_query(self._database, cypher, params, write=write, timeout=None, max_rows=None).rows
