"""`netwright serve`."""

from typing import Annotated

import typer

Host = Annotated[str, typer.Option(help="The address to listen on. Any but loopback needs tokens.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port to listen on; 0 takes a free one.")]
HOST, PORT = "127.0.0.1", 8000


def serve(host: Host = HOST, port: Port = PORT) -> None:
    """Serve the web page and the API, and run jobs and schedules."""
    from netwright.api import server

    server.serve(host, port, announce)


def announce(url: str) -> None:
    from netwright.cli.output import err

    err.print(f"Netwright is at {url}  (Ctrl-C stops it)", style="bold")
