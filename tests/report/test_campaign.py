import numpy as np
import pandas as pd
import pytest
import shapely

from hppflow.api.report import load_run, write_report
from hppflow.core.errors import InputError
from hppflow.report.campaign.coasts import land_traces
from tests.report.campaigns import HOSTILE, sized, write_campaign


def test_a_thousand_sites_stay_under_20_mb(tmp_path):
    page = write_report(write_campaign(tmp_path, [f"cell {n}" for n in range(1000)]))
    assert page.stat().st_size + page.with_suffix(".xlsx").stat().st_size < 20e6
    assert page.read_text(encoding="utf-8").count('<a href="#site-') == 1000


def test_the_page_says_what_is_missing_and_what_was_skipped(campaign):
    page = (campaign / "report.html").read_text(encoding="utf-8")
    assert "Not finished: 2 of 22 sizings" in page
    assert "2 of 22 sizings failed" in page
    assert "18 of 22 sizings ran at screen effort" in page
    assert "has no weather" in page
    assert "/home/someone" not in page


@pytest.mark.parametrize("end", [None, {"status": "failed", "cause": "no data"}])
def test_a_campaign_without_any_result_still_reports(tmp_path, end):
    page = write_report(write_campaign(tmp_path, ["a", "b"], ("x", "y"), lambda *_: end))
    assert "No site has been sized" in page.read_text(encoding="utf-8")
    run = load_run(tmp_path)
    assert run.to_xarray()["npv"].isnull().all()
    with pytest.raises(InputError, match="no site has been sized"):
        run.figure("map")


def test_the_map_comes_close_enough_to_tell_neighbours_apart(tmp_path):
    run = load_run(write_campaign(tmp_path, ["a", "b"]))
    apart = max(np.ptp(run.results[axis]) for axis in ("latitude", "longitude"))
    south, north = run.figure("map").layout.yaxis.range
    assert north - south < 10 * apart


def test_currencies_are_never_coloured_together(campaign):
    run = load_run(campaign)
    with pytest.raises(InputError, match="several currencies"):
        run.figure("map", metric="npv")
    sites = run.figure("map", metric="npv", currency="EUR").data[-1]
    stored = run.results.query("scenario == 'base'").set_index("name").loc[list(sites.text)]
    assert sorted(sites.text) == ["euro 1", "euro 2"]
    np.testing.assert_allclose(sites.marker.color, stored["npv"] / 1e6, rtol=1e-4)
    np.testing.assert_allclose(np.c_[sites.x, sites.y], stored[["longitude", "latitude"]])


def test_a_site_without_an_irr_is_an_open_ring(campaign):
    sites = load_run(campaign).figure("map", metric="irr", currency="INR").data[-1]
    assert dict(zip(sites.text, sites.marker.symbol, strict=True))["no irr"] == "circle-open"


def test_each_scenario_is_ranked_by_its_own_objective(tmp_path):
    write_campaign(tmp_path, list("abcde"), ("npv", "lcoe"), lambda rng, _, s: sized(rng, "EUR", s))
    run = load_run(tmp_path)
    for objective, rising in (("npv", False), ("lcoe", True)):
        own = run.results[run.results["scenario"] == objective]
        ticks = run.figure("mix", scenario=objective).layout.yaxis.ticktext
        assert [t.strip() for t in ticks] == list(own.sort_values(objective, ascending=rising).name)
    assert [trace.name for trace in run.figure("scenarios").data] == ["npv", "lcoe"]


def test_results_come_as_xarray_and_a_sites_figures_as_plotly(campaign):
    run = load_run(campaign)
    row = run.results.set_index(["name", "scenario"]).loc[HOSTILE[1], "base"]
    data = run.to_xarray().sel(site=HOSTILE[1], scenario="base")
    assert data["npv"] == row["npv"]
    np.testing.assert_array_equal(data["monthly_export_gwh"], row["monthly_export_gwh"])
    assert data["cash_flow_net"].sel(year=3) == row["cash_flow_net"][3]
    cumulative = run.figure("cash_flow", site=HOSTILE[1]).data[-1].y
    assert cumulative[-1] == pytest.approx(sum(row["cash_flow_net"]) / 1e7, rel=1e-4)
    with pytest.raises(InputError, match="no sized site 'failed'"):
        run.figure("cash_flow", site="failed")


@pytest.mark.parametrize(
    ("box", "land", "sea"),
    [((60, 0, 100, 35), (78, 21), (88, 15)), ((170, 60, 200, 72), (183, 67.5), (185, 61))],
)
def test_coasts_enclose_the_land_also_across_the_date_line(box, land, sea):
    outline = land_traces(*box)[0]
    points = pd.DataFrame({"x": outline["x"], "y": outline["y"]}, dtype=float)
    rings = points.dropna().groupby(points["x"].isna().cumsum())
    polygons = [shapely.Polygon(ring.to_numpy()) for _, ring in rings]
    assert shapely.contains_xy(polygons, *land).any()
    assert not shapely.contains_xy(polygons, *sea).any()
