"""Cluster files: where the workers run."""

import math
import os
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from hppflow.core.errors import InputError, suggest
from hppflow.core.params import FilePath, Params, problem, validate
from hppflow.readers.yaml_files import read_yaml

MAX_DEFAULT_WORKERS = 8
MAX_LOCAL_WORKERS = 1024

_SECONDS = {"d": 86400, "h": 3600, "m": 60, "s": 1}
_UNIT = r"(\d+(?:\.\d+)?)\s*(days?|d|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s)\s*"
_MEBIBYTES = {"k": 1 / 1024, "m": 1, "g": 1024, "t": 1024**2}


def parse_seconds(text: str) -> float | None:
    """A duration with units, such as `1h 30min`, or in one of the forms of `sbatch --time`."""
    text = text.strip().lower()
    if re.fullmatch(f"(?:{_UNIT})+", text):
        return sum(float(n) * _SECONDS[unit[0]] for n, unit in re.findall(_UNIT, text))
    match = re.fullmatch(r"(?:(\d+)-)?(\d+(?::\d+){0,2})", text)
    if not match:
        return None
    parts = [int(part) for part in match[2].split(":")]
    steps = (3600, 60, 1) if match[1] or len(parts) == 3 else (60, 1)
    return 86400 * int(match[1] or 0) + sum(n * s for n, s in zip(parts, steps, strict=False))


def _duration(value: Any) -> float:
    seconds = parse_seconds(str(value))
    if not seconds or seconds > 366 * 86400:
        cure = "Write it as 90min, 12h, 12:00:00 or 2-00:00:00, up to a year."
        raise problem(f"{value!r} is not a length of time", cure)
    return seconds


def _memory(value: Any) -> int:
    match = re.fullmatch(r"(\d{1,15}(?:\.\d+)?)\s*([kmgt])(?:i?b)?", str(value).strip().lower())
    if not match:
        raise problem(f"{value!r} is not an amount of memory", "Give its unit, as 8GB or 500MB.")
    mebibytes = math.ceil(float(match[1]) * _MEBIBYTES[match[2]])
    if mebibytes < 100:
        raise problem(f"{value} is too little to start Python", "Allow about 1GB for each core.")
    return mebibytes


def _one_line(text: str) -> str:
    if not text.strip() or not text.isprintable():
        raise problem(f"{text!r} is empty, or not one line of text", "Correct it.")
    return text


def _directive(text: str) -> str:
    text = _one_line(text).strip().removeprefix("#SBATCH").strip()
    if not text.startswith("-"):
        raise problem(f"'{text}' is not an option of sbatch", "Write it as --qos=normal.")
    ours = "job-name|output|error|array|partition|time|mem|mem-per-cpu|cpus-per-task|chdir|wrap"
    if found := re.search(rf"(?:^|\s)(--(?:{ours})(?=[=\s]|$)|-[JoeaptcD])", text):
        cure = "Remove it. Partition, cores, memory and wall time have keys of their own."
        raise problem(f"hppflow sets {found[1]} itself", cure)
    return text


def _program(text: str, info: ValidationInfo) -> str:
    """A bare name is left for the node's PATH. Links stay: they are how Python finds its venv."""
    if "/" not in text:
        return text
    try:
        path = Path(text).expanduser()
    except RuntimeError:
        raise problem("this starts with ~ and an unknown user", "Write it out in full.") from None
    return str(Path((info.context or {}).get("folder", ""), path).absolute())


def _listed(value: Any) -> Any:
    return (
        [line for line in value.splitlines() if line.strip()] if isinstance(value, str) else value
    )


Seconds = Annotated[float, BeforeValidator(_duration)]
Mebibytes = Annotated[int, BeforeValidator(_memory)]
Name = Annotated[str, Field(coerce_numbers_to_str=True), AfterValidator(_one_line)]
Lines = Annotated[tuple[str, ...], BeforeValidator(_listed)]
Directives = Annotated[
    tuple[Annotated[str, AfterValidator(_directive)], ...], BeforeValidator(_listed)
]
Port = Annotated[int, Field(ge=1, le=65535)]


class _Cluster(Params):
    task_timeout: Seconds = 3600.0
    """The longest that one task may run."""


class _OwnCluster(_Cluster):
    tls: bool = True
    """Encrypt, and admit only those who hold this run's key."""
    dashboard_port: Port | None = None
    """Serve Dask's dashboard on this port of the driver's loopback address."""


class LocalConfig(_OwnCluster):
    """Worker processes on this machine."""

    kind: Literal["local"] = "local"
    workers: Annotated[int, Field(ge=1, le=MAX_LOCAL_WORKERS)] | None = None
    """By default one for each core that this process may use, up to 8."""


class DriverConfig(Params):
    """The job in which `submit` runs the driver."""

    partition: Name | None = None
    """By default the workers'."""
    cores: Annotated[int, Field(ge=1, le=4096)] = 1
    memory: Mebibytes | None = None
    """By default a worker job's, but at least 2GB and at most 4GB."""
    walltime: Seconds | None = None
    """By default the workers'."""
    directives: Directives | None = None
    """By default the workers'."""
    max_requeues: Annotated[int, Field(ge=0)] = 200
    """How often the driver may go back into the queue at its wall time."""
    interface: Name | None = None
    """The network interface of the driver's machine, if it is not named as the workers' is."""


class SlurmConfig(_OwnCluster):
    """Worker jobs on SLURM, each with one worker for each core."""

    kind: Literal["slurm"] = "slurm"
    partition: Name
    cores: Annotated[int, Field(ge=1, le=4096)]
    """For each job."""
    memory: Mebibytes
    """For each job. As in SLURM, 1GB is 1024MB."""
    jobs: Annotated[int, Field(ge=1, le=10000)]
    walltime: Seconds
    """For each job. A job that reaches it is replaced."""
    account: Name | None = None
    interface: Name | None = None
    """The network interface over which driver and workers talk, such as ib0."""
    modules: Annotated[tuple[Name, ...], BeforeValidator(_listed)] = ()
    """Names for `module load`."""
    setup: Lines = ()
    """Shell lines that each job runs after loading the modules."""
    directives: Directives = ()
    """Further options of sbatch."""
    python: Annotated[Name, AfterValidator(_program)] = sys.executable
    """The Python on the nodes; by default the one that runs the command."""
    max_replacements: Annotated[int, Field(ge=0)] | None = None
    """How many lost or cancelled jobs are replaced: by default 5 × `jobs`, and at least 20."""
    queue_timeout: Seconds = 3 * 86400.0
    """How long the driver waits without any worker."""
    driver: DriverConfig = DriverConfig()


class TlsFiles(Params):
    """A client's credentials, as PEM files."""

    ca_file: FilePath
    cert: FilePath
    key: FilePath


class SchedulerConfig(_Cluster):
    """A Dask scheduler that is already running, with workers that have hppflow."""

    kind: Literal["scheduler"] = "scheduler"
    address: Name
    """Such as tcp://head:8786."""
    tls: TlsFiles | None = None
    """Needed for a tls:// address."""
    queue_timeout: Seconds = 45.0
    """How long the driver waits without any worker."""

    @model_validator(mode="after")
    def _check_address(self) -> Self:
        match = re.fullmatch(r"(?:(tcp|tls)://)?([\w.-]+|\[[\da-fA-F:]+\]):(\d+)", self.address)
        if not match or not 0 < int(match[3]) < 65536 or match[2] in ("0.0.0.0", "[::]"):
            cause = f"'{self.address}' is not a scheduler's address"
            raise problem(cause, "Write it as tcp://HOST:PORT or tls://HOST:PORT.", "address")
        if match[1] and (match[1] == "tls") != (self.tls is not None):
            cure = "Give both, as `tls: {ca_file: …, cert: …, key: …}`, or neither."
            raise problem("a tls:// address and the key `tls` go together", cure, "address")
        return self


ClusterConfig = LocalConfig | SlurmConfig | SchedulerConfig
KINDS: dict[str, type[ClusterConfig]] = {
    "local": LocalConfig,
    "slurm": SlurmConfig,
    "scheduler": SchedulerConfig,
}


def read_cluster(path: Path) -> ClusterConfig:
    """Read and check a cluster file."""
    data = read_yaml(path)
    if not isinstance(data, Mapping):
        raise InputError("this is not a cluster file", "Start it with `kind: slurm`.", path)
    kind = data.get("kind", "scheduler" if "address" in data else None)
    if not isinstance(kind, str) or kind not in KINDS:
        cause = "this key is missing" if kind is None else f"'{kind}' is not known"
        raise InputError(cause, suggest(str(kind or ""), KINDS), path, "kind")
    return validate(KINDS[kind], data, path, path.parent)


def usable_cores() -> int:
    """The cores that this process may use, given its affinity and its container's quota."""
    from dask.system import cpu_count

    booked = os.environ.get("SLURM_CPUS_ON_NODE", "")
    return min(cpu_count(), int(booked)) if booked.isdigit() else cpu_count()


def choose_cluster(workers: int | None, cluster: Path | None) -> ClusterConfig:
    """What `--workers` and `--cluster` ask for."""
    if workers is not None and cluster is not None:
        raise InputError("--workers and --cluster were both given", "Give one of them.")
    if cluster is not None:
        return read_cluster(Path(cluster))
    if workers is not None and not 1 <= workers <= MAX_LOCAL_WORKERS:
        cure = f"Give a number from 1 to {MAX_LOCAL_WORKERS}."
        raise InputError(f"{workers} is not a number of workers", cure, place="--workers")
    return LocalConfig(workers=workers)
