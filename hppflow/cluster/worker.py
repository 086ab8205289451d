"""A worker process. Its keeper writes the orders to its standard input, as one line of JSON."""

import asyncio
import ctypes
import faulthandler
import gc
import json
import logging
import os
import signal
import sys
import threading
from typing import Any

from hppflow.cluster.settings import DASK_CONFIG, LOOPBACK

_PR_SET_PDEATHSIG = 1
_START_TIMEOUT_S = 120


def _exit_with_keeper() -> None:
    while os.read(0, 1):
        pass
    os._exit(0)


async def _serve(orders: dict[str, Any], to_keeper: int) -> None:
    from distributed import Security, Worker, WorkerPlugin

    class ExitAtOnce(WorkerPlugin):
        """Without its scheduler a worker has nobody to finish its task for."""

        def setup(self, worker: Worker) -> None:
            # Called when the worker listens and before it is given a task that could kill it.
            os.write(to_keeper, b"started\n")

        def teardown(self, worker: Worker) -> None:
            os.write(to_keeper, b"dismissed\n")
            os._exit(0)

    worker = await Worker(
        orders["address"],
        name=orders["name"],
        host=orders["host"],
        protocol=orders["address"].partition("://")[0],
        security=Security(**orders["security"]),
        nthreads=1,
        memory_limit=0,  # a worker that pauses for lack of memory would hang its task
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
        death_timeout=_START_TIMEOUT_S,
        plugins=(ExitAtOnce(),),
    )
    await worker.finished()


def main() -> None:
    """Work until the scheduler or the keeper is gone."""
    if sys.platform == "linux":
        # Unlike the thread below, this also ends a task that holds the GIL.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    to_keeper = os.dup(1)
    os.dup2(2, 1)
    faulthandler.enable()
    orders = json.loads(sys.stdin.readline())
    threading.Thread(target=_exit_with_keeper, daemon=True).start()

    gc.set_threshold(100_000)  # the default slows the loading of libraries by a fifth

    import dask.config
    import distributed  # noqa: F401  (it sets up its logging as it is imported)

    from hppflow.cluster.task import code_identity

    code_identity()  # of the files as they are now, not as they may be edited later
    dask.config.set(DASK_CONFIG)
    logging.disable(logging.INFO)
    # It warns of the task that is dropped at every normal end.
    logging.getLogger("distributed.worker.state_machine").setLevel(logging.ERROR)
    asyncio.run(_serve(orders, to_keeper))


if __name__ == "__main__":
    main()
