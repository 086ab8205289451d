"""P50, P75 and P90 of a design, and its chance of missing each floor."""

from dataclasses import replace
from pathlib import Path

from hppflow.api.analysis import is_quick, open_workplace
from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.core.progress import Progress, silent
from hppflow.jobs.analysis import best_design, given_design
from hppflow.jobs.risk.assess import KIND, Risk, assess
from hppflow.jobs.sizing import fingerprints
from hppflow.jobs.verdicts import check_searchable
from hppflow.runs.stored import (
    write_result,
)
from hppflow.study.fingerprints import text_hash
from hppflow.study.load import Changes
from hppflow.study.open import StudySource, open_study, winner_in


def risk(
    study: StudySource,
    out: str | Path | None = None,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> Risk:
    """Simulate a design on each of the study's weather years, under its model uncertainty.

    The design is the study's, a finished run's winner, or else sized first from `seed`. `out`
    keeps the run and its report, and the same call resumes it.
    """
    out = None if out is None else Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    prepared = open_study(study, changes, run=out)
    with blaming(study):
        chosen = given_design(prepared, winner_in(study, prepared))
        if chosen is None:
            check_searchable(prepared)
        marks = fingerprints(prepared, seed)
        marks["the design"] = text_hash(repr(chosen and chosen.design))
        alone = len(prepared.case.years) == 1 and is_quick(prepared, chosen)
        with open_workplace(
            prepared, KIND, marks, out, (workers, cluster), progress, alone
        ) as place:
            found = assess(prepared, chosen or best_design(prepared, place, seed), place)
            if place.run:
                write_result(place.run, found.to_dict())
    return replace(found, warnings=found.warnings + report_at_end(out, progress))
