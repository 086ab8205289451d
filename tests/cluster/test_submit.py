"""`submit` as far as it goes without a queue."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest

from hppflow.cluster import ledger, slurm
from hppflow.core.errors import HppflowError
from hppflow.jobs import batch
from tests.cluster.helpers import write_cluster, write_slurm
from tests.studies import profile_study

AWKWARD = """a b;$(touch hacked)`touch hacked` 'q' "d" %j \\ #"""
BUILD = ("tables", "build", "turbines")


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_awkward_names_stay_text_in_every_script(cli, tmp_path):
    python = tmp_path / f"python {AWKWARD}"
    echo = "import json, sys; print(json.dumps(sys.argv[1:]))"
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" -c "{echo}" "$@"\n')
    python.chmod(0o755)
    file = write_slurm(tmp_path, python=str(python), account=AWKWARD, interface=AWKWARD)
    words = ["hppflow", *BUILD, "--out", AWKWARD]
    plan = cli("submit", "--cluster", file, "--dry-run", "--json", "--", *words).json
    assert (plan["job_id"], plan["run"]) == (None, f"{AWKWARD}.run")
    assert sorted(tmp_path.iterdir()) == sorted([file, python])

    folder = tmp_path / plan["run"] / "cluster"
    folder.mkdir(parents=True)
    for script in plan["scripts"].values():
        harmless = f"scancel() {{ :; }}\nSLURM_JOB_ID=7\n{script}"
        subprocess.run(["bash", "-c", harmless], check=True)
    driver = json.loads((folder / "driver.out").read_text())
    assert driver[-6:] == [*BUILD, f"--cluster={file}", "--out", AWKWARD]
    worker = json.loads((folder / "worker-7.log").read_text())
    assert f"--interface={AWKWARD}" in worker
    assert worker[worker.index("--keys") + 1].startswith(str(folder))
    assert not list(tmp_path.rglob("hacked"))


def test_a_command_with_its_own_workers_gets_cores_and_no_cluster_file(cli, tmp_path):
    file = write_slurm(tmp_path, modules=["python/3.11"], directives=["--qos=high"])
    shown = cli("submit", "--cluster", file, "--dry-run", *BUILD, "--out=t", "--workers=3").out
    for line in ("--cpus-per-task=3", "--qos=high", "--requeue", "--signal=B:USR1@120"):
        assert f"#SBATCH {line}\n" in shown
    assert "module load python/3.11" in shown
    assert "--cluster" not in shown
    assert "hppflow.cluster.node" not in shown


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ([], "there is no command"),
        (["tabels"], "Did you mean 'tables'?"),
    ],
)
def test_a_mistake_in_the_command_is_refused_at_once(cli, tmp_path, words, said):
    assert said in cli("submit", "--cluster", write_slurm(tmp_path), "--", *words).refusal


def test_a_cluster_without_a_queue_is_refused(cli, tmp_path):
    file = write_cluster(tmp_path, kind="local")
    assert "has no queue" in cli("submit", "--cluster", file, "--", *BUILD, "--out=t").refusal


def test_without_sbatch_nothing_is_written(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    file = write_slurm(tmp_path)
    assert "no `sbatch`" in cli("submit", "--cluster", file, "--", *BUILD, "--out=t").refusal
    assert list(tmp_path.iterdir()) == [file]
    assert "no `sbatch`" in cli(*BUILD, "--out=t", "--cluster", file).refusal


@pytest.mark.parametrize("command", ["status", "cancel"])
def test_a_folder_that_is_no_run_is_refused_untouched(cli, tmp_path, command):
    assert "there is no run here" in cli(command, tmp_path).refusal
    assert not list(tmp_path.iterdir())


class TestUnderstanding:
    """What `submit` learns of a command from a process of its own; here, from this one."""

    @pytest.fixture
    def understand(self, cli, tmp_path):
        file = write_slurm(tmp_path)
        profile_study(tmp_path, assumptions={"preset": "europe", "finance": {"life_years": 1}})
        before = sorted(tmp_path.iterdir())
        yield lambda line: cli("_check", "--", file, *line.split()).json
        assert sorted(tmp_path.iterdir()) == before

    @pytest.mark.parametrize(
        ("line", "run", "resumes"),
        [
            ("surrogate train study.yaml --out models", "models", True),
            ("risk study.yaml --out run", "run", True),
            ("risk study.yaml", None, False),
            ("operate study.yaml --days 2 --out run", "run", False),
            ("weather fetch --at 1,2 --years 2020 --out era5", "era5.run", True),
        ],
    )
    def test_only_a_command_that_stores_its_work_may_requeue(self, understand, line, run, resumes):
        found = understand(line)
        assert (found["run"], found["resumes"]) == (run, resumes)

    @pytest.mark.parametrize(
        ("line", "said"),
        [
            ("sensitivity study.yaml --vary grid.exprot_mw=1,2", "export_mw"),
            ("size study.yaml --out run --set grid.exprot_mw=1", "'export_mw'?"),
            ("size study.yaml --out run --wrokers 2", "No such option: --wrokers"),
            ("tables build wakes --out t --recipe lost.yaml", "lost.yaml"),
            ("bid study.yaml --out run", "no tariff to bid"),
            ("size study.yaml --out run --seed -1", "seed"),
            ("campaign study.yaml", "needs a run folder"),
            ("weather ingest lost.nc", "lost.nc"),
            ("cosize study.yaml --set market.price=lost.csv", "lost.csv"),
        ],
    )
    def test_the_command_refuses_what_it_would_on_a_node(self, understand, line, said):
        assert said in str(understand(line)["refusal"])


class TestDriver:
    @pytest.fixture
    def launch(self, tmp_path, monkeypatch):
        self.calls = []
        monkeypatch.setattr(slurm, "call", lambda *argv: self.calls.append(argv))
        launch = ledger.Launch(tmp_path)
        launch.note("submission", {"job_id": "7", "stop_after_s": 0.1, "max_requeues": 2})
        return launch

    @staticmethod
    def work():
        while True:
            try:
                time.sleep(0.05)
            except Exception:  # as an executor that takes any error for a failed design does
                continue

    def test_near_its_wall_time_it_requeues_itself(self, launch, monkeypatch):
        monkeypatch.setenv("SLURM_RESTART_COUNT", "1")
        batch.drive(launch, self.work)
        assert self.calls == [("scontrol", "requeue", "7")]

    def test_its_requeues_have_a_cap(self, launch, monkeypatch):
        monkeypatch.setenv("SLURM_RESTART_COUNT", "2")
        with pytest.raises(HppflowError, match="requeued 2 times"):
            batch.drive(launch, self.work)
        assert {argv[0] for argv in self.calls} == {"scancel"}
        assert ledger.read_note(launch.folder, "driver")[1]["state"] == "failed"

    def test_on_sigterm_it_leaves_the_sweeper_in_the_queue(self, launch):
        launch.note("submission", {"job_id": "7", "stop_after_s": None, "max_requeues": 2})
        with pytest.raises(HppflowError, match="SIGTERM"):
            batch.drive(launch, lambda: (os.kill(os.getpid(), signal.SIGTERM), self.work()))
        assert not self.calls
