"""`netwright demo`."""

import os
import sys
import threading
import webbrowser
from typing import Annotated

import typer

from netwright.cli.output import Json, err, out, print_json, printable, warn
from netwright.cli.report import quality
from netwright.cli.serve import HOST, PORT, Port, announce
from netwright.cli.stored import connect


def demo(
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Only load and plan.")] = False,
    port: Port = PORT,
    as_json: Json = False,
) -> None:
    """Load the examples, plan each, and serve the web page. What is there already is left as it is."""
    from netwright.planning.demonstration import demonstrate

    planned = []
    with connect() as database, err.status("Planning the examples (the first time, solvers are compiled)"):
        for name, plan in demonstrate(database):
            if plan is None:
                warn(f'You have a network "{name}" of your own, so that example was left out.')
                continue
            planned.append(plan)
            if not as_json:
                result = f"{plan.headline}; {quality(plan)}" if plan.found else plan.explanation
                out.print(printable(f"{name} ({plan.problem}): {result}"))
    if as_json:
        from netwright.graph.plans import brief

        print_json([brief(plan) for plan in planned])
    if not no_serve:
        from netwright.api.server import serve

        serve(HOST, port, _open)


def _open(url: str) -> None:
    announce(url)
    # Without a screen, Python would start a text browser here, in the terminal that serves.
    if out.is_terminal and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)):
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
