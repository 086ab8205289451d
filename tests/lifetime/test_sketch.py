import pytest

from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.life import Life
from hppflow.lifetime.sketch import sketch
from hppflow.study.open import open_study
from tests.studies import profile_study

PEAK = {"price": "series.csv", "contract": {"kind": "peak_power", "full_power_hours_per_day": 2}}
CFD = {"price": "series.csv", "contract": {"kind": "cfd", "tariff": 90, "years": 15}}
UNAGED = {"assumptions.wind.degradation": 0, "assumptions.solar.degradation": 0}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return profile_study(tmp_path_factory.mktemp("study"), market=PEAK)


@pytest.mark.parametrize(
    ("changes", "dispatches"),
    [
        ({}, 6),
        ({"design.battery_mw": 0}, 3),
        (UNAGED, 3),
        ({"assumptions.solar.degradation": [0, 0.03, 0.03, 0.1]}, 6),
        ({"assumptions.battery.end_of_life_health": 0}, 6),
        ({"assumptions.battery.warranty_health": {1: 0.96, 20: 0.72}}, 6),
        ({"market": CFD}, 12),
    ],
)
def test_a_few_years_give_nearly_the_metrics_of_all(study, monkeypatch, changes, dispatches):
    prepared = open_study(study, changes)
    design = prepared.rules.design({})[0]
    exact, ages, operate = evaluate(prepared.case, design).metrics, [], Life.operate
    monkeypatch.setattr(Life, "operate", lambda *args: ages.append(args[1]) or operate(*args))
    found = sketch(prepared.case, design)
    assert len(ages) == dispatches
    assert found.keys() == exact.keys()
    # Cells that are never replaced fade twice as far, which one quadratic follows less well.
    error = 3e-3 if "assumptions.battery.end_of_life_health" in changes else 1e-3
    assert found["npv_over_capex"] == pytest.approx(exact["npv_over_capex"], abs=error)
    for name in ("revenue", "aep_gwh", "lcoe"):
        assert found[name] == pytest.approx(exact[name], rel=error)


@pytest.mark.parametrize(
    "changes",
    [
        {"assumptions.finance.life_years": 6},
        {"market.price_by_year": [1 + year / 100 for year in range(25)]},
        {"assumptions.battery.augmentation": {"years": [8], "add_share": 0.2}},
        {"assumptions.battery.keep_last_years": 15},
    ],
)
def test_years_that_differ_in_more_than_age_are_all_dispatched(study, changes):
    prepared = open_study(study, changes)
    design = prepared.rules.design({})[0]
    assert sketch(prepared.case, design) == evaluate(prepared.case, design).metrics
