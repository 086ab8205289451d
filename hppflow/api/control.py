"""Hold a plant to a load: the simulated one, or one at a Modbus address."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from hppflow.api.steps import report_at_end
from hppflow.control import stored
from hppflow.control.link import permitted_address
from hppflow.control.log import read_cycles
from hppflow.control.stored import Controlled
from hppflow.core.errors import InputError, import_extra
from hppflow.core.files import write_text
from hppflow.core.params import validate
from hppflow.core.progress import Progress, silent
from hppflow.jobs.control.replay import run_job
from hppflow.jobs.control.setup import Options, control_job, fingerprints_of
from hppflow.runs.folder import MANIFEST, check_free, open_run, read_run
from hppflow.runs.stored import (
    STUDY_FILE,
    write_result,
)
from hppflow.study.load import Changes, dump_study
from hppflow.study.open import StudySource, open_study, winner_in


def run_control(
    study: StudySource,
    out: str | Path,
    *,
    replay_hours: float = 48,
    speed: float | None = None,
    method: str | None = None,
    forecast: str | None = None,
    compare: bool = False,
    address: str | None = None,
    allow_writes: bool = False,
    recorded: bool = False,
    seed: int = 0,
    changes: Changes = None,
    progress: Progress = silent,
) -> Controlled:
    """Run the planner and the balancer for `replay_hours`, and log it all in the run folder `out`.

    The plant is the simulator, on a clock as fast as the machine unless `speed` gives the plant
    seconds in a real one. `compare` adds a replay under each other planner. Another plant needs
    both its `address` and `allow_writes=True`; `recorded` pairs its battery with the study's wind
    and sun. The same call on the same folder takes up where the log ends.
    """
    plant = None if address is None else permitted_address(address, allow_writes)
    given = {"replay_hours": replay_hours, "speed": speed, "method": method, "forecast": forecast}
    given |= {"compare": compare, "recorded": recorded, "seed": seed}
    try:
        options = validate(Options, given)
    except InputError as error:
        flag = f"--{error.place}".replace("_", "-")
        raise InputError(error.cause, error.cure, place=flag) from None
    import_extra("pymodbus.simulator", "control")
    out = Path(out).expanduser()
    check_free(out)
    before = stored.ABOUT.read(read_run(out, stored.KIND)) if (out / MANIFEST).exists() else None
    prepared = open_study(study, changes)
    began = pd.Timestamp(
        before["began_utc"] if before and len(read_cycles(out)) else "now", tz="UTC"
    )
    try:
        job = control_job(prepared, winner_in(study, prepared), options, plant, began)
    except InputError as error:
        raise error if str(error.place).startswith("--") else error.within(study) from None
    fingerprints = fingerprints_of(job, prepared, options)
    with open_run(out, stored.KIND, fingerprints) as run, threadpool_limits(1):
        write_text(out / STUDY_FILE, dump_study(prepared.study))
        stored.ABOUT.write(run, job.about)
        run_job(job, run, compare, progress)
        controlled = stored.read_controlled(run)
        write_result(run, controlled.to_dict())
        return replace(controlled, warnings=(*controlled.warnings, *report_at_end(out, progress)))
