"""Two ways to get jars from Maven Central. Both leave them in `folder`, unverified."""

import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

# Later releases fetch each jar's project file and those of its parents too, one request at a time.
DEPENDENCY_PLUGIN = "org.apache.maven.plugins:maven-dependency-plugin:2.8"


class DownloadError(Exception):
    """A download stopped short."""


class Jar(NamedTuple):
    group: str
    artifact: str
    version: str
    classifier: str
    sha256: str

    @property
    def coordinates(self) -> str:
        return ":".join(filter(None, (self.group, self.artifact, self.version, self.classifier)))

    @property
    def file_name(self) -> str:
        return "-".join(filter(None, (self.artifact, self.version, self.classifier))) + ".jar"


def download(jars: list[Jar], folder: Path) -> None:
    """Maven knows the user's mirrors and proxies, so it is the first choice."""
    if maven := shutil.which("mvn"):
        _with_maven(maven, jars, folder)
    else:
        _with_jgo(jars, folder)


def project_file(body: str) -> str:
    return (
        "<project><modelVersion>4.0.0</modelVersion><groupId>netwright</groupId>"
        f"<artifactId>jars</artifactId><version>1</version><packaging>pom</packaging>{body}</project>"
    )


def _with_maven(maven: str, jars: list[Jar], folder: Path) -> None:
    items = "".join(
        f"<artifactItem><groupId>{jar.group}</groupId><artifactId>{jar.artifact}</artifactId>"
        f"<version>{jar.version}</version><classifier>{jar.classifier}</classifier></artifactItem>"
        for jar in jars
    )
    _, plugin, version = DEPENDENCY_PLUGIN.split(":")
    (folder / "pom.xml").write_text(
        project_file(
            f"<build><plugins><plugin><artifactId>{plugin}</artifactId><version>{version}</version>"
            f"<configuration><artifactItems>{items}</artifactItems></configuration>"
            "</plugin></plugins></build>"
        ),
        encoding="utf-8",
    )
    # A repository of its own, because Maven would hand over a damaged jar from the user's for ever.
    run = subprocess.run(
        [maven, "-B", "-q", "-Dmaven.repo.local=repository", f"{DEPENDENCY_PLUGIN}:copy"],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="locale",
        errors="replace",
    )
    if run.returncode:
        lines = run.stdout.strip().splitlines() or [f"exit status {run.returncode}"]
        reason = next((line for line in lines if "[ERROR]" in line), lines[0])
        raise DownloadError(f"{maven} said: {reason}\nWithout mvn on PATH, Netwright downloads by itself.")


def _with_jgo(jars: list[Jar], folder: Path) -> None:
    from jgo.maven import MavenContext

    context = MavenContext(repo_cache=folder, timeout=30)

    def fetch(jar: Jar) -> None:
        release = context.project(jar.group, jar.artifact).at_version(jar.version)
        try:
            release.artifact(jar.classifier).resolve()
        except (OSError, RuntimeError) as error:
            raise DownloadError(f"{jar.coordinates}: {error}") from error

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(fetch, jars))
