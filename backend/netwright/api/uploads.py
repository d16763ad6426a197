"""Files sent as multipart forms."""

import json
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask_openapi3 import FileStorage
from pydantic import Field

from netwright import formats
from netwright.api import documents
from netwright.api.context import ByName, database, resource
from netwright.formats.context import ReadOptions
from netwright.planning import catalogue, edits
from netwright_solvers.core.errors import InputError, Message, parts_of, with_parts
from netwright_solvers.core.parameters import Parameters

api = resource("uploads")


class Data(Parameters):
    nodes: list[FileStorage] = Field([], description="Attributes of the nodes.")
    demands: list[FileStorage] = Field([], description="Demands; several files are several matrices.")
    options: ReadOptions = Field(ReadOptions(), description="How to read them, as JSON.")


class Upload(Data):
    files: list[FileStorage] = Field([], description="The network, in any format that Netwright reads.")
    population: list[FileStorage] = Field([], description="Points or polygons of people; needs `within`.")


class Replace(Parameters):
    replace: bool = Field(False, description="Replace a network of this name, keeping its plans and pins.")


class Add(Parameters):
    add: bool = Field(False, description="Add to the stored demands, rather than replace them.")


@api.post("/inspect", responses={200: documents.Report})
def inspect(form: Upload) -> Any:
    """What an upload would read. Nothing is stored"""
    return _read(form)[1]


@api.put("/networks/<name>", responses={201: documents.Report})
def import_network(path: ByName, query: Replace, form: Upload) -> tuple[dict[str, Any], int]:
    """Store a network, all or nothing"""
    report, document = _read(form)
    warnings = catalogue.import_network(database(), path.name, report.network, replace=query.replace)
    return document | with_parts(document["warnings"] + warnings) | {"name": path.name}, 201


@api.post("/networks/<name>/data", responses={200: documents.Warnings})
def upload_data(path: ByName, query: Add, form: Data) -> dict[str, Any]:
    """Give a stored network other demands, or attributes for its nodes"""
    if not form.nodes and not form.demands:
        raise InputError('Send a file as "demands" or "nodes", in a multipart form.')
    with _scratch() as folder:
        options = _options(form, folder) | {"replace": not query.add}
        warnings = edits.revise(database(), path.name, lambda network: formats.read_into(network, **options))
        return with_parts(_hide_in_parts(folder, warning) for warning in warnings)


def _read(form: Upload) -> tuple[formats.Report, dict[str, Any]]:
    if not form.files and not form.nodes:
        raise InputError('Send the network as "files", in a multipart form.')
    with _scratch() as folder:
        files = _save(form.files, folder / "files")
        in_folder_format = len(files) > 1 and any(file.name in ("links.csv", "link.csv") for file in files)
        report = formats.read_report(
            *([folder / "files"] if in_folder_format else files),
            **_options(form, folder),
            population=_source(form.population, folder / "population"),
        )
        document = report.to_dict()
        warnings = with_parts(_hide_in_parts(folder, warning) for warning in document["warnings"])
        return report, json.loads(_hide(folder, json.dumps(document))) | warnings


def _options(form: Data, folder: Path) -> dict[str, Any]:
    sources = {
        "nodes": _source(form.nodes, folder / "nodes"),
        "demands": _source(form.demands, folder / "demands"),
    }
    return form.options.model_dump() | sources


def _source(uploads: list[FileStorage], folder: Path) -> Path | None:
    """The file, or the folder of several: matrices, or the parts of a shapefile."""
    paths = _save(uploads, folder)
    return folder if len(paths) > 1 else paths[0] if paths else None


def _save(uploads: list[FileStorage], folder: Path) -> list[Path]:
    """Under their own names, which messages quote and matrices go by, without any folders in them."""
    folder.mkdir()
    paths = []
    for upload in uploads:
        name = (upload.filename or "").replace("\\", "/").rpartition("/")[2]
        name = "".join(filter(str.isprintable, name)).encode()[-200:].decode(errors="ignore").lstrip(".")
        if os.name == "nt":  # Windows forbids these signs, and would take C:x for a file on another drive.
            name = re.sub(r'[<>:"|?*]', "_", name)
        path = folder / (name or "upload")
        if path in paths:
            raise InputError(f'Two files are called "{path.name}"; rename one.')
        upload.save(path)
        paths.append(path)
    return paths


@contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="netwright-upload-") as name:
        try:
            yield Path(name)
        except InputError as error:
            raise type(error)(*(_hide_in_parts(Path(name), fault) for fault in error.faults)) from None


def _hide_in_parts(folder: Path, message: str) -> str:
    return Message(**json.loads(_hide(folder, json.dumps(parts_of(message)))))


def _hide(folder: Path, text: str) -> str:
    """The user knows a file by its name, not by where the server put it. The text is JSON."""
    for part in ("files", "nodes", "demands", "population"):
        for path, shown in ((f"{folder / part}{os.sep}", ""), (str(folder / part), part)):
            text = text.replace(json.dumps(path)[1:-1], shown)
    return text
