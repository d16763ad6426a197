"""`netwright plan`."""

from typing import TYPE_CHECKING, Annotated

import typer

from netwright.cli.live import live_progress
from netwright.cli.output import Json, out
from netwright.cli.report import exit_if_no_plan, report
from netwright.cli.solving import ProblemName, Solving
from netwright.cli.stored import NetworkName, Selecting, WhatIf, connect, operator

if TYPE_CHECKING:
    from netwright.graph.plans import StoredPlan


def plan(
    problem: ProblemName,
    name: NetworkName,
    solving: Solving,
    selecting: Selecting,
    what_if: WhatIf,
    no_publish: Annotated[bool, typer.Option("--no-publish", help="Store the plan, and no more.")] = False,
    as_json: Json = False,
) -> None:
    """Pull a stored network, solve, check the plan, and publish it on the graph."""
    from netwright.planning import run
    from netwright.planning.request import Request

    options = solving.arguments() | selecting.arguments() | what_if.arguments()
    request = Request.check({"problem": problem, "network": name, "publish": not no_publish, **options})
    with connect() as database, live_progress(request.time_limit) as progress:
        stored, prepared = run.plan(database, request, by=operator(), progress=progress)
    report(stored, prepared.named, as_json=as_json)
    if not as_json:
        print_standing(stored)
    exit_if_no_plan(stored)


def print_standing(stored: "StoredPlan") -> None:
    if stored.published:
        standing = f"published on {stored.network}" + ", but missing from the graph" * bool(stored.missing)
    elif stored.what_if or not stored.found or stored.stale:
        standing = "stored, not published"
    else:
        standing = f"stored, not published. To publish it: netwright plans publish {stored.id}"
    out.print(f"\nPlan {stored.id} is {'stale, and ' if stored.stale else ''}{standing}.")
