"""Each part's raw measurements, kept with the run, the machine and the code that they are from."""

import datetime
import hashlib
import json
import os
import platform
import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

import hppflow
from benchmarks.measure import ROOT, BenchmarkError
from hppflow.core.files import write_text

LIBRARIES = ("numpy", "numba", "scipy", "highspy", "smt", "distributed")


@dataclass(frozen=True)
class Run:
    started: str
    code: str
    """A digest of the package and of the benchmarks."""
    machine: str
    versions: dict[str, str]
    quick: bool

    def like(self, other: "Run") -> bool:
        """Whether times of the two can stand in one table at all."""
        names = "machine", "versions", "quick"
        return all(getattr(self, name) == getattr(other, name) for name in names)


@dataclass(frozen=True)
class Record:
    run: Run
    wall_s: float
    load: float
    """The machine's load average at the part's end."""
    figures: dict[str, Any]


def new_run(peers: dict[str, str], quick: bool) -> Run:
    started = datetime.datetime.now(datetime.UTC).strftime("%Y-%m-%d %H:%M:%S")
    versions = {"hppflow": hppflow.__version__, **peers, "Python": platform.python_version()}
    versions |= {name: version(name) for name in LIBRARIES}
    return Run(started, _code_digest(), _machine(), versions, quick)


def _code_digest() -> str:
    digest = hashlib.sha256()
    for folder in (Path(hppflow.__file__).parent, ROOT / "benchmarks"):
        for file in sorted([*folder.rglob("*.py"), *folder.rglob("*.yaml")]):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


def _machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError):
        if found := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = found[1]
    memory_gb = psutil.virtual_memory().total / 2**30
    return (
        f"{os.cpu_count()} cores of {processor} with {memory_gb:.0f} GB, under {platform.system()}"
    )


def save(folder: Path, part: str, record: Record) -> None:
    write_text(folder / f"{part}.json", json.dumps(asdict(record), indent=1, allow_nan=False))


def load(folder: Path, parts: Collection[str]) -> dict[str, Record]:
    """The records of those of the parts that have one."""
    records = {}
    for part in parts:
        if (file := folder / f"{part}.json").exists():
            try:
                stored = json.loads(file.read_text(encoding="utf-8"))
                records[part] = Record(**stored | {"run": Run(**stored["run"])})
            except (ValueError, TypeError, KeyError):
                raise BenchmarkError(f"{file} is not a part's record. Delete it.") from None
    return records


def what_is_left(folder: Path, parts: Collection[str], now: Run) -> tuple[Run, list[str]]:
    """The stored run and the parts that it lacks, if it stopped and nothing has changed since.

    Otherwise `now` and every part, and what was stored moves to the subfolder `earlier`.
    """
    records = load(folder, parts)
    runs = [record.run for record in records.values()]
    left = [part for part in parts if part not in records]
    if runs and left and all(run.like(now) and run.code == now.code for run in runs):
        return min(runs, key=lambda run: run.started), left
    for part in records:
        (folder / "earlier").mkdir(exist_ok=True)
        (folder / f"{part}.json").replace(folder / "earlier" / f"{part}.json")
    return now, list(parts)
