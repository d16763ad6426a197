"""`netwright compile`."""

from typing import Annotated

import typer

from netwright.cli.output import err, out, printable


def compile_(
    problems: Annotated[list[str] | None, typer.Argument(help="By default, all.", show_default=False)] = None,
) -> None:
    """Compile the solvers' searches now, so that no first solve has to do without them."""
    from netwright_solvers.core.registry import NAMES
    from netwright_solvers.engines.kernel_cache import folder
    from netwright_solvers.runtime.compiling import compile_ahead

    with err.status("Compiling the searches (a minute or two for all, on two cores)"):
        done = "Compiled" if compile_ahead(problems or NAMES) else "Already compiled"
    out.print(printable(f"{done}, in {folder()}"), soft_wrap=True)
