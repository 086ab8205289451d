"""Lay a plant out on a parcel."""

from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.cluster.start import open_executor
from hppflow.core.progress import Progress, silent
from hppflow.jobs.layout import run as job
from hppflow.jobs.layout.brief import fingerprints, read_brief
from hppflow.jobs.layout.run import Layout
from hppflow.runs.folder import check_resumable, open_run
from hppflow.runs.layout import KIND
from hppflow.runs.stored import (
    RESULT,
)
from hppflow.study.load import Changes
from hppflow.study.open import StudySource, open_study


def lay_out(
    study: StudySource,
    out: str | Path,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> Layout:
    """Find where a design's turbines and rows should stand, and keep everything in `out`.

    `study` has a fixed design, or is the folder of a finished sizing. The same call on the same
    folder resumes, and the answer depends on the study and the seed, not on the workers.
    """
    out = Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    prepared = open_study(study, changes, run=out)
    with blaming(study):
        brief = read_brief(prepared, Path(study).expanduser(), out)
        prints = fingerprints(brief, seed)
        with threadpool_limits(1):
            finished = check_resumable(out, KIND, prints) and (out / RESULT).exists()
            ready = None if finished else job.prelude(brief, progress)
            with open_run(out, KIND, prints) as run:
                if (found := job.finished_layout(run)) is None:
                    ready = ready or job.prelude(brief, progress)
                    with open_executor(workers, cluster, run, progress) as pool:
                        found = job.lay_out(ready, run, pool, seed, progress)
                return replace(found, warnings=found.warnings + report_at_end(out, progress))
