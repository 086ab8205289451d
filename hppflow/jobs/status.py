"""Look at a run from outside, and stop it."""

import time
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hppflow.cluster import ledger, slurm
from hppflow.cluster.ledger import Launch
from hppflow.core.errors import HppflowError, InputError
from hppflow.runs.folder import (
    MANIFEST,
    RunFolder,
    cancel_requested,
    read_run,
    request_cancel,
    run_path_for,
)
from hppflow.runs.stored import read_result

_CANCEL_WAIT_S = 45.0
_ROLES = ("driver", "worker", "sweeper")


@dataclass(frozen=True)
class JobStatus:
    """One of a run's jobs that is in the queue."""

    job_id: str
    role: str
    """`driver`, `worker` or `sweeper`."""
    state: str
    """As SLURM names it."""
    reason: str | None
    """Why it is pending, as SLURM names it."""


@dataclass(frozen=True)
class RunStatus:
    """Where a run stands."""

    run: Path
    state: str
    """`pending`, `running`, `finished`, `failed`, `interrupted`, `cancelled` or `unknown`."""
    message: str
    stage: str | None
    evaluations: int
    """Stored so far."""
    best: dict[str, Any] | None
    workers: int
    """Connected to the driver."""
    workers_wanted: int
    job_id: str | None
    """The driver's, if the run was submitted."""
    jobs: tuple[JobStatus, ...]
    log: Path | None
    output: Path | None

    def to_json(self) -> dict[str, Any]:
        return {k: str(v) if isinstance(v, Path) else v for k, v in asdict(self).items()}


def find_run(path: Path) -> RunFolder:
    """The run at `path`, or the one that makes the store or file at `path`."""
    for candidate in (path, run_path_for(path)):
        with suppress(OSError):
            if (candidate / MANIFEST).exists():
                return read_run(candidate)
            if ledger.read_note(candidate / ledger.FOLDER, "submission")[0]:
                return RunFolder(candidate)
    raise InputError("there is no run here", "Give the path that --out named.", path)


def _launches(run: RunFolder) -> set[Launch]:
    """Those that may have jobs in the queue."""
    submitted, _ = ledger.read_note(run.path / ledger.FOLDER, "submission")
    last, workers = ledger.read_note(run.path / ledger.FOLDER, "workers")
    return {launch for launch in (submitted, workers.get("jobs_queued") and last) if launch}


def _jobs(run: RunFolder) -> tuple[list[slurm.QueuedJob], str]:
    """The run's jobs, or else why they cannot be listed."""
    names = [launch.job_name(role) for launch in _launches(run) for role in _ROLES]
    try:
        return slurm.list_jobs(names) if names else [], ""
    except slurm.SlurmError as error:
        return [], str(error)


def status(path: Path) -> RunStatus:
    """Put together what the run folder and the queue say."""
    run = find_run(path)
    # The queue is asked first: a driver that has left it has written all that it will.
    jobs, trouble = _jobs(run)
    own = run.state() or _state_by_result(run)
    launch, submission = ledger.read_note(run.path / ledger.FOLDER, "submission")
    driver = next((job for job in jobs if job.job_id == submission.get("job_id")), None)
    if launch and (driver is None or driver.ended) and _superseded(submission, own):
        launch = None
    if launch:
        state, message = _submitted_state(run, launch, own, driver, trouble)
    else:
        state, message = own.get("state", "interrupted"), own.get("message", "")
        if trouble:
            message += f" The queue cannot be asked about its workers: {trouble}."
    workers = ledger.read_note(run.path / ledger.FOLDER, "workers")[1] if state == "running" else {}
    progress = run.progress()
    return RunStatus(
        run=run.path,
        state=state,
        message=message,
        stage=progress.get("stage"),
        evaluations=run.count_records(),
        best=progress.get("best"),
        workers=workers.get("connected", 0),
        workers_wanted=workers.get("wanted", 0),
        job_id=submission["job_id"] if launch else None,
        jobs=tuple(_job_status(job) for job in jobs if not job.ended),
        log=launch.driver_log if launch else None,
        output=launch.driver_output if launch else None,
    )


def _state_by_result(run: RunFolder) -> dict[str, str]:
    """For a run that was copied without its driver's notes."""
    done = (run.path / MANIFEST).exists() and read_result(run) is not None
    return {"state": "finished", "message": ""} if done else {}


def _job_status(job: slurm.QueuedJob) -> JobStatus:
    reason = job.reason if job.waiting else None
    return JobStatus(job.job_id, job.name.split("-")[1], job.state, reason)


def _superseded(submission: dict[str, Any], own: dict[str, Any]) -> bool:
    """Whether a driver in the foreground has had the run since it was submitted."""
    other = own.get("slurm_job") != submission["job_id"]
    return other and own.get("since_utc", "") > submission["submitted_utc"]


def _submitted_state(
    run: RunFolder, launch: Launch, own: dict[str, Any], job: slurm.QueuedJob | None, trouble: str
) -> tuple[str, str]:
    """The state and its explanation, from the driver's job and the last note that it left."""
    writer, note = ledger.read_note(launch.folder, "driver")
    noted = note["state"] if writer == launch else None
    if noted in ("finished", "failed") and not (job and job.state == "RUNNING"):
        return noted, note["message"]
    if job and job.waiting:
        never = " SLURM will never start it: cancel it, and correct the cluster file."
        why = "" if job.reason in ("", "None") else f" ({job.reason})"
        return "pending", f"The driver is in the queue{why}.{never * job.hopeless}"
    if (job and not job.ended) or (job is None and own.get("state") == "running"):
        return "running", own["message"] if own.get("state") == "running" else ""
    if cancel_requested(run.path) or (job and job.state == "CANCELLED"):
        return "cancelled", "Submit it again to resume."
    if trouble:
        return "unknown", f"The queue cannot be asked about the driver's job: {trouble}."
    ended = f"The driver's job ended{f' as {job.state}' if job else ''}"
    if noted:
        return "interrupted", f"{ended} before the run did. Submit it again to resume."
    words = ledger.last_words(launch.driver_log)
    return "failed", f"{ended} before hppflow started. " + (
        words or f"It left no log; the nodes must be able to write {launch.folder}."
    )


def cancel(path: Path) -> RunStatus:
    """Stop a run's driver and remove its jobs and keys. What is stored stays."""
    run = find_run(path)
    with suppress(InputError):  # a full disk must not keep the jobs in the queue
        request_cancel(run.path)
    deadline_s = time.monotonic() + _CANCEL_WAIT_S
    while True:
        # Repeated, because a driver replaces its workers until it has heard.
        before = status(run.path)
        if job_ids := [job.job_id for job in before.jobs]:
            with suppress(slurm.SlurmError):
                slurm.call("scancel", *job_ids)
        if before.state not in ("running", "pending", "unknown") and not before.jobs:
            break
        if before.state == "unknown" or time.monotonic() > deadline_s:
            raise HppflowError(
                f"{run.path}: the run was told to stop, but has not been seen to. {before.message}"
            )
        time.sleep(0.5)
    for launch in _launches(run):
        launch.sweep()
    return before
