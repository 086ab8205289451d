"""Opens the executor that `--workers` or `--cluster` asks for."""

import logging
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from hppflow.cluster import ledger
from hppflow.cluster.config import (
    ClusterConfig,
    LocalConfig,
    SchedulerConfig,
    SlurmConfig,
    choose_cluster,
)
from hppflow.cluster.ledger import Launch
from hppflow.cluster.settings import DASK_CONFIG
from hppflow.cluster.signals import StopRequest, on_stop_signals
from hppflow.core.errors import InputError, import_extra
from hppflow.core.executor import Executor
from hppflow.core.progress import Progress, silent
from hppflow.core.rehearsal import end_rehearsal

if TYPE_CHECKING:
    from hppflow.cluster.pool import Pool


class Run(Protocol):
    """What a cluster needs of a run folder."""

    @property
    def path(self) -> Path:
        """Jobs, workers, logs and keys are kept in a folder below this."""

    def check(self) -> None:
        """Raise if the driver must stop."""


@contextmanager
def open_executor(
    workers: int | None, cluster: Path | None, run: Run | None = None, progress: Progress = silent
) -> Iterator[Executor]:
    """Start workers without waiting for them, and remove them when the block ends.

    SIGTERM, SIGUSR1 and SIGHUP raise `Interrupted` from `completed()`, or else as the block ends.
    """
    config = choose_cluster(workers, cluster)
    end_rehearsal()

    from hppflow.cluster.executor import DaskExecutor

    stop = StopRequest()
    with ExitStack() as stack:
        stack.enter_context(on_stop_signals(stop.receive))
        stack.enter_context(_dask_settings(config))
        launch = stack.enter_context(_launch(config, run))
        pool = stack.enter_context(_open_pool(config, Path(cluster or ""), launch))
        executor = DaskExecutor(pool, progress, stop, _watcher(config, pool, launch, run))
        stack.callback(executor.close)
        yield executor
    stop.raise_if_received()


@contextmanager
def _launch(config: ClusterConfig, run: Run | None) -> Iterator[Launch | None]:
    """Where jobs and workers are recorded. What an earlier driver left there is swept away."""
    launch = ledger.SUBMITTED.get()
    if launch is None and run is not None:
        launch = Launch(run.path.absolute() / ledger.FOLDER)
    with ExitStack() as stack:
        if launch is not None:
            ledger.sweep_earlier(launch.folder)
            stack.callback(_note_workers, launch, 0, 0, False)
        elif isinstance(config, SlurmConfig):
            from platformdirs import user_cache_path

            # Jobs need a folder that the nodes share, which a temporary one is not.
            token = Launch(Path()).token
            launch = Launch(user_cache_path("hppflow") / "jobs" / token, token)
            stack.push(lambda failure, *_: _remove_unless(failure, launch))
        yield launch


def _remove_unless(failure: type[BaseException] | None, launch: Launch) -> None:
    """After a failure the logs stay, because its message points to them."""
    if failure is None or not any(launch.folder.glob("*.log")):
        shutil.rmtree(launch.folder, ignore_errors=True)


def _note_workers(launch: Launch, connected: int, wanted: int, jobs_queued: bool) -> None:
    with suppress(InputError):  # a full disk is reported by those who cannot do without it
        launch.note_workers(connected, wanted, jobs_queued)


def _watcher(
    config: ClusterConfig, pool: "Pool", launch: Launch | None, run: Run | None
) -> Callable[[int], None]:
    """What the executor calls now and then with its number of workers."""
    noted = None

    def watch(connected: int) -> None:
        nonlocal noted
        if run is not None:
            run.check()
        if launch is not None and connected != noted:
            noted = connected
            _note_workers(launch, connected, pool.size, isinstance(config, SlurmConfig))

    return watch


def _open_pool(
    config: ClusterConfig, file: Path, launch: Launch | None
) -> AbstractContextManager["Pool"]:
    if isinstance(config, LocalConfig):
        from hppflow.cluster.local import local_pool

        return local_pool(config)
    if isinstance(config, SchedulerConfig):
        from hppflow.cluster.borrowed import borrowed_pool

        return borrowed_pool(config, file)
    from hppflow.cluster.jobqueue import slurm_pool

    assert launch is not None
    return slurm_pool(config, file, launch, checked=ledger.SUBMITTED.get() is not None)


@contextmanager
def _dask_settings(config: ClusterConfig) -> Iterator[None]:
    """Our settings, and silence: Dask logs tracebacks for faults that the executor deals with."""
    import dask.config

    settings = dict(DASK_CONFIG)
    if getattr(config, "dashboard_port", None) is None:
        settings["distributed.scheduler.http.routes"] = []
    else:
        import_extra("bokeh", "dashboard")
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(settings))
        for logger in map(logging.getLogger, ("distributed", "tornado.general")):
            stack.callback(setattr, logger, "handlers", logger.handlers)
            stack.callback(setattr, logger, "propagate", logger.propagate)
            logger.handlers, logger.propagate = [logging.NullHandler()], False
        yield
