"""Finding a Python and a Chromium, and what keeps the code fit for systems that the tests do not run on."""

import ast
import platform
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

from tools import chromium

ROOT = Path(__file__).resolve().parents[1]
LINUX = "Linux x86_64 64 glibc ensurepip"


@pytest.fixture
def programs(tmp_path):
    """The only folder on PATH. It has no Python yet."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for name in ("sh", "dirname", "grep", "rm"):
        (folder / name).symlink_to(shutil.which(name))
    return folder


def pretend(program, output):
    program.parent.mkdir(parents=True, exist_ok=True)
    program.write_text(f"#!/bin/sh\necho {output}\n")
    program.chmod(0o755)


@pytest.fixture
def script(programs, tmp_path):
    def run(name, folder=tmp_path, **variables):
        environment = {"PATH": str(programs), "HOME": str(tmp_path), **variables}
        command = [programs / "sh", ROOT / "tools" / name]
        return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True)

    return run


def test_the_finder_takes_the_versions_that_the_package_promises(programs, script):
    promised = SpecifierSet(
        tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    )
    for version in ("2.7", *(f"3.{minor}" for minor in range(8, 17))):
        pretend(programs / "python3", f"cpython {version} {LINUX}")
        assert (script("find_python.sh").returncode == 0) == (version in promised), version


def test_the_finder_passes_over_an_old_python_and_a_broken_one(programs, script, tmp_path):
    pretend(programs / "python3", f"cpython 3.9 {LINUX}")
    pretend(programs / "python3.13", "pyenv: command not found; exit 127")
    pretend(of_pyenv := tmp_path / ".pyenv/versions/3.12.4/bin/python", f"cpython 3.12 {LINUX}")
    assert script("find_python.sh").stdout == f"{of_pyenv}\n"
    pretend(programs / "python3.11", "cpython 3.11 Darwin x86_64 64 other ensurepip")
    assert script("find_python.sh").stdout == "python3.11\n"


@pytest.mark.parametrize(
    ("description", "reason"),
    [
        (f"cpython 3.15 {LINUX}", "python3 is Python 3.15."),
        (f"cpython 3.13t {LINUX}", "free-threaded"),
        (f"pypy 3.11 {LINUX}", "not CPython"),
        ("cpython 3.14 Darwin x86_64 64 other ensurepip", "Intel Mac"),
        ("cpython 3.12 Linux x86_64 64 other ensurepip", "Alpine"),
        ("cpython 3.12 Linux armv7l 32 glibc ensurepip", "Linux on armv7l (32-bit)"),
        ("cpython 3.12 Windows AMD64 64 other ensurepip", "pip install"),
        ("cpython 3.12 Linux aarch64 64 glibc bare", "apt install python3.12-venv"),
    ],
)
def test_without_a_suitable_python_the_reason_is_given_and_nothing_is_made(
    programs, script, tmp_path, description, reason
):
    pretend(programs / "python3", description)
    done = script("make_venv.sh")
    assert (done.returncode, reason in done.stderr, "3.11 to 3.14" in done.stderr) == (1, True, True)
    assert not (tmp_path / ".venv").exists()


def test_a_sound_venv_is_kept_and_any_other_is_made_anew(programs, script, tmp_path):
    # The real Python, except that it spares the seconds that installing pip would take.
    stand_in = "import os, venv; venv.create('.venv', symlinks=True); "
    stand_in += "open('.venv/lib/python%d.%d/site-packages/pip.py' % os.sys.version_info[:2], 'w')"
    python = programs / "python3"
    python.write_text(
        f'#!/bin/sh\ncase "$*" in *_base_executable*) echo "$0" ;;\n'
        f'-m*) "{sys.executable}" -c "{stand_in}" ;;\n*) "{sys.executable}" "$@" ;; esac\n'
    )
    python.chmod(0o755)
    here = tmp_path / "a checkout"

    def made(**variables):
        done = script("make_venv.sh", here, **variables)
        assert done.returncode == 0, done.stderr
        return "Making .venv" in done.stdout

    pretend(here / ".venv/bin/python", f"cpython 3.9 {LINUX}")
    assert (made(), made(), made(PYTHON=sys.executable)) == (True, False, False)
    assert "nowhere was not found" in script("make_venv.sh", here, PYTHON="nowhere").stderr
    here = here.rename(tmp_path / "moved")
    assert (made(), made()) == (True, False)
    (here / ".venv/bin/python").unlink()
    (here / ".venv/bin/python").symlink_to("uninstalled")
    assert made()


def test_where_the_packaged_chromium_cannot_run_an_installed_one_serves(programs, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    monkeypatch.setattr(chromium, "INSTALLED", [name for name in chromium.INSTALLED if "/" not in name])
    monkeypatch.setenv("PATH", str(programs))
    monkeypatch.delenv("NETWRIGHT_CHROMIUM", raising=False)
    with pytest.raises(chromium.Unavailable, match=r"only on Linux for x86-64\.\nInstall Chromium"):
        chromium.find()
    pretend(programs / "google-chrome", "")
    assert chromium.find().program == str(programs / "google-chrome")
    monkeypatch.setenv("NETWRIGHT_CHROMIUM", "mine")
    with pytest.raises(chromium.Unavailable, match='NETWRIGHT_CHROMIUM is "mine"'):
        chromium.find()
    pretend(programs / "mine", "")
    assert chromium.find().program == str(programs / "mine")


def lacks_encoding(call):
    name, keywords = ast.unparse(call.func).rpartition(".")[2], {item.arg for item in call.keywords}
    modes = {item.value for item in call.args if isinstance(item, ast.Constant)}
    as_text = (
        name in ("read_text", "write_text")
        or (name in ("open", "fdopen") and modes & {"r", "w", "a", "x"})
        or "text=True" in map(ast.unparse, call.keywords)
    )
    return bool(as_text) and "encoding" not in keywords


def test_text_is_never_read_or_written_in_the_systems_own_encoding():
    """On Windows that is not UTF-8."""
    assert lacks_encoding(ast.parse("path.open('w')", mode="eval").body)
    assert [
        f"{file.relative_to(ROOT)}:{node.lineno}"
        for folder in ("backend", "solvers")
        for file in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_bytes()))
        if isinstance(node, ast.Call) and lacks_encoding(node)
    ] == []
