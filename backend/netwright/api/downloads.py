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
    format: Literal["zip", "csv", "xlsx", "geojson", "graphml", "ics"] = Field(
        "zip", description="zip holds the folder format; ics is for a plan with a calendar."
    )


def download(network: Network, plan: Plan | None, stem: str, export: Export) -> Response:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"export.{export.format}"
        formats.write(network, path, plan=plan)
        content = io.BytesIO(path.read_bytes())
    return send_file(content, as_attachment=True, download_name=f"{stem}.{export.format}")
