from contextlib import nullcontext

import pytest

import hppflow
from hppflow.api import campaign as api
from hppflow.core.executor import InlineExecutor
from tests.cluster.helpers import queue, wait_for, write_slurm
from tests.studies import small_campaign

pytestmark = [pytest.mark.slurm, pytest.mark.xdist_group("slurm")]


def test_a_submitted_campaign_gives_the_results_of_a_local_one(on_slurm, monkeypatch):
    file, run, local = small_campaign(on_slurm / "project"), on_slurm / "run", on_slurm / "local"
    words = ["campaign", file, "--out", run, "--set=scenarios={}"]
    assert hppflow.submit(words, cluster=write_slurm(on_slurm, jobs=2)).job_id
    monkeypatch.setattr(api, "open_executor", lambda *_: nullcontext(InlineExecutor()))
    monkeypatch.setattr(api, "report_at_end", lambda *_: [])
    here = api.campaign(file, local, changes={"scenarios": {}})
    wait_for(lambda: not queue(on_slurm))
    status = hppflow.status(run)
    assert (status.state, status.evaluations) == ("finished", here.evaluations)
    assert (run / "results.csv").read_text() == (local / "results.csv").read_text()
