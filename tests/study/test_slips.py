import numpy as np
import pandas as pd
import pytest

from hppflow.study.load import load_study
from hppflow.study.open import open_study
from hppflow.study.slips import slips

TENDER = "example:india-own-tender"


@pytest.fixture(scope="module")
def tender():
    return open_study(TENDER)


def test_the_tender_to_fill_in_spells_out_its_preset_and_has_no_slips(tender):
    assert tender.study.assumptions == load_study("example:india-fdre").assumptions
    assert not slips(tender.study, tender.inputs.site, tender.case)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("assumptions.solar.cost_per_mw_dc", 3.2, "25,000,000 is usual"),
        ("assumptions.battery.cost_per_mwh", 11_000, "not for each kW or kWh"),
        ("assumptions.wind.om_per_mw_year", 11, "lakh or crore"),
        ("assumptions.wind.turbine_per_mw", 7.5e7, "add about 16,936,508 a MW"),
        ("market.contract.excess_price", 2.5, "not for each kWh"),
        ("market.contract.fee_per_mwh", 0.02, "not for each kWh"),
        ("market.allowances.outage_share", 0.5, "write 0.005"),
    ],
)
def test_a_slip_is_named_by_its_key(tender, key, value, words):
    (warning,) = slips(load_study(TENDER, {key: value}), tender.inputs.site, tender.case)
    assert key in warning
    assert words in warning


def test_prices_that_are_all_for_a_kwh_and_a_foreign_clock_are_noticed():
    changes = {"market.price": 3.5, "market.contract.tariff": 5.06, "site.timezone": "UTC"}
    prices, clock = open_study(TENDER, changes).warnings[:2]
    assert "energy earns about 5.06" in prices
    assert "4.6 hours from the sun" in clock


def test_a_profile_of_the_wrong_rating_or_sheet_is_noticed(tmp_path):
    time = pd.date_range("2023-01-01", periods=8760, freq="h", tz="Asia/Kolkata")
    sun = np.maximum(0, 100 * np.cos((time.hour - 12.5) * np.pi / 12))
    pd.DataFrame({"time": time, "power_mw": sun}).to_csv(tmp_path / "sun.csv", index=False)
    path = str(tmp_path / "sun.csv")
    changes = {
        "site.weather": None,
        "site.wind_profile": {"path": path, "reference_mw": 100},
        "site.solar_profile": {"path": path, "reference_mw": 140},
        "design.dc_ac_ratio": None,
    }
    rating, night, ratio = open_study(TENDER, changes).warnings[:3]
    assert "solar_profile never passes 70.8%" in rating
    assert "wind_profile gives nothing at night" in night
    assert "dc_ac_ratio" in ratio


def test_init_names_the_command_that_an_example_is_for(cli, tmp_path):
    commands = {"india-own-tender": "bid", "layout-circle": "layout", "denmark-hydrogen": "size"}
    for name, command in commands.items():
        assert f"hppflow {command} " in cli("init", tmp_path / name, "--example", name).out
    assert load_study(tmp_path / "india-own-tender").market.contract.demand[0][0] == 140 / 250
