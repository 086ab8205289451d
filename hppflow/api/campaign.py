"""Size many sites under many scenarios."""

from dataclasses import replace
from pathlib import Path

from hppflow.api.steps import check_fan_out, report_at_end
from hppflow.cluster.start import open_executor
from hppflow.core.progress import Progress, silent
from hppflow.core.rehearsal import rehearsing
from hppflow.jobs import campaign as job
from hppflow.jobs import campaign_check
from hppflow.jobs.campaign import CampaignResult
from hppflow.jobs.campaign_check import CampaignCheck
from hppflow.jobs.campaign_ledger import Ledger
from hppflow.lifetime.case import MODEL_VERSION
from hppflow.operation.dispatch import compile_kernels
from hppflow.runs.campaign import KIND
from hppflow.runs.folder import check_resumable, open_run, read_run
from hppflow.study.campaign import load_campaign
from hppflow.study.load import Changes


def campaign(
    file: str | Path,
    out: str | Path,
    *,
    seed: int = 0,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> CampaignResult:
    """Size every site of a campaign file under every scenario, into the run folder `out`.

    The same call resumes, takes up added sites, and tries failed ones again. A site that fails
    raises nothing: it is in the result's `failed`.
    """
    cluster = check_fan_out(workers, cluster, seed)
    loaded = load_campaign(Path(file).expanduser(), changes)
    fingerprints = {"seed": str(seed), "model": str(MODEL_VERSION)}
    out = Path(out).expanduser()
    if rehearsing() and check_resumable(out, KIND, fingerprints):
        Ledger(read_run(out), loaded, seed)  # refuses finished rows that have changed
    with open_run(out, KIND, fingerprints) as run:
        ledger, busy_share = Ledger(run, loaded, seed), None
        job.write_plan(run, loaded)
        if any(job.rows_to_do(loaded, ledger)):
            with open_executor(workers, cluster, run, progress) as executor:
                compile_kernels()  # once here, rather than at the same moment in every worker
                busy_share = job.run_campaign(loaded, ledger, run, executor, progress)
        done = job.finish(run, loaded, ledger.reused, busy_share)
        return replace(done, warnings=done.warnings + report_at_end(run.path, progress))


def check_campaign(
    file: str | Path,
    *,
    changes: Changes = None,
    workers: int | None = None,
    cluster: str | Path | None = None,
    progress: Progress = silent,
) -> CampaignCheck:
    """Read every site's inputs and estimate the campaign's core-hours, without sizing."""
    cluster = check_fan_out(workers, cluster)
    loaded = load_campaign(Path(file).expanduser(), changes)
    with open_executor(workers, cluster, None, progress) as executor:
        return campaign_check.check_campaign(loaded, executor, progress)
