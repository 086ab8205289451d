"""A user's script, without a `__main__` guard: toy_driver.py RUN [CLUSTER_FILE].

It squares six numbers. From the fourth on, a task spins until the file RUN.gate exists.
"""

import os
import sys
import time
from pathlib import Path

from hppflow.cluster.start import open_executor
from hppflow.core.errors import HppflowError
from hppflow.runs.folder import open_run

path = Path(sys.argv[1])
cluster = Path(sys.argv[2]) if sys.argv[2:] else None


def square(number):
    from distributed import get_worker

    worker = get_worker()
    print("noise from a task")
    with path.with_suffix(".started").open("a") as log:
        log.write(f"{number} {os.getpid()} {worker.address} {worker.scheduler.address}\n")
    while number >= 3 and not path.with_suffix(".gate").exists():
        time.sleep(0.1)
    return number * number


try:
    with (
        open_run(path, "toy", {}) as run,
        open_executor(None if cluster else 1, cluster, run) as ex,
    ):
        for number in sorted(set(range(6)) - {record["number"] for record in run.records()}):
            ex.submit(number, square, number)
        for outcome in ex.completed():
            run.append([{"number": outcome.key, "square": outcome.result()}])
            run.note_progress("Squaring", {"square": outcome.value})
        print(sum(record["square"] for record in run.records()))
except HppflowError as error:
    print(error, file=sys.stderr)
    sys.exit(error.exit_code)
