"""`netwright networks`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from netwright.cli.groups import grouped, pairs, parameter_value
from netwright.cli.inspect import Wanted, print_report
from netwright.cli.output import Json, cell, err, out, print_json, print_table, printable, warn
from netwright.cli.reading import Reading
from netwright.cli.solving import Rules, with_rules
from netwright.cli.stored import NetworkName, connect
from netwright.cli.writing import OutputFormat, write_file
from netwright_solvers.core.errors import InputError, with_parts

app = typer.Typer(help="List, show, update, export and delete stored networks.", no_args_is_help=True)


@app.command("list")
def list_(as_json: Json = False) -> None:
    """List the networks, with their published plans."""
    from netwright.graph import networks
    from netwright.planning.catalogue import describe_network

    with connect() as database:
        found = [describe_network(database, record) for record in database.read(networks.every)]
    if as_json:
        print_json(found)
    elif not found:
        out.print("No networks yet. Store one with `netwright import NAME FILE`, or try `netwright demo`.")
    else:
        columns = ("name", "nodes", "links", "demands")
        rows = [
            [
                *(network[column] for column in columns),
                [problem + _cautions(plan) for problem, plan in network["published"].items()],
            ]
            for network in found
        ]
        print_table((*columns, "published"), rows)


@app.command()
def show(name: NetworkName, problem: Wanted = None, as_json: Json = False) -> None:
    """Show a network: its size, its attributes, its published plans, and what it is ready for."""
    from netwright.formats import Report
    from netwright.graph.pull import pull_whole
    from netwright.planning.catalogue import describe_network
    from netwright_solvers.core.misspelt_pins import misspelt_pins

    with connect() as database:
        pulled = pull_whole(database, name)
        document = describe_network(database, pulled.record) | Report(pulled.network, []).to_dict()
    document |= with_parts(document["warnings"] + misspelt_pins(pulled.network))
    if not as_json:
        out.print(printable(f"{name}: {document['about']}" if document["about"] else name))
    print_report(document, problem, as_json=as_json)
    if not as_json:
        out.print()
        for kind, attributes in document["attributes"].items():
            out.print(f"{kind.capitalize()} attributes: {cell(attributes) or 'none'}")
        for plan in document["published"].values():
            out.print(
                f"Published for {plan['problem']}: {plan['id']}{_cautions(plan)}, {cell(plan['headline'])}"
            )


@app.command()
@grouped
def update(
    name: NetworkName,
    reading: Reading,
    add: Annotated[
        bool, typer.Option("--add", help="Add to the demands and rules, rather than replace them.")
    ] = False,
    set_: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A default parameter, or PROBLEM.KEY for one problem; null removes it.",
        ),
    ] = None,
    rule: Rules = None,
    as_json: Json = False,
) -> None:
    """Give a stored network other --demands, attributes for its --nodes, or default parameters."""
    from netwright.planning import edits

    params = {key: parameter_value("--set", key, text) for key, text in pairs("--set", set_).items()}
    params = with_rules(params, rule)
    files = reading.demands or reading.nodes
    if not (files or params):
        raise InputError("Give --demands FILE, --nodes FILE, --set KEY=VALUE or --rule RULE.")
    with connect() as database:
        warnings = edits.revise(
            database,
            name,
            (lambda network: reading.read_into(network, replace=not add)) if files else None,
            params,
            add_rules=add,
        )
    if not files and reading.arguments() != Reading().arguments():
        warnings.append("The options for reading were not used, as there is no --demands or --nodes to read.")
    _done(f"Updated {name}.", warnings, as_json)


@app.command()
def export(
    name: NetworkName,
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A folder, or a .zip, .xlsx, .geojson, .graphml or .csv.")
    ],
    format_: OutputFormat = None,
    as_json: Json = False,
) -> None:
    """Write a network to files that import gives back."""
    from netwright.graph.pull import pull_whole

    with connect() as database:
        write_file(pull_whole(database, name).network, path, format_)
    if as_json:
        print_json({"path": str(path)})


@app.command()
def delete(
    name: NetworkName,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first, on a terminal.")] = False,
    as_json: Json = False,
) -> None:
    """Delete a network with its plans, jobs and schedules. An attached graph loses only its decisions."""
    from netwright.graph import networks
    from netwright.planning.catalogue import delete_network

    with connect() as database:
        database.read(lambda tx: networks.find(tx, name))
        if not yes and sys.stdin and sys.stdin.isatty() and err.is_terminal:
            typer.confirm(f"Delete {name} and all its plans?", abort=True, err=True)
        _done(f"Deleted {name}.", delete_network(database, name), as_json)


def _cautions(plan: dict[str, Any]) -> str:
    return " (stale)" * bool(plan["stale"]) + " (missing from the graph)" * bool(plan["missing"])


def _done(message: str, warnings: list[str], as_json: bool) -> None:
    warn(*warnings)
    if as_json:
        print_json(with_parts(warnings))
    else:
        out.print(message)
