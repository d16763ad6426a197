"""Compiled code that is kept on disk must not outlive what it was compiled from."""

import os
import subprocess
import sys

HEAD = "from netwright_solvers.engines.kernels import entry_point, kernel\n"
OUTER = f"""{HEAD}from engine.inner import twice
from shapes import Pair
@entry_point
def total(pair: Pair): return twice(10 * pair.a + pair.b)
"""
SCRIPT = "import outer, shapes; print(outer.total(shapes.Pair(1, 2)), len(outer.total.stats.cache_hits))"


def answer(folder, cache, *, factor=2, fields="ab"):
    """The result, and whether it came from the cache."""
    (folder / "engine").mkdir(exist_ok=True)
    (folder / "outer.py").write_text(OUTER)
    (folder / "shapes.py").write_text(
        f"import typing\nPair = typing.NamedTuple('Pair', {[(field, 'int') for field in fields]})"
    )
    (folder / "engine" / "inner.py").write_text(
        f"{HEAD}FACTOR = {factor}\n@kernel\ndef scale(x): return FACTOR * x\n"
        "@kernel\ndef twice(x): return scale(scale(x))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    printed = subprocess.check_output([sys.executable, "-B", "-c", SCRIPT], cwd=folder, env=environment)
    return tuple(map(int, printed.split()))


def test_a_change_to_a_shared_engine_or_to_an_arguments_class_is_noticed(tmp_path):
    changes = [{}, {}, {"factor": 3}, {"factor": 3, "fields": "ba"}]
    answers = [answer(tmp_path, tmp_path / "cache", **change) for change in changes]
    assert answers == [(48, 0), (48, 1), (108, 0), (189, 0)]


def test_kernels_run_where_nothing_can_be_kept(tmp_path):
    (tmp_path / "file").touch()
    assert answer(tmp_path, tmp_path / "file") == (48, 0)
