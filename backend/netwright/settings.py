"""What the environment sets. Each function reads it afresh."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs


@dataclass(frozen=True)
class Login:
    """Where a Neo4j server is, and how to get in. No `database` means the server's default one."""

    uri: str
    username: str
    password: str | None = field(repr=False)
    database: str | None


def home() -> Path:
    """The folder of the local database and its password."""
    return _folder("NETWRIGHT_HOME", platformdirs.user_data_path("netwright", appauthor=False))


def cache() -> Path:
    """The folder of what can be fetched or built again. All of a user's homes share it."""
    return _folder("NETWRIGHT_CACHE", platformdirs.user_cache_path("netwright", appauthor=False))


def own_server() -> Login | None:
    """The user's own Neo4j, if they have named one."""
    uri = os.environ.get("NEO4J_URI", "").strip()
    if not uri:
        return None
    return Login(
        uri=uri,
        username=os.environ.get("NEO4J_USERNAME") or "neo4j",
        password=os.environ.get("NEO4J_PASSWORD") or None,
        database=os.environ.get("NEO4J_DATABASE") or None,
    )


def _folder(variable: str, default: Path) -> Path:
    return Path(os.environ.get(variable) or default).expanduser().resolve()
