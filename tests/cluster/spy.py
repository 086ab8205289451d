"""Loaded by Dask into the workers of a real sizing, to count its batches and hold them back.

In the folder that SPY_FOLDER names, each batch adds a line to `batches` as it starts, and waits
until `allowed` holds a number above its own.
"""

import json
import os
import time
from pathlib import Path


def dask_setup(worker):
    from hppflow.jobs import evaluations

    folder, evaluate_batch = Path(os.environ["SPY_FOLDER"]), evaluations.evaluate_batch

    def watched(case, designs):
        line = {"job": os.environ.get("SLURM_JOB_ID"), "designs": list(map(repr, designs))}
        with (folder / "batches").open("a") as log:
            log.write(json.dumps(line) + "\n")
        number = len((folder / "batches").read_text().splitlines())
        while number > int((folder / "allowed").read_text() or 0):
            time.sleep(0.1)
        return evaluate_batch(case, designs)

    evaluations.evaluate_batch = watched
