import json

import numpy as np
import pandas as pd
import pytest

from hppflow.api.evaluation import evaluate
from hppflow.api.report import load_run, write_report
from hppflow.core.errors import InputError
from hppflow.jobs import insights as insights_job
from hppflow.jobs.sweeps import sweeps
from hppflow.runs.folder import open_run, read_run
from hppflow.study.open import open_study
from hppflow.study.space import Axis


def insights_of(path):
    return json.loads((path / "insights.json").read_text())


def page_of(path):
    text = (path / "report.html").read_text(encoding="utf-8")
    return text[: text.index('<script id="data"')].replace("\N{NO-BREAK SPACE}", " ")


def edit_json(path, change):
    data = json.loads(path.read_text())
    change(data)
    path.write_text(json.dumps(data))


def forbid_evaluations(monkeypatch):
    monkeypatch.setattr(insights_job, "open_study", lambda *_: pytest.fail("it opened the study"))


def test_the_command_prints_both_paths_and_reuses_what_it_found(cli, hybrid, monkeypatch):
    forbid_evaluations(monkeypatch)
    paths = {"report": str(hybrid / "report.html"), "workbook": str(hybrid / "report.xlsx")}
    assert cli("report", hybrid, "--json").json == paths


@pytest.mark.parametrize("name", ["hybrid", "loser"])
def test_the_losses_add_up_to_the_export(name, request):
    run = load_run(request.getfixturevalue(name))
    assert run.losses["gwh"].sum() == pytest.approx(run.metrics["aep_gwh"], rel=1e-12)
    # Ageing is what is left of the stored energy, so an error in any step before it shows here.
    share = run.losses.set_index("step")["share"]
    assert share["Wind ageing"] == pytest.approx(-0.005, rel=0.01)


def test_each_loss_is_what_the_study_or_the_series_says(run, hybrid):
    steps = run.losses.set_index("step")
    assert steps.loc["Turbine outages", "share"] == pytest.approx(-0.03)
    assert steps.loc["Cables", "share"] == pytest.approx(-0.02)
    assert steps.loc["Soiling, wiring etc.", "share"] == pytest.approx(-0.141, abs=5e-4)
    for step, low, high in (
        ("Wakes", -0.25, -0.01),
        ("Module heat", -0.2, -0.05),
        ("Clipping", -0.1, -1e-4),
        ("Inverters", -0.04, -0.015),
        ("Solar ageing", -0.005, -0.003),
    ):
        assert low < steps.loc[step, "share"] < high, step
    battery_gwh = pd.read_parquet(hybrid / "series.parquet")["battery_mw"].sum() / 3e3
    assert steps.loc["Battery losses", "gwh"] == pytest.approx(battery_gwh)


def test_a_point_of_a_sweep_is_what_evaluate_gives(run, hybrid):
    swept = insights_of(hybrid)["sweeps"]
    assert set(swept) == {"turbines", "turbine_mw", "solar_mw", "battery_mw"}
    assert {point["value"] for point in swept["turbine_mw"]} < {3, 4, 6}
    assert all(point["value"] % 25 == 0 for point in swept["solar_mw"])
    point = max(swept["solar_mw"], key=lambda point: point["value"])
    metrics = evaluate(
        hybrid, changes={"design": run.design | {"solar_mw": point["value"]}}
    ).metrics
    assert point["objective"] == pytest.approx(metrics["npv"])
    assert point["within_limits"] == (metrics["capex"] <= 4.5e10)


def test_only_designs_within_the_limit_are_eligible(run):
    tried = run.evaluations
    assert 0 < tried["eligible"].sum() < len(tried)
    assert tried["eligible"].equals(tried["capex"] <= 4.5e10)
    assert run.figure("convergence").data[1].y[-1] == pytest.approx(run.metrics["npv"] / 1e7, 1e-4)


def test_the_page_answers_in_crore_and_names_its_sources(run, hybrid):
    page = page_of(hybrid)
    assert f"Build {run.design['wind_mw']:.0f} MW of wind" in page
    assert f"it costs ₹{run.metrics['capex'] / 1e7:,.0f} crore" in page
    assert "at the prices of 2025" in page
    assert "Mercom India" in page
    assert "was edited" not in page
    assert "<script>" not in page


def test_a_site_that_does_not_pay_is_not_recommended(loser):
    page, run = page_of(loser), load_run(loser)
    assert run.metrics["irr"] is None
    assert "This site does not pay" in page
    assert "Build " not in page
    assert "<dt>IRR</dt><dd>none</dd>" in page
    assert "never earned back" in page
    assert "2 years of data" in page
    assert str(loser.parent) not in page
    # A profile holds the turbine's rating, and there is no battery.
    assert {"battery_health", "along_turbine_mw"}.isdisjoint(run.figure_names)
    assert "along_turbines" in run.figure_names


def test_the_dispatch_chart_balances_and_has_the_first_years_prices(run):
    figure = run.figure("dispatch")
    y = {trace.name: np.array(trace.y, dtype=float) for trace in figure.data}
    flows = sum(y[trace.name] for trace in figure.data if trace.stackgroup)
    np.testing.assert_allclose(flows, y["Export"], atol=0.01)
    first = run.years.iloc[0]
    assert np.nansum(y["Price"] * y["Export"]) == pytest.approx(first["revenue"], rel=1e-5)
    assert pd.Timestamp(figure.data[0].x0, tz="Asia/Kolkata") == run.series()["time"][0]
    start, end = map(pd.Timestamp, figure.layout.xaxis.range)
    assert end - start == pd.Timedelta(days=7)


def test_every_figure_is_valid_plotly_and_the_months_add_up(run):
    figures = {name: run.figure(name) for name in run.figure_names}
    export = next(trace for trace in figures["monthly_energy"].data if trace.name == "Export")
    assert sum(export.y) == pytest.approx(run.years["export_mwh"][0] / 1e3, rel=1e-5)
    assert list(figures["cash_flow"].data[0].x) == [-2, -1, 0, 1, 2, 3]
    with pytest.raises(InputError, match="Did you mean 'dispatch'"):
        run.figure("despatch")


def test_years_of_unequal_length_fit_one_dataset(loser):
    run = load_run(loser)
    data = run.to_xarray()
    assert data["export_mw"].count("step").values.tolist() == [8760, 8784, 8760]
    np.testing.assert_allclose(data["export_mw"].sum("step"), run.years["export_mwh"])
    assert data["time"].sel(year=2, step=0) == np.datetime64("2024-01-01")
    with pytest.raises(InputError, match="from 1 to 3"):
        run.series(4)


def test_a_run_of_an_older_model_reports_what_it_stored(unreported, run, monkeypatch):
    edit_json(unreported / "manifest.json", lambda data: data["fingerprints"].update(model="0"))
    with (unreported / "study.yaml").open("a") as study:
        study.write("a_key_since_removed: 1\n")
    forbid_evaluations(monkeypatch)
    write_report(unreported)
    assert "another version of the model made this run" in page_of(unreported)
    losses = load_run(unreported).losses
    assert list(losses["step"][:2]) == ["Wind, net", "Solar, net"]
    assert losses["gwh"].sum() == pytest.approx(run.metrics["aep_gwh"])


def test_insights_outlive_the_model_that_found_them(hybrid, run, monkeypatch):
    monkeypatch.setattr(insights_job, "MODEL_VERSION", -1)
    pd.testing.assert_frame_equal(load_run(hybrid).losses, run.losses)


def test_an_edited_study_is_not_mixed_with_the_stored_results(unreported):
    study = unreported / "study.yaml"
    study.write_text(study.read_text().replace("works_per_mw: 9", "works_per_mw: 8"))
    write_report(unreported)
    assert "study.yaml was edited at assumptions.wind.works_per_mw." in page_of(unreported)
    assert "no longer give its results" in insights_of(unreported)["not_evaluated"]


@pytest.mark.parametrize(("share_of_capex", "accepted"), [(2e-4, True), (2e-3, False)])
def test_a_run_is_reproduced_up_to_ties_in_dispatch(unreported, share_of_capex, accepted):
    def move(result):
        result["metrics"]["npv"] += share_of_capex * result["metrics"]["capex"]

    edit_json(unreported / "result.json", move)
    load_run(unreported)
    assert ("not_evaluated" not in insights_of(unreported)) == accepted


def test_a_sketch_is_never_among_the_metrics_of_the_evaluations(unreported, run):
    with open_run(unreported, "sizing", read_run(unreported).manifest["fingerprints"]) as folder:
        design = folder.records()[0]["design"]
        folder.append([{"design": design, "sketch": dict.fromkeys(run.metrics, 99)}])
    last = load_run(unreported).evaluations.iloc[-1]
    assert (last["sketched"], last["sketched_objective"], last["eligible"]) == (True, 99, False)
    assert last[["npv", "npv_over_capex", "penalty"]].isna().all()


def test_damaged_insights_are_found_again(unreported, hybrid):
    (unreported / "insights.json").write_text("{")
    load_run(unreported)
    assert insights_of(unreported) == insights_of(hybrid)


def test_a_failed_audit_is_the_first_warning(unreported):
    edit_json(unreported / "result.json", lambda data: data.update(audit_passed=False))
    write_report(unreported)
    assert '<ul class="warnings"><li>The audit FAILED' in page_of(unreported)


def test_what_has_no_report_is_refused(cli, unreported, tmp_path):
    (unreported / "result.json").unlink()
    assert "has not finished" in cli("report", unreported).refusal
    assert "there is no run here" in cli("report", tmp_path / "nothing").refusal
    with open_run(tmp_path / "other", "ingest", {}):
        pass
    assert "'ingest' has no report" in cli("report", tmp_path / "other").refusal


def test_sweeps_leave_out_designs_that_need_the_lp(hybrid, run):
    prepared = open_study(hybrid)
    winner, _ = prepared.rules.design(run.design)
    axes = {name: Axis(name, (0, 100)) for name in ("ramp_penalty", "battery_mw")}
    assert set(sweeps(prepared.case, prepared.study.model_dump(), winner, axes)) == {"battery_mw"}


def test_a_contract_with_a_floor_shows_its_compliance(hybrid, loser):
    pages = [(path / "report.html").read_text(encoding="utf-8") for path in (hybrid, loser)]
    assert ['<section id="compliance">' in page for page in pages] == [True, False]
