"""The web page, as built from frontend/."""

import mimetypes
from pathlib import Path

from flask import Blueprint, Response, abort, send_from_directory

BUILT = Path(__file__).resolve().parents[1] / "web"
YEAR = 365 * 24 * 3600

# On Windows these come from the registry, where they are often wrong, and a browser then refuses the page's files.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")

blueprint = Blueprint("page", __name__)


@blueprint.get("/", defaults={"path": ""})
@blueprint.get("/<path:path>")
def page(path: str) -> Response:
    """Every view has an address of its own, and the one page draws them all."""
    if path.startswith("assets/"):
        return send_from_directory(BUILT, path, max_age=YEAR)  # Their names change with their content.
    if path.startswith("api/"):
        abort(404, "The API has no such route for GET. See /api/v1/openapi.json.")
    if not (BUILT / "index.html").is_file():
        abort(404, "The web page has not been built. In the checkout, run: make web")
    return send_from_directory(BUILT, "index.html", max_age=0)
