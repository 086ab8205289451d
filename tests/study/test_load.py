import numpy as np
import pytest
import yaml

import hppflow
from hppflow import InputError
from hppflow.study.load import dump_study, load_study
from tests.studies import profile_study, write_table

EXAMPLE = "example:india-good-solar"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("gird={export_mw: 1}", "gird: unknown key. Did you mean 'grid'"),
        ("design.solar=5", "design.solar: unknown key. Did you mean 'solar_mw'"),
        ("assumptions.battery.cost_mwh=1", "assumptions.battery.cost_mwh: .*'cost_per_mwh'"),
        ("market.contract.periode=day", "market.contract.periode: .*'period'"),
        ("market.contract.kind=peak", "market.contract: .*'peak_power'"),
        ("assumptions=indai", "Did you mean 'india'"),
        ("assumptions=null", "assumptions: this key is missing"),
        ("grid.export_mw=-5", "grid.export_mw: -5 is not allowed"),
        ("grid.export_mw=.nan", "grid.export_mw: .*finite"),
        ("grid.export_mw=yes", "grid.export_mw"),
        ("grid.export_mw=300 MW", "grid.export_mw: '300 MW' is not a number"),
        ("grid.export_mw.x=1", "has no keys"),
        ("grid", "not a key and a value"),
        ("site.timezone=IST+5", "site.timezone"),
        ("site.latitude=123", "site.latitude"),
        ("objective=profit", "objective: 'profit'.*npv"),
        ("design.solar_mw=-100", "design.solar_mw: -100 is not possible"),
        ("design.solar_mw=[400, 0]", "design.solar_mw: the bounds"),
        ("design.solar_mw=[0, 400, 50]", "design.solar_mw: .*step"),
        ("design.solar_mw=lots", "design.solar_mw: 'lots' is not a number"),
        ("design.solar_mw={choices: []}", "design.solar_mw: choices"),
        ("design={turbines: [0, 9], wind_mw: 5}", "turbines and wind_mw are both given"),
        ("design={turbines: 2.5}", "design.turbines: turbines are whole"),
        ("assumptions.battery.min_soc=0.96", "assumptions.battery.min_soc"),
        ("assumptions.finance.discount_rate=8.5", "finance.discount_rate: 8.5 .*is 0.085"),
        ("assumptions.finance.capex_phasing={0: 0.5}", "add up to 0.5"),
        ("assumptions.wind.turbine=v.csv", "hub_height_m: .*missing. Add it, and price_each"),
        ("currency=EUR", "exchange_rate: the preset 'india' is in INR"),
    ],
)
def test_a_fault_is_named_with_its_key(change, message):
    with pytest.raises(InputError, match=message):
        load_study(EXAMPLE, [change])


def test_set_replaces_a_whole_value_and_opens_short_forms():
    changes = ["design={solar_mw: 5}", "assumptions.battery.cost_per_mw=7", "market.contract=null"]
    study = load_study(EXAMPLE, [*changes, "site.weather.years=2012", "grid.import_mw=null"])
    assert list(study.design.given()) == ["solar_mw"]
    assert study.assumptions.battery.cost_per_mw == 7
    assert study.assumptions.battery.cost_per_mwh == 11e6
    assert study.market.contract.kind == "spot"
    assert study.site.weather.path == EXAMPLE


def test_turbines_and_wind_mw_take_each_others_place():
    design = load_study(EXAMPLE, ["design.turbines=40"]).design
    assert (design.turbines.min, design.wind_mw) == (40, None)


def test_paths_are_beside_the_study_unless_typed(tmp_path, monkeypatch):
    study = profile_study(tmp_path / "project")
    write_table(tmp_path / "mine.csv", price=np.ones(2))
    monkeypatch.chdir(tmp_path)
    loaded = load_study(study, ["market.price=mine.csv"])
    assert loaded.market.price.path == str(tmp_path / "mine.csv")
    assert loaded.site.wind_profile.path == str(study.parent / "series.csv")


def test_a_dumped_study_reads_back_the_same(tmp_path):
    changes = {
        "design.battery_hours": {"choices": [4, 2]},
        "design.solar_mw": {"min": 0, "max": 90, "step": 30},
        "site.wind_atlas": {100: 7.5},
        "assumptions.finance.capex_phasing": {-1: 0.5, 0: 0.5},
        "currency": "EUR",
        "exchange_rate": 1 / 98.5,
    }
    study = load_study(EXAMPLE, changes)
    (tmp_path / "study.yaml").write_text(dump_study(study))
    assert load_study(tmp_path) == study


def test_another_currency_scales_all_money_and_no_ratio():
    design = {"design": {"turbines": 30, "solar_mw": 200, "battery_mw": 50}}
    rupees = hppflow.evaluate(EXAMPLE, changes=design).metrics
    euros = hppflow.evaluate(EXAMPLE, changes=design | {"currency": "eur", "exchange_rate": 0.01})
    assert euros.currency == "EUR"
    for name, factor in {"npv": 100, "capex": 100, "opex": 100, "lcoe": 100, "irr": 1}.items():
        assert euros.metrics[name] * factor == pytest.approx(rupees[name], rel=1e-4)


def test_prices_in_another_currency_need_their_own_rate(tmp_path):
    study = profile_study(tmp_path)
    write_table(tmp_path / "kroner.csv", **{"price (DKK/MWh)": np.full(8760, 750.0)})
    changes = {"market.price": tmp_path / "kroner.csv", "design": {"solar_mw": 10}}
    with pytest.raises(InputError, match=r"kroner\.csv.*DKK.*exchange_rate"):
        hppflow.evaluate(study, changes=changes)
    metrics = hppflow.evaluate(study, changes=changes | {"exchange_rate": 1 / 7.5}).metrics
    assert metrics["revenue"] / metrics["aep_gwh"] == pytest.approx(100e3)
    with pytest.raises(InputError, match="One rate cannot serve"):
        hppflow.evaluate(study, changes=changes | {"currency": "GBP", "exchange_rate": 0.85})


@pytest.mark.parametrize("text", ["", "- a\n- b", "just words", "a: [1"])
def test_what_is_no_study_is_refused(cli, tmp_path, text):
    (tmp_path / "s.yaml").write_text(text)
    assert "s.yaml" in cli("evaluate", tmp_path / "s.yaml").refusal


def test_a_profile_above_its_rating_is_refused(tmp_path):
    study = profile_study(tmp_path, {"wind_mw": np.full(8760, 30.0)})
    with pytest.raises(InputError, match="1 MW cannot give 30 MW"):
        hppflow.evaluate(study)


def test_a_users_own_turbine_is_taken_as_it_is(tmp_path):
    hppflow.init(tmp_path)
    (tmp_path / "curve.csv").write_text("wind speed (m/s),power (kW)\n3,0\n13,3000\n25,3000\n")
    speeds = np.append([24, 26, 40, 8], np.random.default_rng(0).weibull(2, 8756) * 8)
    write_table(tmp_path / "wind.csv", wind_speed_120m=speeds, temp_air=np.full(8760, 15))
    turbine = {"power_curve": "curve.csv", "hub_height_m": 120, "rotor_diameter_m": 110}
    wind = {"availability": 1, "electrical_loss": 0, "air_density_kg_m3": 1.225}
    study = yaml.safe_load((tmp_path / "study.yaml").read_text())
    study["site"]["weather"], study["market"] = "wind.csv", {"price": 3000}
    study["assumptions"] = {
        "preset": "india",
        "wind": wind | {"turbine": turbine | {"price_each": 2e8}},
    }
    study["design"] = {"turbines": 1, "turbine_mw": [3, 8]}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study))
    result = hppflow.evaluate(tmp_path)
    assert result.series().wind_mw[:4].tolist() == pytest.approx([3, 0, 0, 1.5])
    assert result.metrics["capex_wind"] == pytest.approx(2e8 + 3 * 9e6 + 25e6)
    assert result.metrics["hub_height_m"] == pytest.approx(120)
    assert result.metrics["rotor_diameter_m"] == pytest.approx(110)
    with pytest.raises(InputError, match="turbine_mw: it is 5, but"):
        hppflow.evaluate(tmp_path, {"turbine_mw": 5})
