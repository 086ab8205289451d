"""Operate a plant in the day-ahead and real-time markets."""

import datetime
import json
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming, report_at_end
from hppflow.core.progress import silent
from hppflow.jobs.evaluate import fixed_design
from hppflow.jobs.operate import job
from hppflow.jobs.operate.job import Operation
from hppflow.jobs.series_file import checked_output, write_series
from hppflow.runs.folder import open_run
from hppflow.runs.operation import KIND
from hppflow.study.fingerprints import study_fingerprints
from hppflow.study.inputs import input_hashes
from hppflow.study.load import Changes, mentioned_files, parse_changes
from hppflow.study.open import StudySource, open_trading, winner_in


def operate(
    study: StudySource,
    design: Mapping[str, float] | None = None,
    *,
    out: str | Path | None = None,
    series: str | Path | None = None,
    start: str | datetime.date | None = None,
    days: int | None = None,
    changes: Changes = None,
) -> Operation:
    """Bid a day ahead from forecasts, dispatch in real time, age the battery, and settle.

    `study` is a file, `example:NAME`, or a finished sizing, whose winner is then the design.
    `design` takes the place of the study's values. `start` is a local date; by default the data's
    first year is run. `out` names a run folder, and `series` a CSV file for every step.
    """
    window = {"trading.start": start and str(start), "trading.days": days}
    changes = parse_changes(changes) | {k: v for k, v in window.items() if v is not None}
    folder = None if out is None else Path(out).expanduser()
    prepared, desk = open_trading(study, changes, run=folder)
    table = None if series is None else checked_output(series, mentioned_files(study, changes))
    values = winner_in(study, prepared, design)
    with blaming(study):
        plant = json.dumps(fixed_design(prepared, values)[0].to_dict())
        marks = study_fingerprints(prepared.study.replace(trading=desk.p), 0)
        marks |= input_hashes(prepared.inputs) | {"design": plant}
        with open_run(folder, KIND, marks) if folder else nullcontext() as run:
            with threadpool_limits(1):
                done = job.operate(prepared, desk, values, run)
            done = replace(done, warnings=done.warnings + report_at_end(folder, silent))
    if table is not None:
        write_series(table, done.series)
    return done
