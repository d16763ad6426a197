"""Neo4j's jars: the pinned list, and the verified copy in the user's cache."""

import hashlib
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Thread

from filelock import FileLock

from netwright import settings
from netwright.graph.server.download import DownloadError, Jar, download
from netwright_solvers.core.errors import NetwrightError, listing

JAR_LIST = Path(__file__).with_name("jars.sha256")
ATTEMPTS = 2


def pinned() -> list[Jar]:
    jars = []
    for line in JAR_LIST.read_text(encoding="utf-8").splitlines():
        sha256, coordinates = line.split()
        group, artifact, version, *classifier = coordinates.split(":")
        jars.append(Jar(group, artifact, version, "".join(classifier), sha256))
    return jars


def neo4j_version() -> str:
    return next(jar.version for jar in pinned() if (jar.group, jar.artifact) == ("org.neo4j", "neo4j"))


def checksum(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def install() -> Path:
    """The folder that holds Neo4j's jars and no others, each of them just verified."""
    folder = settings.cache() / f"neo4j-{neo4j_version()}-{checksum(JAR_LIST)[:8]}"
    fill(folder, pinned())
    return folder


def fill(folder: Path, jars: list[Jar]) -> None:
    """Fetch the jars that are missing from `folder` or damaged, and remove those that do not belong."""
    folder.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        wanted = {jar.file_name: jar.sha256 for jar in jars}
        for file in folder.glob("*.jar"):
            if wanted.get(file.name) != checksum(file):
                file.unlink()
        for attempts_left in reversed(range(ATTEMPTS)):
            try:
                _fetch(_missing(folder, jars), folder)
                return
            except DownloadError as error:
                if not attempts_left:
                    raise NetwrightError(
                        f"Neo4j could not be fetched from Maven Central. {error}\n"
                        "Check the connection and run the command again (what has arrived is kept), "
                        "or set NEO4J_URI to a server of your own."
                    ) from error


def _missing(folder: Path, jars: list[Jar]) -> list[Jar]:
    return [jar for jar in jars if not (folder / jar.file_name).exists()]


def _fetch(jars: list[Jar], folder: Path) -> None:
    if not jars:
        return
    incoming = folder / "incoming"
    shutil.rmtree(incoming, ignore_errors=True)
    incoming.mkdir(exist_ok=True)
    wanted = {jar.file_name: jar.sha256 for jar in jars}
    try:
        with _progress_bar(incoming, set(wanted)):
            download(jars, incoming)
    finally:
        for file in list(incoming.rglob("*.jar")):
            if file.name in wanted and wanted[file.name] == checksum(file):
                file.replace(folder / file.name)
        shutil.rmtree(incoming, ignore_errors=True)
    if damaged := _missing(folder, jars):
        raise DownloadError(f"The checksum is wrong for {listing(jar.coordinates for jar in damaged)}.")


@contextmanager
def _progress_bar(incoming: Path, names: set[str]) -> Iterator[None]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    console.print("Fetching Neo4j Community (GPL-3) from Maven Central. It is kept for next time.")
    columns = BarColumn(), MofNCompleteColumn(), "jars", TimeElapsedColumn()
    bar = Progress(*columns, console=console, redirect_stdout=False)
    task = bar.add_task("", total=len(names))
    ended = Event()

    def count_arrivals() -> None:
        last = False
        while not last:
            last = ended.wait(0.5)
            bar.update(task, completed=len(names & {file.name for file in incoming.rglob("*.jar")}))

    counter = Thread(target=count_arrivals, daemon=True)
    with bar:
        counter.start()
        try:
            yield
        finally:
            ended.set()
            counter.join()
