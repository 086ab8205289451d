import csv
import itertools
import json
import shutil
import tarfile
from contextlib import nullcontext

import pandas as pd
import pytest
import yaml

import hppflow
from hppflow.api import campaign as api
from hppflow.api import sizing as sizing_api
from hppflow.core.executor import InlineExecutor
from hppflow.core.rehearsal import rehearse
from hppflow.jobs import campaign as driver
from hppflow.jobs import site_sizing
from hppflow.runs.folder import read_run
from tests.studies import small_campaign, synthetic_year, write_table

pytestmark = pytest.mark.xdist_group("campaign")


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    for module in (api, sizing_api):
        monkeypatch.setattr(module, "open_executor", lambda *_: nullcontext(InlineExecutor()))
        monkeypatch.setattr(module, "report_at_end", lambda *_: [])


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """On one worker. tests/cluster holds a campaign on SLURM to the same results."""
    file = small_campaign(tmp_path_factory.mktemp("campaign"))
    return file, hppflow.campaign(file, file.parent / "run", workers=1).to_dict()


@pytest.fixture
def project(finished, tmp_path):
    return shutil.copytree(finished[0].parent, tmp_path / "project")


def edit(file, **keys):
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text()) | keys))
    return file


def test_sites_and_scenarios_are_crossed_with_their_own_values(finished):
    sites = {(site["name"], site["scenario"]): site for site in finished[1]["sites"]}
    assert list(sites) == [(name, s) for name in "abcd" for s in ("cheap", "dear")]
    assert {site["status"] for site in sites.values()} == {"ok"}
    assert {site["effort"] for site in sites.values()} == {"screen"}
    assert "only screened" in finished[1]["warnings"][-1]
    for name in "abcd":
        cheap, dear = (sites[name, s]["metrics"]["npv_over_capex"] for s in ("cheap", "dear"))
        assert cheap > dear
    site = sites["c", "dear"]
    changes = {"grid.export_mw": 50.5, "assumptions.solar.cost_per_mw_dc": 8e5}
    alone = hppflow.evaluate(finished[0].parent, site["design"], changes=changes)
    assert alone.metrics == pytest.approx(site["metrics"])


def test_results_come_in_three_formats(finished):
    run, sites = finished[0].parent / "run", finished[1]["sites"]
    npv = [site["metrics"]["npv"] for site in sites]
    table = pd.read_parquet(run / "results.parquet")
    assert table.npv.tolist() == npv
    assert pd.read_csv(run / "results.csv").npv.tolist() == pytest.approx(npv)
    features = json.loads((run / "results.geojson").read_text())["features"]
    assert [feature["properties"]["npv"] for feature in features] == pytest.approx(npv)
    assert features[2]["geometry"]["coordinates"] == [0.5, 52.25]
    assert sum(table.monthly_solar_gwh[0]) == pytest.approx(table.solar_gwh[0])
    assert (run / "report.html").is_file()
    assert hppflow.status(run).evaluations == finished[1]["evaluations"]


def test_an_interrupted_campaign_resumes_to_the_same_results(finished, project, monkeypatch):
    def interrupt(stage, done, total):
        if done == 3:
            raise KeyboardInterrupt

    file, run = project / "campaign.yaml", project / "again"
    # Most stretches pause at once, so that some rows are caught half done.
    stretches_s = itertools.cycle([0, 60, 0])
    monkeypatch.setattr(driver, "advance", lambda job: site_sizing.advance(job, next(stretches_s)))
    with pytest.raises(KeyboardInterrupt):
        hppflow.campaign(file, run, progress=interrupt)
    stored = read_run(run).count_records()
    resumed = hppflow.campaign(file, run)
    assert resumed.sites == finished[1]["sites"]
    assert (
        0 < stored == resumed.evaluations_reused < resumed.evaluations == finished[1]["evaluations"]
    )


def test_added_sites_cost_only_themselves_and_a_bad_one_only_its_row(cli, finished, project):
    with (project / "sites.csv").open("a") as table:
        table.write("e;53;1;;\nlost;53;2;;gone.csv\nodd;north;2;;\n")
    flags = [project / "campaign.yaml", "--out", project / "run", "--json"]
    done = cli("campaign", *flags)
    found = json.loads(done.out)
    assert done.code == 1
    assert "4 of 14 sizings failed:\n  lost, cheap and 1 more: " in done.err
    assert found["sites"][:8] == finished[1]["sites"]
    assert [site["status"] for site in found["sites"][8:]] == ["ok"] * 2 + ["failed"] * 4
    assert "gone.csv" in found["sites"][10]["cause"]
    assert "sites.csv, line 8, site.latitude" in found["sites"][12]["cause"]
    added = sum(site["evaluations"] for site in found["sites"][8:10])
    assert found["evaluations"] - found["evaluations_reused"] == added

    write_table(project / "gone.csv", price=synthetic_year(3)["price"])
    (project / "sites.csv").write_text((project / "sites.csv").read_text().replace("north", "54"))
    assert {site["status"] for site in cli("campaign", *flags).json["sites"]} == {"ok"}


def test_a_finished_site_with_other_inputs_is_refused_by_name(cli, project):
    flags = [project / "campaign.yaml", "--out", project / "run"]
    assert "grid.export_mw" in cli("campaign", *flags, "--set", "grid.export_mw=7").refusal
    assert "seed" in cli("campaign", *flags, "--seed", 1).refusal
    with pytest.raises(hppflow.InputError, match=r"grid\.export_mw"):  # as `submit` finds out
        rehearse(lambda: hppflow.campaign(flags[0], flags[2], changes={"grid.export_mw": 7}))
    (project / "prices.csv").write_text((project / "prices.csv").read_text().replace(",", "\t"))
    assert cli("campaign", *flags).code == 0
    assert (
        "other.csv" in cli("campaign", *flags, "--set", "site.wind_profile.path=other.csv").refusal
    )
    write_table(project / "prices.csv", price=synthetic_year(9)["price"])
    assert "'b, cheap' was sized with other inputs" in cli("campaign", *flags).refusal
    (project / "prices.csv").unlink()
    assert cli("campaign", *flags).code == 0


def test_the_best_are_refined_into_whole_audited_sizings(cli, finished, project):
    flags = [project / "campaign.yaml", "--out", project / "run", "--json"]
    assert "refine" in cli("audit", project / "run").refusal
    sites = cli("campaign", *flags, "--set", "refine=1").json["sites"]
    full = [site for site in sites if site["effort"] == "full"]
    screened = {(s["name"], s["scenario"]): s["metrics"] for s in finished[1]["sites"]}
    assert [site["scenario"] for site in full] == ["cheap", "dear"]
    for site in full:
        rivals = [m["npv_over_capex"] for (_, s), m in screened.items() if s == site["scenario"]]
        assert site["metrics"]["npv_over_capex"] == pytest.approx(max(rivals), abs=0.004)
        assert site["audit_passed"]
    assert cli("audit", project / "run", "--json").json["audit_passed"]
    with tarfile.open(project / "run" / "winners.tar") as archive:
        archive.extractall(project / "winners", filter="data")
    folder = min((project / "winners").iterdir())
    alone = hppflow.size(folder, project / "alone")
    assert (alone.design, alone.evaluations) == (full[0]["design"], full[0]["evaluations"])
    assert hppflow.audit_run(folder).passed


def test_odd_names_stay_text(cli, project):
    names = ["<script>alert(1)</script>", "=1+1", "../x", "@SUM(A1)"]
    with (project / "sites.csv").open("w", newline="") as table:
        csv.writer(table).writerows([["name", "grid_mw"], *([name, 90] for name in names)])
    file = edit(project / "campaign.yaml", scenarios={}, refine=["../x"])
    before = set(project.parent.rglob("*"))
    found = cli("campaign", file, "--out", project / "odd", "--json").json
    assert [site["name"] for site in found["sites"]] == names
    assert all(
        project / "odd" in (path, *path.parents) for path in set(project.parent.rglob("*")) - before
    )
    cells = pd.read_csv(project / "odd" / "results.csv").name.tolist()
    assert cells == [names[0], "'=1+1", "../x", "'@SUM(A1)"]
    with tarfile.open(project / "odd" / "winners.tar") as archive:
        assert all(name.startswith("x-") and ".." not in name for name in archive.getnames())


def test_a_check_finds_the_bad_site_and_sizes_none(cli, project):
    file = project / "campaign.yaml"
    found = cli("campaign", file, "--check", "--json").json
    assert (
        0
        < found["core_hours"]
        < cli("campaign", file, "--check", "--set", "effort=full", "--json").json["core_hours"]
    )
    write_table(project / "prices.csv", price=[50] * 100)
    done = cli("campaign", file, "--check", "--json")
    assert done.code == 2
    assert [site["name"] for site in json.loads(done.out)["sites"] if site["cause"]] == ["b", "b"]
