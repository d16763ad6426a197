"""A real Chromium, for the web page's tests, its benchmark and the manual's pictures."""

from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright

from tools.chromium import find


@contextmanager
def chromium():
    program, environment = find()
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=program, env=environment)) as browser,
    ):
        yield browser
