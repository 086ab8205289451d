"""Evaluate designs."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming
from hppflow.core.errors import InputError
from hppflow.core.progress import Progress, silent
from hppflow.core.result import Result
from hppflow.jobs.evaluate import Evaluated, evaluate_many, evaluate_one
from hppflow.jobs.series_file import checked_output, write_series
from hppflow.study.designs import read_designs
from hppflow.study.load import Changes, mentioned_files
from hppflow.study.open import StudySource, open_study, winner_in


def evaluate(
    study: StudySource,
    design: Mapping[str, float] | None = None,
    *,
    changes: Changes = None,
    series: str | Path | None = None,
) -> Result:
    """Evaluate one design over the plant's life.

    `study` is a file, `example:NAME`, or a finished sizing, whose winner is then the design.
    `design` takes the place of the study's values, and must settle every size that the study
    leaves free. `changes` maps dotted study keys to new values. `series` names a CSV file for the
    first year.
    """
    prepared = open_study(study, changes)
    out = None if series is None else checked_output(series, mentioned_files(study, changes))
    values = winner_in(study, prepared, design)
    with blaming(study), threadpool_limits(1):
        result = evaluate_one(prepared, values)
    if out is not None:
        write_series(out, result.series())
    return result


def evaluate_designs(
    study: StudySource,
    designs: str | Path | Iterable[Mapping[str, float]],
    *,
    changes: Changes = None,
    progress: Progress = silent,
) -> Evaluated:
    """Evaluate a table of designs, or any number of mappings. The study's bounds do not apply."""
    prepared = open_study(study, changes)
    if isinstance(designs, str | PathLike):
        source = Path(designs).expanduser()
        table, names = read_designs(source)
        rows = [(f"line {line}", values) for line, values in table]
    else:
        source, names = Path(study), []
        rows = [(f"design {n}", dict(values)) for n, values in enumerate(designs, start=1)]
    if not rows:
        raise InputError("there is no design to evaluate", "Give at least one.")
    with blaming(source), threadpool_limits(1):
        return replace(evaluate_many(prepared, rows, progress), names=names)
