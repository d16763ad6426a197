"""The driver's errors, put in words that tell a user what to do."""

from neo4j import exceptions

from netwright_solvers.core.errors import InputError, NetwrightError

FAILURES = (exceptions.Neo4jError, exceptions.DriverError)
OUT_OF_TIME = "The query ran out of time and changed nothing. Narrow it, or allow it longer."
_BAD_STATEMENT = ("Statement.", "Schema.", "Procedure.", "Request.")
_READ_ONLY = ("ReadOnly", "Security.Forbidden")


class RefusedError(NetwrightError):
    """Neo4j is there, and would give the same answer to another try."""


class ReadOnlyError(RefusedError):
    """The database, or this user, may only read."""


def is_read_only(error: Exception) -> bool:
    return isinstance(error, exceptions.Neo4jError) and any(kind in (error.code or "") for kind in _READ_ONLY)


def is_out_of_memory(error: Exception) -> bool:
    return isinstance(error, exceptions.Neo4jError) and any(
        kind in (error.code or "") for kind in ("OutOfMemory", "MemoryLimit")
    )


def explain(error: Exception, uri: str, *, local: bool) -> NetwrightError:
    if is_out_of_memory(error):
        remedy = (
            "run `netwright db stop` and then set JDK_JAVA_OPTIONS=-Xmx16g, or what the machine can spare"
            if local
            else "raise the server's server.memory.heap.max_size and dbms.memory.transaction.total.max"
        )
        return RefusedError(f"Neo4j ran out of memory; nothing was changed. Ask for less, or {remedy}.")
    if is_read_only(error):
        return ReadOnlyError(
            f"Neo4j at {uri} does not allow this; nothing was changed. Use a database and a user that may write. "
            f"It says: {getattr(error, 'message', error)}"
        )
    if isinstance(error, exceptions.AuthError) or "AuthenticationRateLimit" in str(error):
        remedy = (
            "Delete the file `password` in NETWRIGHT_HOME to have a new one made; the data stays."
            if local
            else "Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
        return NetwrightError(f"Neo4j at {uri} refused the password. {remedy}")
    if isinstance(error, exceptions.Neo4jError):
        return _refusal(error.code or "", error.message or str(error), uri)
    if isinstance(error, exceptions.IncompleteCommit):
        return NetwrightError(
            f"The connection to Neo4j at {uri} broke during a commit. The change was made whole or not at "
            "all: look before you repeat it."
        )
    if isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired):
        remedy = (
            "Try `netwright db stop`, then run the command again."
            if local
            else "Check that it is running and that NEO4J_URI names its Bolt port, "
            "or unset NEO4J_URI to use the local server."
        )
        return NetwrightError(f"Neo4j at {uri} cannot be reached. {remedy}")
    return NetwrightError(f"Neo4j at {uri} failed: {error}")


def _refusal(code: str, message: str, uri: str) -> NetwrightError:
    if code.endswith("DatabaseNotFound"):
        return NetwrightError(f"Neo4j at {uri} says: {message} Check NEO4J_DATABASE.")
    if "TransactionTimedOut" in code:
        return InputError(OUT_OF_TIME)
    if code.removeprefix("Neo.ClientError.").startswith(_BAD_STATEMENT):
        return InputError(f"Neo4j refused the Cypher: {message}")
    return NetwrightError(f"Neo4j at {uri} failed: {message}")
