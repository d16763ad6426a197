"""`netwright plans`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from netwright.cli.output import Json, cell, out, print_json, print_table, warn
from netwright.cli.plan import print_standing
from netwright.cli.report import ROWS, report
from netwright.cli.stored import connect, operator
from netwright.cli.writing import OutputFormat, write_file

app = typer.Typer(help="List, show, compare, publish, export and delete stored plans.", no_args_is_help=True)

PlanId = Annotated[str, typer.Argument(metavar="ID", help="A plan's id, from `netwright plans list`.")]


@app.command("list")
def list_(
    network: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this network's.")] = None,
    problem: Annotated[str | None, typer.Option(help="Only this problem's.")] = None,
    sweep: Annotated[str | None, typer.Option(help="Only this sweep's.")] = None,
    limit: Annotated[int | None, typer.Option(min=1, help="Only the newest so many.")] = None,
    as_json: Json = False,
) -> None:
    """List plans, the newest first."""
    from netwright.graph.plans import brief
    from netwright.planning.history import list_plans

    with connect() as database:
        found, _ = list_plans(database, network, problem=problem, sweep=sweep, limit=limit)
    if as_json:
        print_json([brief(plan) for plan in found])
    elif not found:
        out.print("No plans yet. Make one with: netwright plan PROBLEM NAME")
    else:
        rows = []
        for plan in found:
            marks = {
                "published": plan.published,
                "missing from the graph": plan.missing,
                "stale": plan.stale,
                "part": plan.where,
                "what-if": plan.what_if,
            }
            status = plan.status + (f" ({plan.gap:.1%})" if plan.status == "feasible" and plan.gap else "")
            notes = [mark for mark, holds in marks.items() if holds]
            rows.append((plan.id, plan.network, plan.problem, status, plan.objective, plan.created, notes))
        print_table(("id", "network", "problem", "status", "objective", "created", ""), rows)


@app.command()
def show(id_: PlanId, as_json: Json = False) -> None:
    """Show a plan, and whether it is stale."""
    from netwright.planning.history import load_plan, network_of

    with connect() as database:
        plan = load_plan(database, id_)
        report(plan, None if as_json or plan.stale else network_of(database, plan), as_json=as_json)
    if not as_json:
        print_standing(plan)


@app.command()
def diff(
    before: Annotated[str, typer.Argument(metavar="BEFORE", help="A plan's id.")],
    after: Annotated[str, typer.Argument(metavar="AFTER", help="Another plan's id.")],
    as_json: Json = False,
) -> None:
    """Show what differs between two plans."""
    from netwright.planning.diff import diff
    from netwright.planning.history import load_plan

    with connect() as database:
        document = diff(load_plan(database, before), load_plan(database, after))
    if as_json:
        print_json(document)
        return
    rows: list[tuple[Any, ...]] = [
        (key, "", cell(document["before"][key]), cell(document["after"][key]))
        for key in ("status", "objective")
    ]
    rows += [("parameter", key, cell(c["before"]), cell(c["after"])) for key, c in document["params"].items()]
    changed = [(table, id_) for table, ids in document["changed"].items() for id_ in ids]
    for table, id_ in changed[:ROWS]:
        for key, change in document[table].get(id_, {}).items():
            rows.append((f"{table[:-1]} {id_}", key, cell(change["before"]), cell(change["after"])))
    print_table(("", "", before, after), rows)
    others = sum(len(document[table]) for table in document["changed"]) - len(changed)
    out.print(
        f"\nChosen differently: {len(changed):,}. Differing only in what follows, such as loads: {others:,}."
    )
    if others or len(changed) > ROWS:
        out.print("--json gives them all.")


@app.command()
def publish(
    id_: PlanId,
    force: Annotated[bool, typer.Option("--force", help="Even if it does not hold on today's data.")] = False,
    as_json: Json = False,
) -> None:
    """Publish a stored plan, or roll back to an earlier one."""
    from netwright.graph.plans import brief
    from netwright.planning.history import publish_plan

    with connect() as database:
        plan = publish_plan(database, id_, by=operator(), force=force)
    warn(*plan.warnings)
    if as_json:
        print_json(brief(plan))
    else:
        out.print(f"Plan {plan.id} is published on {plan.network}.")


@app.command()
def export(
    id_: PlanId,
    path: Annotated[
        Path,
        typer.Argument(
            metavar="PATH", help="A folder, or a .csv, .xlsx, .geojson, .graphml, .zip, .json, .ics or .xml."
        ),
    ],
    format_: OutputFormat = None,
    as_json: Json = False,
) -> None:
    """Write a plan's decisions, with its network."""
    from netwright.planning.history import load_plan, network_of

    with connect() as database:
        plan = load_plan(database, id_)
        write_file(network_of(database, plan), path, format_, plan)
    if plan.stale:
        warn("This plan is stale: its decisions stand beside today's network, not the one it was solved on.")
    if as_json:
        print_json({"path": str(path)})


@app.command()
def delete(
    id_: PlanId,
    withdraw: Annotated[
        bool, typer.Option("--withdraw", help="If it is published, take its decisions off the graph.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Delete a stored plan."""
    from netwright.planning.history import delete_plan

    with connect() as database:
        delete_plan(database, id_, withdraw_it=withdraw)
    if as_json:
        print_json({"deleted": id_})
    else:
        out.print(f"Deleted plan {id_}.")
