import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import yaml

import hppflow
from hppflow import InputError
from hppflow.jobs.site_sizing import prepare_site
from hppflow.study.campaign import load_campaign
from tests.weather import synthetic

WORKFLOWS = Path(__file__).parents[2] / "workflows"
BASE = "example:india-good-solar"


def load(folder, changes=None, **keys):
    (folder / "campaign.yaml").write_text(yaml.safe_dump(keys))
    return load_campaign(folder / "campaign.yaml", changes)


def square(south, west, north, east, **properties):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def write_geojson(path, *features):
    path.parent.mkdir(exist_ok=True)
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


@pytest.fixture(scope="module")
def cube(tmp_path_factory):
    """Synthetic weather across the coast of Kutch."""
    folder = tmp_path_factory.mktemp("cube")
    data = synthetic.dataset(synthetic.year(2021), [23.5, 23.25, 23, 22.75], [68, 68.5, 69, 69.5])
    hppflow.ingest_weather(synthetic.write_new(data, folder / "era5.nc"), folder / "cube.zarr")
    return folder / "cube.zarr"


def test_the_shipped_campaigns_have_their_rows():
    india, europe = (load_campaign(WORKFLOWS / f"{name}.yaml") for name in ("india", "europe"))
    studies = [row.study() for row in india.rows]
    kinds = {(s.site.latitude, s.objective, s.assumptions.battery.cost_per_mwh) for s in studies}
    assert len(studies) == len(kinds) == 3 * 2 * 2
    assert len(europe.rows) == sum(site["preset"] == "europe" for site in hppflow.examples())
    assert india.base["assumptions"] == "india"
    assert india.base["site"] == {"timezone": "Asia/Kolkata"}
    assert europe.file.effort == "screen"


def test_the_shipped_region_runs_on_a_cube(cube, tmp_path):
    shutil.copy(WORKFLOWS / "region.yaml", tmp_path)
    changes = {"sites.cube.path": cube, "site.wind_atlas": {100: 7.5}}
    row = load_campaign(tmp_path / "region.yaml", changes).rows[1]
    prepared = prepare_site(row.study())
    assert prepared.study.grid.export_mw == 150
    assert prepared.inputs.site.series.values["wind_speed_100m"].mean() == pytest.approx(7.5, 1e-3)
    assert set(prepared.inputs.site.series.values["price"]) == {2880, 6850}


def test_a_cube_gives_its_land_cells_inside_a_box_or_polygon(cube, tmp_path):
    def names(**area):
        return {
            row.name
            for row in load(tmp_path, study=BASE, sites={"cube": {"path": str(cube), **area}}).rows
        }

    assert "23.5N 69.5E" in names()
    assert "22.75N 68E" not in names()  # the Arabian Sea
    assert names(box=[23.5, 69.5, 23.25, 69]) == {
        f"{n}N {e}E" for n in (23.25, 23.5) for e in (69, 69.5)
    }
    write_geojson(tmp_path / "area.geojson", square(23.4, 68.9, 23.6, 69.2))
    assert names(polygon="area.geojson") == {"23.5N 69E"}
    with pytest.raises(InputError, match="no land cell"):
        names(box=[10, 10, 11, 11])


def test_later_layers_win_and_paths_are_beside_their_own_file(tmp_path):
    zone = {"name": "West", "price": "west.csv", "timezone": "Asia/Karachi", "grid_mw": 2}
    zone |= {"wind_atlas": "IND_wind-speed_100m.tif", "fill": "#ff0000"}
    write_geojson(tmp_path / "maps" / "zones.geojson", square(20, 60, 30, 70, **zone))
    for name in ("west.csv", zone["wind_atlas"]):
        (tmp_path / "maps" / name).touch()
    (tmp_path / "sites.csv").write_text(
        "name,latitude,longitude,grid.export_mw,solar_mw,dist. to owner\n"
        'in,23,69,,"[0, 50]",A\nown,23,68,3,70,B\nout,23,71,,,C\n'
    )
    scenarios = {"size": {"own": {}, "large": {"grid.export_mw": 4}}}
    keys = {"sites": "sites.csv", "zones": "maps/zones.geojson", "scenarios": scenarios}
    campaign = load(tmp_path, ["objective=npv"], study=BASE, set={"grid.export_mw": 1}, **keys)
    studies = {row.key: row.study() for row in campaign.rows}
    assert [study.grid.export_mw for study in studies.values()] == [4, 2, 4, 3, 4, 1]
    inside, outside = studies["in", "own"], studies["out", "own"]
    assert inside.market.price.path == str(tmp_path / "maps" / "west.csv")
    assert inside.site.wind_atlas.files == (str(tmp_path / "maps" / zone["wind_atlas"]),)
    assert (inside.site.timezone, outside.site.timezone) == ("Asia/Karachi", "Asia/Kolkata")
    assert (inside.design.solar_mw.max, inside.objective, inside.site.altitude_m) == (
        50,
        "npv",
        None,
    )
    assert [row.zone for row in campaign.rows[::2]] == ["West", "West", ""]
    for word in ("to owner'", "'fill'", "values: 1", "3, such as 'in'"):
        assert any(word in warning for warning in campaign.warnings)


def test_zones_by_name_give_each_country_its_prices(tmp_path):
    (tmp_path / "sites.csv").write_text(
        "Site,Country,Lat,Lon,price.factor\na,DK,55,9,\nb,no,59,6,2\nc,SE,58,15,\nd,,52,9,\n"
    )
    (tmp_path / "campaign.yaml").write_text(
        f"study: {BASE}\nsites: sites.csv\nzones:\n"
        "  DK: {price: {path: smard.csv, column: Dänemark 1}, timezone: Europe/Copenhagen}\n"
        "  NO: {price: norway.csv, grid.export_mw: 40}\n",
        encoding="utf-8",
    )
    campaign = load_campaign(tmp_path / "campaign.yaml")
    assert [row.zone for row in campaign.rows] == ["DK", "NO", "", ""]
    a, b, d = (campaign.rows[n].study() for n in (0, 1, 3))
    assert (a.market.price.column, a.site.timezone) == ("Dänemark 1", "Europe/Copenhagen")
    assert (b.market.price.path, b.market.price.factor) == (str(tmp_path / "norway.csv"), 2)
    assert (b.grid.export_mw, d.market.price.path) == (40, BASE)
    with pytest.raises(InputError, match=r"line 4: there is no zone 'SE'.*DK, NO"):
        campaign.rows[2].study()
    assert "sites in no zone, which keep the base study's values: 1" in campaign.warnings


@pytest.mark.parametrize(
    ("zones", "message"),
    [
        (None, r"grid: this key is missing.*'grid \(mw\)' is no study key.*mean 'grid_mw'"),
        ({"DK": {"prise": 5}}, "zones.DK: 'prise' is no study key. Did you mean 'price'"),
        ({"DK": "dk.csv"}, "zones.DK: 'dk.csv' is not a mapping"),
    ],
)
def test_a_refusal_names_the_column_or_zone_that_was_not_understood(tmp_path, zones, message):
    (tmp_path / "sites.csv").write_text("name,country,Grid (MW)\na,DK,50\n")
    with pytest.raises(InputError, match=message):
        load(tmp_path, study=BASE, set={"grid": None}, sites="sites.csv", zones=zones)


def test_an_example_gives_a_base_study_its_site_and_prices(tmp_path):
    (row,) = load(
        tmp_path,
        {"grid.export_mw": 9},
        study="example:uk-brighton",
        sites={"examples": "norway-bodo"},
    ).rows
    study = row.study()
    assert study.site.weather.path == study.market.price.path == "example:norway-bodo"
    assert np.round(study.site.latitude) == 67
    assert study.grid.export_mw == 9


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sites": {"examples": "indai"}}, "Did you mean 'india'"),
        ({"sites": {"examples": ["india", "india-good-wind"]}}, "2 sites are named"),
        ({"sites": {}}, "there are no sites"),
        ({"efort": "screen"}, "Did you mean 'effort'"),
        ({"refine": ["india-good"]}, "refine: there is no site"),
        ({"set": {"grid.export": 5}}, "no site has a valid study.*Did you mean 'export_mw'"),
        ({"scenarios": {"a": {"x": {}, "y": {"objectiv": "npv"}}}}, "y': objectiv: unknown key"),
        (
            {"scenarios": {str(n): dict.fromkeys("abcdefghij") for n in range(9)}},
            "limit is 100,000",
        ),
        (
            {
                "scenarios": {
                    "a": {"x": {"grid.export_mw": 5}},
                    "b": {"y": {"grid": {"export_mw": 9}}},
                }
            },
            "scenarios.b: 'grid' would undo",
        ),
        ({"zones": "campaign.yaml"}, "not JSON"),
        ({"zones": {"DK": {}}}, "only a table's sites can name their zone"),
    ],
)
def test_a_fault_of_the_campaign_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, **{"sites": {"examples": "india"}} | keys)


@pytest.mark.parametrize(
    ("feature", "message"),
    [
        (square(2e6, 4e5, 3e6, 5e5), "not degrees"),
        ({"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}, "Point"),
        ({"type": "Feature", "geometry": None}, "no geometry"),
        (
            {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]},
            "not valid",
        ),
    ],
)
def test_a_bad_zone_is_refused_by_its_number(tmp_path, feature, message):
    write_geojson(tmp_path / "zones.geojson", square(0, 0, 1, 1), feature)
    with pytest.raises(InputError, match=f"zones.geojson, feature 2: .*{message}"):
        load(tmp_path, sites={"examples": "india"}, zones="zones.geojson")
