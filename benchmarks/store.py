"""Import, pull and publish, beside the bare driver moving the same rows: `python -m benchmarks.store`."""

import random
import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import neo4j

from benchmarks.common import machine, scratch_server, table
from netwright.graph.database import Database
from netwright.graph.pull import pull_whole
from netwright.planning import catalogue, run
from netwright.planning.request import Request
from netwright_solvers.core.network import Network

SIZES = (10_000, 100_000)
ROUNDS = 5
BATCH = 10_000
Rows = list[dict[str, Any]]


def roads(size: int) -> Rows:
    """A ring with random chords, three links to a node."""
    draw, nodes = random.Random(size), size // 3
    return [
        {
            "id": f"l{row}",
            "source": str(row % nodes),
            "target": str((row + 1) % nodes if row < nodes else draw.randrange(nodes)),
            "length": draw.randint(1, 999) / 10,
            "risk": draw.random(),
        }
        for row in range(size)
    ]


class Bare:
    """What a careful script would do: one transaction, batches through UNWIND, labels and indexes."""

    def __init__(self, driver: neo4j.Driver, name: str) -> None:
        self._driver, self._name = driver, name

    def _write(self, *steps: tuple[str, Rows]) -> None:
        with self._driver.session() as session, session.begin_transaction() as tx:
            for cypher, rows in steps:
                for first in range(0, len(rows), BATCH):
                    tx.run(cypher, rows=rows[first : first + BATCH], name=self._name).consume()

    def load(self, links: Rows) -> None:
        nodes = [{"id": id_} for id_ in {link[end] for link in links for end in ("source", "target")}]
        self._write(
            ("UNWIND $rows AS r CREATE (:Node {network: $name, id: r.id})", nodes),
            (
                "UNWIND $rows AS r MATCH (a:Node {network: $name, id: r.source}), "
                "(b:Node {network: $name, id: r.target}) "
                "CREATE (a)-[:LINK {id: r.id, directed: false, length: r.length, risk: r.risk}]->(b)",
                links,
            ),
        )

    def pull(self) -> None:
        with self._driver.session(fetch_size=BATCH) as session:
            for cypher in (
                "MATCH (a:Node {network: $name}) RETURN properties(a)",
                "MATCH (a:Node {network: $name})-[l:LINK]->(b) RETURN a.id, b.id, properties(l)",
            ):
                session.run(cypher, name=self._name).values()

    def write_back(self, links: Rows, decisions: dict[str, dict[str, Any]], *, history: bool) -> None:
        rows = [
            {
                "source": link["source"],
                "id": link["id"],
                "values": {f"hazmat_{k}": v for k, v in decisions[link["id"]].items()}
                | {"hazmat_plan": str(history)},
            }
            for link in links
        ]
        steps = [
            (
                "UNWIND $rows AS r MATCH (:Node {network: $name, id: r.source})-[l:LINK {id: r.id}]->() "
                "SET l += r.values",
                rows,
            )
        ]
        if history:
            kept = [{"kind": "link", "id": id_, **values} for id_, values in decisions.items()]
            steps.append(
                (
                    "CREATE (p:BarePlan) WITH p UNWIND $rows AS r CREATE (p)-[:DECIDED]->(d:BareDecision) SET d = r",
                    kept,
                )
            )
        self._write(*steps)


def one_round(database: Database, driver: neo4j.Driver, size: int, number: int) -> dict[str, float]:
    name, links, seconds = f"ours-{size}-{number}", roads(size), {}
    network = Network.from_rows(links, demands=[{"source": "0", "target": "9", "volume": 1}])
    bare = Bare(driver, f"bare-{size}-{number}")

    def pair(step: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
        for label, work in [(step, ours), (f"bare {step}", theirs)][:: 1 if number % 2 else -1]:
            began = time.perf_counter()
            work()
            seconds[label] = time.perf_counter() - began

    pair("import", partial(catalogue.import_network, database, name, network), partial(bare.load, links))
    pair("pull", partial(pull_whole, database, name), bare.pull)
    prepared = run.prepare(database, Request(problem="hazmat", network=name))
    plan = prepared.case.replay(prepared.case.chosen_in({}), "benchmark")

    def publish() -> None:
        if not database.write(lambda tx: run.record(tx, prepared, plan, None, by="benchmark")).published:
            raise SystemExit("The plan was not published.")

    def bare_publish() -> None:
        bare.pull()
        bare.write_back(links, plan.links, history=True)

    pair("publish", publish, bare_publish)
    writes_only = Bare(driver, f"writes-{size}-{number}")
    writes_only.load(links)
    began = time.perf_counter()
    writes_only.write_back(links, plan.links, history=False)
    return seconds | {"bare write-back": time.perf_counter() - began}


def main() -> None:
    timings: dict[tuple[int, str], list[float]] = defaultdict(list)
    with scratch_server() as server, Database.open() as database:
        login = server.login()
        with neo4j.GraphDatabase.driver(
            f"bolt://127.0.0.1:{server.start().port}", auth=(login.username, login.password or "")
        ) as driver:
            for warming in (-2, -1):
                one_round(database, driver, 2 * SIZES[0], warming)
            for number in range(ROUNDS):
                for size in SIZES:
                    for step, seconds in one_round(database, driver, size, number).items():
                        timings[size, step].append(seconds)
    median = {key: statistics.median(values) for key, values in timings.items()}
    rows = []
    for step, bare in (
        ("import", "import"),
        ("pull", "pull"),
        ("publish", "publish"),
        ("publish", "write-back"),
    ):
        row = [step if step == bare else f"{step}, against the {bare} alone"]
        for size in SIZES:
            row += [
                f"{median[size, step]:.2f} s",
                f"{median[size, step] / median[size, f'bare {bare}']:.2f}×",
            ]
        rows.append([*row, f"{median[SIZES[1], step] / median[SIZES[0], step]:.1f}×"])
    headers = [
        "Step",
        *(text for size in SIZES for text in (f"{size:,} links", "÷ bare driver")),
        "For 10× the links",
    ]
    print(f"{table(headers, rows)}\nMedians of {ROUNDS} rounds; {machine()}.")


if __name__ == "__main__":
    main()
