"""The list of commands."""

from typing import Annotated

import typer

from netwright.cli import problems, solve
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


app.command("problems")(problems.problems)
app.command("solve")(grouped(solve.solve))
