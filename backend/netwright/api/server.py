"""Run the application on Waitress, with the dispatcher and the scheduler beside it."""

import logging
import signal
import socket
import sys
from collections.abc import Callable

from waitress.server import create_server

from netwright import settings
from netwright.api.access import Access
from netwright.api.app import create_app
from netwright.graph.database import Database
from netwright.jobs.dispatcher import Dispatcher
from netwright.jobs.scheduler import Scheduler
from netwright_solvers.core.errors import InputError, NetwrightError

THREADS = 16


def serve(host: str, port: int, announce: Callable[[str], None]) -> None:
    """Until Ctrl-C or SIGTERM, which put running jobs back in the queue."""
    access = Access.for_host(host)
    limit = settings.upload_limit()
    _log_to_stderr()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    with (
        _listen(host, port) as listener,
        Database.open() as database,
        Dispatcher(database) as dispatcher,
        Scheduler(database, dispatcher.wake),
    ):
        server = create_server(
            create_app(database, dispatcher, access),
            sockets=[listener],
            threads=THREADS,
            connection_limit=500,
            asyncore_use_poll=True,
            ident="netwright",
            # Well above our own limit, so that an upload that is too large gets our error, not Waitress's.
            max_request_body_size=5 * limit,
        )
        announce(f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}")
        server.run()


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except socket.gaierror as error:
        raise InputError(f'--host is "{host}": {error.strerror}. Give an address of this machine.') from None
    except OSError as error:
        reason = str(error.strerror).partition(" (")[0]
        raise NetwrightError(
            f"Cannot listen on {host}:{port}: {reason}. Try another --port or --host."
        ) from None


def _log_to_stderr() -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    if not logging.getLogger("netwright").level:
        logging.getLogger("netwright").setLevel(logging.INFO)
    for chatty in ("apscheduler", "waitress.queue", "neo4j"):
        logging.getLogger(chatty).setLevel(logging.ERROR)
