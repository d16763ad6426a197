"""Whole databases as releases left them: format-N.cypher, with format-N-schema.cypher.

`python -m tests.released.stored_graphs` writes the two files for the format of the database that Netwright connects
to, from all that is in it. Do that once for each new format, in a NETWRIGHT_HOME that holds only small, invented data.
"""

import json
import re
from pathlib import Path

from neo4j.time import Date, DateTime

from netwright.graph.database import Database
from netwright.graph.layout import quoted

HERE = Path(__file__).parent
FORMATS = sorted(int(file.stem.split("-")[1]) for file in HERE.glob("format-*-schema.cypher"))

BYTES = re.compile(r"\$(bytes_([0-9a-f]*))")
"""Cypher has no way to write bytes, so they are a parameter whose name spells them in hexadecimal."""


def run(database, cypher):
    return database.write(lambda tx: tx.run(cypher).value())


def schema(database):
    """The statements that would make our constraints and indexes again."""
    ours = "YIELD * WHERE name STARTS WITH 'netwright_'"
    return [
        *run(database, f"SHOW CONSTRAINTS {ours} RETURN createStatement ORDER BY name"),
        *run(
            database, f"SHOW INDEXES {ours} AND owningConstraint IS NULL RETURN createStatement ORDER BY name"
        ),
    ]


def load(database, version):
    """Put the stored graph in place of all that the database holds."""
    run(database, "MATCH (n) DETACH DELETE n")
    for kind in ("CONSTRAINT", "INDEX"):
        for name in run(database, f"SHOW {kind} YIELD name WHERE name STARTS WITH 'netwright_' RETURN name"):
            run(database, f"DROP {kind} {name}")
    for cypher in (HERE / f"format-{version}-schema.cypher").read_text("utf-8").splitlines()[1:]:
        run(database, cypher)
    graph = (HERE / f"format-{version}.cypher").read_text("utf-8")
    params = {name: bytes.fromhex(digits) for name, digits in BYTES.findall(graph)}
    database.write(lambda tx: tx.run(graph, params).consume())


def write(database):
    [version] = run(database, "MATCH (f:NetwrightFormat) RETURN f.version")
    if version in FORMATS:
        raise SystemExit(f"Format {version} has its stored graph already, and that must never change.")
    names, lines = {}, []
    for node in run(database, "MATCH (n) RETURN n ORDER BY labels(n), n.network, n.name, n.id"):
        name = names[node.element_id] = f"n{len(names)}"
        lines.append(f"CREATE ({':'.join([name, *sorted(node.labels)])}{_properties(node)})")
    for link in run(database, "MATCH (a)-[r]->() RETURN r ORDER BY type(r), a.network, a.id, elementId(r)"):
        source, target = (names[node.element_id] for node in link.nodes)
        lines.append(f"CREATE ({source})-[:{link.type}{_properties(link)}]->({target})")
    warning = "Never edit this file: later versions must open it."
    for suffix, title, statements in (
        ("", f"A small invented graph, exactly as format {version} stores it.", lines),
        ("-schema", f"The constraints and indexes of format {version}.", schema(database)),
    ):
        text = "\n".join([f"// {title} {warning}", *statements, ""])
        (HERE / f"format-{version}{suffix}.cypher").write_text(text, "utf-8")


def _properties(entity):
    pairs = [f"{quoted(key)}: {_literal(value)}" for key, value in sorted(entity.items())]
    return f" {{{', '.join(pairs)}}}" if pairs else ""


def _literal(value):
    if isinstance(value, list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, bytes | bytearray):
        return f"$bytes_{value.hex()}"
    if isinstance(value, Date | DateTime):
        return f"{type(value).__name__.lower()}('{value.iso_format()}')"
    return json.dumps(value).replace("e+", "e") if isinstance(value, float) else json.dumps(value)


if __name__ == "__main__":
    with Database.open() as opened:
        write(opened)
