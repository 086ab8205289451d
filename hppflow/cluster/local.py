"""Workers on this machine, on its loopback address."""

import tempfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from typing import IO

from distributed import Client, Scheduler, Security, SpecCluster

from hppflow.cluster.config import MAX_DEFAULT_WORKERS, LocalConfig, usable_cores
from hppflow.cluster.keeper import Keeper
from hppflow.cluster.ledger import last_line
from hppflow.cluster.pool import Pool, no_security, security_arguments
from hppflow.cluster.settings import LOOPBACK, scheduler_options
from hppflow.core.errors import HppflowError

_WAIT_S = 300.0


class LocalPool(Pool):
    same_files = True

    def __init__(
        self, client: Client, size: int, task_timeout_s: float, keeper: Keeper, log: IO[bytes]
    ) -> None:
        super().__init__(client, size, task_timeout_s, _WAIT_S)
        self._keeper, self._log = keeper, log

    def supervise(self, connected: Collection[str]) -> None:
        if self._keeper.failed and not connected:
            raise HppflowError(f"the worker processes do not start. {self.why_no_workers()}")

    def discard(self, name: str) -> None:
        self._keeper.kill(name)

    def why_no_workers(self) -> str:
        words = last_line(self._log)
        return f"Their last words: {words}" if words else ""


@contextmanager
def local_pool(config: LocalConfig) -> Iterator[Pool]:
    """Start a scheduler in this process, and workers that join it when they are ready."""
    size = config.workers or min(usable_cores(), MAX_DEFAULT_WORKERS)
    # Every user of a login node can reach its loopback address. The key stays in memory and pipes.
    security = Security.temporary() if config.tls else no_security()
    options = scheduler_options(LOOPBACK, config.dashboard_port)
    options |= {"security": security, "protocol": "tls" if config.tls else "tcp"}
    with ExitStack() as stack:
        log = stack.enter_context(tempfile.TemporaryFile("a+b"))
        cluster = SpecCluster(scheduler={"cls": Scheduler, "options": options}, security=security)
        stack.callback(cluster.close, timeout=20)
        orders = {"address": cluster.scheduler_address, "host": LOOPBACK}
        keeper = Keeper("local", size, orders | {"security": security_arguments(security)}, log)
        stack.callback(keeper.close)
        client = Client(cluster, set_as_default=False)
        stack.callback(client.close, timeout=10)
        yield LocalPool(client, size, config.task_timeout, keeper, log)
