"""Co-size a plant in one linear programme."""

from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming, report_at_end
from hppflow.core.errors import InputError
from hppflow.core.params import located
from hppflow.core.progress import Progress, silent
from hppflow.jobs.cosize import compare
from hppflow.jobs.cosize.compare import Cosizing
from hppflow.jobs.sizing import fingerprints
from hppflow.runs.folder import check_resumable, open_run
from hppflow.runs.stored import (
    write_result,
)
from hppflow.study.load import Changes, parse_changes, read_study_data
from hppflow.study.open import StudySource, keep_study, open_study
from hppflow.study.prepare import Prepared

KIND = "cosize"


def cosize(
    study: StudySource,
    out: str | Path | None = None,
    *,
    changes: Changes = None,
    progress: Progress = silent,
) -> Cosizing:
    """Find the wind, solar, battery power and battery energy with the highest NPV.

    The answer is then evaluated over the plant's life. With `out`, it is kept in that run folder,
    with a report.
    """
    folder = None if out is None else Path(out).expanduser()
    prepared = open_study(study, changes, run=folder)
    with blaming(study):
        scenarios = _scenarios(study, changes, prepared)
        if folder is not None:
            check_resumable(folder, KIND, fingerprints(prepared, 0))
        with threadpool_limits(1):
            found = compare.cosize(prepared, scenarios, progress)
    if folder is None:
        return found
    with open_run(folder, KIND, fingerprints(prepared, 0)) as run:
        keep_study(folder, prepared.study, prepared.inputs)
        write_result(run, found.to_dict())
        return replace(found, warnings=found.warnings + report_at_end(folder, progress))


def _scenarios(study: StudySource, changes: Changes, base: Prepared) -> dict[str, Prepared]:
    """Open them all first, so that a bad one is refused before any work is done."""
    beside, opened = Path(read_study_data(study)[1]).parent, {}
    for name, own in (base.study.cosize.scenarios if base.study.cosize else {}).items():
        kept = {key: value for key, value in parse_changes(changes).items() if key not in own}
        try:
            opened[name] = open_study(study, kept | located(own, beside))
            if opened[name].study.currency != base.study.currency:
                raise InputError("its currency is not the study's", "Give it a study of its own.")
        except InputError as error:
            raise compare.in_scenario(error, name) from None
    return opened
