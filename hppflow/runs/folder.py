"""Run folders: created, resumed, and read by others while their driver works."""

import json
import os
import platform
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import hppflow
from hppflow.core.errors import HppflowError, InputError
from hppflow.core.files import write_text
from hppflow.core.rehearsal import end_rehearsal
from hppflow.core.stores import check_format
from hppflow.runs.lock import Lock, hold_lock, live_driver
from hppflow.runs.log import RecordLog, plain

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
DRIVER_FOLDER = "driver"
"""The lock, the state and the progress."""
CLUSTER_FOLDER = "cluster"
"""Job scripts, logs and keys. `submit` makes it before there is a run."""

_LIBRARIES = (
    *("numpy", "scipy", "pandas", "numba", "pvlib", "pyomo", "highspy", "smt", "scikit-learn"),
    *("py_wake", "zarr", "dask", "distributed", "dask-jobqueue"),
)
_PROGRESS_EVERY_S = 1.0


class Cancelled(HppflowError):
    """`hppflow cancel` asked this driver to stop."""

    run_state = "cancelled"


class RunFolder:
    """A run's files. Only the one that `open_run` yields can be written."""

    def __init__(self, path: Path, lock: Lock | None = None, resumed: bool = False) -> None:
        self.path = path
        self.resumed = resumed
        self._lock = lock
        self._log = RecordLog(path / "evaluations.jsonl")
        self._progress: dict[str, Any] = {}
        self._progress_written_s = 0.0

    @property
    def manifest(self) -> dict[str, Any]:
        """`kind`, `fingerprints`, `versions` and `created_utc`, as they were at the start."""
        return self.read_json(MANIFEST) or {}

    def records(self) -> list[dict[str, Any]]:
        """Every evaluation stored so far, oldest first."""
        return self._log.read()

    def each_record(self) -> Iterator[dict[str, Any]]:
        """The same one by one, for runs too large to hold."""
        return iter(self._log)

    def count_records(self) -> int:
        """How many evaluations are stored."""
        return self._log.count()

    def append(self, records: Sequence[Mapping[str, Any]]) -> None:
        """Store evaluations for good."""
        self._own().check()
        if records:
            self._log.append(records)

    def write_json(self, name: str, value: Any) -> None:
        """Write `name` (`.json` is added if it is missing) whole or not at all."""
        self._own().check()
        write_text(self._json_path(name), json.dumps(value, indent=1, default=plain) + "\n")

    def read_json(self, name: str) -> Any:
        """What `write_json` stored, or None."""
        path = self._json_path(name)
        try:
            return json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            cause = f"cannot be read ({error.strerror})"
            raise InputError(cause, "Check its permissions.", path) from None
        except ValueError as error:
            cure = "Restore it from a copy, or start again in a new folder."
            raise InputError(f"this file is damaged ({error})", cure, path) from None

    def note_progress(self, stage: str, best: Mapping[str, Any] | None = None) -> None:
        """Tell `status` the stage and, unless it is None, the best design so far. Cheap."""
        news = stage != self._progress.get("stage") or (best and not self._progress.get("best"))
        self._progress["stage"] = stage
        if best is not None:
            self._progress["best"] = dict(best)
        if news or time.monotonic() - self._progress_written_s >= _PROGRESS_EVERY_S:
            self._write_progress()
            self.check()

    def check(self) -> None:
        """Raise if this driver must stop: the run was cancelled or taken over."""
        self._own().check()
        if cancel_requested(self.path):
            raise Cancelled(f"{self.path}: the run was cancelled. The same command resumes it.")

    def progress(self) -> dict[str, Any]:
        """`stage` and `best`, as far as they were noted."""
        return self.read_json(f"{DRIVER_FOLDER}/progress") or {}

    def state(self) -> dict[str, Any]:
        """`state`, `message` and `since_utc`; empty if no driver has started."""
        name = f"{DRIVER_FOLDER}/state"
        if driver := live_driver(self.path / DRIVER_FOLDER):
            return {
                **(self.read_json(name) or {}),
                "state": "running",
                "message": f"Its driver is {driver}.",
            }
        state = self.read_json(name) or {}
        if state.get("state") == "running":
            message = "Its driver was killed, or could not write. The same command resumes it."
            state |= {"state": "interrupted", "message": message}
        if state.get("state") == "interrupted" and cancel_requested(self.path):
            state |= {"state": "cancelled", "message": "The same command resumes it."}
        return state

    def _own(self) -> Lock:
        if self._lock is None:
            raise HppflowError(f"{self.path}: this run is open for reading only.")
        return self._lock

    def _json_path(self, name: str) -> Path:
        return self.path / f"{name.removesuffix('.json')}.json"

    def _write_progress(self) -> None:
        self._progress_written_s = time.monotonic()
        with suppress(InputError):  # a full disk is for `append` to report
            self.write_json(f"{DRIVER_FOLDER}/progress", self._progress)

    def _write_state(self, state: str, message: str = "") -> None:
        value = {"state": state, "message": message, "since_utc": now_utc()}
        value["slurm_job"] = os.environ.get("SLURM_JOB_ID", "")
        self.write_json(f"{DRIVER_FOLDER}/state", value)


def now_utc() -> str:
    """The time, as ISO 8601."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def run_path_for(out: Path) -> Path:
    """The run folder of a command whose `--out` is a store or a file."""
    return Path(f"{out}.run")


def _cancel_marker(path: Path) -> Path:
    return path / DRIVER_FOLDER / "cancel"


def request_cancel(path: Path) -> None:
    """Ask the run's driver to stop, on whichever machine it is."""
    write_text(_cancel_marker(path), "")


def cancel_requested(path: Path) -> bool:
    """Whether the run was cancelled since it last started."""
    return _cancel_marker(path).exists()


def withdraw_cancel(path: Path) -> None:
    """Forget an earlier `request_cancel`."""
    _cancel_marker(path).unlink(missing_ok=True)


def check_free(path: Path) -> None:
    """Refuse a path that is neither a run nor free to become one."""
    cure = "Choose a new or empty folder."
    try:
        if path.exists() and not path.is_dir():
            raise InputError("this is a file, not a run folder", cure, path)
        names = {entry.name for entry in path.iterdir()} if path.exists() else set()
    except OSError as error:
        raise InputError(f"cannot be used ({error.strerror})", cure, path) from None
    if MANIFEST in names:
        read_run(path)
        return
    # What a driver that died while making the run leaves, and what file browsers do.
    others = names - {DRIVER_FOLDER, CLUSTER_FOLDER, ".DS_Store", "Thumbs.db", "lost+found"}
    others = {name for name in others if not name.startswith(f".{MANIFEST}.")}
    if others and not (path / MANIFEST).exists():
        raise InputError(f"this folder holds '{min(others)}' and is not a run", cure, path)


def read_run(path: Path, kind: str | None = None) -> RunFolder:
    """Open a run for reading, without a lock. With `kind`, refuse a run of another."""
    run = RunFolder(Path(path))
    manifest = run.read_json(MANIFEST)
    if not isinstance(manifest, dict):
        raise InputError("there is no run here", "Give the folder that --out named.", path)
    check_format(manifest, "run", FORMAT_VERSION, path)
    if not isinstance(manifest.get("fingerprints"), dict) or "kind" not in manifest:
        raise InputError("this file is damaged", "Restore it from a copy.", run.path / MANIFEST)
    if kind is not None and manifest["kind"] != kind:
        cause = f"this is a {manifest['kind']} run, but a {kind} run is needed"
        raise InputError(cause, "Choose another folder.", path)
    return run


def check_resumable(path: Path, kind: str, fingerprints: Mapping[str, str]) -> bool:
    """Whether `path` holds this very run. Refuses any other content, and changes nothing."""
    check_free(path)
    if not (path / MANIFEST).exists():
        return False
    before = read_run(path, kind).manifest["fingerprints"]
    changed = [
        _describe_change(name, before.get(name), fingerprints.get(name))
        for name in sorted({*before, *fingerprints})
        if before.get(name) != fingerprints.get(name)
    ]
    if changed:
        raise InputError(
            f"this run was started with other inputs. Changed: {', '.join(changed)}",
            "Undo the change to resume it, or give --out a new folder.",
            path,
        )
    return True


def _describe_change(name: str, before: str | None, now: str | None) -> str:
    values = ["not set" if value is None else str(value) for value in (before, now)]
    readable = all(len(value) < 32 for value in values)
    return f"{name} (was {values[0]}, is {values[1]})" if readable else name


def _versions() -> dict[str, str]:
    versions = {"hppflow": hppflow.__version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def _ending(error: BaseException, path: Path) -> tuple[str, str]:
    """The state that an error leaves a run in. An error may name it as its `run_state`."""
    state = getattr(error, "run_state", "failed" if isinstance(error, Exception) else "interrupted")
    if state == "interrupted" and cancel_requested(path):
        state = "cancelled"
    if state != "failed":
        return state, "The same command resumes it."
    return state, str(error) if isinstance(error, HppflowError) else repr(error)


@contextmanager
def open_run(path: Path, kind: str, fingerprints: Mapping[str, str]) -> Iterator[RunFolder]:
    """Create the run at `path` or resume it, as its only driver.

    `fingerprints` maps names that a user knows to hashes or short values; a run is resumed only if
    all are unchanged. How the block ends is recorded as the run's state.
    """
    path = Path(path)
    check_resumable(path, kind, fingerprints)
    end_rehearsal(path)
    with hold_lock(path.absolute() / DRIVER_FOLDER) as lock:
        # Asked again: another driver may have made the run while this one waited for the lock.
        run = RunFolder(path, lock, resumed=check_resumable(path, kind, fingerprints))
        if not run.resumed:
            manifest = {"format": "hppflow run", "format_version": FORMAT_VERSION, "kind": kind}
            manifest |= {"fingerprints": dict(fingerprints), "versions": _versions()}
            run.write_json(MANIFEST, manifest | {"created_utc": now_utc()})
        withdraw_cancel(path)
        run._progress = run.progress()
        run._write_state("running")
        try:
            yield run
        except BaseException as error:
            with suppress(HppflowError):
                run._write_progress()
                run._write_state(*_ending(error, path))
            raise
        else:
            run._write_progress()
            run._write_state("finished")
        finally:
            run._lock = None
