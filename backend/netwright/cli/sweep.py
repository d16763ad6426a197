"""`netwright sweep`."""

import time
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.groups import parameter_value
from netwright.cli.output import Json, cell, err, out, print_json, print_table
from netwright.cli.report import NO_PLAN
from netwright.cli.solving import ProblemName, Solving
from netwright.cli.stored import NetworkName, Selecting, WhatIf, connect, operator
from netwright_solvers.core.errors import NetwrightError

if TYPE_CHECKING:
    from netwright.graph.database import Database

PATIENCE_SECONDS = 30


def sweep(
    problem: ProblemName,
    name: NetworkName,
    over: Annotated[
        str,
        typer.Option(
            metavar="KEY=V1,V2,…",
            help="A parameter and its values; rules.NAME and limits; KIND.ATTRIBUTE and factors; or just `matrix`.",
        ),
    ],
    solving: Solving,
    selecting: Selecting,
    what_if: WhatIf,
    as_json: Json = False,
) -> None:
    """Solve one problem for each of a list of values, in parallel, and compare the plans. None is published."""
    from netwright.jobs.sweeps import SweepRequest, describe_sweep, submit_sweep

    key, _, text = (part.strip() for part in over.partition("="))
    values = (
        parameter_value("--over", key, text)
        if text.startswith("[")
        else [parameter_value("--over", key, part.strip()) for part in text.split(",") if part.strip()]
    )
    options = solving.arguments() | selecting.arguments() | what_if.arguments()
    request = SweepRequest.check(
        {"problem": problem, "network": name, "over": key, "values": values, **options}
    )
    with connect() as database:
        id_ = submit_sweep(database, request, by=operator())
        _see_through(database, id_)
        document = describe_sweep(database, id_)
    if as_json:
        print_json(document)
    else:
        _print(document)
    if failed := [run for run in document["runs"] if run["error"]]:
        raise NetwrightError("\n".join(f"{key}={cell(run['value'])}: {run['error']}" for run in failed))
    if not any(run["plan"] and run["plan"]["objective"] is not None for run in document["runs"]):
        raise typer.Exit(NO_PLAN)


def _see_through(database: "Database", id_: str) -> None:
    """Work on the sweep's jobs here; a running server helps. Ctrl-C cancels them and keeps what they found."""
    from netwright.jobs.dispatcher import Dispatcher
    from netwright.jobs.sweeps import cancel_sweep, sweep_jobs

    with Dispatcher(database, sweep=id_) as dispatcher, err.status("Starting the workers") as status:
        well = time.monotonic()
        while True:
            try:
                jobs = sweep_jobs(database, id_)
                if all(job.ended for job in jobs):
                    return
                status.update(
                    f"{sum(job.ended for job in jobs)} of {len(jobs)} solved (Ctrl-C keeps the best)"
                )
                if not (trouble := dispatcher.trouble):
                    well = time.monotonic()
                elif time.monotonic() - well > PATIENCE_SECONDS:
                    cancel_sweep(database, id_)
                    raise NetwrightError(trouble)
                time.sleep(0.3)
            except KeyboardInterrupt:
                cancel_sweep(database, id_)


def _print(document: dict[str, Any]) -> None:
    rows = []
    for run in document["runs"]:
        plan = run["plan"] or {"status": run["state"]}
        figures = (plan.get(key) for key in ("id", "status", "objective", "bound"))
        rows.append((cell(run["value"]), *figures, plan.get("headline") or plan.get("explanation")))
    print_table((document["over"], "plan", "status", "objective", "bound", ""), rows)
    if document["what_if"]:
        advice = "Its plans are what-ifs, for a changed network, and cannot be published."
    elif any(run["plan"] and run["plan"]["objective"] is not None for run in document["runs"]):
        advice = "To publish one of its plans: netwright plans publish ID"
    else:
        advice = "It found no plan that can be published."
    out.print(f"\nSweep {document['id']}. {advice}")
