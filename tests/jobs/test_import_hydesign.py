import os
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml

import hppflow
from hppflow.study.designs import read_designs
from hppflow.study.examples import example_series
from hppflow.study.load import load_study

pytestmark = pytest.mark.xdist_group("hydesign")

OUR_NAMES = {
    "rated_power_mw": "turbine_mw",
    "n_turbines": "turbines",
    "solar_ac_mw": "solar_mw",
    "battery_power_mw": "battery_mw",
    "ramp_penalty_factor": "ramp_penalty",
}
# fmt: off
PARAMETERS = {  # made up, under HyDesign's keys
    "G_MW": 100, "N_life": 20, "wind_turbine_cost": 7e5, "wind_civil_works_cost": 3e5,
    "wind_fixed_onm_cost": 1e4, "wind_variable_onm_cost": 2, "d_ref": 150, "hh_ref": 110,
    "p_rated_ref": 4, "wpp_efficiency": 0.95, "wind_deg_yr": [0, 20], "wind_deg": [0, 0.2],
    "share_WT_deg_types": 0.5, "solar_PV_cost": 2e5, "solar_hardware_installation_cost": 1e5,
    "solar_inverter_cost": 2e4, "solar_fixed_onm_cost": 5e3, "land_use_per_solar_MW": 0.01,
    "tracking": "single_axis", "pv_deg_yr": [0, 20], "pv_deg": [0, 0.1],
    "battery_energy_cost": 1e5, "battery_power_cost": 3e4, "battery_control_system_cost": 1e4,
    "battery_BOP_installation_commissioning_cost": 2e4, "battery_energy_onm_cost": 0,
    "battery_depth_of_discharge": 0.8, "battery_charge_efficiency": 0.9, "min_LoH": 0.7,
    "battery_price_reduction_per_year": 0.05, "peak_hr_quantile": 0.8,
    "n_full_power_hours_expected_per_day_at_peak_price": 1, "hpp_BOS_soft_cost": 1e5,
    "hpp_grid_connection_cost": 5e4, "land_cost": 1e5, "wind_WACC": 0.05, "solar_WACC": 0.05,
    "battery_WACC": 0.08, "tax_rate": 0.2, "phasing_yr": [-1, 0], "phasing_CAPEX": [1, 3],
    "inflation_yr": [0, 20], "inflation": [0.02, 0.04], "ref_yr_inflation": 0,
    "depreciation_yr": [0, 10], "depreciation": [0, 1],
}
# fmt: on


@pytest.fixture(scope="module")
def wheel_sites(tmp_path_factory):
    wheel = os.environ.get("HPPFLOW_HYDESIGN_WHEEL")
    if not wheel:
        pytest.skip("HPPFLOW_HYDESIGN_WHEEL does not name the wheel of HyDesign 1.7.0")
    folder = tmp_path_factory.mktemp("hydesign")
    with zipfile.ZipFile(wheel) as archive:
        wanted = ("/GWA2/", "hpp_pars", "examples_sites.csv", "look_up_tables/gen")
        archive.extractall(folder, [n for n in archive.namelist() if any(w in n for w in wanted)])
    return folder / "hydesign" / "examples" / "examples_sites.csv"


def differences(cli, wheel_sites, reference, folder):
    """Ours less HyDesign's for each design of one site: in %, but NPV/CAPEX as it is."""
    site, table = reference.site.iloc[0], folder.with_suffix(".csv")
    designs = reference.loc[:, "clearance_m":"ramp_penalty_factor"].rename(columns=OUR_NAMES)
    designs.to_csv(table, index=False)
    study = cli("import-hydesign", wheel_sites, site, "--out", folder, "--json").json["study"]
    results = cli("evaluate", study, "--designs", table, "--json").json["results"]
    for theirs, ours in zip(reference.to_dict("records"), results, strict=True):
        m, battery = ours["metrics"], theirs["battery_power_mw"] > 0
        assert (ours["method"] == "rule_based") == (battery and theirs["ramp_penalty_factor"] > 0)
        same = {f"{p}_gwh": theirs[f"{p}_first_year_gwh"] for p in ("wind", "solar")}
        same |= {f"capex_{p}": 1e6 * theirs[f"capex_{p}_meur"] for p in ("wind", "solar", "shared")}
        same["aep_gwh"] = theirs["aep_sold_mean_gwh"]
        off = {key: 100 * (m[key] - value) / max(value, 1e-9) for key, value in same.items()}
        off["npv_over_capex"] = m["npv_over_capex"] - theirs["npv_over_capex"]
        yield off | {"battery": battery}


def test_imported_designs_match_hydesigns_results(cli, shared, wheel_sites, tmp_path):
    reference = pd.read_csv(shared / "reference" / "hydesign-designs.csv")
    off = pd.DataFrame(
        row
        for site, designs in reference.groupby("site")
        for row in differences(cli, wheel_sites, designs, tmp_path / site)
    )
    most = off.abs().groupby("battery").max().T
    print(most.round(4))
    assert len(off.dropna()) == 36
    assert most.loc[["wind_gwh", "solar_gwh"]].max(axis=None) < 1
    assert most.filter(like="capex_", axis=0).max(axis=None) < 0.1
    assert most.loc["aep_gwh", False] < 1.5
    assert most.loc["aep_gwh", True] < 3
    assert most.loc["npv_over_capex", False] < 0.05


@pytest.fixture
def project(tmp_path):
    """A synthetic HyDesign project, without look-up tables."""
    weather = example_series("denmark-good-wind", prices=False)
    columns = {f"WS_{h:g}": speed for h, speed in weather.by_height("wind_speed").items()}
    columns |= {"temp_air_1": weather.values["temp_air"] + 273.15, "ghi": weather.values["ghi"]}
    columns["Price"] = 40 + 20 * np.sin(np.arange(8760) / 4)
    pd.DataFrame(columns, weather.axis.stamps).to_csv(tmp_path / "ts.csv")
    (tmp_path / "pars.yml").write_text(yaml.safe_dump(PARAMETERS))
    (tmp_path / "sites.csv").write_text(
        ";name;longitude;latitude;altitude;input_ts_fn;sim_pars_fn\n0;Farm;8.59;56.23;85;ts.csv;pars.yml\n"
    )
    return tmp_path


def test_assumptions_become_ordinary_keys_with_warnings(project):
    imported = hppflow.import_hydesign(project / "sites.csv", "Farm", project / "out")
    assert any("price_escalation" in warning for warning in imported.warnings)
    assert any("look_up_tables" in warning for warning in imported.warnings)
    (project / "ts.csv").unlink()
    a = load_study(imported.study).assumptions
    assert a.battery.round_trip_efficiency == 0.81
    assert a.finance.capex_phasing == {-1: 0.25, 0: 0.75}
    assert a.finance.depreciation.shares(12) == pytest.approx([0.1] * 10 + [0, 0])
    assert a.wind.degradation[:2] == [0.005, 0.015]
    assert a.solar.tracking == "single_axis"
    changes = {"design": {"turbines": 10, "solar_mw": 50, "dc_ac_ratio": 1.2, "battery_mw": 5}}
    metrics = hppflow.evaluate(imported.study, changes=changes).metrics
    assert metrics["capex_wind"] == pytest.approx(40e6)
    assert metrics["capex_solar"] == pytest.approx(60 * 3e5 + 50 * 2e4)
    assert metrics["capex_battery"] == pytest.approx(20 * 1e5 + 5 * 6e4)
    assert metrics["capex_shared"] == pytest.approx(100 * 1.5e5 + 8 * 1e5)


def test_what_hydesign_would_use_is_imported_and_the_rest_is_named(project):
    unsaid = {k: v for k, v in PARAMETERS.items() if not k.startswith(("phasing", "wind_deg"))}
    own = {"life_y": 2, "ppa_price": 55, "insurance": 9, "max_num_batteries_allowed": 1, "seed": 1}
    (project / "pars.yml").write_text(yaml.safe_dump(unsaid | own))
    (project / "sites.csv").write_text(
        "name,longitude,latitude,altitude,input_ts_fn,sim_pars_fn,G_MW\n"
        "Farm,8.59,56.23,85,ts.csv,pars.yml,120\n"
    )
    imported = hppflow.import_hydesign(project / "sites.csv", "Farm", project / "out")
    study = load_study(imported.study)
    assert study.market.price == 55
    assert study.assumptions.finance.life_years == 2  # life_y goes before N_life
    assert study.assumptions.finance.capex_phasing == {0: 1}
    assert study.assumptions.wind.degradation == [0, 0]
    assert "max_num_batteries_allowed is not imported" in imported.warnings[0]
    assert imported.warnings[1].endswith("these keys are not: insurance")
    assert imported.warnings[2] == "sites.csv: these columns are not read: G_MW"


def test_a_table_of_designs_may_keep_hydesigns_headers(tmp_path):
    table = tmp_path / "designs.csv"
    table.write_text("sp [W/m2],Nwt,solar_MW [MW],DC_AC_ratio,b_E_h [h]\n300,30,80,1.4,2\n")
    names = "specific_power_w_m2", "turbines", "solar_mw", "dc_ac_ratio", "battery_hours"
    assert read_designs(table)[0] == [(2, dict(zip(names, (300, 30, 80, 1.4, 2), strict=True)))]
    table.write_text("b_P [kW]\n5000\n")
    with pytest.raises(hppflow.InputError, match="no design variable"):
        read_designs(table)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("Form", {}, "Did you mean 'Farm'"),
        ("Farm", {"tax_rate": None}, "pars.yml, tax_rate"),
        ("Farm", {"d_ref": "big"}, "pars.yml, d_ref"),
        ("Farm", {"pv_deg": [0]}, "pars.yml, pv_deg_yr"),
        ("Farm", {"technologies": []}, "built at once"),
        ("Farm", {"solar_operation_year": 5}, "pars.yml, solar_operation_year"),
        ("Farm", {"genWT_fn": "mine.nc"}, "mine.nc"),
    ],
)
def test_a_bad_project_is_refused_and_nothing_is_written(cli, project, name, change, message):
    (project / "pars.yml").write_text(yaml.safe_dump(PARAMETERS | change))
    assert (
        message
        in cli("import-hydesign", project / "sites.csv", name, "--out", project / "out").refusal
    )
    assert not (project / "out").exists()
