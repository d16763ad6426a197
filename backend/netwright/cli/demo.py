"""`netwright demo`."""

import os
import sys
import threading
import webbrowser
from typing import TYPE_CHECKING, Annotated

import typer

from netwright.cli.output import Json, err, out, print_json, printable, warn
from netwright.cli.report import quality
from netwright.cli.serve import HOST, PORT, Port, announce
from netwright.cli.stored import connect
from netwright_solvers.core.errors import NetwrightError

if TYPE_CHECKING:
    from netwright.graph.database import Database
    from netwright.graph.plans import StoredPlan


def demo(
    no_serve: Annotated[bool, typer.Option("--no-serve", help="Only load and plan.")] = False,
    port: Port = PORT,
    as_json: Json = False,
) -> None:
    """Serve the web page, and load and plan the examples. Your own networks and plans are left as they are."""
    stop = threading.Event()
    with connect() as database:
        if no_serve:
            from netwright.planning.demonstration import start_compilers

            with err.status("Planning the examples"):
                start_compilers(_plan(database, stop, as_json))
            return
        from netwright.api.server import serve

        planning = threading.Thread(target=_plan_while_serving, args=(database, stop, as_json))

        def begin(url: str) -> None:
            _open(url)
            planning.start()

        try:
            serve(HOST, port, begin)
        finally:
            stop.set()
            if planning.is_alive():
                planning.join()


def _plan(database: "Database", stop: threading.Event, as_json: bool) -> list["StoredPlan"]:
    from netwright.graph.plans import brief
    from netwright.planning.demonstration import load_examples, plan_examples

    (loaded, taken), planned = load_examples(database), []
    for example in taken:
        warn(f'You have a network "{example.name}" of your own, so that example was left out.')
    for plan in plan_examples(database, loaded, stop):
        if stop.is_set():
            break
        planned.append(plan)
        if not as_json:
            result = f"{plan.headline}; {quality(plan)}" if plan.found else plan.explanation
            out.print(printable(f"{plan.network} ({plan.problem}): {result}"))
    if as_json:
        print_json([brief(plan) for plan in planned])
    return planned


def _plan_while_serving(database: "Database", stop: threading.Event, as_json: bool) -> None:
    from netwright.planning.demonstration import improve

    try:
        planned = _plan(database, stop, as_json)
        if not stop.is_set():
            improve(database, planned, stop)
    except NetwrightError as error:
        warn(f"Not every example could be planned. {error}")


def _open(url: str) -> None:
    announce(url)
    # Without a screen, Python would start a text browser here, in the terminal that serves.
    if out.is_terminal and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ)):
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
