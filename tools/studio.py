"""A real server and a real browser, on a database that is thrown away, for taking the manual's pictures."""

import io
import os
import tempfile
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import Page
from scipy.spatial import KDTree

import netwright
from netwright.connection import Connection
from netwright.graph.server.process import LocalServer
from tests.service import Service
from tests.web.browser import chromium

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
WIDTH = 960  # About the width at which GitHub shows a picture, so that its text keeps its size.
SHARPNESS = 1.5  # Pixels of a picture for each pixel of the page.
MARGIN = 12
EXACT_COLOURS = 48
PATIENCE_MS = 120_000  # The first solve of a problem compiles its kernels.


@dataclass
class Studio:
    page: Page
    store: Connection
    folder: Path  # For files to upload.

    def plan(self, problem, example, params=None, **options):
        """Publish a plan for a bundled example, with one worker so that it is the same each time."""
        if example not in self.store.networks():
            self.store.import_network(example, netwright.read(f"example:{example}"))
        return self.store.plan(problem, example, params, workers=1, **options)

    def open(self, address, width=WIDTH, height=900):
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.goto(address)
        # A headless browser would otherwise space the letters unevenly, on whole pixels.
        self.page.evaluate("document.documentElement.style.textRendering = 'geometricPrecision'")

    def save(self, name, *parts):
        """Write docs/images/NAME.png: the box round these parts (selectors or locators), or the window."""
        page = self.page
        located = [page.locator(part).first if isinstance(part, str) else part for part in parts]
        for part in located:
            part.wait_for()
        page.wait_for_load_state("networkidle")
        page.evaluate("document.fonts.ready.then(() => scrollTo(0, 0))")
        crop = (
            {"full_page": True, "clip": _around([part.bounding_box() for part in located])} if parts else {}
        )
        picture = _with_palette(Image.open(io.BytesIO(page.screenshot(animations="disabled", **crop))))
        file = IMAGES / f"{name}.png"
        picture.save(file, optimize=True)
        print(f"{file.name}: {picture.width} × {picture.height}, {file.stat().st_size // 1000} KB")


def _around(boxes):
    left = max(0, min(box["x"] for box in boxes) - MARGIN)
    top = max(0, min(box["y"] for box in boxes) - MARGIN)
    right = max(box["x"] + box["width"] for box in boxes) + MARGIN
    bottom = max(box["y"] + box["height"] for box in boxes) + MARGIN
    return {"x": left, "y": top, "width": right - left, "height": bottom - top}


def _with_palette(picture):
    """In 256 colours, which makes the file a third of the size. The commonest stay exact, so no area changes tint."""
    pixels = np.asarray(picture := picture.convert("RGB"), np.int32) @ [1 << 16, 1 << 8, 1]
    distinct, place, counts = np.unique(pixels, return_inverse=True, return_counts=True)
    colours = distinct[:, None] >> [16, 8, 0] & 255
    spread = picture.quantize(256 - EXACT_COLOURS, Image.Quantize.MAXCOVERAGE).getpalette()
    palette = np.vstack([colours[np.argsort(-counts)[:EXACT_COLOURS]], np.reshape(spread, (-1, 3))])
    result = Image.fromarray(KDTree(palette).query(colours)[1][place].astype(np.uint8))
    result.putpalette(palette.ravel().tolist())
    return result


@contextmanager
def open_studio():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="netwright-pictures-")))
        os.environ.pop("NEO4J_URI", None)
        os.environ["NETWRIGHT_HOME"] = str(folder / "home")
        stack.callback(LocalServer().stop)
        store = stack.enter_context(netwright.connect())
        service = stack.enter_context(Service(dict(os.environ), folder / "log"))
        browser = stack.enter_context(chromium())
        page = browser.new_page(base_url=service.url, device_scale_factor=SHARPNESS, color_scheme="light")
        page.set_default_timeout(PATIENCE_MS)
        yield Studio(page, store, folder)
