"""Find the lowest tariff that a plant can bid."""

from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.cluster.start import open_executor
from hppflow.core.progress import Progress, silent
from hppflow.jobs.bid import job
from hppflow.jobs.bid.job import Bid
from hppflow.jobs.sizing import open_search
from hppflow.runs.bid import KIND
from hppflow.study.load import Changes
from hppflow.study.open import StudySource, open_study


def bid(
    study: StudySource,
    out: str | Path,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> Bid:
    """Find the lowest tariff that meets the target equity IRR and the DSCR floor.

    Free design variables are sized for it, whatever the study's objective. Everything is kept in
    the run folder `out`, and the same call on the same folder resumes. Where no tariff will do,
    `tariff` is None and `no_solution` says why.
    """
    out = Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    opened = open_study(study, changes, run=out)
    with blaming(study):
        prepared = job.for_bidding(opened)
        with open_search(out, KIND, prepared, seed) as run:
            if (found := job.finished_bid(run)) is None:
                with open_executor(workers, cluster, run, progress) as pool, threadpool_limits(1):
                    found = job.bid(prepared, run, pool, seed, progress)
            return replace(found, warnings=found.warnings + report_at_end(out, progress))
