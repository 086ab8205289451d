import json
import shutil
import tarfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hppflow
from hppflow.api.compliance import compliance
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.compliance.cheapest import Pool
from hppflow.jobs.workplace import Workplace
from hppflow.study.open import open_study
from tests.studies import profile_study, synthetic_year, write_table

SAMPLE = Path(__file__).parents[1] / "samples" / "compliance-1.tar.gz"
GRID = {"turbines": range(0, 101, 20), "battery_mw": range(0, 31, 10)}


def small_study(folder, **keys):
    folder.mkdir(exist_ok=True)
    write_table(folder / "load.csv", load_mw=20 + 5 * np.sin(np.arange(8760) / 4))
    small = {
        "market": {"price": 40, "contract": {"kind": "load_following", "load_mw": "load.csv"}},
        "assumptions": {"preset": "europe", "finance": {"life_years": 2}},
        "objective": "lifetime_cost",
        "limits": {"min_time_met_share": 0.8},
        "operation": {"following": {"objective": "time"}},
        "design": {"turbine_mw": 1}
        | {k: {"min": 0, "max": v[-1], "step": v.step} for k, v in GRID.items()},
        "search": {"sample_size": 8, "surrogate_rounds": 0},
        "compliance": {"curve": [0.6, 1], "strategies": False},
    }
    return profile_study(folder, {"wind_mw": synthetic_year()["wind_mw"]}, **small | keys)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compliance")
    found = compliance(small_study(folder), folder / "run")
    return folder, found


def test_each_point_is_the_cheapest_of_all_designs(run):
    folder, found = run
    designs = [
        {"turbines": t, "battery_mw": b} for t in GRID["turbines"][1:] for b in GRID["battery_mw"]
    ]
    every = [r.metrics for r in hppflow.evaluate_designs(folder / "study.yaml", designs).results]
    for plant in [found.to_dict(), *found.curve]:
        costs = [m["lifetime_cost"] for m in every if m["worst_time_met_share"] >= plant["target"]]
        assert plant["met"] == bool(costs)
        if costs:
            assert plant["metrics"]["lifetime_cost"] == pytest.approx(min(costs))
    assert [plant["met"] for plant in found.curve] == [True, True, False]
    assert found.metrics["worst_time_met_share"] < found.metrics["time_met_share"]


def test_the_json_keys(run):
    assert set(run[1].to_dict()) == {
        *("design", "metrics", "currency", "method", "measure", "target", "met", "curve", "mixes"),
        *("sites", "table", "evaluations", "on_bounds", "audit_passed", "filled_steps"),
        *("warnings", "seed"),
    }
    assert run[1].audit_passed and not run[1].warnings


def test_a_run_resumes_without_its_files(run, tmp_path):
    folder, found = run
    shutil.copytree(folder / "run", tmp_path / "run")
    (folder / "load.csv").rename(folder / "moved.csv")
    try:
        again = hppflow.evaluate(tmp_path / "run")
    finally:
        (folder / "moved.csv").rename(folder / "load.csv")
    assert again.metrics == pytest.approx(found.metrics)


@pytest.mark.parametrize("column", ["time_met_share", "missed_mwh", "reserve_hours"])
def test_the_audit_notices_a_wrong_figure(run, tmp_path, column):
    shutil.copytree(run[0] / "run", tmp_path / "run")
    years = pd.read_csv(tmp_path / "run" / "years.csv")
    years.assign(**{column: 1.01 * years[column]}).to_csv(tmp_path / "run/years.csv", index=False)
    assert hppflow.audit_run(tmp_path / "run").failed == ["compliance follows from the series"]


def test_any_study_gets_a_load_and_a_table(cli, tmp_path):
    other = profile_study(tmp_path / "other", {"wind_mw": synthetic_year(1)["wind_mw"]}, name="b")
    study = profile_study(
        tmp_path,
        assumptions={"preset": "europe", "finance": {"life_years": 1}},
        design={"turbine_mw": 1, "turbines": 60, "battery_mw": 10},
        compliance={"sites": [str(other)], "measure": "energy"},
    )
    found = cli("compliance", study, "--json").json
    assert "flat 30 MW" in found["warnings"][0] and not found["met"]
    table = pd.DataFrame(found["table"]).set_index(["site", "mix", "strategy", "objective"])
    table = table.sort_index()
    for site in ("this site", "b"):
        rows, alone = table.loc[site, "wind + battery"], table.loc[site, "wind", "none", "cost"]
        assert rows.time_met_share.max() == rows.time_met_share["optimal", "time"]
        assert rows.energy_met_share.max() == pytest.approx(
            rows.energy_met_share["optimal", "cost"]
        )
        assert (rows.energy_met_share > alone.energy_met_share).all()


def test_a_stored_run_still_reports(tmp_path):
    with tarfile.open(SAMPLE) as archive:
        archive.extractall(tmp_path, filter="data")
    run = tmp_path / "compliance-1"
    found = json.loads((run / "result.json").read_text())
    assert "To meet the load for 80" in hppflow.write_report(run).read_text()
    sheet = openpyxl.load_workbook(run / "report.xlsx")["Curve"]
    assert [cell.value for cell in sheet["A"][1:]] == [plant["target"] for plant in found["curve"]]
    assert hppflow.audit_run(run).passed


def test_a_mix_is_searched_though_the_answer_has_none_of_its_generators(tmp_path):
    study = profile_study(
        tmp_path,
        market={"price": 40, "contract": {"kind": "load_following", "load_mw": 20}},
        assumptions={"preset": "europe", "finance": {"life_years": 1}},
        design={"turbine_mw": 1, "turbines": [0, 100], "solar_mw": [0, 200]},
    )
    prepared = open_study(study, {"objective": "lifetime_cost"})
    pool = Pool(prepared, "time", Workplace(InlineExecutor()), 0, "here")
    windy = prepared.rules.design({"turbines": 50, "solar_mw": 0})[0]
    assert not pool.holds(0.3, ["solar"])
    pool.refine("", 0.3, ["solar"], start=windy)
    found = pool.best(0.3, ["solar"])
    assert found["met"]
    assert found["design"]["wind_mw"] == 0


def test_a_headline_keeps_the_minus_sign_with_its_amount(run):
    assert run[1].metrics["npv"] < 0
    assert "<dd>−\u2060€" in (run[0] / "run" / "report.html").read_text(encoding="utf-8")
