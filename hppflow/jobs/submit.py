"""Queue a command's driver as a batch job, so that the user can log out."""

import json
import shlex
import shutil
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from hppflow.cluster import ledger, scripts, slurm
from hppflow.cluster.config import LocalConfig, SlurmConfig, read_cluster
from hppflow.cluster.ledger import Launch
from hppflow.core.errors import HppflowError, InputError, import_extra
from hppflow.runs.folder import DRIVER_FOLDER, check_free, now_utc, run_path_for, withdraw_cancel
from hppflow.runs.lock import hold_lock

_CHECK_TIMEOUT_S = 600.0
_WATCH_S = 40.0


@dataclass(frozen=True)
class Command:
    """What the command line makes of a submitted command."""

    words: list[str]
    """With the cluster file of `submit`, if the command takes one and has no workers of its own."""
    names: list[str]
    """Such as `tables`, `build`, `wakes`."""
    run: str | None
    resumes: bool
    """Whether it stores its work as it goes."""
    workers: int | None
    cluster: str | None


@dataclass(frozen=True)
class Submission:
    """A driver in the queue; after a dry run, only its scripts."""

    job_id: str | None
    run: Path
    """What `status` and `cancel` take."""
    log: Path
    output: Path
    """Where the command's standard output goes."""
    scripts: dict[str, str]
    """By role: `driver`, `sweeper`, and `worker` if the command queues workers."""

    def to_json(self) -> dict[str, Any]:
        return {k: str(v) if isinstance(v, Path) else v for k, v in asdict(self).items()}


def submit(words: Sequence[str], file: Path, dry_run: bool) -> Submission:
    """Check `hppflow WORDS` and the cluster file, then queue the driver and its sweeper."""
    from hppflow.cluster.jobqueue import worker_script

    config = read_cluster(file)
    if not isinstance(config, SlurmConfig):
        cure = "Give a file of `kind: slurm`, or run the command itself with this --cluster."
        raise InputError(f"a cluster of kind {config.kind} has no queue", cure, file, "kind")
    command = _understand(words[1:] if words and words[0] == "hppflow" else words, file)
    words = command.words
    workers_file = Path(command.cluster or file).expanduser()
    workers = read_cluster(workers_file) if command.cluster else None
    if command.workers:
        workers = LocalConfig(workers=command.workers)

    if getattr(workers, "dashboard_port", None) and config.python == sys.executable:
        import_extra("bokeh", "dashboard")

    stamped = "-".join([*command.names, time.strftime("%Y%m%d-%H%M%S")])
    run = Path(command.run) if command.run else run_path_for(Path(stamped))
    check_free(run)
    launch = Launch(run.absolute() / ledger.FOLDER)
    local_workers = (workers.workers or 0) if isinstance(workers, LocalConfig) else 0
    request = scripts.driver_request(config, local_workers)
    texts = {
        "driver": scripts.driver_script(config, request, launch, words, command.resumes),
        "sweeper": scripts.sweeper_script(request, launch),
    }
    if isinstance(workers, SlurmConfig):
        texts["worker"] = worker_script(workers, launch)
    job_id = None
    if not dry_run:
        if isinstance(workers, SlurmConfig):
            slurm.check_request(scripts.worker_request(workers), texts["worker"], workers_file)
        slurm.check_request(request, texts["driver"], file)
        note: dict[str, Any] = {"command": words, "stop_after_s": None, "max_requeues": 0}
        if command.resumes:  # any other would only start again, and may as well use all its time
            note["stop_after_s"] = scripts.stop_after_s(request)
            note["max_requeues"] = config.driver.max_requeues
        job_id = _queue(launch, texts, note, config.account)
        if not shutil.which(config.python):
            _watch_start(launch, file)
    return Submission(job_id, run, launch.driver_log, launch.driver_output, texts)


def _understand(words: Sequence[str], file: Path) -> Command:
    """Have the command line parse the command and check its inputs, without doing its work."""
    if not words:
        cure = "Put it last, as in: submit --cluster slurm.yaml -- size study.yaml --out run"
        raise InputError("there is no command to submit", cure)
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-m", "hppflow", "_check", "--", str(file), *words],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_CHECK_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise HppflowError(
            f"the command's inputs were not read in {_CHECK_TIMEOUT_S:g} s"
        ) from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        if done.returncode == InputError.exit_code:
            raise InputError(said.rpartition("error: ")[2])
        raise HppflowError(f"`hppflow {shlex.join(words)}` could not be checked: {said}")
    answer = json.loads(done.stdout.splitlines()[-1])
    if "refusal" in answer:
        raise InputError(*answer["refusal"])
    return Command(**answer)


def _queue(launch: Launch, texts: dict[str, str], note: dict[str, Any], account: str | None) -> str:
    """Queue the driver on hold, and let it go only when its sweeper is queued too."""
    run = launch.folder.parent
    try:
        with hold_lock(run / DRIVER_FOLDER):
            _refuse_second(launch.folder)
            withdraw_cancel(run)
            for role, text in texts.items():
                _keep_script(launch.folder / f"{role}.sh", text)
            job_id = slurm.submit_script(texts["driver"], "--hold", account=account)
            launch.note("submission", {"job_id": job_id, "submitted_utc": now_utc(), **note})
            slurm.submit_script(
                texts["sweeper"], f"--dependency=afterany:{job_id}", account=account
            )
        slurm.call("scontrol", "release", job_id)
    except BaseException as error:
        for role in ("sweeper", "driver"):
            with suppress(slurm.SlurmError):
                slurm.cancel_named(launch.job_name(role))
        if isinstance(error, slurm.SlurmError):
            raise HppflowError(
                f"SLURM did not take the run, and nothing is queued: {error}"
            ) from None
        raise
    return job_id


def _keep_script(path: Path, text: str) -> None:
    """A copy for the user to read; SLURM is given the text itself."""
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", errors="surrogateescape")


def _refuse_second(folder: Path) -> None:
    earlier, _ = ledger.read_note(folder, "submission")
    jobs = slurm.list_jobs([earlier.job_name("driver")]) if earlier else []
    if waiting := [job for job in jobs if not job.ended and job.state != "COMPLETING"]:
        raise InputError(
            f"this run's driver is already in the queue, as job {waiting[0].job_id}",
            "Wait for it, stop it with `hppflow cancel`, or choose another folder.",
            folder.parent,
        )


def _watch_start(launch: Launch, file: Path) -> None:
    """A Python that this machine lacks may yet be on the nodes: stay a while to see."""
    deadline_s = time.monotonic() + _WATCH_S
    while time.monotonic() < deadline_s and ledger.read_note(launch.folder, "driver")[0] != launch:
        with suppress(slurm.SlurmError):
            if any(job.state == "FAILED" for job in slurm.list_jobs([launch.job_name("driver")])):
                slurm.cancel_named(launch.job_name("sweeper"))
                cause = f"the driver could not start: {ledger.last_words(launch.driver_log)}"
                raise InputError(cause, file=file, place="python")
        time.sleep(1)
