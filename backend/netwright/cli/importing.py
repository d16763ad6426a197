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
    warn(*document["warnings"])
    if as_json:
        print_json(document)
        return
    name = document["name"]
    sizes = ", ".join(count(document[f"{kind}s"], kind) for kind in ("node", "link", "demand"))
    out.print(f"{verb} {name}: {sizes}.", style="bold")
    states = document["problems"]
    if ready := [problem for problem, state in states.items() if state["ready"]]:
        out.print(f"Ready for: {', '.join(ready)}.")
    if likely := likeliest_problem(states):
        out.print(printable(_next_step(likely, document)))
    which = "the other problems still need" if ready else "each problem still needs"
    out.print(f"To see what {which}: netwright networks show {shlex.quote(name)}")


def likeliest_problem(states: dict[str, dict[str, Any]]) -> str | None:
    """Of the problems that lack at most parameters, the one that asks most of the links and nodes."""
    from netwright_solvers.core.registry import problem_named

    def fit(name: str) -> tuple[int, bool]:
        attributes = problem_named(name).attributes
        return sum(item.required and item.kind != "demand" for item in attributes), states[name]["ready"]

    fed = [name for name in states if all(lack["parameter"] for lack in states[name].get("lack_parts", ()))]
    return max(fed, key=fit, default=None)


def _next_step(problem: str, document: dict[str, Any]) -> str:
    from netwright_solvers.core.registry import problem_named

    command = ["netwright", "plan", problem, document["name"]]
    if lacks := document["problems"][problem]["lacks"]:
        return f"Next: {shlex.join(command)} --set …\n  {lacks[0]}"
    if len(document["matrices"]) > 1 and "matrix" in problem_named(problem).parameters.model_fields:
        command += ["--set", f"matrix={document['matrices'][0]}"]
    return f"Next: {shlex.join(command)}"
