"""A calibration's run folder."""

import json
from pathlib import Path

from hppflow.core.files import file_hash, write_text
from hppflow.jobs.calibration.calibrate import Calibration
from hppflow.jobs.series_file import write_series
from hppflow.runs.calibration import BLOCK, DROPPED, HOURS, KIND
from hppflow.runs.folder import open_run
from hppflow.runs.stored import (
    STUDY_FILE,
    write_result,
    write_table,
)
from hppflow.study.fingerprints import file_fingerprints, study_fingerprints
from hppflow.study.load import dump_study
from hppflow.study.schema import Study


def store_calibration(out: Path, study: Study, measured: Path, found: Calibration) -> None:
    """Write all that the report needs. A folder that holds another calibration is refused."""
    prints = study_fingerprints(study, seed=0) | file_fingerprints(study, {})
    prints |= {"calibration.measured.path": json.dumps(file_hash(measured))}
    with open_run(out, KIND, prints) as run:
        write_text(out / STUDY_FILE, dump_study(study))
        write_text(out / BLOCK, found.to_yaml())
        write_table(out / HOURS, found.hours)
        write_series(out / DROPPED, found.dropped)
        about = {"name": study.name, "measured": measured.name, "timezone": study.site.timezone}
        write_result(run, about | found.to_dict())
