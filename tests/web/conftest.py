"""A real server and a real browser. Any console error, or any request to another host, fails the test."""

import os

import pytest
from playwright.sync_api import expect

import netwright
from netwright.api.page import BUILT
from tests.service import Service
from tests.web.browser import chromium

PATIENCE_MS = 90_000  # Some steps wait for a solve.


@pytest.fixture(scope="session")
def service(server, tmp_path_factory):
    assert (BUILT / "index.html").is_file(), "The web page has not been built. Run: make web"
    with Service(dict(os.environ), tmp_path_factory.mktemp("web") / "log") as service:
        yield service


@pytest.fixture(scope="module")
def store(server):
    with netwright.connect() as store:
        yield store


@pytest.fixture(scope="session")
def browser():
    expect.set_options(timeout=20_000)
    with chromium() as browser:
        yield browser


@pytest.fixture
def refusals():
    """A test adds the HTTP statuses that it provokes, since the browser logs those as errors."""
    return set()


@pytest.fixture
def page(browser, service, refusals):
    with browser.new_context(base_url=service.url, viewport={"width": 1440, "height": 900}) as context:
        context.set_default_timeout(PATIENCE_MS)
        page, faults, addresses = context.new_page(), [], []
        page.on("console", lambda line: line.type in ("error", "warning") and faults.append(line.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(f"A script ran: {dialog.message}"))
        page.on("request", lambda request: addresses.append(request.url))
        yield page
    assert [fault for fault in faults if not any(f"status of {code}" in fault for code in refusals)] == []
    assert [url for url in addresses if not url.removeprefix("blob:").startswith("http://127.0.0.1:")] == []
