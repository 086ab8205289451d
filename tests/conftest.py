import gc
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from tests.workers import spare_lone_workers, work_in_this_process

spare_lone_workers()
gc.set_threshold(100_000)  # as the command does: the libraries' objects never die


def pytest_collection_finish():
    """The libraries are loaded now. Idle BLAS threads would spin on the other tests' core."""
    gc.freeze()
    threadpool_limits(1)


@pytest.fixture(scope="session")
def shared():
    """The folder that holds `data/` and `reference/`, which are not part of the project."""
    folder = os.environ.get("HPPFLOW_TEST_FILES")
    if not folder:
        pytest.skip("HPPFLOW_TEST_FILES does not name the folder of real and reference files")
    return Path(folder)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    @property
    def refusal(self):
        """The message of a command that refused its input as it should."""
        assert self.code == 2, self.out + self.err
        assert "Traceback" not in self.err
        assert not self.out
        return self.err


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run a command in this process, which spares its imports."""
    from hppflow.cli.app import main

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["hppflow", *map(str, args)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return Finished(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(scope="session")
def command():
    """Run a command in a process of its own, as a user does."""

    def run(*args, timeout=300, **options):
        argv = [sys.executable, "-m", "hppflow", *map(str, args)]
        done = subprocess.run(argv, capture_output=True, text=True, timeout=timeout, **options)
        return Finished(done.returncode, done.stdout, done.stderr)

    return run


@pytest.fixture
def in_process(monkeypatch):
    """Commands start no Dask workers."""
    work_in_this_process(monkeypatch)


@pytest.fixture(scope="session")
def answers_to(tmp_path_factory):
    """Follow the text of a page, once in a session, and give the answers of its commands."""
    from tests.manual.pages import steps_in
    from tests.manual.reader import follow

    return cache(lambda text: follow(steps_in(text), tmp_path_factory.mktemp("page")))
