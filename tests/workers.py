"""Work without Dask, for tests that are not about it. Starting a worker takes seconds."""

import os
import pickle
from contextlib import nullcontext
from dataclasses import dataclass

from hppflow.cluster import start
from hppflow.cluster.task import dumps
from hppflow.core.executor import InlineExecutor

_open_executor = start.open_executor
_all_work_here = False


@dataclass(frozen=True)
class _Shared:
    value: object


def _sent(value):
    return pickle.loads(dumps(value))


class OneWorkerHere(InlineExecutor):
    """Tasks, their data and their results are copied, as on their way to a real worker."""

    def share(self, value):
        return _Shared(_sent(value))

    def submit(self, key, function, *args):
        copies = [arg.value if isinstance(arg, _Shared) else _sent(arg) for arg in args]
        super().submit(key, lambda: _sent(_sent(function)(*copies)))


def open_executor(workers, cluster, *args, **options):
    about_clusters = os.environ.get("PYTEST_CURRENT_TEST", "").startswith("tests/cluster/")
    if _all_work_here or (workers == 1 and cluster is None and not about_clusters):
        return nullcontext(OneWorkerHere())
    return _open_executor(workers, cluster, *args, **options)


def spare_lone_workers():
    """Outside tests/cluster, one worker is this process. Call it before the commands load."""
    start.open_executor = open_executor


def work_in_this_process(patch):
    """Have every command run its tasks here, whatever workers or cluster it is given."""
    patch.setattr(f"{__name__}._all_work_here", True)
