"""Every kind of run opens in the same way, and damage to one is told."""

import json
import shutil
import tarfile
from pathlib import Path

import pytest

import hppflow
from hppflow.core.errors import InputError
from hppflow.runs.folder import open_run

SAMPLES = Path(__file__).parents[1] / "samples"
A_KEY = {
    "bid": "tariff",
    "calibration": "loss",
    "compliance": "target",
    "control": "load_met_share",
    "cosize": "npv_gap",
    "layout": "best_aep_gwh",
    "operate": "days",
    "risk": "chance_of_loss",
    "sensitivity": "rows",
    "surrogate": "revenue_nrmse",
}


def sample(kind, folder):
    with tarfile.open(SAMPLES / f"{kind}-1.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return next(folder.rglob("manifest.json")).parent


@pytest.mark.parametrize("kind", A_KEY)
def test_load_run_gives_the_result_and_figures_of_every_kind(kind, tmp_path):
    run = hppflow.load_run(sample(kind, tmp_path))
    assert run.kind == kind
    assert A_KEY[kind] in run.result
    assert "format" not in run.result
    assert run.figure(run.figure_names[0]).data


@pytest.mark.parametrize("kind", A_KEY)
def test_a_run_with_its_result_is_finished_without_its_drivers_notes(kind, tmp_path):
    run = sample(kind, tmp_path)
    shutil.rmtree(run / "driver", ignore_errors=True)
    assert hppflow.status(run).state == "finished"


def test_a_run_without_a_report_is_refused_with_what_opens_it(tmp_path):
    with open_run(tmp_path, "weather ingest", {}):
        pass
    with pytest.raises(InputError, match="`hppflow status` shows"):
        hppflow.load_run(tmp_path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda result: [result], r"result\.json: this file is damaged"),
        (lambda result: result | {"format_version": 2}, "Upgrade hppflow"),
        (lambda result: result | {"life": {}}, "do not fit together"),
        (lambda result: None, "this risk run has not finished"),
    ],
)
def test_a_spoiled_result_is_refused(tmp_path, spoil, message):
    file = sample("risk", tmp_path) / "result.json"
    file.write_text(json.dumps(spoil(json.loads(file.read_text()))))
    with pytest.raises(InputError, match=message):
        hppflow.write_report(file.parent)
