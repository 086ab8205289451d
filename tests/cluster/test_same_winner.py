"""One seed gives one answer, wherever the real `size` runs and whatever happens to it."""

import json
from pathlib import Path

import pytest

from hppflow.api import sizing
from hppflow.api.cluster import status
from hppflow.runs.folder import read_run
from tests.cluster import helpers
from tests.cluster.helpers import lines, queue, slurm, wait_for, write_slurm
from tests.workers import work_in_this_process

pytestmark = pytest.mark.xdist_group("slurm")

STUDY, SEED = "example:india-good-solar", 3
SMALL = [
    "assumptions.finance.life_years=2",
    "search={sample_size: 16, surrogate_rounds: 1, max_evaluations: 120}",
]
SIZE = ("size", STUDY, f"--seed={SEED}", "--json", *(f"--set={change}" for change in SMALL))


class Spy:
    """The test's end of `spy.py`."""

    def __init__(self, folder):
        self.folder = folder
        self.allowed = 0
        self.allow(0)

    def allow(self, batches):
        self.allowed = batches
        (self.folder / "allowed").write_text(str(batches))

    def batches(self):
        return [json.loads(line) for line in lines(self.folder / "batches")]

    def run_on_and_hold(self, more=2):
        """Let some batches through, and return the one that then waits on its worker."""
        self.allow(len(self.batches()) + more)
        return wait_for(lambda: self.batches()[self.allowed :], "a batch to be held")[0]

    def repeated(self):
        """How many batches held a design that had been started before."""
        seen, count = set(), 0
        for batch in self.batches():
            count += bool(seen & {*batch["designs"]})
            seen.update(batch["designs"])
        return count


@pytest.fixture
def spy(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(helpers.ROOT))
    monkeypatch.setenv("SPY_FOLDER", str(tmp_path))
    monkeypatch.setenv("DASK_DISTRIBUTED__WORKER__PRELOAD", "['tests.cluster.spy']")
    return Spy(tmp_path)


def answer(printed, run):
    """The winner and every evaluation, to the last bit."""
    records = sorted(json.dumps(record, sort_keys=True) for record in read_run(run).records())
    return printed["design"], printed["metrics"], printed["evaluations"], records


@pytest.fixture(scope="module")
def one_worker_run(tmp_path_factory):
    run = tmp_path_factory.mktemp("one") / "run"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sizing, "report_at_end", lambda *_: [])
        work_in_this_process(patch)  # so that real workers are held to an answer without Dask
        return sizing.size(STUDY, run, seed=SEED, changes=SMALL, workers=1).to_dict(), run


@pytest.fixture(autouse=True)
def _no_reports_in_this_process(monkeypatch):
    monkeypatch.setattr(sizing, "report_at_end", lambda *_: [])


@pytest.fixture
def on_one_worker(one_worker_run):
    return answer(*one_worker_run)


def test_two_workers_agree_with_one(on_one_worker, cli, tmp_path):
    printed = cli(*SIZE, "--out", tmp_path, "--workers", 2).json
    assert answer(printed, tmp_path) == on_one_worker


@pytest.mark.slurm
def test_a_submitted_run_survives_the_queue(on_one_worker, on_slurm, cli, spy):
    run = on_slurm / "my run; $(date) %j"
    file = write_slurm(on_slurm)

    def submit():
        return cli("submit", "--cluster", file, "--json", "--", *SIZE, "--out", run).json

    def state_of(job):
        return slurm("squeue", "-h", "-tall", "-o%T", f"-j{job}").strip()

    driver = submit()["job_id"]
    cancelled, expiring = wait_for(lambda: len(held := spy.batches()) == 2 and held)
    # SLURM looks at time limits only twice a minute, so all else is done during that wait.
    slurm("scontrol", "update", f"JobId={expiring['job']}", "EndTime=now+2")
    slurm("scancel", cancelled["job"])
    assert "another driver is running" in cli(*SIZE, "--out", run).refusal
    wait_for(lambda: spy.repeated() == 2, "both batches to start again")
    assert (state_of(cancelled["job"]), state_of(expiring["job"])) == ("CANCELLED", "TIMEOUT")
    spy.run_on_and_hold()
    seen = wait_for(lambda: (now := status(run)).workers == 2 and now.best and now)
    assert (seen.state, seen.evaluations > 0, spy.repeated()) == ("running", True, 2)
    assert sorted(job.role for job in seen.jobs) == ["driver", "sweeper", "worker", "worker"]

    write_slurm(on_slurm, jobs=1)
    slurm("scancel", "--batch", "--signal=USR1", driver)
    wait_for(lambda: state_of(driver) == "PENDING", "the requeue")
    slurm("scontrol", "update", f"JobId={driver}", "StartTime=now+2")  # or it would pause longer
    wait_for(lambda: "after requeue 1" in status(run).log.read_text(), "the second start")
    spy.run_on_and_hold()
    assert spy.repeated() <= 2 + 2

    # Running workers go by themselves when the driver dies; a pending one needs the sweeper.
    name = next(name for _, name, _ in queue(on_slurm) if "worker" in name)
    slurm("sbatch", "--hold", f"--job-name={name}", "--wrap=true")
    slurm("scancel", "--batch", "--signal=KILL", driver)
    wait_for(lambda: not queue(on_slurm), "the sweeper")
    killed = status(run)
    assert killed.state == "interrupted"
    assert not list(run.glob("cluster/keys-*"))

    spy.allow(10**6)
    output = Path(submit()["output"])
    wait_for(lambda: status(run).state not in ("pending", "running"))
    assert status(run).state == "finished", status(run).message
    printed = json.loads(output.read_text())
    assert answer(printed, run) == on_one_worker
    assert printed["evaluations_reused"] == killed.evaluations
    assert spy.repeated() <= 2 + 2 + 1
    wait_for(lambda: not queue(on_slurm))
    assert not list(run.glob("cluster/keys-*"))
