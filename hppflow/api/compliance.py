"""Size a plant for a load."""

from dataclasses import replace
from pathlib import Path

from hppflow.api.analysis import open_workplace
from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.core.errors import InputError
from hppflow.core.progress import Progress, silent
from hppflow.jobs.compliance.question import Question, question_of
from hppflow.jobs.compliance.whole import KIND, ComplianceSizing, size_for_compliance
from hppflow.jobs.sizing import fingerprints
from hppflow.jobs.verdicts import check_searchable
from hppflow.runs.stored import (
    write_result,
)
from hppflow.study.fingerprints import data_digest
from hppflow.study.inputs import read_inputs
from hppflow.study.load import Changes, load_study
from hppflow.study.open import StudySource, open_study
from hppflow.study.prepare import Prepared, prepare


def compliance(
    study: StudySource,
    out: str | Path | None = None,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> ComplianceSizing:
    """Find the cheapest plant that meets a load for a share of the time or energy of its worst
    year, the cost of other shares, and compliance by technology mix, strategy and site.

    `out` keeps the run and its report, and the same call resumes it. The work is done in this
    process, unless `workers` or `cluster` is given.
    """
    out = None if out is None else Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    given = open_study(study, changes, run=out)
    with blaming(study):
        question = question_of(given.study)
        prepared = prepare(question.study, given.inputs)
        check_searchable(prepared)
        sites = _sites(question, prepared)
        marks = fingerprints(prepared, seed)
        marks |= {f"the data of {name}": data_digest(p.inputs) for name, p in sites.items()}
        # Most of the work is local searches, which ask for one design at a time.
        with open_workplace(prepared, KIND, marks, out, (workers, cluster), progress) as place:
            found = size_for_compliance(question, sites, place, seed)
            if place.run:
                write_result(place.run, found.to_dict())
    return replace(found, warnings=found.warnings + report_at_end(out, progress))


def _sites(question: Question, own: Prepared) -> dict[str, Prepared]:
    """All are opened first, so that a bad one is refused before any work is done."""
    sites = {own.study.name or "this site": own}
    for source in question.params.sites:
        other = load_study(source)
        if any(other.site == known.study.site for known in sites.values()):
            continue
        try:
            moved = question.study.replace(site=other.site)
            prepared = prepare(moved, read_inputs(moved))
            check_searchable(prepared)
        except InputError as error:
            cause = f"{error.cause.rstrip('.')} (at the site of {source})"
            raise InputError(cause, error.cure, error.file, error.place) from None
        sites[other.name if other.name and other.name not in sites else source] = prepared
    return sites
