"""Compiled code that is kept on disk must not outlive what it was compiled from."""

import subprocess
import sys

HEAD = "from netwright_solvers.kernels import kernel\n"
PAIR = "from typing import NamedTuple\nclass Pair(NamedTuple):\n    a: int\n    b: int\n"


def test_an_upgrade_of_a_called_kernel_or_of_an_arguments_class_is_noticed(tmp_path):
    def answer(home, factor):
        for old in tmp_path.glob("shapes_*.py"):
            old.unlink()
        (tmp_path / f"{home}.py").write_text(PAIR)
        (tmp_path / "inner.py").write_text(f"{HEAD}@kernel\ndef scale(x): return {factor} * x")
        script = f"import outer, {home}; print(outer.total({home}.Pair(1, 2)))"
        return int(subprocess.check_output([sys.executable, "-B", "-c", script], cwd=tmp_path))

    (tmp_path / "outer.py").write_text(
        f"{HEAD}from inner import scale\n@kernel\ndef total(pair): return scale(pair.a + pair.b)"
    )
    assert [answer("shapes_a", 2), answer("shapes_a", 3), answer("shapes_b", 3)] == [6, 9, 9]
