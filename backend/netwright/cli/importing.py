"""`netwright import` and `netwright attach`."""

import shlex
from typing import Annotated, Any

import typer

from netwright.cli.groups import pairs
from netwright.cli.output import Json, out, print_json, printable, warn
from netwright.cli.reading import Reading, Sources, progress_bar
from netwright.cli.stored import NetworkName, connect
from netwright_solvers.core.errors import count, with_parts

Replace = Annotated[
    bool,
    typer.Option("--replace", help="Replace the network of this name, keeping its plans, pins and defaults."),
]


def import_(
    name: NetworkName, sources: Sources, reading: Reading, replace: Replace = False, as_json: Json = False
) -> None:
    """Read files and store them as a network in Neo4j, all or nothing."""
    from netwright.planning.catalogue import import_network

    report = reading.report(sources)
    document = {"name": name, **report.to_dict()}
    with connect() as database, progress_bar() as bar:
        warnings = import_network(
            database, name, report.network, replace=replace, advance=lambda done: bar("Storing", done)
        )
    _conclude("Imported", document | with_parts(document["warnings"] + warnings), as_json)


def attach(
    name: NetworkName,
    node_label: Annotated[
        list[str], typer.Option(metavar="LABEL", help="A label of your nodes; repeat it for more.")
    ],
    link_type: Annotated[
        list[str],
        typer.Option(metavar="TYPE", help="A type of the relationships that are links; repeat it for more."),
    ],
    id_: Annotated[
        str, typer.Option("--id", metavar="PROPERTY", help="The property that identifies a node.")
    ],
    demand_type: Annotated[
        list[str] | None,
        typer.Option(metavar="TYPE", help="A type of those that are demands; repeat it for more."),
    ] = None,
    directed: Annotated[
        bool, typer.Option("--directed/--undirected", help="One-way or two-way links.")
    ] = False,
    map_: Annotated[
        list[str] | None,
        typer.Option(
            "--map", metavar="KIND.ATTRIBUTE=PROPERTY", help="Read an attribute from this property."
        ),
    ] = None,
    default: Annotated[
        list[str] | None, typer.Option(metavar="KIND.ATTRIBUTE=VALUE", help="The value where one is missing.")
    ] = None,
    unit: Annotated[
        list[str] | None, typer.Option(metavar="KIND.ATTRIBUTE=TEXT", help="A unit, for display.")
    ] = None,
    replace: Replace = False,
    as_json: Json = False,
) -> None:
    """Plan on a graph that is already in Neo4j. Nothing is copied, and your properties are never changed."""
    from netwright.formats import Report
    from netwright.graph.layout import Attachment
    from netwright.planning.catalogue import attach_network

    attachment = Attachment(
        node_label=_one_or_more(node_label),
        link_type=_one_or_more(link_type),
        id_property=id_,
        demand_type=_one_or_more(demand_type) if demand_type else None,
        directed=directed,
        mapping=pairs("--map", map_),
        defaults=pairs("--default", default),
    )
    with connect() as database:
        network = attach_network(database, name, attachment, units=pairs("--unit", unit), replace=replace)
    _conclude("Attached", {"name": name, **Report(network, []).to_dict()}, as_json)


def _one_or_more(names: list[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else names


def _conclude(verb: str, document: dict[str, Any], as_json: bool) -> None:
    """`netwright inspect` says more: here, only the counts and the next step."""
    from netwright_solvers.core.registry import problem_named

    warn(*document["warnings"])
    if as_json:
        print_json(document)
        return
    name = document["name"]
    sizes = ", ".join(count(document[f"{kind}s"], kind) for kind in ("node", "link", "demand"))
    out.print(f"{verb} {name}: {sizes}.", style="bold")
    if ready := [problem for problem, state in document["problems"].items() if state["ready"]]:
        matrices = document["matrices"] if "matrix" in problem_named(ready[0]).parameters.model_fields else []
        choice = ["--set", f"matrix={matrices[0]}"] if len(matrices) > 1 else []
        command = shlex.join(["netwright", "plan", ready[0], name, *choice])
        out.print(printable(f"Ready for: {', '.join(ready)}. Next: {command}"))
    which = "the other problems still need" if ready else "each problem still needs"
    out.print(f"To see what {which}: netwright networks show {shlex.quote(name)}")
