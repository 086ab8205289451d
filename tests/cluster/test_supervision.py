"""What the supervisor does with each thing that `squeue` can say, on a make-believe queue."""

from pathlib import Path
from types import SimpleNamespace

import pytest

from hppflow.cluster import slurm, supervision
from hppflow.cluster.config import SlurmConfig
from hppflow.cluster.ledger import Launch
from hppflow.core.errors import HppflowError, InputError


class Queue:
    def __init__(self, folder, monkeypatch, **keys):
        self.states, self.reason, self.refusal, self.down, self.now_s = {}, "Priority", "", False, 0
        monkeypatch.setattr(supervision, "time", SimpleNamespace(monotonic=lambda: self.now_s))
        monkeypatch.setattr(slurm, "list_jobs", self.list_jobs)
        monkeypatch.setattr(slurm, "call", lambda _, job: self.states.update({job: "CANCELLED"}))
        monkeypatch.delenv("SLURM_RESTART_COUNT", raising=False)
        config = SlurmConfig(partition="p", cores=1, memory="1GB", walltime="1h", **keys)
        self.pool = supervision.SlurmPool(None, config, Path("c.yaml"), Launch(folder), self.submit)
        self.look()

    def submit(self, count):
        new = [] if self.refusal else [str(len(self.states) + n + 1) for n in range(count)]
        self.states |= dict.fromkeys(new, "PENDING")
        return new, self.refusal

    def list_jobs(self, names):
        if self.down:
            raise slurm.SlurmError("Socket timed out")
        return [slurm.QueuedJob(i, "", s, self.reason) for i, s in self.states.items() if s]

    def look(self, *workers, after_s=21, **states):
        self.now_s += after_s
        self.states |= {job.removeprefix("job"): state for job, state in states.items()}
        self.pool.supervise(workers)

    def run_and_end(self, state, tasks=0):
        job = str(len(self.states))
        self.look(f"{job}/0/1", **{job: "RUNNING"})
        for _ in range(tasks):
            self.pool.finished_task(f"{job}/0/1")
        self.look(**{job: state})


@pytest.fixture
def queue(tmp_path, monkeypatch):
    return lambda jobs=1, **keys: Queue(tmp_path, monkeypatch, jobs=jobs, **keys)


@pytest.mark.parametrize("end", ["CANCELLED", "NODE_FAIL", "PREEMPTED", "TIMEOUT", None])
def test_lost_jobs_are_replaced_up_to_the_cap_and_their_tasks_are_innocent(queue, end):
    q = queue(max_replacements=2)
    q.run_and_end(end)
    assert q.pool.crashed("1/0/1") is False
    q.run_and_end(end)
    with pytest.raises(HppflowError, match="max_replacements"):
        q.run_and_end(end)
    assert len(q.states) == 3


def test_past_the_cap_the_run_goes_on_with_the_jobs_that_it_has(queue):
    q = queue(jobs=2, max_replacements=0)
    q.look("1/0/1", job1="RUNNING", job2="CANCELLED")
    assert len(q.states) == 2


@pytest.mark.parametrize("end", ["TIMEOUT", "OUT_OF_MEMORY"])
def test_expiry_in_a_working_run_and_a_greedy_task_do_not_use_up_the_cap(queue, end):
    q = queue(max_replacements=0)
    for _ in range(3):
        q.run_and_end(end, tasks=1)
    assert len(q.states) == 4
    assert q.pool.crashed("1/0/1") is (end == "OUT_OF_MEMORY")


def test_a_task_is_blamed_only_when_its_job_outlives_its_worker(queue):
    q = queue()
    q.look("1/0/1", job1="RUNNING")
    q.look()
    assert q.pool.crashed("1/0/1") is None
    q.look("1/0/2")
    assert q.pool.crashed("1/0/1") is True


def test_nothing_is_replaced_while_the_controller_is_away(queue):
    q = queue()
    q.down = True
    q.look()
    assert len(q.states) == 1
    assert "Socket timed out" in q.pool.why_no_workers()


def test_a_refused_job_is_submitted_again_later(queue):
    q = queue()
    q.refusal = "QOSMaxSubmitJobPerUserLimit"
    q.run_and_end("CANCELLED")
    assert q.refusal in q.pool.why_no_workers()
    q.refusal = ""
    q.look()
    assert q.states["2"] == "PENDING"


@pytest.mark.parametrize(
    "reason", ["PartitionTimeLimit", "QOSMaxWallDurationPerJobLimit", "QOSMinCpuNotSatisfied"]
)
def test_a_job_that_can_never_start_is_an_error(queue, reason):
    q = queue()
    q.look()
    assert q.pool.why_no_workers() == "Jobs: 1 pending (Priority)."
    q.reason = reason
    with pytest.raises(InputError, match=reason):
        q.look()


def test_one_bad_node_does_not_end_a_run_whose_other_jobs_start(queue):
    q = queue(jobs=2)
    q.look(job1="FAILED", job2="RUNNING")
    q.look("2/0/1", after_s=5)
    assert q.states["3"] == "PENDING"


def test_a_job_that_runs_but_brings_no_worker_is_given_up(queue):
    q = queue()
    q.look(job1="RUNNING")
    with pytest.raises(InputError, match="had no worker"):
        q.look(after_s=supervision.START_TIMEOUT_S + 1)
    assert q.states["1"] == "CANCELLED"
