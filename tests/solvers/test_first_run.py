"""Solving where nothing is compiled yet. The real processes use the problems with the fewest kernels."""

import subprocess
import sys
import threading
import time

import pytest

import netwright
from netwright.examples import examples
from netwright_solvers.engines import kernel_cache
from netwright_solvers.runtime import compiling, stand_in
from netwright_solvers.runtime.findings import UNCOMPILED
from tests.support import case_of, search_on

EVERY_ENTRY_POINT = """
import importlib, pkgutil
from netwright_solvers import problems
from netwright_solvers.core.registry import NAMES
from netwright_solvers.runtime.compiling import ENTRIES, import_methods
for name in NAMES:
    import_methods(name)
reached = len(ENTRIES)
for module in pkgutil.walk_packages(problems.__path__, f"{problems.__name__}."):
    importlib.import_module(module.name)
assert reached and not ENTRIES[reached:], ENTRIES[reached:]
"""


@pytest.fixture
def _nothing_compiled(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))


def notices(problem="reach", example="growers", time_limit=0.001, **settings):
    plan = netwright.solve(problem, netwright.read(f"example:{example}"), time_limit=time_limit, **settings)
    assert plan.found
    return [warning for warning in plan.warnings if warning.startswith(UNCOMPILED)]


def compile_reach():
    command = [sys.executable, "-m", "netwright", "compile", "reach"]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.name)
def test_the_model_stands_in_with_a_plan_for_every_example(example):
    case = case_of(example.problem, netwright.read(example.folder))
    search, ended = search_on(case), threading.Event()
    (compilation := threading.Thread(target=ended.wait)).start()

    def stop_at_the_first_plan(topic, _):
        search.abandoned |= topic == "plan"

    search._send = stop_at_the_first_plan
    try:
        stand_in.solve(lambda _: pytest.fail("The kernels are not there."), compilation, search)
    finally:
        ended.set()
    assert case.replay(search.decisions, "model").objective == pytest.approx(search.best)


@pytest.mark.usefixtures("_nothing_compiled")
def test_a_short_solve_has_a_plan_and_its_compiler_goes_on_without_it():
    [warning] = notices()
    assert "the whole solve" in warning
    while not list(kernel_cache.folder().glob("step-*.nbc")) or compiling.under_way("reach"):
        time.sleep(0.1)
    assert compile_reach().stdout.startswith("Already compiled")
    assert not notices()


def test_where_nothing_can_be_written_the_solve_compiles_for_itself(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setenv("TMPDIR", str(tmp_path / "file"))
    [warning] = notices("tree", "campus", 300, method="local-search")
    assert "the first" in warning
    assert "set NETWRIGHT_CACHE" in warning
    refused = compile_reach()
    assert refused.returncode == 1
    assert "Set NETWRIGHT_CACHE" in refused.stderr


@pytest.mark.usefixtures("_nothing_compiled")
def test_the_command_compiles_all_that_a_solve_needs():
    assert compile_reach().stdout.startswith("Compiled")
    files = set(kernel_cache.folder().glob("*.nbc"))
    assert not notices()
    assert set(kernel_cache.folder().glob("*.nbc")) == files


def test_no_kernel_hides_in_a_module_that_is_imported_late():
    subprocess.run([sys.executable, "-c", EVERY_ENTRY_POINT], check=True)
