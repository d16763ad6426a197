"""Best, bound and gap on a terminal, while a solve runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from netwright.cli.output import cell, err

if TYPE_CHECKING:
    from netwright_solvers.runtime.findings import Progress


@contextmanager
def live_progress(time_limit: float) -> Iterator[Callable[["Progress"], None] | None]:
    if not err.is_terminal:
        yield None
        return
    spinner, live = Spinner("dots"), None

    def show(progress: "Progress") -> None:
        nonlocal live
        spinner.update(text=Text(_line(progress, time_limit)))
        if live is None:  # Not before now: starting the database has a display of its own.
            live = Live(spinner, console=err, transient=True, redirect_stdout=False, refresh_per_second=8)
            live.start()

    try:
        yield show
    finally:
        if live:
            live.stop()


def _line(progress: "Progress", time_limit: float) -> str:
    if progress.preparing and not progress.seconds:
        return "Starting the solver"
    gap = "–" if progress.gap is None else f"{progress.gap:.2%}"
    return (
        f"{progress.seconds:.0f} of {time_limit:g} s   best {cell(progress.objective) or '–'}   "
        f"bound {cell(progress.bound) or '–'}   gap {gap}   "
        + ("(compiling the searches, once)" if progress.preparing else "(Ctrl-C keeps the best)")
    )
