"""Run a command of ours or a peer's script, and measure it with the processes that it starts."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

ROOT = Path(__file__).parent.parent
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
WORKERS = 2
_WATCH_S = 0.1


class BenchmarkError(Exception):
    """A measurement cannot be made or used. The message says what to do."""


@dataclass(frozen=True)
class Measured:
    stdout: str
    cpu_s: float
    wall_s: float
    peak_mb: float
    """Of the largest single process."""
    driver_mb: float

    @property
    def answer(self) -> dict[str, Any]:
        """What the command printed with `--json`."""
        return json.loads(self.stdout)

    def figures(self) -> dict[str, float]:
        return {name: value for name, value in vars(self).items() if name != "stdout"}


def run_measured(command: Sequence[str], **env: str) -> Measured:
    """Workers need not be the command's own children when they end, so each is watched."""
    cpu_s: dict[int, float] = {}
    peak_mb: dict[int, float] = {}
    started_s, waited_for_s = time.perf_counter(), sum(os.times()[2:4])
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        streams = {"stdout": out, "stderr": errors, "stdin": subprocess.DEVNULL}
        with psutil.Popen(command, env=os.environ | env, **streams) as driver:
            while driver.poll() is None:
                with suppress(psutil.Error):
                    for process in (driver, *driver.children(recursive=True)):
                        cpu_s[process.pid] = sum(process.cpu_times()[:2])
                        peak_mb[process.pid] = max(peak_mb.get(process.pid, 0), _peak_mb(process))
                time.sleep(_WATCH_S)
        wall_s = time.perf_counter() - started_s
        out.seek(0), errors.seek(0)
        if driver.returncode:
            raise BenchmarkError(f"{' '.join(command)} failed:\n{errors.read()[-3000:]}")
        # Watching misses a process's last moment, and the system's count a process left behind.
        total_s = max(sum(cpu_s.values()), sum(os.times()[2:4]) - waited_for_s)
        return Measured(out.read(), total_s, wall_s, max(peak_mb.values()), peak_mb[driver.pid])


def _peak_mb(process: psutil.Process) -> float:
    """Linux keeps the peak itself. Elsewhere it is the most that was seen."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text()):
            return int(found[1]) * 1024 / 1e6
    return process.memory_info().rss / 1e6


def run_hppflow(*words: object, changes: dict[str, Any] | None = None, **env: str) -> Measured:
    """The real command, with a `--set` for each change."""
    sets = [f"--set={key}={json.dumps(value)}" for key, value in (changes or {}).items()]
    return run_measured([sys.executable, "-m", "hppflow", *map(str, words), *sets], **env)


def run_job(command: str, file: object, out: Path, *flags: str, **changes: Any) -> Measured:
    """A command that fans out and writes a run folder."""
    if out.exists():
        raise BenchmarkError(f"{out} exists, and a resumed run would measure nothing")
    words = command, file, f"--out={out}", f"--workers={WORKERS}", "--json", *flags
    return run_hppflow(*words, changes=changes)


def run_peer(python: str, script: str, orders: dict[str, Any]) -> dict[str, Any]:
    """A script of `peers/` takes one JSON object, and prints one as its last line."""
    command = [python, "-E", str(ROOT / "benchmarks" / "peers" / script), json.dumps(orders)]
    path = os.pathsep.join([str(Path(python).parent), *os.get_exec_path()])  # for its solver
    env = os.environ | ONE_THREAD | {"PATH": path}
    with tempfile.TemporaryDirectory() as scratch:  # both peers leave files where they run
        done = subprocess.run(command, env=env, cwd=scratch, capture_output=True, text=True)
    if done.returncode:
        raise BenchmarkError(f"{script} failed under {python}:\n{done.stderr[-3000:]}")
    return json.loads(done.stdout.splitlines()[-1])


def peer_version(python: str, package: str) -> str:
    code = f"from importlib.metadata import version; print(version({package!r}))"
    try:
        return subprocess.check_output(
            [python, "-E", "-c", code], text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        cure = f"Run `make bench`, or name one with --{package.lower()}."
        raise BenchmarkError(f"{python} is not a Python that has {package}. {cure}") from None
