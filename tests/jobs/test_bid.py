import json
import shutil
import tarfile
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hppflow
from hppflow.api import bid as api
from hppflow.core.executor import InlineExecutor
from hppflow.jobs.bid.basis import default_years
from hppflow.jobs.bid.money import money_of
from hppflow.jobs.bid.settle import fixed_point, settle_tariff, with_contract
from hppflow.lifetime.evaluate import evaluate
from hppflow.study.assumptions import read_preset
from hppflow.study.load import load_study
from hppflow.study.open import open_study
from hppflow.study.prepare import prepare
from tests.report.libreoffice import needs_libreoffice, recalculate
from tests.studies import profile_study

KEYS = """tariff unrounded_tariff step no_solution binding dispatched_tariff design metrics currency
financing build_up clauses foresight default_years basis method evaluations evaluations_reused
lp_gap lp_years audit_passed on_bounds filled_steps warnings seed"""
FDRE = {
    "kind": "fdre",
    "tariff": 9000,
    "contracted_mw": 60,
    "floors": {"month": 0.75, "year": 0.8},
}
STEADY = {"kind": "pay_as_produced", "tariff": 1000}
DESIGN = {"turbine_mw": 1, "turbines": 80, "solar_mw": 60, "battery_mw": 20}
NO_COSTS = dict.fromkeys(("works_per_mw", "foundation_each", "om_per_mw_year", "degradation"), 0)


def fdre_study(folder, **keys):
    market = {"price": "series.csv", "price_factor": 40, "contract": FDRE}
    market["allowances"] = {"outage_share": 0.02, "deviation_per_mwh": 50}
    assumptions = {"preset": "india", "finance": {"life_years": 3, "price_escalation": 0.02}}
    return profile_study(
        folder, **{"market": market, "assumptions": assumptions, "design": DESIGN} | keys
    )


def worked_study(folder, **financing):
    """1,000 million for 100 GWh a year over three years, at 20 million a year and without tax."""
    loan = {"gearing": 0.7, "interest_rate": 0.09, "repayment": "annuity"}
    assumptions = {
        "preset": "india",
        "wind": NO_COSTS | {"turbine_per_mw": 0},
        "shared": {"grid_per_mw": 1e7, "om_per_mw_year": 2e5},
        "finance": {"life_years": 3, "tax_rate": 0, "om_escalation": 0},
        "financing": loan | {"construction_months": 0, "receivable_months": 0} | financing,
    }
    return profile_study(
        folder,
        {"wind_mw": np.full(8760, 1000 / 8760)},
        market={"price": 0, "contract": STEADY},
        assumptions=assumptions,
        design={"turbine_mw": 1, "turbines": 100},
    )


def read_sheets(path, names):
    return pd.read_excel(path, names, engine="openpyxl")


def run_bid(study, **options):
    """Without worker processes, which take longer to start than these bids do."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(api, "open_executor", lambda *_: nullcontext(InlineExecutor()))
        return study.parent / "run", api.bid(study, study.parent / "run", **options)


@pytest.fixture(scope="module")
def sized(tmp_path_factory):
    search = {"sample_size": 6, "surrogate_rounds": 0, "max_evaluations": 20}
    keys = {"design": DESIGN | {"solar_mw": [0, 200]}, "search": search, "name": "=1+1"}
    return run_bid(fdre_study(tmp_path_factory.mktemp("sized"), **keys))


@pytest.fixture(scope="module")
def worked(tmp_path_factory):
    return run_bid(worked_study(tmp_path_factory.mktemp("worked"), min_dscr=1.5))


def test_the_bid_worked_by_hand(worked, tmp_path):
    found = worked[1]
    assert (found.tariff, found.binding, found.audit_passed) == (4350, "min_dscr", True)
    assert found.financing["debt"] == pytest.approx(7e8)
    assert found.build_up["opex"] == pytest.approx(200)
    prepared = open_study(worked_study(tmp_path))
    settled = settle_tariff(prepared.case, prepared.rules.design({})[0], 1000, 10)
    assert settled == (4260, pytest.approx(4257.6, abs=0.05))


def test_the_bid_is_the_lowest_step_that_meets_the_target(sized):
    run, found = sized
    design = {"solar_mw": found.design["solar_mw"]}
    at, below = (
        hppflow.evaluate(run, design, changes={"market.contract.tariff": tariff}).metrics
        for tariff in (found.tariff, found.tariff - 10)
    )
    assert at == pytest.approx(found.metrics)
    assert below["equity_irr"] < 0.14 <= at["equity_irr"]
    assert at["min_dscr"] >= 1.1 - 1e-9
    tried = [json.loads(line) for line in (run / "evaluations.jsonl").read_text().splitlines()]
    assert found.evaluations == len(tried) > 6
    assert found.audit_passed
    assert abs(found.lp_gap) < 1e-3


def test_a_finished_bid_stands_for_its_study_at_the_tariff_found(sized):
    run, found = sized
    assert hppflow.evaluate(run).metrics == pytest.approx(found.metrics)
    assert load_study(run, ["market.contract.tariff=7"]).market.contract.tariff == 7
    assert load_study(run / "study.yaml").market.contract.tariff == FDRE["tariff"] != found.tariff


def test_the_lp_checks_every_year_of_a_sized_plant_and_the_ends_of_a_fixed_one(sized, worked):
    assert (sized[1].lp_years, worked[1].lp_years) == ([1, 2, 3], [1, 3])
    assert "Checked in all 3 years" in (sized[0] / "report.html").read_text(encoding="utf-8")


def test_a_rising_tariff_is_stated(sized, worked):
    said = ["not flat" in " ".join(found.basis["statements"]) for _, found in (sized, worked)]
    assert said == [True, False]


def test_a_bid_set_by_a_year_after_the_contract_is_flagged(tmp_path):
    """Year 3 earns 250 million, and lacks the rest of 1.1 x 276.538 until year 2's bills are in."""
    changes = {"market.price": 2700, "market.contract.years": 2}
    study = worked_study(tmp_path, receivable_months=1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(api, "report_at_end", lambda *_: [])
        found = run_bid(study, changes=changes)[1]
    assert found.unrounded_tariff == pytest.approx(12 * (1.1 * 276.538 - 250) * 10, rel=1e-4)
    assert any("DSCR of year 3" in text and "tenor_years=2" in text for text in found.warnings)


def test_a_bid_that_the_first_years_receivables_set_says_so(changed):
    loan = {"repayment": "equal_principal", "min_dscr": 3, "receivable_months": 2}
    case, design = changed({f"assumptions.financing.{key}": v for key, v in loan.items()})
    settled = settle_tariff(case, design, 2e4, 10)
    case = with_contract(case, tariff=settled.tariff)
    (said,) = money_of(case, evaluate(case, design), settled)[2]
    assert "year 1, whose cash lacks the 2 months" in said


def test_new_cells_that_come_sooner_lower_a_bid_that_one_year_sets_and_that_is_said(changed):
    keys = {"assumptions.financing.repayment": "annuity", "assumptions.financing.min_dscr": 2}
    keys |= {"assumptions.financing.receivable_months": 0, "assumptions.finance.tax_rate": 0}
    keys |= {"assumptions.finance.price_escalation": 0, "assumptions.finance.om_escalation": 0}
    keys |= {"assumptions.battery.keep_last_years": 0, "assumptions.battery.taper_years": 0}
    keys["assumptions.battery.warranty_health"] = {2: 0.7}
    bids, said = [], []
    for health in (0.7, 0.8):
        case, design = changed(keys | {"assumptions.battery.end_of_life_health": health})
        settled = settle_tariff(case, design, 2e4, 10)
        case = with_contract(case, tariff=settled.tariff)
        bids.append(settled.tariff)
        said += money_of(case, evaluate(case, design), settled)[2]
    assert bids[1] < bids[0]
    assert "DSCR of year 2, when the battery is about to be renewed" in said[0]


def test_a_clause_costs_what_the_bid_falls_by_without_it(sized):
    run, found = sized
    clauses = {clause["name"]: clause for clause in found.clauses}
    assert clauses["month floor"]["changes"] == {"floors.month.share": 0}
    assert clauses["all penalties"]["cost"] >= clauses["month floor"]["cost"] > 0
    changes = {"market.contract.penalty_multiple": 0}
    changes["market.contract.tariff"] = clauses["all penalties"]["tariff"]
    free = hppflow.evaluate(run, {"solar_mw": found.design["solar_mw"]}, changes=changes)
    assert free.metrics["equity_irr"] == pytest.approx(0.14, abs=1e-5)


def test_a_bid_states_its_basis_and_replays_its_winner(sized):
    found = sized[1]
    assert found.foresight["perfect_tariff"] == found.unrounded_tariff
    assert 0 < found.foresight["worth"] < 0.05 * found.tariff
    assert (found.basis["weather_years"], found.basis["foresight"]) == (1, "perfect")
    assert "unconfirmed" in found.basis["statements"][-1]
    assert found.default_years == [3]
    assert any("default" in warning for warning in found.warnings)


def test_the_command_gives_a_finished_bid_again(sized, cli):
    run, found = sized
    again = cli("bid", run.parent / "study.yaml", "--out", run, "--json").json
    assert list(again) == KEYS.split()
    assert (again["tariff"], again["evaluations_reused"]) == (found.tariff, found.evaluations)
    assert f"Bid {found.tariff / 1000:.2f} INR/kWh" in cli("bid", run, "--out", run).out
    other = "assumptions.financing.gearing=0.5"
    assert "financing.gearing" in cli("bid", run, "--out", run, "--set", other).refusal


def test_no_solution_is_said_as_such(tmp_path):
    changes = {"market.contract.contracted_mw": 100, "design.turbines": 20, "design.battery_mw": 0}
    study = fdre_study(tmp_path, bid={"clauses": False})
    run, found = run_bid(study, changes=changes)
    assert (found.tariff, found.dispatched_tariff, found.audit_passed) == (None, 9000, True)
    assert "penalties rise" in found.no_solution
    assert "There is no solution" in (run / "report.html").read_text(encoding="utf-8")


def test_a_study_without_a_tariff_is_refused(tmp_path, cli):
    message = cli("bid", profile_study(tmp_path), "--out", tmp_path / "run").refusal
    assert "market.contract: a contract of the kind spot has no tariff" in message
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("key", "factor", "check"),
    [
        ("tariff", 0.99, "the tariff is the lowest"),
        ("unrounded_tariff", 0.999, "the tariff is the lowest"),
        ("equity_irr", 1.01, "the equity IRR and the DSCR"),
        ("min_dscr", 1.01, "the equity IRR and the DSCR"),
        ("gearing", 0.99, "the cash flow with debt"),
    ],
)
def test_the_audit_finds_a_wrong_figure(worked, tmp_path, key, factor, check):
    run = shutil.copytree(worked[0], tmp_path / "run")
    result = json.loads((run / "result.json").read_text())
    next(part for part in (result, result["metrics"], result["financing"]) if key in part)[key] *= (
        factor
    )
    (run / "result.json").write_text(json.dumps(result))
    assert any(name.startswith(check) for name in hppflow.audit_run(run).failed)


def test_the_report_shows_each_floor_by_month(sized):
    run = sized[0]
    page = (run / "report.html").read_text(encoding="utf-8")
    for name in ("build_up", "dscr", "compliance_1", "compliance_2"):
        assert f'data-figure="{name}"' in page
    assert f"It is {sized[1].metrics['min_dscr']:.2f} in every year" in page
    sheets = read_sheets(run / "report.xlsx", ["Compliance", "Years"])
    assert len(sheets["Compliance"]) == 3 * (12 + 1)
    assert sheets["Compliance"].penalty.sum() == pytest.approx(sheets["Years"].penalty.sum())
    assert openpyxl.load_workbook(run / "report.xlsx")["Bid"]["A1"].data_type == "s"


@needs_libreoffice
def test_libreoffice_gets_the_target_from_the_tariff_cell(sized, worked, tmp_path):
    tariffs = {"bid": (sized, None), "exact": (sized, sized[1].unrounded_tariff)}
    tariffs["other"] = worked, 4260
    for name, ((run, _), tariff) in tariffs.items():
        book = openpyxl.load_workbook(run / "report.xlsx")  # saving drops the stored results
        book["Bid"]["B5"] = tariff or book["Bid"]["B5"].value
        book.save(tmp_path / f"{name}.xlsx")
    recalculate(tmp_path, [f"{name}.xlsx" for name in tariffs])
    sheets = {name: read_sheets(tmp_path / "out" / f"{name}.xlsx", None) for name in tariffs}
    live = {name: dict(book["Bid"].iloc[:, :2].to_numpy()) for name, book in sheets.items()}
    for label, key in (("Equity IRR", "equity_irr"), ("Minimum DSCR", "min_dscr")):
        assert live["bid"][label] == pytest.approx(sized[1].metrics[key], rel=1e-7)
    assert live["exact"]["Equity IRR"] == pytest.approx(0.14, abs=1e-5)
    assert live["other"]["Equity IRR"] == pytest.approx(0.1411, abs=5e-5)
    assert live["other"]["Minimum DSCR"] == pytest.approx(1.468, abs=5e-4)
    stored = read_sheets(sized[0] / "report.xlsx", "Finance")
    found, shown = (t.iloc[3:].to_numpy(float) for t in (sheets["bid"]["Finance"], stored))
    assert found == pytest.approx(shown, rel=1e-7, abs=1e-2, nan_ok=True)


def test_the_first_format_still_opens(tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "samples" / "bid-1.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    assert hppflow.audit_run(tmp_path / "bid-1").passed
    assert "Compliance" in hppflow.write_report(tmp_path / "bid-1").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("needed", "tariff"),
    [
        (lambda at: 42.001, 42.01),
        (lambda at: 20 + at / 2, 40),
        (lambda at: 60 if at < 50 else 30, 50),
        (lambda at: None if at < 25 else 31, 31),
        (lambda at: 0, 0.01),
        (lambda at: None, None),
    ],
)
def test_the_tariff_settles_even_where_the_answers_swing(needed, tariff):
    assert fixed_point(needed, 10, 0.01).tariff == tariff


@pytest.mark.parametrize(
    ("missed", "years"), [([1, 2], []), ([2, 4, 6], []), ([1, 2, 3, 5, 6, 7], [3, 6, 7])]
)
def test_a_default_takes_two_years_running_after_the_first(missed, years):
    table = pd.DataFrame({"year": range(1, 9)})
    assert default_years(table.assign(shortfall_mwh=table.year.isin(missed) * 5.0)) == years


@pytest.fixture(scope="module")
def changed(tmp_path_factory):
    """The case and the design of one study with some keys changed. Its files are read once."""
    study = fdre_study(tmp_path_factory.mktemp("changed"))
    inputs = open_study(study).inputs

    def case_and_design(changes):
        prepared = prepare(load_study(study, changes), inputs)
        return prepared.case, prepared.rules.design({})[0]

    return case_and_design


def test_a_stricter_floor_never_lowers_the_bid(changed):
    floors, bids, rng = {"month": 0.5, "year": 0.6, "peak": 0.6}, [], np.random.default_rng(0)
    for name in rng.permutation([*floors] * 2):
        floors[name] += rng.uniform(0.1, 0.18)
        contract = FDRE | {"floors": floors, "peak": "18:00-22:00"}
        bids.append(settle_tariff(*changed({"market.contract": contract}), 1e4, 10).tariff)
    assert bids == sorted(bids)
    assert bids[0] < bids[-1]


def test_a_higher_cost_never_raises_npv_or_lowers_the_bid(changed):
    base, preset = evaluate(*changed({})).metrics, read_preset("india")
    keys = (
        *("wind.turbine_per_mw", "wind.om_per_mw_year", "solar.cost_per_mw_dc"),
        *("battery.cost_per_mwh", "battery.om_per_mwh_year", "shared.grid_per_mw"),
        *("shared.land_per_km2", "finance.om_escalation", "finance.tax_rate"),
    )
    for key, factor in zip(keys, np.random.default_rng(0).uniform(1, 2, len(keys)), strict=True):
        section, name = key.split(".")
        dearer = evaluate(*changed({f"assumptions.{key}": float(factor) * preset[section][name]}))
        assert dearer.metrics["npv"] <= base["npv"], key
        assert dearer.metrics["bid_tariff"] > base["bid_tariff"], key


@pytest.mark.parametrize("name", ["india-fdre", "india-peak-tender", "uk-cfd"])
def test_the_examples_can_bid_and_call_their_prices_synthetic(name):
    study = load_study(f"example:{name}")
    assert study.objective == "bid_tariff"
    assert "synthetic" in study.description
