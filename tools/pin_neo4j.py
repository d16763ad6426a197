"""Rewrite the list of Neo4j's jars and their checksums. Needs Maven.

python tools/pin_neo4j.py 5.26.30
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from netwright.graph.server.download import DEPENDENCY_PLUGIN, Jar, project_file
from netwright.graph.server.jars import JAR_LIST, checksum

LISTED = re.compile(r"\s*([^:\s]+):([^:]+):jar:(?:([^:]+):)?([^:]+):(?:compile|runtime):(.+?\.jar)")


def resolve(version: str) -> list[Jar]:
    neo4j = f"<groupId>org.neo4j</groupId><artifactId>neo4j</artifactId><version>{version}</version>"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "pom.xml").write_text(
            project_file(f"<dependencies><dependency>{neo4j}</dependency></dependencies>")
        )
        options = ["-DincludeScope=runtime", "-DoutputAbsoluteArtifactFilename", "-DoutputFile=jars"]
        goal = f"{DEPENDENCY_PLUGIN}:list"
        subprocess.run(["mvn", "-B", "-q", "--strict-checksums", goal, *options], cwd=folder, check=True)
        lines = Path(folder, "jars").read_text().splitlines()
    rows = [match.groups("") for line in lines if (match := LISTED.match(line))]
    return sorted(
        Jar(group, artifact, release, classifier, checksum(Path(file)))
        for group, artifact, classifier, release, file in rows
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    jars = resolve(sys.argv[1])
    JAR_LIST.write_text("".join(f"{jar.sha256}  {jar.coordinates}\n" for jar in jars))
    print(f"{len(jars)} jars in {JAR_LIST}")
