"""What a run folder remembers of its jobs, so that others can find and remove them."""

import json
import os
import re
import shutil
import stat
import uuid
from collections.abc import Mapping
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from hppflow.cluster.slurm import SlurmError, cancel_named
from hppflow.core.errors import InputError
from hppflow.core.files import write_text

FOLDER = "cluster"


@dataclass(frozen=True)
class Launch:
    """One `submit`, or one start in the foreground, and the names of its jobs and files.

    Each has a token of its own, so that a late sweeper never hits the jobs of the next.
    """

    folder: Path
    token: str = field(default_factory=lambda: uuid.uuid4().hex[:10])

    def job_name(self, role: str) -> str:
        return f"hppflow-{role}-{self.token}"

    @property
    def keys(self) -> Path:
        return self.folder / f"keys-{self.token}"

    @property
    def driver_log(self) -> Path:
        return self.folder / "driver.log"

    @property
    def driver_output(self) -> Path:
        return self.folder / "driver.out"

    def worker_log(self, job_id: str) -> Path:
        return self.folder / f"worker-{job_id}.log"

    def note(self, name: str, value: Mapping[str, Any]) -> None:
        """Store a note that `read_note` finds."""
        text = json.dumps({"token": self.token, **value}, indent=1)
        write_text(self.folder / f"{name}.json", text + "\n")

    def note_workers(self, connected: int, wanted: int, jobs_queued: bool) -> None:
        """Store what `status` shows of the workers, and whether their jobs need sweeping."""
        self.note("workers", {"connected": connected, "wanted": wanted, "jobs_queued": jobs_queued})

    def write_keys(self, files: Mapping[str, str]) -> None:
        """Put key files where this user alone can read them."""
        try:
            self.keys.mkdir(mode=0o700, parents=True)
            if self.keys.stat().st_mode & (stat.S_IRWXG | stat.S_IRWXO):
                cure = "Put the run on a file system that keeps permissions."
                raise InputError("this folder for keys cannot be made private", cure, self.keys)
            for name, text in files.items():
                (self.keys / name).touch(mode=0o600)
                (self.keys / name).write_text(text, encoding="ascii")
        except OSError as error:
            cure = "Free some space, or choose another place."
            raise InputError(f"cannot be written ({error.strerror})", cure, self.keys) from None

    def sweep(self) -> None:
        """Remove the keys and the worker jobs. A job that escapes ends when it finds no driver."""
        shutil.rmtree(self.keys, ignore_errors=True)
        with suppress(SlurmError):
            cancel_named(self.job_name("worker"))


SUBMITTED: ContextVar[Launch | None] = ContextVar("submitted", default=None)
"""Set while this process is the driver that `submit` queued."""


def read_note(folder: Path, name: str) -> tuple[Launch | None, dict[str, Any]]:
    """A note and the launch that left it. One that is missing or damaged counts as none."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        note = json.loads((folder / f"{name}.json").read_bytes())
        if re.fullmatch("[0-9a-f]+", note["token"]):
            return Launch(folder, note["token"]), note
    return None, {}


def sweep_earlier(folder: Path) -> None:
    """Remove what the last driver left, if it was killed before it could."""
    launch, note = read_note(folder, "workers")
    if launch and note.get("jobs_queued"):
        launch.sweep()
        launch.note_workers(0, 0, jobs_queued=False)


def last_line(log: IO[bytes]) -> str:
    """The last line of an open log that is not blank."""
    log.seek(max(0, log.seek(0, os.SEEK_END) - 2000))
    lines = log.read().decode(errors="replace").strip().splitlines()
    return lines[-1].strip() if lines else ""


def last_words(log: Path) -> str:
    """The last line of a log, and nothing if it cannot be read."""
    try:
        with log.open("rb") as handle:
            return last_line(handle)
    except OSError:
        return ""
