"""`netwright db`: the local Neo4j server."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netwright.cli.output import Json, out, print_json
from netwright_solvers.core.errors import InputError, NetwrightError

if TYPE_CHECKING:
    from netwright.graph.server.process import LocalServer

app = typer.Typer(help="Start, stop, back up and restore the local Neo4j.", no_args_is_help=True)


@app.command()
def start(as_json: Json = False) -> None:
    """Start the local Neo4j, fetching it the first time. With NEO4J_URI, check that server instead."""
    from netwright.graph.database import Database

    Database.open().close()
    status(as_json)


@app.command()
def stop(as_json: Json = False) -> None:
    """Stop the local Neo4j. The data stays, and the next command that needs it starts it again."""
    from netwright import settings
    from netwright.graph.server.process import LocalServer

    stopped = LocalServer().stop()
    sentence = "Stopped the local Neo4j." if stopped else "The local Neo4j was not running."
    if settings.own_server():
        sentence += " The server at NEO4J_URI is yours, and was left alone."
    _report(_state(), sentence, as_json)


@app.command()
def status(as_json: Json = False) -> None:
    """Say whether Neo4j is running, and where. This starts nothing."""
    from netwright import settings
    from netwright.graph.server.jars import neo4j_version
    from netwright.graph.server.process import LocalServer

    server = LocalServer()
    if login := settings.own_server():
        from netwright.graph.database import Database

        with Database(login) as database:
            try:
                state = _state(login.uri, version=database.version())
                sentence = f"Neo4j {state['version']} is running at {login.uri} (NEO4J_URI)."
            except NetwrightError as error:
                state, sentence = _state(login.uri) | {"error": str(error)}, str(error)
    elif running := server.status():
        state = _state(running.uri, running.pid, neo4j_version())
        sentence = (
            f"Neo4j {state['version']} is running at {running.uri} (pid {running.pid}).\n"
            f"The user is neo4j; the password is in {server.password_file}."
        )
    else:
        state, sentence = _state(), f"The local Neo4j in {server.home} is not running."
    _report(state, sentence, as_json)


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(help="The file to write, such as netwright.dump.")],
    replace: Annotated[bool, typer.Option("--replace", help="Overwrite FILE if it exists.")] = False,
    as_json: Json = False,
) -> None:
    """Write the whole local database to a file. The server pauses meanwhile."""
    from netwright.graph.server.backup import backup

    backup(_local_only("dump"), file, replace=replace)
    size = file.stat().st_size
    _report({"file": str(file), "bytes": size}, f"Backed up to {file} ({size / 1e6:,.2f} MB).", as_json)


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(help="A file from `netwright db backup`.")],
    replace: Annotated[bool, typer.Option("--replace", help="Discard what the database holds now.")] = False,
    as_json: Json = False,
) -> None:
    """Put a backup in place of the whole local database. A bad file changes nothing."""
    from netwright.graph.server.backup import restore

    restore(_local_only("load"), file, replace=replace)
    _report({"file": str(file)}, f"Restored {file}.", as_json)


def _local_only(action: str) -> "LocalServer":
    from netwright import settings
    from netwright.graph.server.process import LocalServer

    if login := settings.own_server():
        raise InputError(
            "NEO4J_URI names a server of your own, whose files Netwright cannot reach. Stop that server and "
            f"run `neo4j-admin database {action} {login.database or 'neo4j'}` on its machine: the file format "
            "is the same. For the local database, unset NEO4J_URI."
        )
    return LocalServer()


def _state(uri: str | None = None, pid: int | None = None, version: str | None = None) -> dict[str, Any]:
    return {"running": version is not None, "uri": uri, "pid": pid, "version": version}


def _report(document: dict[str, Any], sentence: str, as_json: bool) -> None:
    if as_json:
        print_json(document)
    else:
        out.print(sentence, markup=False, highlight=False, soft_wrap=True)
