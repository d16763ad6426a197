"""The list of commands."""

from typing import Annotated

import typer

from netwright.cli import (
    compiling,
    db,
    demo,
    example,
    importing,
    inspect,
    jobs,
    networks,
    plan,
    plans,
    problems,
    query,
    schedule,
    serve,
    solve,
    sweep,
)
from netwright.cli.groups import grouped

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"netwright {version('netwright')}")
        raise typer.Exit


@app.callback()
def netwright(
    _: Annotated[
        bool, typer.Option("--version", callback=print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Checked, bounded plans for infrastructure networks. New here? Try: netwright demo"""


for command in (
    demo.demo,
    problems.problems,
    example.example,
    inspect.inspect,
    solve.solve,
    importing.import_,
    importing.attach,
    plan.plan,
    sweep.sweep,
    query.query,
    serve.serve,
    compiling.compile_,
):
    app.command(command.__name__.rstrip("_"))(grouped(command))
for group in (networks, plans, schedule, jobs, db):
    app.add_typer(group.app, name=group.__name__.rpartition(".")[2])
