"""Size a plant, and audit the answer."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from hppflow.api.steps import blaming, check_fan_out, report_at_end
from hppflow.audit.findings import Audit
from hppflow.cluster.start import open_executor
from hppflow.core.errors import InputError
from hppflow.core.progress import Progress, silent
from hppflow.jobs import sizing
from hppflow.jobs.audit import audit_campaign, audit_folder, audit_operation
from hppflow.jobs.bid.audit import audit as audit_bid
from hppflow.jobs.sizing import Sizing
from hppflow.jobs.verdicts import check_searchable
from hppflow.runs.folder import RunFolder, read_run
from hppflow.runs.sizing import KIND
from hppflow.study.load import Changes
from hppflow.study.open import StudySource, open_study

_AUDITS: dict[str, Callable[[RunFolder], Audit]] = {
    KIND: audit_folder,
    "compliance": audit_folder,
    "bid": audit_bid,
    "operate": audit_operation,
    "campaign": audit_campaign,
}


def size(
    study: StudySource,
    out: str | Path,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> Sizing:
    """Find the study's best design, and keep everything in the run folder `out`.

    The same call on the same folder resumes. The answer depends on the study and the seed, not on
    the workers: `workers` processes on this machine, or the cluster that the file `cluster` names.
    """
    out = Path(out).expanduser()
    cluster = check_fan_out(workers, cluster, seed)
    prepared = open_study(study, changes, run=out)
    with blaming(study):
        check_searchable(prepared)
        with sizing.open_search(out, KIND, prepared, seed) as run:
            if (found := sizing.finished_sizing(run)) is None:
                with open_executor(workers, cluster, run, progress) as pool, threadpool_limits(1):
                    found = sizing.size(prepared, run, pool, seed, progress)
            return replace(found, warnings=found.warnings + report_at_end(out, progress))


def audit_run(run: str | Path) -> Audit:
    """Recompute a run's energy balance, limits and money from its folder alone."""
    folder = read_run(Path(run).expanduser())
    if (kind := folder.manifest["kind"]) not in _AUDITS:
        cure = "Give the folder of size, bid, campaign, compliance or operate."
        raise InputError(f"a run of the kind '{kind}' keeps no series to audit", cure, folder.path)
    return _AUDITS[kind](folder)
