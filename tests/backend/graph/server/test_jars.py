"""These fetch one small jar from Maven Central."""

import shutil

import pytest

from netwright.graph.server import jars
from netwright_solvers.core.errors import NetwrightError

SMALL = next(jar for jar in jars.pinned() if jar.artifact == "reactive-streams")


@pytest.mark.parametrize("route", ["mvn", "jgo"])
def test_broken_download_is_repaired(route, tmp_path, monkeypatch, capsys):
    if route == "jgo":
        monkeypatch.setenv("PATH", "")
    elif not shutil.which("mvn"):
        pytest.skip("Maven is not installed")
    (tmp_path / SMALL.file_name).write_bytes(b"PK half a jar")
    (tmp_path / "stray.jar").touch()
    (tmp_path / "incoming").mkdir()
    (tmp_path / "incoming" / SMALL.file_name).write_bytes(b"PK")

    jars.fill(tmp_path, [SMALL])

    assert {file.name: jars.checksum(file) for file in tmp_path.rglob("*.jar")} == {
        SMALL.file_name: SMALL.sha256
    }
    printed = capsys.readouterr()
    assert (printed.out, "1/1" in printed.err) == ("", True)
    jars.fill(tmp_path, [SMALL])
    assert capsys.readouterr().err == ""


def test_jar_with_the_wrong_checksum_is_never_kept(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(NetwrightError, match=f"checksum is wrong for {SMALL.coordinates}"):
        jars.fill(tmp_path, [SMALL._replace(sha256="0" * 64)])
    assert not list(tmp_path.rglob("*.jar"))
