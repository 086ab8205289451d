"""Calibrate a study against measured output, and score forecasts of that output."""

from pathlib import Path

from hppflow.api.steps import blaming
from hppflow.jobs.calibration.calibrate import Calibration, calibrate_study
from hppflow.jobs.calibration.scoring import ForecastScores, score_study
from hppflow.jobs.calibration.store import store_calibration
from hppflow.jobs.series_file import checked_output, write_series
from hppflow.runs.folder import check_free
from hppflow.runs.stored import (
    stored_design,
)
from hppflow.study.load import Changes, load_study, mentioned_files, parse_changes
from hppflow.study.open import StudySource


def calibrate(
    study: StudySource,
    measured: str | Path | None = None,
    *,
    out: str | Path | None = None,
    changes: Changes = None,
) -> Calibration:
    """Find the loss at which the study's wind or solar model matches a plant's meter.

    `study` describes the measured plant, or is a finished sizing whose winner does. `measured` is
    a table with `time` and `wind_mw` or `solar_mw`; it may also stand in the study's `calibration`.
    `out` names a run folder for the report and `calibration.yaml`, which a study can `include`.
    """
    named = {} if measured is None else {"calibration.measured.path": str(measured)}
    loaded = load_study(study, parse_changes(changes) | named)
    folder = None if out is None else Path(out).expanduser()
    if folder:
        check_free(folder)
    with blaming(study):
        found = calibrate_study(loaded, stored_design(study))
    if folder and loaded.calibration and loaded.calibration.measured:
        from hppflow.api.report import write_report

        store_calibration(folder, loaded, Path(loaded.calibration.measured.path), found)
        write_report(folder)
    return found


def score_forecasts(
    study: StudySource,
    measured: str | Path | None = None,
    *,
    station: str | Path | None = None,
    series: str | Path | None = None,
    changes: Changes = None,
) -> ForecastScores:
    """The errors of the perfect, rolling and null forecasts, and the load met under each.

    Without `measured`, the study's own modelled output is what happens. `station` is a table of
    wind speed or irradiance forecast for a place nearby. `series` names a CSV file for every hour.
    """
    files = {"measured": measured, "forecasts.station": station}
    named = {f"calibration.{key}.path": str(path) for key, path in files.items() if path}
    changes = parse_changes(changes) | named
    loaded = load_study(study, changes)
    out = None if series is None else checked_output(series, mentioned_files(study, changes))
    with blaming(study):
        scores = score_study(loaded, stored_design(study))
    if out is not None:
        write_series(out, scores.series)
    return scores
