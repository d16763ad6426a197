import re
import socket

import pytest

from netwright import InputError
from netwright.api.access import Access
from netwright.api.app import create_app
from netwright.graph.database import Database
from netwright.jobs.dispatcher import Dispatcher
from netwright.settings import Login

VIEW, OPERATE = "view-0123456789abcdef", "operate-0123456789abcdef"


def access_with(monkeypatch, host, view, operate):
    monkeypatch.setenv("NETWRIGHT_VIEW_TOKEN", view)
    monkeypatch.setenv("NETWRIGHT_OPERATE_TOKEN", operate)
    return Access.for_host(host)


@pytest.mark.parametrize(
    ("host", "view", "operate"),
    [
        ("0.0.0.0", "", ""),
        ("", "", ""),
        ("::", VIEW, ""),
        ("0.0.0.0", VIEW, VIEW),
        ("127.0.0.1", "short", OPERATE),
    ],
)
def test_a_server_does_not_start_without_two_good_tokens_where_it_needs_them(
    monkeypatch, host, view, operate
):
    with pytest.raises(InputError, match="NETWRIGHT_OPERATE_TOKEN"):
        access_with(monkeypatch, host, view, operate)


def test_every_route_asks_for_the_token_that_it_should(monkeypatch, database):
    app = create_app(database, Dispatcher(database), access_with(monkeypatch, "0.0.0.0", VIEW, OPERATE))
    without, viewer = set(), set()
    for rule in app.url_map.iter_rules():
        for method in rule.methods - {"HEAD", "OPTIONS"} if rule.rule.startswith("/api") else ():
            path = re.sub(r"<\w+>", "no-such", rule.rule)

            def status(token, path=path, method=method):
                return (
                    app.test_client()
                    .open(path, method=method, headers={"Authorization": f"Bearer {token}"})
                    .status_code
                )

            assert status(OPERATE) not in (401, 403)
            without |= {path} if status("wrong é") != 401 else set()
            viewer |= {path} if method != "GET" and status(VIEW) != 403 else set()
    assert without == {"/api/v1/health", "/api/v1/access", "/api/v1/openapi.json"}
    assert viewer == {"/api/v1/query"}


def test_health_tells_of_a_database_and_workers_that_are_away():
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with Database(Login(f"bolt://127.0.0.1:{closed.getsockname()[1]}", "neo4j", "x", None)) as away:
            reply = create_app(away, Dispatcher(away), Access()).test_client().get("/api/v1/health")
    assert (reply.status_code, reply.json["database"]["ok"], reply.json["workers"]["ok"]) == (
        503,
        False,
        False,
    )
