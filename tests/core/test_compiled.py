import os
import subprocess
import sys
from pathlib import Path

from hppflow.core.compiled import _files_called
from hppflow.operation.pricing import plan_blocks

MODULE = """
from hppflow.core.compiled import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(21))
"""


def test_a_truncated_cache_costs_only_a_compilation(tmp_path):
    (tmp_path / "module.py").write_text(MODULE)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        return subprocess.check_output([sys.executable, tmp_path / "module.py"], env=env, text=True)

    assert run() == "42\n"
    cached = list((tmp_path / "cache").rglob("*.nb?"))
    assert len(cached) == 2
    for file in cached:
        file.write_bytes(file.read_bytes()[:30])
    assert run() == "42\n"


def test_the_cache_looks_at_files_that_are_called_through_others():
    files = {Path(file).name for file in _files_called(plan_blocks.py_func, set())}
    assert files == {"pricing.py", "kernel.py", "ladder.py", "sweep.py"}
