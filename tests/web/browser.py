"""A real Chromium, for the web page's tests and its benchmark."""

import os
import shutil
from contextlib import closing, contextmanager

from playwright.sync_api import sync_playwright


@contextmanager
def chromium():
    names = [os.environ.get("NETWRIGHT_CHROMIUM")] if "NETWRIGHT_CHROMIUM" in os.environ else []
    path = next(
        filter(None, map(shutil.which, names or ["chromium", "chromium-browser", "google-chrome"])), None
    )
    if path is None:
        raise RuntimeError(
            "The web page's tests need Chromium. Install it (on Debian: apt-get install chromium), "
            "or set NETWRIGHT_CHROMIUM to the program of Chromium or Chrome."
        )
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=path)) as browser,
    ):
        yield browser
