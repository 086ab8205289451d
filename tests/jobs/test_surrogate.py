import json
import shutil
import tarfile
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import hppflow
from hppflow.api import sizing
from hppflow.api.surrogate import train_surrogates
from hppflow.core.errors import InputError
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.surrogate.plan import make_plan
from hppflow.study.open import open_study
from hppflow.study.surrogate import conditions_of
from hppflow.surrogates.days import targets_of
from hppflow.surrogates.stored import read_lessons, read_surrogates, write_surrogates
from hppflow.surrogates.trials import Trial, validate
from tests.studies import profile_study, synthetic_year

SAMPLE = Path(__file__).parents[1] / "samples" / "surrogate-1.tar.gz"
QUICK = {"plants": 11, "samples": 8000, "test_plants": 3, "networks": [{"widths": [8]}]}


def small_study(folder):
    assumptions = {"preset": "europe", "finance": {"life_years": 1}}
    design = {"turbine_mw": 1, "turbines": 120, "solar_mw": 40, "battery_mw": 30}
    return profile_study(folder, assumptions=assumptions, design=design, surrogate=QUICK)


@pytest.fixture(autouse=True)
def no_reports(monkeypatch):
    """One test draws one."""
    for module in (sizing, hppflow.api.surrogate):
        monkeypatch.setattr(module, "report_at_end", lambda *_: [])


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surrogate")
    study = small_study(folder)
    return study, folder / "out", train_surrogates(study, folder / "out")


def test_the_table_of_unseen_plants(trained, cli):
    study, out, training = trained
    done = cli(
        "surrogate", "test", study, "--out", out, f"--set=surrogate.other_wind={study}", "--json"
    )
    found = json.loads(done.out)
    assert found.keys() >= {
        *("revenue_nrmse", "npv_over_capex_rmse", "other_wind_revenue_nrmse", "broken_steps"),
        *("best", "models", "plants", "test_plants", "learning_curve", "scope", "warnings"),
    }
    best, idle = found["models"][training.best], found["models"]["no_battery"]
    assert found["revenue_nrmse"] == best["revenue_nrmse"] < idle["revenue_nrmse"] / 3
    assert found["other_wind_revenue_nrmse"] == pytest.approx(found["revenue_nrmse"])
    assert found["broken_steps"] == 0
    assert [point["plants"] for point in found["learning_curve"]] == [4, 8, 11]
    plants = make_plan(open_study(study), 0).training_plants()
    tested = {plant["design"]["battery_mw"] for plant in found["tested"]}
    assert len(tested - {design.battery_mw for _, design in plants}) == 3


def test_the_real_models_own_outputs_project_onto_its_schedule(trained):
    plan = make_plan(open_study(trained[0]), 0)
    trial = Trial.of(plan.bench, *plan.test_plants()[0])
    real, year = trial.real(), trial.year
    targets = targets_of(year.products, real, trial.storage)
    followed = year.follow(targets, 0.5, trial.generation_mw, trial.storage)
    assert followed.export_mw == pytest.approx(real.export_mw, abs=1e-3)


def test_held_out_days_are_neither_learned_from_nor_chosen_by(trained):
    study, out, _ = trained
    plan, lessons = make_plan(open_study(study), 0), read_lessons(out / "simulations" / "0010.zarr")
    held_out, prices = plan.bench.held_out[:365], synthetic_year()["price"].reshape(-1, 24)
    assert held_out.sum() == 55
    kept = lessons.days.price * plan.bench.price_scale
    np.testing.assert_allclose(kept, prices[~held_out], rtol=1e-6)

    plant = plan.training_plants()[10]
    export_mw = Trial.of(plan.bench, *plant).real().export_mw.reshape(-1, 24)
    ((sales, _),) = validate(plan.bench, [plant], [])
    assert sales == pytest.approx((export_mw * prices)[~held_out].sum())


def test_a_resumed_training_reuses_simulations_and_learns_the_same(trained, tmp_path):
    study, out, _ = trained
    copy = shutil.copytree(out, tmp_path / "out")
    for lost in ("surrogates.zarr", "simulations/0010.zarr"):
        shutil.rmtree(copy / lost)
    assert train_surrogates(study, copy).details["plants_reused"] == 10
    assert read_surrogates(copy).digest() == read_surrogates(out).digest()
    with pytest.raises(InputError, match=r"Changed: surrogate\.plants"):
        train_surrogates(study, copy, changes={"surrogate.plants": 12})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"design.battery_hours": 9}, "battery_hours is 9, and the surrogate was trained from 1"),
        ({"design.turbines": 201}, "wind_mw over the grid limit is 2.01"),
        ({"design.wear_cost": 1}, "wear_cost is 1"),
        ({"market.price_factor": 2}, "prices run from"),
        ({"trading.look_ahead_hours": 0}, "trained with trading.look_ahead_hours at 12"),
        ({"surrogate.use": "nowhere"}, "no trained surrogate here"),
    ],
)
def test_a_query_outside_the_training_is_refused(trained, change, message):
    study, out, _ = trained
    with pytest.raises(InputError, match=message):
        hppflow.evaluate(study, changes={"surrogate.use": str(out)} | change)


LOAD = {"kind": "load_following", "load_mw": 40}
CFD = {"kind": "cfd", "tariff": 60}


@pytest.mark.parametrize(
    ("contract", "change", "message"),
    [
        (LOAD, {"market.contract.load_mw": 80}, "the load at a mean of 40 MW"),
        (LOAD, {"design.grid_mw": 90}, "grid_mw is 90, and the surrogate was trained from 100"),
        (CFD, {"design.contracted_mw": 50}, "contracted_mw is 50"),
        (CFD | {"contracted_mw": 70}, {"design.contracted_mw": 50}, "trained from 70 to 70"),
    ],
)
def test_a_size_that_training_never_varied_is_refused(trained, tmp_path, contract, change, message):
    study, out, _ = trained
    prepared, learned = open_study(study, {"market.contract": contract}), read_surrogates(out)
    conditions = conditions_of(prepared.study, prepared.case)
    scope = replace(learned.scope, conditions=conditions, prices=(-1e6, 1e6))
    write_surrogates(tmp_path, replace(learned, scope=scope))
    changes = {"market.contract": contract, "surrogate.use": str(tmp_path)}
    assert hppflow.evaluate(study, changes=changes).method == "surrogate"
    with pytest.raises(InputError, match=message):
        hppflow.evaluate(study, changes=changes | change)


def test_a_surrogate_says_that_it_never_imports(trained):
    changes = {"surrogate.use": str(trained[1]), "grid.import_mw": 30}
    assert "never charges from the grid" in "".join(open_study(trained[0], changes).warnings)


def test_a_folder_of_surrogates_is_a_study_without_a_winner(trained):
    with pytest.raises(InputError, match="leaves battery_mw free"):
        hppflow.operate(trained[1], changes={"design.battery_mw": [10, 60]})


def test_a_sizing_by_surrogate_is_confirmed_by_the_real_model(trained, tmp_path, monkeypatch):
    study, out, _ = trained
    monkeypatch.setattr(sizing, "open_executor", lambda *_: nullcontext(InlineExecutor()))
    monkeypatch.setattr(sizing.sizing, "_lp_gap", lambda *_: 0.0)  # slow, and tested elsewhere
    search = {"sample_size": 4, "surrogate_rounds": 1, "explore_points": 2, "max_evaluations": 8}
    changes = {"surrogate.use": str(out), "design.battery_mw": [10, 60], "search": search}
    found = hppflow.size(study, tmp_path / "run", changes=changes)
    assert (found.method, found.audit_passed) == ("surrogate", True)
    traded = {"trading": {"sizing": True, "forecasts": "perfect"}}
    real = hppflow.evaluate(study, found.design, changes=traded).metrics
    assert found.real_model["metrics"]["npv"] == pytest.approx(real["npv"])
    assert found.real_model["gaps"]["npv"] == pytest.approx(found.metrics["npv"] - real["npv"])


def test_a_stored_surrogate_of_format_1_opens_and_answers_as_it_did(trained, tmp_path):
    with tarfile.open(SAMPLE) as archive:
        archive.extractall(tmp_path, filter="data")
    run = tmp_path / "surrogate-1"
    assert "Error against training plants" in hppflow.write_report(run).read_text(encoding="utf-8")
    plan = make_plan(open_study(trained[0]), 0)
    trial = Trial.of(plan.bench, 0, replace(plan.base, battery_hours=3))
    revenues = [trial.revenue(trial.by(each)) for each in read_surrogates(run).regressors.values()]
    assert revenues == pytest.approx([42_154_810, 42_267_401, 41_946_474, 41_428_293], rel=1e-5)
