import pandas as pd
import pytest

import hppflow
from hppflow.jobs import evaluate as job
from tests.studies import profile_study, write_table

METRICS = {
    *("npv", "npv_over_capex", "irr", "lcoe", "capex", "capex_wind", "capex_solar"),
    *("capex_battery", "capex_shared", "opex", "revenue", "penalty", "aep_gwh", "curtailment_gwh"),
    *("wind_gwh", "solar_gwh", "grid_utilisation", "batteries", "hub_height_m", "rotor_diameter_m"),
    *("break_even_price", "import_cost", "land_km2"),
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return profile_study(tmp_path_factory.mktemp("study"))


def test_the_json_and_the_first_years_series(cli, tmp_path):
    design = "design={wind_mw: 100, solar_mw: 300, battery_mw: 50}"
    series = tmp_path / "year.csv"
    done = cli(
        "evaluate", "example:india-good-solar", "--set", design, "--series", series, "--json"
    )
    assert done.json["metrics"].keys() >= METRICS
    assert done.json["design"]["turbines"] == 32
    assert "rounded to 32 turbines" in done.err
    year = pd.read_csv(series, parse_dates=["time"])
    assert (year.time.diff()[1:] == pd.Timedelta("1h")).all()
    assert year.solar_mw.sum() / 1e3 == pytest.approx(done.json["metrics"]["solar_gwh"])
    balance = year.wind_mw + year.solar_mw + year.battery_mw - year.export_mw - year.curtailed_mw
    assert balance.abs().max() < 1e-6
    one_way = 0.87**0.5
    taken = year.battery_mw.clip(lower=0) / one_way + year.battery_mw.clip(upper=0) * one_way
    assert (year.stored_mwh.diff() + taken).abs().max() < 1e-6


def test_people_get_rupees_in_crore_and_only_what_is_built(cli):
    done = cli("evaluate", "example:india-good-solar", "--set", "design={solar_mw: 300}")
    assert "crore" in done.out
    assert "rotor" not in done.out


def test_a_printed_design_reads_back(cli, study):
    first = cli("evaluate", study, "--json").json
    again = cli("evaluate", study, "--set", f"design={first['design']}", "--json").json
    assert again == first | {"warnings": []}  # the first warns of a default that is now given


def test_a_study_with_free_variables_says_how_to_go_on(cli):
    assert "hppflow size" in cli("evaluate", "example:india-good-solar").refusal


def test_free_details_take_their_defaults_with_a_warning(cli, study):
    done = cli("evaluate", study, "--set", "design.battery_hours=[1, 9]", "--json")
    assert done.json["design"]["battery_hours"] == 4
    assert "defaults: battery_hours" in done.err


def test_series_go_home_by_a_tilde_and_never_over_the_study(cli, study, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert cli("evaluate", study, "--series=~/out.csv").code == 0
    assert (tmp_path / "out.csv").is_file()
    assert "one of the inputs" in cli("evaluate", study.parent, "--series", study).refusal
    assert "unknown user" in cli("evaluate", "~nobody-at-all/study.yaml").refusal


def test_series_never_replace_an_included_file_or_a_table_of_demand(cli, tmp_path):
    hppflow.init(tmp_path, example="india-own-tender")
    (tmp_path / "more.yaml").write_text("name: mine")
    included = f"--set=include={tmp_path / 'more.yaml'}"
    for name in ("demand.csv", "more.yaml"):
        done = cli("evaluate", tmp_path, included, "--series", tmp_path / name)
        assert "one of the inputs" in done.refusal


def test_a_cheaper_turbine_under_a_profile_is_flagged(cli, study):
    assert (
        "does not respond to clearance_m"
        in cli("evaluate", study, "--set", "design.clearance_m=5").err
    )


def test_a_peak_too_short_for_the_quantile_is_flagged(cli, study, tmp_path):
    write_table(tmp_path / "short.csv", price=[*[30] * 22, 80, 80] * 365)
    market = {"price": str(tmp_path / "short.csv")}
    market["contract"] = {"kind": "peak_power", "full_power_hours_per_day": 2}
    flags = ["--set", f"market={market}", "--set", "design={solar_mw: 50}", "--json"]
    assert "peak_quantile of 0.917" in cli("evaluate", study, *flags).err
    strict = cli("evaluate", study, *flags, "--set", "market.contract.peak_quantile=0.917").json
    assert strict["metrics"]["penalty"] == 200 * 365 * 80


def test_a_path_that_the_system_refuses_is_bad_input(cli):
    assert "too long" in cli("evaluate", "x" * 5000).refusal


def test_a_table_of_designs_overrides_the_study_and_its_bounds(cli, study, tmp_path):
    (tmp_path / "designs.csv").write_text("Name;Solar_MW;wind_mw\nfirst;80,0;80\nsecond;500,5;0\n")
    table = ["--designs", tmp_path / "designs.csv"]
    found = cli("evaluate", study, "--set", "design.solar_mw=[0, 10]", *table, "--json").json
    assert found["results"][0]["metrics"] == cli("evaluate", study, "--json").json["metrics"]
    assert found["results"][1]["design"]["solar_mw"] == 500.5
    assert [result["name"] for result in found["results"]] == ["first", "second"]
    assert found["seconds_per_design"] > 0
    assert "500.5" in cli("evaluate", study, *table).out


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("solar_mw,turbines\n5,1\n-100,1\n", "line 3, solar_mw"),
        ("solar_mw,turbines\n5,1\n0,0\n", "line 3"),
        ("solar_mw,turbines\n5,\n6,1\n", "line 2"),
        ("solar_mw,n_turbines\n5,1\n", "Did you mean 'turbines'"),
        ("solar_mw,turbines\n", "designs.csv"),
    ],
)
def test_a_bad_row_is_named(cli, study, tmp_path, text, message):
    (tmp_path / "designs.csv").write_text(text)
    refusal = cli("evaluate", study, "--designs", tmp_path / "designs.csv").refusal
    assert "designs.csv" in refusal
    assert message in refusal


def test_each_design_of_a_table_is_evaluated_once(study, monkeypatch):
    seen, real = [], job.evaluate
    monkeypatch.setattr(job, "evaluate", lambda *args: seen.append(args[1]) or real(*args))
    designs = [{"solar_mw": mw, "battery_mw": 10} for mw in (100, 120)]
    found = hppflow.evaluate_designs(study, designs, changes={"operation.method": "rule_based"})
    assert [design.solar_mw for design in seen] == [100, 120]
    assert found.seconds_per_design > 0
