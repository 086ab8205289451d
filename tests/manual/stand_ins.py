"""Stand-ins for the files that the manual takes its reader to have, by their names.

They are synthetic, or made from the shipped examples.
"""

import json
import shutil
from contextlib import contextmanager
from functools import cache

import numpy as np
import pandas as pd
import yaml

import hppflow
from hppflow.jobs import fetch
from hppflow.study.examples import example_series
from tests.jobs.test_import_hydesign import PARAMETERS
from tests.manual.pages import ROOT
from tests.studies import synthetic_year, write_table
from tests.weather import stand_in, synthetic

EXAMPLE = "india-good-solar"
LATITUDE, LONGITUDE = 23.542, 68.542
PLANT = {"turbines": 6, "turbine_mw": 3, "solar_mw": 20, "battery_mw": 5}


def _study(path, design, **market):
    site = {"latitude": LATITUDE, "longitude": LONGITUDE, "timezone": "Asia/Kolkata"}
    study = {
        "site": site | {"weather": f"example:{EXAMPLE}"},
        "grid": {"export_mw": 30},
        "market": {"price": f"example:{EXAMPLE}", **market},
        "assumptions": "india",
        "design": design,
    }
    path.write_text(yaml.safe_dump(study))


def study(path):
    design = PLANT | {"solar_mw": [10, 30], "battery_mw": [2, 10]}
    _study(path, design, contract={"kind": "pay_as_produced", "tariff": 4000})


def plant(path):
    _study(path, PLANT)


@cache
def _weather():
    series = example_series(EXAMPLE, prices=False)
    columns = {name: series.values[name] for name in ("temp_air", "ghi")}
    columns |= {f"wind_speed_{h:g}m": v for h, v in series.by_height("wind_speed").items()}
    return pd.DataFrame(columns, pd.DatetimeIndex(series.axis.stamps, tz="UTC", name="time"))


def weather(path):
    _weather().to_csv(path)


def prices(path):
    price = 50 * synthetic_year(hours=len(_weather()))["price"]
    pd.DataFrame({"price": price}, _weather().index).to_csv(path)


def meter(path):
    plant(path.with_name("metered.yaml"))
    output = hppflow.evaluate(path.with_name("metered.yaml")).series().set_index("time")
    (0.93 * output[["wind_mw", "solar_mw"]][:1200]).to_csv(path)


def station(path):
    (0.7 * _weather().wind_speed_100m[:1200]).rename("wind_speed").to_csv(path)


def table(path):
    days = synthetic_year(hours=72)
    generation_mw = 100 * (days["wind_mw"] + days["solar_mw"])
    write_table(path, generation_mw=generation_mw, price=days["price"], load_mw=60)


def _ring(degrees):
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return [[LONGITUDE + degrees * x, LATITUDE + degrees * y] for x, y in corners]


def parcel(path):
    points = " ".join(f"{x},{y}" for x, y in _ring(0.015))
    path.write_text(
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><Polygon><outerBoundaryIs>'
        f"<LinearRing><coordinates>{points}</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></Placemark></kml>"
    )


def zones(path):
    geometry = {"type": "Polygon", "coordinates": [_ring(1)]}
    zone = {"type": "Feature", "properties": {"name": "west"}, "geometry": geometry}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [zone]}))


def sites(path):
    path.write_text(f"name,latitude,longitude\nBhuj,{LATITUDE},{LONGITUDE}\n")


def campaign(path):
    path.write_text("study: base.yaml\nsites: sites.csv\nzones: price-areas.geojson\n")
    for name in ("base.yaml", "sites.csv", "price-areas.geojson"):
        STAND_INS[name](path.with_name(name))


def berlin(path):
    synthetic.write_old(synthetic.dataset(synthetic.year(2017), [52.6, 52.35], [13.35, 13.6]), path)


def hydesign_sites(path):
    names = {f"wind_speed_{h}m": f"WS_{h}" for h in range(301)} | {"temp_air": "temp_air_1"}
    series = _weather().assign(temp_air=_weather().temp_air + 273.15, Price=60)
    series.rename(columns=names).tz_localize(None).to_csv(path.with_name("ts.csv"))
    path.with_name("pars.yml").write_text(yaml.safe_dump(PARAMETERS))
    path.write_text(
        ";name;longitude;latitude;altitude;input_ts_fn;sim_pars_fn\n"
        f"0;Indian_site_good_solar;{LONGITUDE};{LATITUDE};30;ts.csv;pars.yml\n"
    )


def copy_of(name):
    return lambda path: shutil.copy(ROOT / name, path)


STAND_INS = {
    **dict.fromkeys(["study.yaml", "base.yaml", "new-site.yaml"], study),
    "plant.yaml": plant,
    "weather.csv": weather,
    "prices.csv": prices,
    "meter.csv": meter,
    "airport.csv": station,
    "table.csv": table,
    "designs.csv": lambda path: pd.DataFrame([PLANT]).to_csv(path, index=False),
    "curve.csv": lambda path: path.write_text("wind speed,power (kW)\n3,0\n12,3000\n25,3000\n"),
    "parcel.kml": parcel,
    "price-areas.geojson": zones,
    "sites.csv": sites,
    "campaign.yaml": campaign,
    "old_cds_berlin_2017.nc": berlin,
    "hydesign/examples/examples_sites.csv": hydesign_sites,
    "slurm.yaml": copy_of("cluster_configs/slurm.yaml"),
}


@contextmanager
def download_services(patch, folder):
    """The Climate Data Store and the wind atlas, on loopback."""
    folder.mkdir(exist_ok=True)
    raster = synthetic.write_raster(folder / "atlas", np.full((40, 40), 7), 60, 40, pixel_deg=1)
    state = stand_in.StandIn(folder, raster=raster.read_bytes())
    patch.setattr(fetch, "POLL_S", (0.001, 0.001))
    with stand_in.serving(stand_in.handler_of(state)) as address:
        state.url = f"{address}/api"
        for name in ("CDSAPI", "ECMWF_DATASTORES"):
            patch.setenv(f"{name}_URL", state.url)
            patch.setenv(f"{name}_KEY", stand_in.KEY)
        patch.setenv("HPPFLOW_ATLAS_URL", state.url)
        patch.setenv("no_proxy", "127.0.0.1")
        yield
