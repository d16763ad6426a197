"""Checked, bounded plans for infrastructure networks.

The names in `__all__` keep working from release to release; the modules behind them are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netwright_solvers.core.errors import InputError, NetwrightError

if TYPE_CHECKING:
    from netwright.connection import connect
    from netwright.formats import read, write
    from netwright.solving import evaluate, solve
    from netwright_solvers.core.network import Network
    from netwright_solvers.core.plan import Plan

__all__ = ["InputError", "Network", "NetwrightError", "Plan", "connect", "evaluate", "read", "solve", "write"]

_HOMES = {
    "Network": "netwright_solvers.core.network",
    "Plan": "netwright_solvers.core.plan",
    "connect": "netwright.connection",
    "evaluate": "netwright.solving",
    "read": "netwright.formats",
    "solve": "netwright.solving",
    "write": "netwright.formats",
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts at once."""
    if name not in _HOMES:
        raise AttributeError(f"module 'netwright' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
