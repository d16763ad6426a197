"""Paths to bytes: folders, archives and their limits. Nothing is unpacked onto the disk."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from netwright.formats import limits
from netwright_solvers.core.errors import InputError, NotFoundError, suggestion
from netwright_solvers.core.tables import Kind

STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9]1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
SHAPEFILE = b"\0\0\x27\x0a"
COMPANION = re.compile(r"(?i)(.+?)\.(shx|dbf|prj|cpg|sbn|sbx|qix|qpj|qmd|fix|shp\.xml)")
"""A file that belongs to the shapefile of the same name."""
WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@dataclass(frozen=True)
class File:
    name: str
    data: bytes = field(repr=False)
    kind: Kind | None = None
    """What the user, or the folder format, says that it holds."""
    companions: dict[str, bytes] = field(default_factory=dict, repr=False)
    """A shapefile's other files, by suffix."""

    @property
    def base(self) -> str:
        """Its own name in lower case, without folders or the suffix of its compression."""
        return re.sub(r"\.(gz|bz2|xz)$", "", PurePosixPath(self.name).name.lower())

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).name[: len(PurePosixPath(self.base).stem)]


def load(path: Path, wanted: Callable[[list[str]], list[str]]) -> list[File]:
    """The file, or those files of a folder or an archive that `wanted` picks by name."""
    try:
        if not path.exists():
            near = sorted(item.name for item in path.parent.iterdir()) if path.parent.is_dir() else []
            raise NotFoundError(f'There is no file or folder "{path}". {suggestion(path.name, near)}'.strip())
        if not path.is_dir():
            beside = (
                [item for item in path.parent.iterdir() if shapefile_of(item.name) == path.name.lower()]
                if path.suffix.lower() == ".shp"
                else []
            )
            return _with_companions(
                [*_unpack(_read(path), wanted), *map(_read, filter(Path.is_file, beside))]
            )
        names = wanted(sorted(item.name for item in path.iterdir() if item.is_file() and _shown(item.name)))
        _check_files(str(path), len(names))
        return _with_companions([file for name in names for file in _unpack(_read(path / name), wanted)])
    except (OSError, ValueError) as error:
        raise InputError(f'Cannot read "{path}": {getattr(error, "strerror", None) or error}.') from None


def shapefile_of(name: str) -> str | None:
    """The name, in lower case, of the shapefile that a file of this name would belong to."""
    return f"{match[1].lower()}.shp" if (match := COMPANION.fullmatch(name)) else None


def _with_companions(files: list[File]) -> list[File]:
    shapefiles = {file.name.lower(): file for file in files if file.base.endswith(".shp")}
    for file in files:
        if owner := shapefiles.get(shapefile_of(file.name) or ""):
            owner.companions[file.base.rpartition(".")[2]] = file.data
    return [file for file in files if shapefile_of(file.name) not in shapefiles]


def _read(path: Path) -> File:
    if path.stat().st_size <= limits.MOST_BYTES:
        with path.open("rb") as stream:
            if len(data := _at_most(stream, limits.MOST_BYTES)) <= limits.MOST_BYTES:
                return File(path.name, data)
    raise InputError(f"{path.name} is past the limit of {limits.MOST_BYTES >> 20:,} MB a file. Split it.")


def _at_most(stream: Any, size: int) -> bytes:
    """Stop soon after `size` bytes."""
    gathered = io.BytesIO()
    while gathered.tell() <= size and (chunk := stream.read(2**20)):
        gathered.write(chunk)
    return gathered.getvalue()


def _shown(name: str) -> bool:
    return not any(part.startswith((".", "__MACOSX", "~$")) for part in PurePosixPath(name).parts)


def _check_files(name: str, number: int) -> None:
    if number > limits.MOST_FILES:
        raise InputError(f"{name} holds {number:,} files; the limit is {limits.MOST_FILES:,}.")


def _unpack(outer: File, wanted: Callable[[list[str]], list[str]]) -> list[File]:
    allowed = limits.most_unpacked(len(outer.data))
    left = allowed

    def take(stream: Any) -> bytes:
        nonlocal left
        with stream:
            data = _at_most(stream, left)
        left -= len(data)
        if left < 0:
            raise InputError(
                f"{outer.name} unpacks to more than {allowed >> 20:,} MB, the limit for an archive of its "
                "size. If you trust it, unpack it yourself."
            )
        return data

    def contents(file: File, depth: int) -> list[File]:
        opener = next((opener for magic, opener in STREAMS.items() if re.match(magic, file.data)), None)
        if not opener and not file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return [file]
        if depth == limits.MOST_ARCHIVE_DEPTH:
            raise InputError(f"{outer.name} has archives nested more than {depth} deep. Unpack it first.")
        if opener:
            return contents(File(file.name, take(opener(io.BytesIO(file.data)))), depth + 1)
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            names = archive.namelist()
            _check_files(file.name, len(names))
            if WORKBOOK_PARTS & set(names):
                for member in archive.infolist():
                    take(archive.open(member))
                return [file]
            picked = wanted(sorted(name for name in names if _shown(name) and not name.endswith("/")))
            members = [File(f"{file.name}/{name}", take(archive.open(name))) for name in picked]
        return [inner for member in members for inner in contents(member, depth + 1)]

    try:
        return contents(outer, 0)
    except DAMAGE as error:
        raise InputError(
            f"{outer.name} cannot be unpacked ({error}). Is it whole, with no password?"
        ) from None
