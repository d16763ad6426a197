"""How quickly the web page draws and pans Bitcoin Alpha: `python -m benchmarks.page`, after `make web`."""

import os
import statistics
import sys
from itertools import pairwise

from playwright.sync_api import Browser

import netwright
from benchmarks.common import SHARED, machine, scratch_server, table
from tests.service import Service
from tests.web.browser import chromium

VISITS = 3
MOVES = 120

# The canvas says how many links it has drawn; two frames later they are on the screen.
DRAWN = """async () => {
    const frame = () => new Promise(requestAnimationFrame);
    while (!document.querySelector(".map canvas[data-links]")) await frame();
    await frame();
    await frame();
    return performance.now();
}"""
RECORD = """() => {
    window.frameTimes = [];
    const tick = (time) => { frameTimes.push(time); requestAnimationFrame(tick); };
    requestAnimationFrame(tick);
}"""


def visit(browser: Browser, address: str) -> tuple[float, list[float], float]:
    """With an empty cache: seconds until it is drawn, each frame's ms in a drag, and the redraw's after it."""
    with browser.new_context(viewport={"width": 1440, "height": 900}) as context:
        page = context.new_page()
        page.goto(address)
        drawn = page.evaluate(DRAWN) / 1000
        box = page.get_by_role("application").bounding_box()
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.evaluate(RECORD)
        page.mouse.move(x + 150, y + 90, steps=MOVES)
        dragging = page.evaluate("frameTimes.splice(0, frameTimes.length - 1)")
        page.mouse.up()
        page.wait_for_timeout(2000)
        return drawn, gaps(dragging), max(gaps(page.evaluate("frameTimes")))


def gaps(times: list[float]) -> list[float]:
    return [later - earlier for earlier, later in pairwise(times)]


def main() -> None:
    if SHARED is None:
        sys.exit("This needs the public data sets in a folder `shared` beside the repository.")
    source = SHARED / "data" / "signed-snap" / "soc-sign-bitcoinalpha.csv"
    network = netwright.read(source, directed=True, defaults={"node.seed_cost": 10, "node.penalty": 1})
    with scratch_server() as server, netwright.connect() as store:
        store.import_network("bitcoin", network)
        plan = store.plan("influence", "bitcoin", method="heuristic", time_limit=3)
        rows = []
        with Service(dict(os.environ), server.home / "serve.log") as service, chromium() as browser:
            for view, path in (("Network", "networks/bitcoin"), ("Influence plan", f"plans/{plan.id}")):
                drawn, frames, redraws = zip(
                    *(visit(browser, f"{service.url}/{path}") for _ in range(VISITS)), strict=True
                )
                cuts = statistics.quantiles([frame for some in frames for frame in some], n=20)
                seconds = (f"{drawn[0]:.2f}", f"{statistics.median(drawn):.2f}")
                rows.append([view, *seconds, f"{cuts[9]:.0f}", f"{cuts[18]:.0f}", f"{max(redraws):.0f}"])
            print(f"{len(network.links):,} links; {machine()}; headless Chromium {browser.version}\n")
    headers = ["View", "First draw (s)", "Median draw (s)", "Median frame (ms)", "95% (ms)", "Redraw (ms)"]
    print(table(headers, rows))


if __name__ == "__main__":
    main()
