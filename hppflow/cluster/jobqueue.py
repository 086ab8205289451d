"""Worker jobs through dask-jobqueue."""

import asyncio
import shlex
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from dask_jobqueue.slurm import SLURMCluster, SLURMJob
from distributed import Client, Security
from distributed.core import Status

from hppflow.cluster import scripts, slurm
from hppflow.cluster.config import SlurmConfig
from hppflow.cluster.ledger import Launch
from hppflow.cluster.network import host_address, interface_address
from hppflow.cluster.pool import Pool, no_security
from hppflow.cluster.settings import CERTIFICATE_FILE, KEY_FILE, scheduler_options
from hppflow.cluster.supervision import SlurmPool
from hppflow.core.errors import InputError


class WorkerJob(SLURMJob):
    """A job that keeps sbatch's refusal, which dask-jobqueue would only log."""

    job_id_regexp = slurm.JOB_NUMBER  # its own takes the first digits that sbatch prints

    def __init__(
        self, scheduler: str, name: str, *, config: SlurmConfig, launch: Launch, **_: Any
    ) -> None:
        self.refusal = ""
        self.submit_command = shlex.join(
            [*slurm.clean_command("sbatch", config.account), "--parsable"]
        )
        arguments = ["--workers", str(config.cores)]
        arguments += ["--keys", str(launch.keys)] if config.tls else []
        arguments += [f"--interface={config.interface}"] if config.interface else []
        before, _id, after = str(launch.worker_log("\0")).partition("\0")
        log = f'{shlex.quote(before)}"$SLURM_JOB_ID"{after}'
        # dask-jobqueue joins its arguments with spaces, so they are quoted here.
        super().__init__(
            scheduler,
            name,
            job_name=launch.job_name("worker"),
            queue=scripts.directive_text(config.partition),
            account=scripts.directive_text(config.account) if config.account else None,
            cores=config.cores,
            processes=config.cores,
            memory=f"{config.memory}MiB",
            job_mem=f"{config.memory}M",
            job_cpu=config.cores,
            walltime=slurm.format_time(config.walltime),
            job_extra_directives=["--output=/dev/null", *config.directives, "--no-requeue"],
            job_directives_skip=[],
            shebang=scripts.shebang(config),
            job_script_prologue=scripts.prologue(config, log),
            python=f"exec {scripts.python_word(config)} -P",
            worker_command="hppflow.cluster.node",
            worker_extra_args=[shlex.quote(argument) for argument in arguments],
            interface="",
        )

    async def start(self) -> None:
        try:
            await asyncio.wait_for(super().start(), slurm.COMMAND_TIMEOUT_S)
        except (RuntimeError, ValueError, OSError) as error:
            self.refusal = slurm.tidy(str(error).rpartition("stderr:")[2]) or "no answer"
            self.status = Status.running

    async def close(self) -> None:
        # Jobs are cancelled by their name: that is one call, and it misses none.
        self.status = Status.closed


class JobQueue:
    """Submits jobs through a `SLURMCluster`, which would not notice most of their ends."""

    def __init__(self, cluster: SLURMCluster) -> None:
        self._cluster = cluster

    def submit(self, count: int) -> tuple[list[str], str]:
        """The numbers of the new jobs, and sbatch's complaint if there are fewer than `count`."""
        jobs = self._cluster.sync(self._submit, count)
        refusals = [job.refusal for job in jobs if job.refusal]
        return [job.job_id for job in jobs if not job.refusal], "".join(refusals[:1])

    async def _submit(self, count: int) -> list[WorkerJob]:
        cluster = self._cluster
        cluster.scale(jobs=count)
        await cluster
        jobs = list(cluster.workers.values())
        await cluster.scale_down(list(cluster.workers))
        return jobs


def worker_script(config: SlurmConfig, launch: Launch) -> str:
    """A worker job's script, but for the scheduler's address."""
    address = f"{'tls' if config.tls else 'tcp'}://DRIVER:PORT"
    return WorkerJob(address, "worker", config=config, launch=launch).job_script()


def _security(config: SlurmConfig, launch: Launch) -> Security:
    if not config.tls:
        return no_security()
    made = Security.temporary().get_tls_config_for_role("worker")
    launch.write_keys({CERTIFICATE_FILE: made["cert"], KEY_FILE: made["key"]})
    # Given as files: dask-jobqueue would copy keys that it finds in memory to the working folder.
    files = {"tls_ca_file": str(launch.keys / CERTIFICATE_FILE)}
    for role in ("client", "scheduler", "worker"):
        files[f"tls_{role}_cert"] = str(launch.keys / CERTIFICATE_FILE)
        files[f"tls_{role}_key"] = str(launch.keys / KEY_FILE)
    return Security(require_encryption=True, **files)


def _scheduler_host(config: SlurmConfig, file: Path) -> str:
    interface = config.driver.interface or config.interface
    try:
        return interface_address(interface) if interface else host_address()
    except InputError as error:
        raise error.within(file) from None


@contextmanager
def slurm_pool(config: SlurmConfig, file: Path, launch: Launch, checked: bool) -> Iterator[Pool]:
    """Start a scheduler in this process and queue the worker jobs.

    If `submit` has `checked` the request, a refusal now is the queue's trouble and is waited out.
    """
    if not checked:
        slurm.check_request(scripts.worker_request(config), worker_script(config, launch), file)
    host = _scheduler_host(config, file)
    wanted = config.jobs * config.cores
    with ExitStack() as stack:
        launch.note_workers(0, wanted, jobs_queued=True)
        stack.callback(_remove_empty_logs, launch)
        stack.callback(launch.sweep)
        cluster = SLURMCluster(
            job_cls=WorkerJob,  # type: ignore[arg-type]
            name="hppflow",
            config=config,
            launch=launch,
            security=_security(config, launch),
            protocol="tls" if config.tls else "tcp",
            scheduler_options=scheduler_options(host, config.dashboard_port),
            silence_logs=False,
        )
        stack.callback(cluster.close, timeout=20)
        client = Client(cluster, set_as_default=False)
        stack.callback(client.close, timeout=10)
        pool = SlurmPool(client, config, file, launch, JobQueue(cluster).submit)
        pool.supervise(())
        yield pool


def _remove_empty_logs(launch: Launch) -> None:
    for log in launch.folder.glob(launch.worker_log("*").name):
        with suppress(OSError):
            if not log.stat().st_size:
                log.unlink()
