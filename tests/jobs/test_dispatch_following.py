import numpy as np
import pandas as pd
import pytest

import hppflow
from tests.studies import write_table

SIZES = ["--grid-mw", 20, "--battery-mw", 10, "--battery-mwh", 10]


def test_the_reference_year(cli, tmp_path, shared):
    year = pd.read_csv(shared / "reference" / "hopp-load-following.csv")
    table = write_table(
        tmp_path / "t.csv", generation_mw=year.wind_mw + year.pv_mw, load_mw=year.load_mw
    )
    plant = "--grid-mw 100 --battery-mw 50 --battery-mwh 200 --efficiency 0.9381 --min-soc 0.2"
    found = {}

    def totals(flags):
        words = f"{plant} --start-soc 0.9 --json --solver {flags}".split()
        found[flags] = cli("dispatch", table, *words).json
        return found[flags]

    rule, best = totals("heuristic"), totals("kernel")
    assert (rule["energy_met_share"], rule["time_met_share"]) == pytest.approx(
        (0.93383, 0.90331), abs=1e-5
    )
    assert best["end_stored_mwh"] == pytest.approx(180)
    for optimum in (best, totals("rolling")):
        assert optimum["energy_met_share"] == pytest.approx(rule["energy_met_share"], abs=1e-3)
    aimed = totals("heuristic --aim-share 0.95")["time_met_share"]
    assert aimed == pytest.approx(0.9119, abs=5e-5)
    blind = totals("rolling --objective time --forecast rolling")["time_met_share"]
    for timed in (totals("kernel --objective time"), totals("rolling --objective time")):
        assert max(aimed, blind) < timed["time_met_share"] <= timed["time_met_bound"]
    shown = ["energy_met_share", "time_met_share", "time_met_bound", "windows_branched"]
    print(pd.DataFrame(found.values(), list(found))[shown].round(4).to_string())


def test_the_json_keys_of_a_rolling_plan(cli, tmp_path):
    table = write_table(tmp_path / "t.csv", generation_mw=[6, 6], load_mw=10)
    flags = ["--solver", "rolling", "--objective", "time", "--series", tmp_path / "out.csv"]
    totals = cli("dispatch", table, *SIZES, *flags, "--json").json
    assert set(totals) >= {
        *("revenue", "load_met_share", "energy_met_share", "time_met_share", "missed_mwh"),
        *("reserve_hours", "time_met_bound", "time_met_gap", "end_stored_mwh", "windows"),
        *("windows_branched", "largest_gap"),
    }
    assert [totals[f"time_met_{key}"] for key in ("share", "bound", "gap")] == [0.5, 0.5, 0]
    assert pd.read_csv(tmp_path / "out.csv").served_mw[1] >= 9.5 - 1e-6
    assert "50.00 % of the time" in cli("dispatch", table, *SIZES, *flags).out


@pytest.mark.parametrize("solver", ["kernel", "lp", "rolling"])
def test_a_missed_cost_lets_a_dearer_sale_come_first(tmp_path, solver):
    table = write_table(tmp_path / "t.csv", generation_mw=[5, 5], load_mw=5, price=[10, 90])
    sizes = {"grid_mw": 20, "battery_mw": 0, "battery_mwh": 0}
    series = hppflow.dispatch(table, **sizes, solver=solver, missed_cost=50).series
    assert series.served_mw.tolist() == pytest.approx([5, 0])
    assert series.export_mw.tolist() == pytest.approx([5, 5])


def test_a_rolling_plan_trades_without_a_load(tmp_path):
    table = write_table(tmp_path / "t.csv", generation_mw=0, price=[30, 10, 10, 90, 90])
    sizes = {"grid_mw": 1, "battery_mw": 1, "battery_mwh": 2, "efficiency": 1, "import_mw": 1}
    assert hppflow.dispatch(table, **sizes, solver="rolling").totals["revenue"] == pytest.approx(
        160
    )


@pytest.mark.parametrize("solver", ["heuristic", "rolling"])
def test_only_the_sun_may_charge(tmp_path, solver):
    columns = {"generation_mw": [9, 9, 0], "solar_mw": [0, 3, 0], "load_mw": [1, 1, 9]}
    table = write_table(tmp_path / "t.csv", **columns)
    sizes = {"grid_mw": 20, "battery_mw": 10, "battery_mwh": 10, "efficiency": 1}
    series = hppflow.dispatch(table, **sizes, solver=solver, charge_from="solar").series
    assert np.array(series.battery_mw) == pytest.approx([0, -3, 3])


@pytest.mark.parametrize(
    ("flags", "columns", "message"),
    [
        ("--objective time", {"price": 3}, "load_mw"),
        ("--aim-share 0.9", {"load_mw": 3}, "--aim-share"),
        ("--max-daily-cycles 1", {"load_mw": 3}, "rolling"),
        ("--solver rolling --apply-hours 60", {"load_mw": 3}, "--apply-hours"),
        ("--solver rolling --forecast best", {"load_mw": 3}, "--forecast"),
        ("--solver rolling --charge-from solar", {"load_mw": 3}, "solar_mw"),
        ("--solver rolling --charge-from solar", {"load_mw": 3, "solar_mw": 2}, "more than"),
    ],
)
def test_bad_input_is_refused_by_name(cli, tmp_path, flags, columns, message):
    table = write_table(tmp_path / "t.csv", generation_mw=[1, 2], **columns)
    assert message in cli("dispatch", table, *SIZES, *flags.split()).refusal


@pytest.mark.parametrize(("load_mw", "said"), [(0, "zero in every step"), (150, "in 4 of 4 steps")])
def test_a_load_that_cannot_be_meant_is_warned_of(tmp_path, load_mw, said):
    table = write_table(tmp_path / "t.csv", generation_mw=[50] * 4, load_mw=load_mw)
    (warning,) = hppflow.dispatch(table, grid_mw=100, battery_mw=1, battery_mwh=1).warnings
    assert said in warning
