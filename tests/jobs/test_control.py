import json
import socket
import tarfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hppflow.api import control as api
from hppflow.api.report import write_report
from hppflow.control.clock import SteppedClock
from hppflow.control.log import CYCLES
from hppflow.control.replay import Playhead
from hppflow.control.server import PlantServer
from hppflow.control.session import simulated_plant
from hppflow.control.stored import read_controlled
from hppflow.core.errors import InputError
from hppflow.jobs.control.setup import Options, control_job
from hppflow.runs.folder import read_run
from hppflow.study.open import open_study
from tests.control.bench import make_setup
from tests.studies import profile_study

FIELD = "example:field-test"
COARSE = ("--set", "control.simulator.fast_cycle_s=60")
KEYS = {
    *("load_met_share", "cycle_p99_ms", "energy_met_share", "operating_cost_per_mwh", "histogram"),
    *("cycle_done_p99_ms", "overruns", "tracking_error_p99_mw", "tracking_error_all_p99_mw"),
    *("cycles", "plans", "safe_states", "unmeasured_share", "lowest_soc", "highest_soc", "end_soc"),
    *("hours", "start_utc", "plant", "generation", "speed", "cycle_s", "method", "forecast"),
    *("currency", "design", "comparison", "warnings"),
}


@pytest.fixture
def no_report(monkeypatch):
    monkeypatch.setattr(api, "report_at_end", lambda *_: [])


def test_the_optimiser_meets_the_field_tests_load_more_often(tmp_path, no_report):
    """On cycles of a minute and without gusts, which so coarse a cycle cannot follow."""
    changes = {"control.simulator": {"fast_cycle_s": 60, "turbulence": 0}}
    changes["control.planner"] = {"every_minutes": 120, "forecast": "perfect"}
    heuristic, optimiser = (
        api.run_control(FIELD, tmp_path / method, method=method, changes=changes)
        for method in ("heuristic", "optimiser")
    )
    assert 0.4 < heuristic.load_met_share < 0.7
    assert optimiser.load_met_share > heuristic.load_met_share + 0.05
    for run in (heuristic, optimiser):
        assert len(run.steps()) == 288
        assert run.cycles["soc"].dropna().between(0.1, 0.9).all()
    # No plan can deliver more energy than the heuristic does.
    assert optimiser.figures["energy_met_share"] <= heuristic.figures["energy_met_share"]


def test_a_comparison_on_an_ordinary_study_prints_its_keys_and_a_report(cli, tmp_path):
    design = "design={turbines: 40, solar_mw: 300, battery_mw: 100}"
    command = (
        "control",
        "example:india-good-wind",
        "--set",
        design,
        "--set",
        "name=<b>=1",
        *COARSE,
    )
    command += ("--replay-hours", 0.5, "--out", tmp_path, "--compare")
    told = cli(*command, "--json").json
    assert told.keys() == KEYS
    assert told["start_utc"] == "2012-01-01T18:30:00+00:00"
    assert "mean generation" in told["warnings"][-1]
    forecasts = [row["forecast"] for row in told["comparison"]]
    assert forecasts == [None, "null", "rolling", "perfect"]
    assert [sum(row["histogram"]) for row in told["comparison"]] == [3] * 4
    assert "<b>=1" not in (tmp_path / "report.html").read_text()
    assert json.loads((tmp_path / "result.json").read_text()) == told
    log = (tmp_path / CYCLES).read_bytes()
    again = cli(*command).out
    assert "Optimiser, perfect forecast" in again
    assert "each cycle covers 60 s" in again
    assert "Changed: seed" in cli(*command, "--seed", 1).refusal
    assert (tmp_path / CYCLES).read_bytes() == log


def test_a_killed_controller_takes_up_where_its_log_ends(cli, tmp_path, no_report):
    events = "control.events=[{kind: drift, at_minutes: 5, size: 0.2}]"
    command = ("control", FIELD, *COARSE, "--set", events, "--method", "heuristic", "--json")
    command += ("--replay-hours", 0.5, "--out", tmp_path)
    whole = cli(*command).json
    lines = (tmp_path / CYCLES).read_text().splitlines(keepends=True)
    (tmp_path / CYCLES).write_text("".join(lines[:16]) + lines[16][:20])
    assert "not reached its end" in read_controlled(read_run(tmp_path)).warnings[0]
    resumed = cli(*command).json
    cycles = pd.read_csv(tmp_path / CYCLES).query("state == 'running'")
    assert cycles["position_s"].tolist() == list(range(0, 1800, 60))
    assert resumed["end_soc"] == pytest.approx(whole["end_soc"], abs=0.005)
    assert resumed["warnings"] == []


def test_another_address_is_refused_before_any_connection(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        out = tmp_path / "run"
        assert "--allow-writes" in cli("control", FIELD, "--out", out, "--address", address).refusal
        with pytest.raises(InputError, match="allow-writes"):
            api.run_control(FIELD, out, address=address, allow_writes="no")
        named = cli("control", FIELD, "--out", out, "--set", f"control.address={address}")
        assert "unknown key" in named.refusal
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert not out.exists()


@pytest.mark.parametrize("recorded", [(), ("--recorded",)])
def test_with_the_flag_a_plant_at_an_address_is_controlled(
    cli, tmp_path, monkeypatch, no_report, recorded
):
    setup, clock = make_setup(), SteppedClock(0.2, 0.2)
    clock.speed = 1  # stands in for real time
    monkeypatch.setattr("hppflow.control.session.PacedClock", lambda *_: clock)
    plant = simulated_plant(setup, clock, Playhead())
    with PlantServer(plant, setup.registers) as server:
        told = cli(
            *("control", FIELD, "--out", tmp_path, "--replay-hours", 0.02, "--json", *recorded),
            *("--address", server.address, "--allow-writes", "--method", "heuristic"),
            *("--set", "control.load_mw=0.5", "--set", "control.balancer.timeout_s=10"),
        ).json
    assert told["plant"] == str(server.address)
    assert told["generation"] == ("recorded" if recorded else "measured")
    assert (plant.truth()["soc"] > 0.5) == bool(recorded)  # the recorded wind is the stronger
    assert pd.read_csv(tmp_path / CYCLES)["output_mw"].iloc[-1] == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--replay-hours", 0), "--replay-hours"),
        (("--replay-hours", 1e-7), "covers 10 s. Give at least 0.0028"),
        (("--replay-hours", 700, "--speed", 1), "over the limit"),
        (("--forecast", "psychic"), "--forecast"),
        (("--compare", "--speed", 2), "--compare"),
        (("--set", "design.battery_mw=0"), "no battery"),
        (("--set", "design.solar_mw=[0, 1]"), "leaves solar_mw free"),
        (("--set", "control.start=2031-01-01"), "the data do not hold"),
        (("--set", "control.events=[{kind: gust, at_minutes: 1}]"), "needs a size"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, tmp_path, more, message):
    assert message in cli("control", FIELD, "--out", tmp_path / "run", *more).refusal
    assert not (tmp_path / "run").exists()


def test_a_stored_run_of_format_1_opens_and_reports(tmp_path):
    with tarfile.open(Path(__file__).parent.parent / "samples" / "control-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    run = read_controlled(read_run(tmp_path / "run"))
    stored = json.loads((tmp_path / "run" / "result.json").read_text())
    assert run.load_met_share == stored["load_met_share"]
    assert (run.figures["safe_states"], len(run.comparison)) == (1, 4)
    assert "the link is lost" in write_report(tmp_path / "run").read_text()
    assert openpyxl.load_workbook(tmp_path / "run" / "report.xlsx")["Steps"].max_row == 7


def test_the_null_forecast_is_the_other_year_and_the_load_keeps_the_sites_clock(tmp_path):
    wind_mw = np.repeat([0.2, 0.6], 8760)
    control = {"start": "2023-07-01 05:00", "load_mw": list(range(24))}
    study = profile_study(tmp_path, {"wind_mw": wind_mw}, "2022-01-01", control=control)
    changes = {"design.solar_mw": 0, "site.timezone": "Asia/Kolkata"}
    job = control_job(open_study(study, changes), {}, Options(), None, pd.Timestamp.now("UTC"))
    known = job.setup.task.background
    assert job.about["start_utc"] == "2023-06-30T23:30:00+00:00"
    assert known.load_mw[:13].tolist() == [5] * 6 + [6] * 6 + [7]
    assert known.generation_mw[0].mean() == pytest.approx(80 * 0.6, rel=1e-3)
    assert known.other_years_mw[:, 0].ravel() == pytest.approx(80 * 0.2)


def test_a_load_following_contract_gives_the_load(tmp_path):
    contract = {"kind": "load_following", "load_mw": list(range(1, 25))}
    study = profile_study(tmp_path, market={"price": 50, "contract": contract})
    job = control_job(open_study(study), {}, Options(), None, pd.Timestamp.now("UTC"))
    assert job.about["load_mw"][:13] == [1] * 6 + [2] * 6 + [3]
    assert not [warning for warning in job.about["warnings"] if "no load" in warning]
