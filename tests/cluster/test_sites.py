"""What other sites' SLURMs do and the one-machine one does not, on stand-ins for its commands."""

import asyncio
import os
from dataclasses import replace
from pathlib import Path

import pytest

from hppflow.api.cluster import status
from hppflow.cluster import ledger, slurm
from hppflow.cluster.config import read_cluster
from hppflow.cluster.jobqueue import WorkerJob
from hppflow.core.errors import InputError
from tests.cluster.helpers import write_slurm

REQUEST = slurm.Request("batch", 1, 1024, 600, None, ())


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Give a command a shell line as its body."""

    def write(**bodies):
        for name, body in bodies.items():
            (tmp_path / name).write_text(f"#!/bin/sh\n{body}\n")
            (tmp_path / name).chmod(0o755)

    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    for name in ("SBATCH_QOS", "SBATCH_CLUSTERS", "SLURM_CLUSTERS"):
        monkeypatch.delenv(name, raising=False)
    write(sbatch=":", sinfo="echo 'batch|1:00:00|4000|8'", scontrol="echo 'ClusterName   = home'")
    return write


def check(**changes):
    slurm.check_request(replace(REQUEST, **changes), "", Path("slurm.yaml"))


def test_a_banner_before_the_job_number_is_not_taken_for_it(answer, tmp_path):
    answer(
        sbatch="echo 'Project 2041 has 97 % left'\n"
        'case "$*" in *--parsable*) echo "55;home";; *) echo "Submitted batch job 55";; esac'
    )

    async def submit_worker():
        config, launch = read_cluster(write_slurm(tmp_path)), ledger.Launch(tmp_path)
        job = WorkerJob("tcp://127.0.0.1:1", "worker", config=config, launch=launch)
        await job.start()
        return job.job_id

    assert asyncio.run(submit_worker()) == slurm.submit_script("") == "55"


def test_among_unequal_nodes_the_largest_is_named(answer):
    answer(
        sbatch="exit 1",
        sinfo='case "$*" in *--exact*) echo "batch|infinite|4000|8\nbatch|infinite|9000|8";;\n'
        '*) echo "batch|infinite|4000+|8";; esac',
    )
    with pytest.raises(InputError, match=r"memory: .*largest node there has 9000MB"):
        check(memory_mb=10_000)


def test_a_quality_of_service_may_lift_the_time_limit_however_it_is_given(answer, monkeypatch):
    with pytest.raises(InputError, match="above the time limit"):
        check(walltime_s=7200, directives=("--comment=no-queue",))
    check(walltime_s=7200, directives=("-q long",))
    monkeypatch.setenv("SBATCH_QOS", "long")
    check(walltime_s=7200)


@pytest.mark.parametrize("directive", ["--clusters=far", "--cluster far", "-Mfar"])
def test_jobs_go_only_to_the_cluster_that_is_followed(answer, monkeypatch, directive):
    with pytest.raises(InputError, match="export SLURM_CLUSTERS=far"):
        check(directives=(directive,))
    check(directives=(directive.replace("far", "home"), "--cluster-constraint=fast"))
    monkeypatch.setenv("SLURM_CLUSTERS", "far")
    check(directives=(directive,))


@pytest.mark.parametrize("state", ["REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"])
def test_a_driver_that_is_held_is_not_running(answer, tmp_path, state):
    launch = ledger.Launch(tmp_path / "run" / ledger.FOLDER)
    launch.note("submission", {"job_id": "7", "submitted_utc": "2030-01-01T00:00:00Z"})
    answer(squeue=f"echo '7|{launch.job_name('driver')}|{state}|JobHeldAdmin'")
    seen = status(tmp_path / "run")
    assert (seen.state, seen.jobs[0].reason) == ("pending", "JobHeldAdmin")
