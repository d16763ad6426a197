"""`netwright schedule`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.groups import grouped
from netwright.cli.output import Json, cell, out, print_json, print_table, warn
from netwright.cli.solving import ProblemName, Solving
from netwright.cli.stored import NetworkName, Selecting, connect

if TYPE_CHECKING:
    from netwright.graph.database import Database
    from netwright.graph.schedules import Schedule

app = typer.Typer(
    help="Plan again as the data changes. Schedules fire while `serve` runs.", no_args_is_help=True
)

ScheduleId = Annotated[str, typer.Argument(metavar="ID", help="The schedule's name.")]


@app.command()
@grouped
def add(
    id_: ScheduleId,
    problem: ProblemName,
    name: NetworkName,
    cron: Annotated[str, typer.Option(metavar="EXPR", help="When to run, as in crontab: '30 2 * * 1-5'.")],
    solving: Solving,
    selecting: Selecting,
    timezone: Annotated[str, typer.Option(metavar="TZ", help="Such as Europe/Paris.")] = "UTC",
    min_improvement: Annotated[
        float,
        typer.Option(metavar="SHARE", help="Replace a plan that still holds only for this gain: 0.02 is 2%."),
    ] = 0.0,
    no_publish: Annotated[
        bool, typer.Option("--no-publish", help="Propose plans; never publish them.")
    ] = False,
    matrix_by_time: Annotated[
        str | None, typer.Option(metavar="PATTERN", help="Name the matrix by strftime: %H gives 00 to 23.")
    ] = None,
    demands: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Read the demands from here before each run.")
    ] = None,
    allow_shrink: Annotated[
        bool, typer.Option("--allow-shrink", help="Accept a --demands file that has shrunk drastically.")
    ] = False,
    webhook: Annotated[
        str | None, typer.Option(metavar="URL", help="POST here on a change or a failure; or env:NAME.")
    ] = None,
    keep: Annotated[int, typer.Option(metavar="N", help="How many of its unpublished plans to keep.")] = 100,
    as_json: Json = False,
) -> None:
    """Add a schedule. It is tried on today's data first, short of solving."""
    from netwright.jobs.schedules import ScheduleRequest, add_schedule
    from netwright.jobs.webhooks import FROM_ENVIRONMENT, check_webhook

    options = solving.arguments() | selecting.arguments()
    # With a file, the demands' mapping names its columns, and so belongs to the reading of it.
    columns = {
        key: options["mapping"].pop(key)
        for key in list(options["mapping"])
        if demands and key.startswith("demand.")
    }
    when = {"cron": cron, "timezone": timezone, "matrix_by_time": matrix_by_time}
    policy = {"min_improvement": min_improvement, "publish": not no_publish, "keep": keep}
    request = ScheduleRequest.check(
        {"id": id_, "problem": problem, "network": name, **when, **policy, **options}
    )
    if webhook:
        check_webhook(webhook)
    with connect() as database:
        file = str(demands.absolute()) if demands else None
        schedule = add_schedule(
            database,
            request,
            demands_file=file,
            demands_mapping=columns,
            allow_shrink=allow_shrink,
            webhook=webhook,
        )
        _show(database, schedule, as_json)
    if webhook and not webhook.startswith(FROM_ENVIRONMENT):
        warn("Whoever may query the graph can read the webhook's address. If it is a secret, use env:NAME.")


@app.command("list")
def list_(as_json: Json = False) -> None:
    """List the schedules. `netwright jobs list --schedule ID` gives the runs of one."""
    from netwright.graph import schedules
    from netwright.jobs.schedules import describe_schedule

    with connect() as database:
        found = database.read(lambda tx: [describe_schedule(tx, item) for item in schedules.every(tx)])
    if as_json:
        print_json(found)
    elif not found:
        out.print("No schedules yet. Add one with: netwright schedule add ID PROBLEM NAME --cron EXPR")
    else:
        rows = [
            (
                item["id"],
                item["problem"],
                item["network"],
                item["in_words"],
                _next(item),
                _last(item["last_run"]),
            )
            for item in found
        ]
        print_table(("id", "problem", "network", "when", "next", "last run"), rows)


@app.command()
def pause(id_: ScheduleId, as_json: Json = False) -> None:
    """Stop a schedule from firing."""
    _set_paused(id_, True, as_json)


@app.command()
def resume(id_: ScheduleId, as_json: Json = False) -> None:
    """Let a paused schedule fire again, from now on."""
    _set_paused(id_, False, as_json)


@app.command()
def remove(id_: ScheduleId, as_json: Json = False) -> None:
    """Remove a schedule. Its plans and past runs stay."""
    from netwright.jobs.schedules import remove_schedule

    with connect() as database:
        remove_schedule(database, id_)
    if as_json:
        print_json({"deleted": id_})
    else:
        out.print(f"Removed the schedule {id_}.")


def _set_paused(id_: str, paused: bool, as_json: bool) -> None:
    from netwright.jobs.schedules import set_paused

    with connect() as database:
        _show(database, set_paused(database, id_, paused), as_json)


def _show(database: "Database", schedule: "Schedule", as_json: bool) -> None:
    from netwright.jobs.schedules import describe_schedule

    document = database.read(lambda tx: describe_schedule(tx, schedule))
    if as_json:
        print_json(document)
    elif schedule.paused:
        out.print(f"{schedule.id} is paused.")
    else:
        out.print(
            f"{schedule.id}: {document['in_words']}. Next: {_next(document)}, if `netwright serve` is running."
        )


def _next(document: dict[str, Any]) -> str:
    return "paused" if document["paused"] else cell(document["next_firings"][:1])


def _last(run: dict[str, Any] | None) -> str:
    return run["outcome"] or run["state"] if run else ""
