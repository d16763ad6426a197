"""Networks and plans as files to download."""

import io
import tempfile
from pathlib import Path
from typing import Literal

from flask import Response, send_file
from pydantic import Field

from netwright import formats
from netwright_solvers.core.network import Network
from netwright_solvers.core.parameters import Parameters
from netwright_solvers.core.plan import Plan


class Export(Parameters):
    format: Literal["zip", "csv", "xlsx", "geojson", "graphml", "ics", "xml", "projects"] = Field(
        "zip",
        description="zip holds the folder format; projects is a build plan's CSV; "
        "ics and xml (Microsoft Project) need a calendar.",
    )


def download(network: Network, plan: Plan | None, stem: str, export: Export) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "export"
        formats.write(network, path, format=export.format, plan=plan)
        content = io.BytesIO(path.read_bytes())
    suffix = "csv" if export.format == "projects" else export.format
    return send_file(content, as_attachment=True, download_name=f"{stem}.{suffix}")
