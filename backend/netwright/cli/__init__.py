"""The `netwright` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import gc
import logging
import os
import sys

from netwright_solvers.core.errors import InputError, NetwrightError


def main() -> None:
    """Exit status: 0 done, 2 bad usage or input, 3 no plan, 1 anything else."""
    gc.set_threshold(50_000)  # The default has it look for garbage hundreds of times during the imports.
    from netwright.cli.commands import app
    from netwright.cli.output import err, printable

    debug = bool(os.environ.get("NETWRIGHT_DEBUG"))
    if debug:
        logging.basicConfig(level=logging.WARNING)
        for package in ("netwright", "netwright_solvers"):
            logging.getLogger(package).setLevel(logging.DEBUG)
    _keep_stdout_for_results()
    try:
        app(prog_name="netwright")
    except Exception as error:
        if debug:
            raise
        message = str(error)
        if not isinstance(error, NetwrightError | OSError):
            message = f"Netwright failed: {error!r}. Run it again with NETWRIGHT_DEBUG=1 for the details."
        err.print(printable(message), style="red")
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # Or Python would search all that the libraries have loaded for garbage, on its way out.


def _keep_stdout_for_results() -> None:
    """HiGHS, which some replays use, prints stray lines to descriptor 1. Send those to standard error."""
    if sys.stdout and sys.stderr:
        sys.stdout = open(os.dup(1), "w", buffering=1, encoding=sys.stdout.encoding, errors="replace")  # noqa: PTH123, SIM115
        os.dup2(2, 1)
