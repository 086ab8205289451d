"""All weather here is synthetic."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import openpyxl
import pytest

import hppflow
from hppflow.api.risk import risk
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.analysis import best_design, given_design
from hppflow.jobs.risk.assess import assess
from hppflow.jobs.risk.draws import exceeded
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.risk import exceeded_share
from hppflow.study.open import open_study
from tests.studies import NO_AGEING, profile_study, synthetic_year

HOURS = 8760
OWED = {"kind": "peak_power", "full_power_hours_per_day": 24, "period": "year"}


def steady(folder, shares, life=1, turbines=100, **keys):
    """Synthetic years from 2021 on, each with a constant wind, sold at 50 a MWh."""
    assumptions = {"preset": "europe", "finance": {"life_years": life}, **NO_AGEING}
    keys = {"assumptions": assumptions, "design": {"turbine_mw": 1, "turbines": turbines}} | keys
    return profile_study(folder, {"wind_mw": np.repeat(shares, HOURS)}, "2021-01-01", **keys)


def assessed(study, changes=None):
    prepared = open_study(study, changes)
    return assess(prepared, given_design(prepared, {}), Workplace(InlineExecutor()))


def test_the_lenders_formula_by_hand():
    assert 1000 * exceeded_share(0.9, 0.06, 0.08, 1) == pytest.approx(871.8, abs=0.05)
    assert 1000 * exceeded_share(0.9, 0.06, 0.08, 10) == pytest.approx(916.6, abs=0.05)


def test_simulation_gives_the_formula_where_energy_follows_the_yield(tmp_path):
    keys = {"risk": {"year_uncertainty": 0.08, "yield_points": 5}, "grid": {"export_mw": 1000}}
    found = risk(steady(tmp_path, [1e6 / HOURS / 400], life=10, turbines=400, **keys))
    one, ten = found.energy_gwh["one_year"], found.energy_gwh["ten_year"]
    assert (one["p50"], one["p90"], ten["p90"]) == pytest.approx((1000, 871.8, 916.6), abs=1)
    assert one["p75"] == pytest.approx(1000 * (1 - 0.6745 * 0.1), abs=1)
    assert "one year of weather" in found.warnings[0]


def test_penalties_and_floors_are_settled_at_each_yield(tmp_path):
    # 100 MW are owed throughout; the plant gives 105 MW times the yield.
    study = steady(tmp_path, [0.5], turbines=210, market={"price": 50, "contract": OWED})
    found = risk(study, changes={"risk.yield_points": 41, "assumptions.wind.om_per_mwh": 0})
    sold_mw = 105 * (1 - 1.2816 * 0.06)
    cash = found.cash["one_year"]
    assert cash["p50"] - cash["p90"] == pytest.approx(2 * 50 * (100 - sold_mw) * HOURS, rel=0.01)
    assert cash["p75"] == pytest.approx(cash["p50"])
    [floor] = found.floors
    chance = NormalDist(1, 0.06).cdf(100 / 105)
    assert floor["chance_first_year"] == pytest.approx(chance, abs=0.015)


def test_every_weather_year_is_drawn_however_short_the_life(tmp_path):
    keys = {"market": {"price": 50, "contract": OWED}, "risk": {"model_uncertainty": 0}}
    found = assessed(steady(tmp_path, [0.5, 0.6, 0.4], life=2, turbines=200, **keys))
    assert [year["year"] for year in found.years] == ["2021", "2022", "2023"]
    assert [year["energy_gwh"] for year in found.years] == pytest.approx([876, 876, 700.8])
    assert found.weather_variation == pytest.approx(0.2)
    assert found.energy_gwh["one_year"]["p75"] == pytest.approx(700.8)
    assert found.energy_gwh["ten_year"]["p75"] == pytest.approx(788.4)
    [floor] = found.floors
    assert floor["chance_by_year"] == pytest.approx([1 / 3] * 2, abs=1e-3)
    assert floor["chance_ever"] == pytest.approx(5 / 9, abs=2e-3)
    assert floor["shortfall_mwh"] == pytest.approx(20 * HOURS / 3, rel=1e-3)


def test_a_life_without_a_value_counts_as_the_worst():
    values = np.array([np.nan, np.nan, *range(1, 9)])
    assert exceeded(values, [0.45, 0.75, 0.85]) == [4, 1, None]
    assert exceeded(values, [0.45, 0.75, 0.85], lowest_wins=True) == [5, 8, None]


@pytest.fixture(scope="module")
def three_years(tmp_path_factory):
    years = [synthetic_year(seed) for seed in range(3)]
    for year, windiness in zip(years, (1, 0.88, 0.95), strict=True):
        year["wind_mw"] *= windiness
    columns = {name: np.concatenate([year[name] for year in years]) for name in years[0]}
    return profile_study(
        tmp_path_factory.mktemp("synthetic"),
        columns,
        "2021-01-01",
        assumptions={"preset": "europe", "finance": {"life_years": 3}},
        market={
            "price": "series.csv",
            "contract": OWED | {"full_power_hours_per_day": 2, "period": "week"},
        },
        risk={"yield_points": 9},
    )


def test_quantiles_of_npv_agree_with_lives_that_are_simulated_whole(three_years):
    prepared, rng = open_study(three_years), np.random.default_rng(0)
    case, design = prepared.case, prepared.rules.design({})[0]
    npv = [
        evaluate(
            replace(
                case,
                years=tuple(case.years[y] for y in rng.integers(3, size=3)),
                yield_factor=NormalDist(1, 0.06).inv_cdf((n + 0.5) / 60),
            ),
            design,
        ).metrics["npv"]
        for n in range(60)
    ]
    found = assessed(three_years).life["npv"]
    margin = 0.15 * (found["p50"] - found["p90"])
    assert [found["p50"], found["p90"]] == pytest.approx(np.quantile(npv, [0.5, 0.1]), abs=margin)
    low_case = hppflow.evaluate(three_years, changes={"risk.size_for": "P90"})
    assert low_case.metrics["npv"] == pytest.approx(found["p90"], abs=margin)
    assert "P90" in low_case.warnings[-1]


def test_the_json_and_the_report(cli, tmp_path):
    keys = {"market": {"price": 50, "contract": OWED}, "risk": {"yield_points": 5}}
    study, run = steady(tmp_path, [0.5], turbines=210, **keys), tmp_path / "run"
    found = cli("risk", study, "--out", run, "--json").json
    assert list(found) == [
        *("design", "metrics", "currency", "design_from", "weather_years", "weather_variation"),
        *("model_uncertainty", "year_uncertainty", "energy_gwh", "cash", "life", "chance_of_loss"),
        *("floors", "years", "curves", "life_years", "warnings"),
    ]
    assert found["life"]["lcoe"]["p90"] > found["life"]["lcoe"]["p50"]
    assert "On one year of weather" in (run / "report.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(run / "report.xlsx")
    assert book["Quantiles"]["E2"].value == pytest.approx(found["energy_gwh"]["one_year"]["p90"])
    assert book["Exceedance"]["B91"].value == book["Quantiles"]["E2"].value


def test_sizing_for_p90_builds_enough_for_the_low_case(tmp_path):
    study = steady(
        tmp_path,
        [0.5],
        market={"price": 5000, "contract": OWED},
        objective="npv",
        design={"turbine_mw": 1, "turbines": [150, 250]},
        search={"sample_size": 6, "surrogate_rounds": 0},
    )
    counts = [
        best_design(open_study(study, changes), Workplace(InlineExecutor()), 0).design.turbines
        for changes in ({}, {"risk.size_for": "P90"})
    ]
    assert counts == [200, np.ceil(200 / (1 - 1.2816 * 0.06))]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("risk.size_for=P10", "P90 is the low case"),
        ("risk.model_uncertainty=6", "less than or equal to 0.2"),
        ("risk={model_uncertainty: 0.2, year_uncertainty: 0.2}", "make 0.283"),
    ],
)
def test_doubtful_keys_are_refused(cli, change, message):
    assert message in cli("risk", "example:uk-brighton", "--set", change).refusal
