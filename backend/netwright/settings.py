"""What the environment sets. Each function reads it afresh."""

import os
from dataclasses import dataclass, field
from pathlib import Path

import platformdirs

from netwright_solvers.core.errors import InputError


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


def dask_scheduler() -> str | None:
    """The address of the user's own Dask scheduler, if they have named one."""
    return os.environ.get("NETWRIGHT_DASK_SCHEDULER", "").strip() or None


def local_workers() -> int:
    """How many solves the local Dask cluster runs at once."""
    return _whole("NETWRIGHT_LOCAL_WORKERS", max(2, min(8, (os.cpu_count() or 1) // 2)))


def upload_limit() -> int:
    """The most bytes that one request may carry."""
    return _whole("NETWRIGHT_UPLOAD_MB", 200) * 2**20


def tokens() -> tuple[str | None, str | None]:
    """The token to view, and the token to operate."""
    return os.environ.get("NETWRIGHT_VIEW_TOKEN") or None, os.environ.get("NETWRIGHT_OPERATE_TOKEN") or None


def _whole(variable: str, default: int) -> int:
    text = os.environ.get(variable, "").strip() or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise InputError(f'{variable} is "{text}"; it must be a whole number, 1 or more.')
    return int(text)
