"""Everything that outside programs may rely on, one name a line. `python -m tests.released.surface` adds new ones."""

import dataclasses
import inspect
import re
from pathlib import Path

import typer.main

import netwright
from netwright.api.access import Access
from netwright.api.app import create_app
from netwright.cli.commands import app
from netwright.connection import Connection
from netwright.graph.plans import StoredPlan
from netwright_solvers.core.registry import problems
from netwright_solvers.runtime.findings import Progress
from tests.networks import roads

RELEASED = Path(__file__).with_name("surface.txt")

TABLES = {
    "nodes": ("ids", "columns"),
    "links": ("ids", "columns", "source", "target", "directed"),
    "demands": ("ids", "columns", "source", "target"),
}


def python_names():
    owners = {name: getattr(netwright, name) for name in netwright.__all__} | {
        "connect()": Connection,
        "Plan (stored)": StoredPlan,
        "Progress": Progress,
    }
    network = roads()
    for table, names in TABLES.items():
        yield from (
            f"python Network.{table}.{name}" for name in names if hasattr(getattr(network, table), name)
        )
    yield from ["python InputError.faults"] * hasattr(netwright.InputError("x"), "faults")
    for name, owner in owners.items():
        members = {name: owner}
        if inspect.isclass(owner):
            members = {f"{name}.{key}": getattr(owner, key) for key in vars(owner) if key[0] != "_"}
            fields = dataclasses.fields(owner) if dataclasses.is_dataclass(owner) else ()
            yield from (f"python {label}" for label in (name, *(f"{name}.{field.name}" for field in fields)))
        for label, member in members.items():
            yield f"python {label}"
            if inspect.isroutine(member):
                for place, parameter in enumerate(inspect.signature(member).parameters.values()):
                    position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
                    if parameter.name != "self":
                        yield f"python {label}({parameter.name}{position})"


def flags(command, path="netwright"):
    yield f"command {path}"
    yield from (
        f"command {path} {flag}"
        for item in command.params
        for flag in (*item.opts, *item.secondary_opts)
        if flag[0] == "-"
    )
    for name, child in getattr(command, "commands", {}).items():
        yield from flags(child, f"{path} {name}")


def routes():
    description = create_app(None, None, Access()).api_doc
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}"
            yield from (
                f"route {method.upper()} {path} {item['name']}"
                for item in operation.get("parameters", ())
                if item["in"] == "query"
            )
    for name, schema in description["components"]["schemas"].items():
        yield from (f"json {name}.{key}" for key in schema.get("properties", ()))


def declarations():
    for problem in problems():
        yield from (f"problem {problem.name} reads {item.kind}.{item.name}" for item in problem.reads())
        yield from (f"problem {problem.name} decides {item.kind}.{item.name}" for item in problem.decisions)
        yield from (f"problem {problem.name} parameter {name}" for name in problem.parameters.model_fields)
        yield from (f"problem {problem.name} method {name}" for name in problem.methods)
        yield from (f"problem {problem.name} summary {name}" for name in problem.figures)


def variables():
    source = "".join(file.read_text() for file in Path(netwright.__file__).parent.rglob("*.py"))
    names = set(re.findall(r'"((?:NETWRIGHT|NEO4J)_[A-Z_]+)"', source)) - {
        "NEO4J_CONF",
        "NEO4J_HOME",
    }  # Neo4j's own
    return (f"variable {name}" for name in names)


def surface():
    return {*variables(), *python_names(), *flags(typer.main.get_command(app)), *routes(), *declarations()}


def released():
    return set(RELEASED.read_text().splitlines())


if __name__ == "__main__":
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(released() | surface())))
