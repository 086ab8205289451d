import json
import tarfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyproj
import pytest
import shapely

from hppflow.api import layout as api
from hppflow.api.report import write_report
from hppflow.core.errors import InputError
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.layout import run as job
from hppflow.jobs.layout.brief import read_brief
from hppflow.study.load import dump_study
from hppflow.study.open import open_study
from tests.layout.parcels import SMALL
from tests.studies import profile_study

STUDY = "example:layout-circle"
KEYS = {
    *("baseline_aep_gwh", "best_aep_gwh", "baseline_wake_loss", "best_wake_loss", "evaluations"),
    *("turbines_xy_m", "origin", "area_km2", "fit", "design", "metrics", "currency", "objective"),
    *("optimiser", "baseline", "unpolished", "layouts", "gains_gwh", "business_case", "sweeps"),
    *("evaluations_reused", "polish_moves", "warnings", "seed"),
}


class Scrambled(InlineExecutor):
    """Three workers that finish in reverse, and are switched off after some tasks."""

    workers = 3

    def __init__(self, tasks=1e9):
        super().__init__()
        self.tasks = tasks

    def completed(self):
        for outcome in reversed(list(super().completed())):
            if (tasks := self.tasks - 1) < 0:
                raise KeyboardInterrupt
            self.tasks = tasks
            yield outcome


@pytest.fixture
def executors(monkeypatch, small):
    """Runs use these in turn and then work inline, on the tables that are prepared already."""
    waiting = []

    @contextmanager
    def opened(*args):
        yield waiting.pop(0) if waiting else InlineExecutor()

    monkeypatch.setattr(api, "open_executor", opened)
    monkeypatch.setattr(job, "prepare_ground", lambda _, land, *a: replace(small.ground, land=land))
    return waiting


def sets(*changes):
    return [f"--set={change}" for change in (*SMALL, *changes)]


def test_a_run_gives_better_layouts_their_files_and_a_report(cli, executors, tmp_path):
    sweep = "layout.sweep={wind_share: [0, 1], grid_mw: [4]}"
    found = cli("layout", STUDY, "--out", tmp_path, "--json", *sets(sweep, "name=<b>Mine")).json
    assert set(found) == KEYS
    assert found["best_aep_gwh"] > found["unpolished"]["aep_gwh"] > found["baseline_aep_gwh"]
    assert found["best_wake_loss"] < found["baseline_wake_loss"]
    gain_gwh = found["best_aep_gwh"] - found["baseline_aep_gwh"]
    assert sum(found["gains_gwh"].values()) == pytest.approx(gain_gwh)
    assert (
        found["evaluations"]
        == 120 + 3 * 12
        == cli("status", tmp_path, "--json").json["evaluations"]
    )
    steps = [step["step"] for step in found["business_case"]]
    assert steps == ["sizing", "wakes", "rows", "flicker", "land", "cable"]
    solar, wind, grid = found["sweeps"]
    assert (solar["wind_gwh"], solar["fit"]["solar_mw"]) == (0, 14)
    assert (wind["solar_gwh"], wind["fit"]["turbines"]) == (0, 9)
    assert grid["grid_use"] > found["layouts"][0]["grid_use"]

    turbines, rows = (pd.read_csv(tmp_path / name) for name in ("turbines.csv", "rows.csv"))
    assert turbines[["x_m", "y_m"]].to_numpy().tolist() == found["turbines_xy_m"]
    assert rows["modules"].sum() == 5e6 // 321
    assert not pd.read_csv(tmp_path / "alternatives" / "2" / "turbines.csv").equals(turbines)
    shapes = {}
    for feature in json.loads((tmp_path / "layout.geojson").read_text())["features"]:
        shape = shapely.geometry.shape(feature["geometry"])
        shapes.setdefault(feature["properties"]["kind"], []).append(shape)
    free = shapes["boundary"][0].difference(shapes["exclusion"][0])
    assert free.contains(shapes["turbine"] + shapes["row"]).all()
    earth = pyproj.Geod(ellps="WGS84")
    assert earth.geometry_area_perimeter(shapes["boundary"][0])[0] == pytest.approx(
        1.665e6, rel=1e-4
    )
    apart_m = earth.inv(*shapely.get_coordinates(shapes["turbine"][:2]).ravel())[2]
    assert apart_m == pytest.approx(np.hypot(*np.subtract(*found["turbines_xy_m"][:2])), abs=0.01)

    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<b>Mine" not in page
    for title in (
        "Best layout",
        "Wind rose",
        "Flicker map",
        "Loss split",
        "correlation",
        "Row phase",
    ):
        assert title in page
    sheet = openpyxl.load_workbook(tmp_path / "report.xlsx")["Layouts"]
    assert sheet["B4"].value == pytest.approx(found["best_aep_gwh"])
    again = cli("layout", STUDY, "--out", tmp_path, *sets(sweep, "name=<b>Mine"))
    assert "156 of them reused" in again.out
    other = cli("layout", STUDY, "--out", tmp_path, *sets(sweep, "layout.exclusions=[]"))
    assert "Changed: the parcel" in other.refusal


def test_a_seed_gives_one_answer_whatever_the_workers_and_interruptions(
    executors, tmp_path, monkeypatch
):
    monkeypatch.setattr(api, "report_at_end", lambda *args: [])
    file = tmp_path / "parcel.yaml"
    file.write_text("boundaries: {circle: {center: {x: 700, y: 700}, radius: 900}}")
    changes = [*SMALL, f"layout.boundary={file}"]
    whole = api.lay_out(STUDY, tmp_path / "whole", seed=3, changes=changes)
    executors += [Scrambled(8), Scrambled(15), Scrambled()]  # in the search, then in the polish
    for _ in range(2):
        with pytest.raises(KeyboardInterrupt):
            api.lay_out(STUDY, tmp_path / "parts", seed=3, changes=changes)
        file.unlink(missing_ok=True)
    parts = api.lay_out(STUDY, tmp_path / "parts", seed=3, changes=changes)
    assert parts.evaluations_reused == 120
    assert any("is gone" in warning for warning in parts.warnings)
    assert replace(parts, evaluations_reused=0, warnings=whole.warnings) == whole


def test_a_plant_that_does_not_fit_says_how_much_does(cli, executors, tmp_path):
    changes = ("layout.boundary={radius_m: 420}", "layout.exclusions=[]", "design.turbines=40")
    done = cli("layout", STUDY, "--out", tmp_path, "--json", "--objective=npv", *sets(*changes))
    fit = done.json["fit"]
    assert not fit["fits"]
    assert 10 < fit["turbines"] == len(done.json["turbines_xy_m"]) < fit["turbines_alone"] < 40
    assert fit["solar_mw"] == 5
    assert f"what does: {fit['turbines']} of its 40 turbines" in done.err
    assert done.json["business_case"][1]["step"] == "fit"


def test_a_sizings_winner_is_laid_out_on_a_circle_if_there_is_no_boundary(tmp_path):
    prepared = open_study("example:india-good-wind")
    winner = prepared.rules.design(
        {"turbines": 7, "turbine_mw": 4, "solar_mw": 20, "tilt_deg": 17}
    )[0]
    (tmp_path / "study.yaml").write_text(dump_study(prepared.study))
    manifest = {"format": "hppflow run", "format_version": 1, "kind": "sizing", "fingerprints": {}}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="no winner yet"):
        read_brief(prepared, tmp_path, tmp_path / "out")
    (tmp_path / "result.json").write_text(json.dumps({"design": winner.to_dict()}))
    brief = read_brief(prepared, tmp_path, tmp_path / "out")
    assert brief.design == winner
    assert brief.parcel.area_km2 > 28 / 5
    assert any("no layout.boundary" in warning for warning in brief.warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("design.turbines=[0, 9]", "leaves turbines free"),
        ("design.turbines=5000", "limit of 1,000"),
        ("design={battery_mw: 5}", "nothing to lay out"),
        ("layout.boundary=missing.kml", "missing.kml: cannot be read"),
        ("layout.setbacks={turbine_spacing_m: 4}", "would touch"),
        ("layout.setbacks={turbine_to_boundary_m: 900, solar_to_boundary_m: 900}", "0 turbines"),
        ("layout.solar.min_ground_cover=0.8", "above max_ground_cover"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(cli, tmp_path, change, message):
    assert message in cli("layout", STUDY, "--out", tmp_path / "run", *sets(change)).refusal
    assert not (tmp_path / "run").exists()


def test_a_profile_has_no_wakes_to_lay_out(cli, tmp_path):
    done = cli("layout", profile_study(tmp_path), "--out", tmp_path / "run")
    assert "site.wind_profile" in done.refusal


def test_a_layout_of_format_1_opens_and_reports(cli, tmp_path):
    with tarfile.open(Path(__file__).parent.parent / "samples" / "layout-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert cli("status", tmp_path / "layout-1", "--json").json["evaluations"] == 132
    page = write_report(tmp_path / "layout-1").read_text(encoding="utf-8")
    assert "layout of 6 turbines and 5 MW of solar" in page
