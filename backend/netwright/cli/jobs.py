"""`netwright jobs`."""

from typing import Annotated

import typer

from netwright.cli.output import Json, out, print_json, print_table
from netwright.cli.stored import connect

app = typer.Typer(
    help="List and cancel the jobs of the service, its schedules and sweeps.", no_args_is_help=True
)


@app.command("list")
def list_(
    network: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Only this network's.")] = None,
    schedule: Annotated[str | None, typer.Option(help="Only this schedule's runs.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="Only the newest so many.")] = 100,
    as_json: Json = False,
) -> None:
    """List jobs, the newest first, with what each did and why."""
    from netwright.jobs.queue import list_jobs

    with connect() as database:
        found, _ = list_jobs(database, network=network, schedule=schedule, limit=limit)
    if as_json:
        print_json([job.to_dict() for job in found])
    elif not found:
        out.print("No jobs yet. They come from the web page, the API, schedules and sweeps.")
    else:
        print_table(
            ("id", "network", "problem", "state", "outcome", "plan", "created", "why"),
            [
                (j.id, j.network, j.problem, j.state, j.outcome, j.plan, j.created, j.error or j.reason)
                for j in found
            ],
        )


@app.command()
def cancel(
    id_: Annotated[str, typer.Argument(metavar="ID", help="A job's id.")], as_json: Json = False
) -> None:
    """Stop a job. Its best plan so far is stored, not published."""
    from netwright.jobs import queue

    with connect() as database:
        job = queue.cancel(database, id_)
    if as_json:
        print_json(job.to_dict())
    else:
        out.print(f"Job {job.id} is {'stopping' if job.state == 'running' else job.state}.")
