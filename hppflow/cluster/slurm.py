"""SLURM's commands, each with a deadline."""

import os
import re
import shutil
import subprocess
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hppflow.cluster.config import parse_seconds
from hppflow.core.errors import HppflowError, InputError

COMMAND_TIMEOUT_S = 25.0

ENDED = frozenset(
    {"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL"}
    | {"OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}
)
WAITING = frozenset(
    {"PENDING", "REQUEUED", "REQUEUE_FED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}
)
JOB_NUMBER = r"(?m)^(?P<job_id>\d+)(?:;\S*)?\s*$"
"""The line of `sbatch --parsable`. A site's wrapper may print other numbers before it."""
# Reasons for pending that no amount of waiting cures.
_HOPELESS = re.compile(
    r"PartitionTimeLimit|PartitionConfig|BadConstraints|Invalid(Account|QOS)|MaxMemPerLimit"
    r"|(Account|QOS)NotAllowed|(QOS|Assoc)Max\w+Per(Job|Node)(Limit)?|QOSMin\w+"
)
# Variables that would overrule a script's directives, leak from the driver's job into another,
# or hide jobs from us.
_OVERRULING = re.compile(
    r"SQUEUE_\w+|SCANCEL_\w+|SINFO_\w+|SLURM_(MEM_PER_\w+|CPUS_PER_TASK|RESTART_COUNT)"
    r"|SBATCH_(JOB_NAME|PARTITION|TIMELIMIT|MEM_PER_\w+|OUTPUT|ERROR|ARRAY_INX|WAIT|SIGNAL"
    r"|(NO_)?REQUEUE)"
)


class SlurmError(HppflowError):
    """A SLURM command failed or did not answer."""


@dataclass(frozen=True)
class QueuedJob:
    """A line of `squeue`."""

    job_id: str
    name: str
    state: str
    reason: str

    @property
    def ended(self) -> bool:
        return self.state in ENDED

    @property
    def waiting(self) -> bool:
        return self.state in WAITING

    @property
    def hopeless(self) -> bool:
        """Whether it asks for what it will never be given."""
        return self.state == "PENDING" and bool(_HOPELESS.fullmatch(self.reason))


def clean_command(program: str, account: str | None = None) -> list[str]:
    """A command line that runs `program` without the variables that would mislead it."""
    names = [name for name in os.environ if _OVERRULING.fullmatch(name)]
    if account and "SBATCH_ACCOUNT" in os.environ:
        names.append("SBATCH_ACCOUNT")
    return ["env", *(part for name in names for part in ("-u", name)), program]


def call(program: str, *args: str, script: str = "", account: str | None = None) -> str:
    """Run a SLURM command and return its output."""
    if not shutil.which(program):
        raise SlurmError(f"there is no `{program}` on this machine")
    try:
        done = subprocess.run(
            [*clean_command(program, account), *args],
            input=os.fsencode(script),
            capture_output=True,
            timeout=COMMAND_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        raise SlurmError(f"{program} did not answer in {COMMAND_TIMEOUT_S:g} s") from None
    except OSError as error:
        raise SlurmError(f"{program} cannot be run ({error.strerror})") from None
    if done.returncode:
        said = tidy(done.stderr.decode(errors="replace"))
        raise SlurmError(said or f"{program} ended with code {done.returncode}")
    return done.stdout.decode(errors="replace")


def tidy(errors: str) -> str:
    """A SLURM command's complaints, on one line."""
    lines = (re.sub(r"^s\w+: (error: )?", "", line).strip() for line in errors.splitlines())
    return "; ".join(dict.fromkeys(line for line in lines if line))


def list_jobs(names: Iterable[str]) -> list[QueuedJob]:
    """The jobs of these names, with those that ended in the last few minutes."""
    options = ("--noheader", "--all", "--states=all", "--format=%i|%j|%T|%r")
    lines = call("squeue", *options, f"--name={','.join(names)}").splitlines()
    return [QueuedJob(*line.strip().split("|", 3)) for line in lines if line.count("|") >= 3]


def cancel_named(name: str) -> None:
    """Cancel every job of this name."""
    call("scancel", f"--name={name}")


def submit_script(script: str, *options: str, account: str | None = None) -> str:
    """Submit a job and return its number."""
    answer = call("sbatch", "--parsable", *options, script=script, account=account)
    if not (numbers := re.findall(JOB_NUMBER, answer)):
        raise SlurmError(f"sbatch gave no job number, but: {answer.strip()}")
    return numbers[-1]


def format_time(seconds: float) -> str:
    """A wall time as SLURM writes it."""
    minutes, second = divmod(round(seconds), 60)
    hours, minute = divmod(minutes, 60)
    days, hour = divmod(hours, 24)
    return f"{f'{days}-' if days else ''}{hour:02}:{minute:02}:{second:02}"


@dataclass(frozen=True)
class Request:
    """What one job asks for."""

    partition: str
    cores: int
    memory_mb: int
    walltime_s: float
    account: str | None
    directives: tuple[str, ...]
    keys: str = ""
    """Where in the cluster file its keys are, such as `driver.`."""


def check_request(request: Request, script: str, file: Path) -> None:
    """Refuse a job that SLURM would refuse, or would leave pending for ever."""
    if not shutil.which("sbatch"):
        cure = "Run this on the cluster's login node, load its slurm module, or use --workers."
        raise InputError("there is no `sbatch` on this machine", cure, file, "kind")
    _check_one_cluster(request, file)
    try:
        listing = call("sinfo", "--noheader", "--all", "--exact", "--format=%R|%l|%m|%c")
    except SlurmError as error:
        if re.search("did not answer|contact|configuration", str(error)):
            cause = f"SLURM cannot be reached ({error})"
            raise InputError(cause, "Try again when `sinfo` works.", file) from None
        listing = ""  # some sites keep sinfo from their users
    rows = [line.strip().split("|") for line in listing.splitlines() if line.count("|") == 3]
    ours = [row for row in rows if row[0] in request.partition.split(",")]
    try:
        call("sbatch", "--test-only", script=script, account=request.account)
    except SlurmError as error:
        key, cure = _diagnose(request, str(error), rows, ours)
        raise InputError(f"SLURM refuses this job ({error})", cure, file, key) from None
    # sbatch accepts a wall time above the limit. A quality of service may lift the limit.
    if not _option(request, "-q", "--qos", "SBATCH_QOS"):
        limits_s = [parse_seconds(row[1]) or float("inf") for row in ours]
        if limits_s and request.walltime_s > max(limits_s):
            raise InputError(
                f"{format_time(request.walltime_s)} is above the time limit of partition "
                f"'{request.partition}', which is {format_time(max(limits_s))}",
                "Ask for less: jobs that reach their wall time are replaced.",
                file,
                f"{request.keys}walltime",
            )


def _option(request: Request, short: str, long: str, variable: str) -> str | None:
    """The value that sbatch will take for an option: its variable goes before a directive."""
    given = re.findall(rf"(?:^|\s)(?:{short}\s*|{long}s?[=\s]+)(\S+)", " ".join(request.directives))
    return os.environ.get(variable) or (given[-1] if given else None)


def _check_one_cluster(request: Request, file: Path) -> None:
    """Jobs that sbatch alone sends to another cluster could be neither followed nor cancelled."""
    if not (name := _option(request, "-M", "--cluster", "SBATCH_CLUSTERS")):
        return
    followed = [os.environ.get("SLURM_CLUSTERS", "")]
    if not followed[0]:
        with suppress(SlurmError):
            followed = re.findall(
                r"(?m)^ClusterName\s*=\s*(\S+)", call("scontrol", "show", "config")
            )
    if name not in followed:
        raise InputError(
            f"jobs would go to the cluster '{name}', where squeue and scancel do not look",
            f"Run `export SLURM_CLUSTERS={name}` first, which all of SLURM's commands heed.",
            file,
            f"{request.keys}directives",
        )


def _diagnose(
    request: Request, complaint: str, rows: list[list[str]], ours: list[list[str]]
) -> tuple[str | None, str]:
    """The key that is at fault, and a cure."""

    def most(column: int) -> int:
        return max(int(row[column]) if row[column].isdigit() else 10**9 for row in ours)

    if rows and not ours:
        names = ", ".join(dict.fromkeys(row[0] for row in rows))
        return f"{request.keys}partition", f"Choose from: {names}."
    if ours and request.memory_mb > most(2):
        return f"{request.keys}memory", f"The largest node there has {most(2)}MB."
    if ours and request.cores > most(3):
        return f"{request.keys}cores", f"The most that a node there has is {most(3)}."
    if "account" in complaint.lower():
        return "account", "Give an account that may use this partition."
    return None, "Check partition, cores, memory, walltime and directives."
