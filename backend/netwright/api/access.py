"""Who may ask for what."""

import hmac
import ipaddress
from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import urlsplit

from flask import Request
from werkzeug.exceptions import Forbidden, Unauthorized

from netwright import settings
from netwright_solvers.core.errors import InputError

Role = Literal["view", "operate"]

SHORTEST_TOKEN = 16
OPEN_TO_ALL = ("service.health", "service.access", "service.openapi", "page.page")
VIEW_BY_POST = ("service.query",)


@dataclass(frozen=True)
class Access:
    """With no tokens, anybody on this machine may operate, but no web page from elsewhere."""

    tokens: dict[Role, str] = field(default_factory=dict, repr=False)

    @classmethod
    def for_host(cls, host: str) -> "Access":
        view, operate = settings.tokens()
        if not view and not operate and is_loopback(host):
            return cls()
        if not view or not operate or view == operate or min(len(view), len(operate)) < SHORTEST_TOKEN:
            why = "With tokens" if is_loopback(host) else f"To listen on {host or 'every address'}"
            raise InputError(
                f"{why}, set NETWRIGHT_VIEW_TOKEN and NETWRIGHT_OPERATE_TOKEN to two different secrets of "
                f"{SHORTEST_TOKEN} characters or more, such as those from `openssl rand -hex 24`."
            )
        return cls({"view": view, "operate": operate})

    def role(self, request: Request) -> Role | None:
        if not self.tokens:
            return "operate"
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        given = token.strip().encode() if scheme.lower() == "bearer" else b""
        return next(
            (role for role, known in self.tokens.items() if hmac.compare_digest(given, known.encode())), None
        )

    def check(self, request: Request) -> None:
        if not self.tokens:
            _refuse_other_sites(request)
        if request.endpoint in OPEN_TO_ALL:
            return
        role = self.role(request)
        if role is None:
            raise Unauthorized("Send a token, as the header `Authorization: Bearer TOKEN`.")
        if role == "view" and request.method not in ("GET", "HEAD") and request.endpoint not in VIEW_BY_POST:
            raise Forbidden("This token may only view. Use the token to operate.")


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def _refuse_other_sites(request: Request) -> None:
    """A page from elsewhere can make a browser send requests here, under its own name or ours."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    try:
        local = "@" not in host and is_loopback(urlsplit(f"//{host}").hostname)
    except ValueError:
        local = False
    if not local:
        raise Forbidden(f'Host is "{host}". Without tokens, this server answers only to localhost.')
    if origin is not None and origin.lower() != f"http://{host.lower()}":
        raise Forbidden(f'Origin is "{origin}". Without tokens, this server answers only its own page.')
