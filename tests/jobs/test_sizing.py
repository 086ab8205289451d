import itertools
import json
import shutil
from contextlib import nullcontext

import pandas as pd
import pytest

import hppflow
from hppflow import InputError
from hppflow.api import sizing as api
from hppflow.core.executor import InlineExecutor, Outcome, WorkerLost
from hppflow.runs.folder import read_run
from tests.studies import quick_sizing_study, synthetic_year, write_table

pytestmark = pytest.mark.xdist_group("sizing")

SOLAR_ONLY = {"design": {"solar_mw": [0, 300]}}


def use(monkeypatch, executor):
    monkeypatch.setattr(api, "open_executor", lambda *_: nullcontext(executor))


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    use(monkeypatch, InlineExecutor())
    monkeypatch.setattr(api, "report_at_end", lambda *_: [])


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return quick_sizing_study(tmp_path_factory.mktemp("study"))


@pytest.fixture(scope="module")
def finished(study):
    """On one worker. tests/cluster shows that more of them give the same, to the last bit."""
    run = study.parent / "run"
    return run, hppflow.size(study, run, workers=1).to_dict()


@pytest.fixture
def run(finished, tmp_path):
    return shutil.copytree(finished[0], tmp_path / "run")


def test_the_winner_is_whole_checked_and_beats_a_grid_of_designs(study, finished):
    found = finished[1]
    assert isinstance(found["design"]["turbines"], int)
    assert found["design"]["battery_mw"] > 0
    assert found["audit_passed"]
    assert abs(found["lp_gap"]) < 1e-3
    assert found["evaluations_reused"] == 0
    assert (finished[0] / "report.html").is_file()
    grid = itertools.product((0, 20, 40), (60, 130, 200), (0, 25, 50, 80))
    designs = [dict(zip(("turbines", "solar_mw", "battery_mw"), row, strict=True)) for row in grid]
    results = hppflow.evaluate_designs(study, designs).results
    assert found["metrics"]["npv_over_capex"] >= max(r.metrics["npv_over_capex"] for r in results)
    assert hppflow.evaluate(study, found["design"]).metrics == pytest.approx(found["metrics"])


def test_an_interrupted_run_resumes_to_the_same_answer_on_other_workers(study, finished, tmp_path):
    def interrupt(stage, done, total):
        if done > 40:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hppflow.size(study, tmp_path / "run", progress=interrupt)
    stored = read_run(tmp_path / "run").count_records()
    resumed = hppflow.size(study, tmp_path / "run").to_dict()
    assert 40 < stored == resumed["evaluations_reused"] < resumed["evaluations"]
    assert resumed == finished[1] | {"evaluations_reused": stored}
    assert read_run(tmp_path / "run").count_records() == resumed["evaluations"]


def test_a_finished_run_is_only_read(cli, study, finished, run):
    again = cli("size", study, "--out", run, "--json").json
    assert again == finished[1] | {"evaluations_reused": again["evaluations"]}


def test_the_summary_names_each_variable_on_a_bound(cli, study, tmp_path):
    design = "design={solar_mw: [0, 20], turbines: [0, 2], battery_hours: [1, 4]}"
    summary = cli("size", study, "--out", tmp_path / "run", "--set", design).out
    on_bounds = [
        line.split() for line in summary.splitlines() if "(upper)" in line or "(lower)" in line
    ]
    assert on_bounds == [["turbines", "2", "(upper)"], ["solar_mw", "20", "(upper)"]]


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        (["--seed", 1], "seed"),
        (["--set", "grid.export_mw=90"], "grid.export_mw"),
        (["--set", "assumptions.battery.min_soc=0"], "assumptions.battery.min_soc"),
    ],
)
def test_a_changed_study_is_refused_by_name(cli, study, run, flags, named):
    assert named in cli("size", study, "--out", run, *flags).refusal


def test_inputs_may_move_or_go_but_not_change(cli, study, finished, run, tmp_path):
    moved = shutil.copytree(study.parent, tmp_path / "moved", ignore=shutil.ignore_patterns("run"))
    assert cli("size", moved, "--out", run, "--json").json["design"] == finished[1]["design"]
    columns = synthetic_year()
    columns["price"][5] += 1
    write_table(moved / "series.csv", **columns)
    assert "Changed: the data of market.price." in cli("size", moved, "--out", run).refusal


def test_a_run_needs_none_of_its_inputs(cli, tmp_path):
    study = quick_sizing_study(tmp_path / "project", **SOLAR_ONLY)
    run = tmp_path / "run"
    first = hppflow.size(study, run)
    (study.parent / "series.csv").unlink()
    (run / "result.json").unlink()
    assert any("is gone" in warning for warning in hppflow.size(study, run).warnings)
    shutil.rmtree(study.parent)
    assert cli("audit", run, "--json").json["audit_passed"]
    assert cli("size", run, "--out", run, "--json").json["metrics"] == first.metrics
    assert cli("evaluate", run, "--json").json["metrics"] == pytest.approx(first.metrics)
    cheaper = hppflow.evaluate(run, changes={"market.price_factor": 4}).metrics
    assert cheaper["revenue"] == pytest.approx(first.metrics["revenue"] / 2)
    assert "spelled out" in cli("evaluate", run, "--set", "currency=INR").refusal
    assert "part of a run" in cli("evaluate", run, "--series", run / "years.csv").refusal


@pytest.mark.parametrize(
    ("objective", "better"),
    [("npv", max), ("irr", max), ("lcoe", min), ("break_even_price", min)],
)
def test_each_objective_is_the_one_optimised(study, tmp_path, objective, better):
    changes = SOLAR_ONLY | {"objective": objective, "market.contract": "spot"}
    changes |= {"assumptions.finance.life_years": 1}
    found = hppflow.size(study, tmp_path / "run", changes=changes).metrics[objective]
    sweep = hppflow.evaluate_designs(
        study, [{"solar_mw": mw} for mw in range(50, 301, 10)], changes=changes
    )
    assert found == pytest.approx(
        better(found, *(r.metrics[objective] for r in sweep.results)), rel=1e-4
    )


@pytest.mark.parametrize(
    ("limit", "value", "metric"),
    [
        ("max_capex", 60e6, "capex"),
        ("max_land_km2", 1.0, "land_km2"),
        ("min_capacity_factor", 0.38, "grid_utilisation"),
    ],
)
def test_a_limit_binds(study, tmp_path, limit, value, metric):
    changes = SOLAR_ONLY | {f"limits.{limit}": value, "assumptions.finance.life_years": 1}
    found = hppflow.size(study, tmp_path / "run", changes=changes).metrics[metric]
    assert found == pytest.approx(value, rel=1e-3)
    assert found <= value if limit.startswith("max") else found >= value


def test_an_impossible_limit_is_reported_with_the_nearest(study, tmp_path):
    with pytest.raises(InputError, match=r"min_capacity_factor is 0.9 and it has 0\.4"):
        hppflow.size(
            study, tmp_path / "run", changes=SOLAR_ONLY | {"limits.min_capacity_factor": 0.9}
        )


def test_a_site_that_does_not_pay_says_at_what_price_it_would(cli, study, tmp_path):
    flags = ["--set", "design={solar_mw: [0, 300]}", "--set", "market={price: 5}"]
    assert "does not pay" in cli("size", study, "--out", tmp_path / "run", *flags).out
    found = cli("size", study, "--out", tmp_path / "run", *flags, "--json").json
    assert not found["pays"]
    price = {"market": {"price": 1.01 * found["lowest_break_even_price"]}}
    assert hppflow.size(study, tmp_path / "dearer", changes=SOLAR_ONLY | price).pays


def test_a_design_that_kills_its_worker_is_recorded_and_the_run_goes_on(
    study, tmp_path, monkeypatch
):
    class Fragile(InlineExecutor):
        def completed(self):
            for outcome in super().completed():
                fatal = isinstance(outcome.key, tuple) and any(
                    d.solar_mw > 250 for d in outcome.key
                )
                yield Outcome(outcome.key, error=WorkerLost("it died")) if fatal else outcome

    use(monkeypatch, Fragile())
    found = hppflow.size(study, tmp_path / "run", changes=SOLAR_ONLY)
    records = read_run(tmp_path / "run").records()
    died = [r["design"]["solar_mw"] for r in records if r.get("error") == "it died"]
    assert died == [r["design"]["solar_mw"] for r in records if r["design"]["solar_mw"] > 250] != []
    assert found.audit_passed
    assert "it died" in found.warnings[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"design": {"battery_mw": [0, 5]}}, "no design could be computed.*nothing is built"),
        ({"design": {"wind_mw": [11, 14]}}, "no whole number of turbines of 5 MW"),
        ({"site.solar_profile": None}, "design.solar_mw: the site has no data for solar"),
    ],
)
def test_a_search_that_cannot_succeed_is_refused(study, tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        hppflow.size(study, tmp_path / "run", changes=changes)


def test_a_fixed_design_and_a_cap_on_evaluations(study, tmp_path):
    short = {"assumptions.finance.life_years": 1}
    assert (
        hppflow.size(study, tmp_path / "a", changes=short | {"design": {"solar_mw": 9}}).evaluations
        == 1
    )
    capped = hppflow.size(study, tmp_path / "b", changes=short | {"search.max_evaluations": 7})
    assert capped.evaluations == 7
    assert "max_evaluations" in capped.warnings[-1]


def test_a_capped_search_goes_on_under_a_higher_cap_but_not_a_lower(study, tmp_path):
    def size(out, **cap):
        changes = SOLAR_ONLY | {"assumptions.finance.life_years": 1}
        changes |= {f"search.{key}": value for key, value in cap.items()}
        return hppflow.size(study, tmp_path / out, changes=changes)

    capped, raised, whole = size("a", max_evaluations=5), size("a"), size("b")
    assert (raised.evaluations_reused, raised.evaluations) == (5, whole.evaluations)
    assert raised.design == whole.design != capped.design
    assert raised.warnings == whole.warnings
    with pytest.raises(InputError, match="max_evaluations"):
        size("a", max_evaluations=5)


def edit_series(run, column, change):
    series = pd.read_parquet(run / "series.parquet")
    row = series.battery_mw.idxmax()
    series.loc[row, column] += change
    series.to_parquet(run / "series.parquet")


def edit_table(path, column, factor):
    table = pd.read_csv(path)
    table.loc[2, column] *= factor
    table.to_csv(path, index=False)


def edit_result(run, block, key, factor):
    result = json.loads((run / "result.json").read_text())
    result[block][key] *= factor
    (run / "result.json").write_text(json.dumps(result))


@pytest.mark.parametrize(
    ("harm", "check"),
    [
        (lambda run: edit_series(run, "export_mw", 0.1), "energy balances"),
        (lambda run: edit_series(run, "export_mw", 500), "grid limits hold"),
        (lambda run: edit_series(run, "export_mw", float("nan")), "energy balances"),
        (lambda run: edit_series(run, "stored_mwh", 0.1), "the store follows its flows"),
        (lambda run: edit_series(run, "import_mw", 1), "no step both imports and exports"),
        (lambda run: edit_series(run, "year", 1), "every step of the life is stored"),
        (lambda run: edit_table(run / "years.csv", "export_mwh", 1.001), "yearly tables are sums"),
        (lambda run: edit_table(run / "years.csv", "revenue", 1.001), "settlement follows"),
        (lambda run: edit_table(run / "years.csv", "battery_health", 0.99), "battery limits hold"),
        (lambda run: edit_table(run / "cash_flow.csv", "tax", 0.99), "the cash flow follows"),
        (lambda run: edit_result(run, "design", "battery_mw", 0.99), "battery limits hold"),
        (lambda run: edit_result(run, "metrics", "npv", 1.001), "metrics follow"),
        (lambda run: edit_result(run, "metrics", "irr", 1.001), "metrics follow"),
        (lambda run: edit_result(run, "metrics", "break_even_price", 1.001), "metrics follow"),
    ],
)
def test_the_audit_finds_what_was_changed(cli, run, harm, check):
    harm(run)
    done = cli("audit", run, "--json")
    found = json.loads(done.out)
    assert done.code == 1
    assert not found["audit_passed"]
    assert any(check in c["name"] for c in found["checks"] if not c["passed"])


def test_the_audit_refuses_a_damaged_or_unfinished_run(cli, run, tmp_path):
    (run / "series.parquet").write_bytes(b"PAR1")
    assert "series.parquet" in cli("audit", run).refusal
    (run / "result.json").unlink()
    assert "not finished" in cli("audit", run).refusal
    assert "no run here" in cli("audit", tmp_path).refusal


def test_the_audit_follows_every_option(study, tmp_path):
    finance = {
        "life_years": 3,
        "discount_rate": {"wind": 0.05, "solar": 0.06, "battery": 0.09},
        "tax_losses": "refund",
        "depreciation": {"method": "by_year", "by_year": [0.7, 0.3]},
        "price_escalation": [0.1, 0.02],
        "om_escalation": 0.03,
        "escalate_first_year": True,
        "capex_phasing": {-2: 0.3, 0: 0.7},
        "capex_escalation": 0.04,
    }
    changes = {
        "assumptions.finance": finance,
        "assumptions.battery": {"end_of_life_health": 0.93, "keep_last_years": 0},
        "design": {"turbines": 9, "solar_mw": 50, "battery_mw": 40},
        "grid.import_mw": 20,
        "operation.method": "rule_based",
    }
    found = hppflow.size(study, tmp_path / "run", changes=changes)
    assert found.audit_passed
    assert found.metrics["batteries"] > 1
    assert found.metrics["import_cost"] > 0
    assert found.lp_gap > 0
