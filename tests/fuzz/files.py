"""A small synthetic file of each kind, with the way to read it."""

import json
import re
import shutil
from pathlib import Path

import yaml

from hppflow.cluster.config import read_cluster
from hppflow.control.registers import READ, SHIPPED_MAP, WRITTEN, read_register_map
from hppflow.core.errors import InputError
from hppflow.jobs.inspect import inspect_any
from hppflow.readers.areas import Area
from hppflow.readers.boundaries import read_boundary
from hppflow.readers.day_tables import read_day_table
from hppflow.readers.power_curves import PowerCurveFile, read_power_curve
from hppflow.readers.series import read_column, read_weather
from hppflow.readers.source import SeriesFile, TableFile
from hppflow.study.campaign import load_campaign
from hppflow.study.designs import read_designs
from hppflow.study.load import dump_study, load_study
from tests.fuzz.caps import assert_finite
from tests.fuzz.published import PUBLISHED, table
from tests.fuzz.studies import contract, study_in


def prices(path):
    series = read_column(SeriesFile(path=path, timezone="UTC"), "price", site_timezone="UTC")
    assert_finite(*series.values.values())


def weather(path):
    file = SeriesFile(path=path, fill="linear")
    series = read_weather(file, latitude=52, longitude=0, site_timezone="UTC")
    assert_finite(*series.values.values())


def inspected(path, keys=None):
    json.dumps(inspect_any(Path(path), None, keys or {}), allow_nan=False)


def published(name, **keys):
    """As a study reads the weather or a column, and as `inspect` shows it."""

    def read(path):
        file = SeriesFile(path=path, **keys)
        try:
            if name == "weather":
                series = read_weather(file, latitude=23.5, longitude=68.5, site_timezone="UTC")
            else:
                series = read_column(file, name, site_timezone="UTC")
            assert_finite(*series.values.values())
        except InputError:
            inspected(path, keys)  # which goes on where a study stops
            raise
        inspected(path, keys)

    return read


def cluster(path):
    json.dumps(read_cluster(Path(path)).model_dump(), allow_nan=False)


def campaign(path):
    """The campaign that `path` is, or is a part of."""
    path = Path(path)
    base = study_in(path.parent)
    for name in ("campaign.yaml", "sites.csv", "zones.geojson"):
        (base.parent / name).write_bytes(FILES[name][1].encode())
    shutil.copy(path, base.parent)
    for row in load_campaign(base.parent / "campaign.yaml").rows:
        dump_study(row.study())


def designs(path):
    assert_finite(*(list(values.values()) for _, values in read_designs(Path(path))[0]))


def demand(path):
    assert_finite(read_day_table(TableFile(path=path)))


def curve(path):
    read = read_power_curve(PowerCurveFile(path=path), first_of_many=True)
    assert_finite(read.wind_speed_m_s, read.power_mw, list(read.peaks_mw.values()))


def boundary(path):
    assert_finite(read_boundary(Area(path=path)).parcel.usable_km2)


def registers(path):
    plant = read_register_map(Path(path))
    names = plant.given(WRITTEN + READ)
    assert_finite(list(plant.decode(names, plant.encode(names, dict.fromkeys(names, 1))).values()))


def included(path):
    dump_study(load_study(study_in(Path(path).parent), {"include": path}))


def changed(path):
    dump_study(load_study(study_in(Path(path).parent), Path(path).read_text().split("\n")))


RING = [[8.0, 56.0], [8.02, 56.0], [8.02, 56.02], [8.0, 56.02], [8.0, 56.0]]
FEATURES = [
    {"type": "Feature", "properties": {"name": name}, "geometry": {"type": kind, "coordinates": xy}}
    for name, kind, xy in [
        ("boundary", "MultiPolygon", [[RING]]),
        ("exclusion", "LineString", RING[:2]),
        ("obstacle", "Point", [8.01, 56.01]),
    ]
]
ZONE = {"type": "Polygon", "coordinates": [RING]}
FILES = {
    **{name: (published(read, **keys), text) for name, (read, keys, text) in PUBLISHED.items()},
    "slurm.yaml": (
        cluster,
        "kind: slurm\npartition: short\ncores: 1\nmemory: 2 GB\njobs: 2\nwalltime: 1-00:10:00\n"
        "task_timeout: 1 h\npython: ~/bin/python\nmodules: [a]\ndirectives: [--qos=a]\n"
        "driver: {memory: 1.5 g, walltime: 30}",
    ),
    "scheduler.yaml": (
        cluster,
        "address: tls://head:8786\ntls: {ca_file: a, cert: b, key: c}\nqueue_timeout: 45 s",
    ),
    "campaign.yaml": (
        campaign,
        "study: study.yaml\nsites: {table: sites.csv}\nzones: zones.geojson\nrefine: [a]\n"
        "set: {grid.export_mw: 50}\nscenarios:\n  q: {low: null, high: {design.solar_mw: 9}}",
    ),
    "sites.csv": (
        campaign,
        "name;lat;lon;grid_mw;solar_mw;example\na;56,01;8,01;;[0, 9];\nb;51;0;50,5;3;",
    ),
    "zones.geojson": (
        campaign,
        json.dumps({"features": [{"properties": {"name": "z", "price": 9}, "geometry": ZONE}]}),
    ),
    "prices.csv": (prices, table("time,price (EUR/MWh)", "{t:%Y-%m-%dT%H:%M}+01:00,{n}.5")),
    "german.csv": (prices, table("Titel\n\nDatum;Zeit;Preis", "{t:%d.%m.%Y;%H:%M};{n},5")),
    "parts.csv": (prices, table("year,month,day,hour,price", "{t:%Y,%m,%d,%H},{n}")),
    "weather.csv": (weather, table("time,wind_speed_100m,temp_air", "{t}Z,{m}.5,{n}")),
    "designs.csv": (designs, table("name,turbines,solar_mw", "d{n},{m},{n}.5", 3)),
    "demand.csv": (
        demand,
        table(
            "Hour,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec", "{t:%H:%M}" + ",{m}" * 12, 24
        ),
    ),
    "curve.csv": (curve, "speed (m/s),power (kW)\n3,0\n8,1500\n12,3000\n25,3000"),
    "curves.csv": (curve, "name,3,4,5,6,7,8,12,25\na,0,1,2,3,4,5,900,900\nb,0,1,,3,4,5,800,800"),
    "turbine.yaml": (
        curve,
        "rotor_diameter: 130\nhub_height: 110\nperformance:\n  rated_power: 3e6\n  Cp_curve:\n"
        "    Cp_wind_speeds: [3, 8, 12, 25]\n    Cp_values: [0.1, 0.45, 0.4, 0.1]",
    ),
    "rated.yaml": (
        curve,
        "performance:\n  rated_power: 3e6\n  cutin_wind_speed: 4\n  rated_wind_speed: 10\n"
        "  cutout_wind_speed: 25",
    ),
    "land.geojson": (boundary, json.dumps({"type": "FeatureCollection", "features": FEATURES})),
    "land.kml": (
        boundary,
        '<?xml version="1.0" encoding="UTF-8"?><kml><Placemark><name>a</name><Polygon>'
        f"<outerBoundaryIs><LinearRing><coordinates>{' '.join(f'{x},{y},0' for x, y in RING)}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>",
    ),
    "land.yaml": (
        boundary,
        "boundaries:\n  polygons:\n  - {x: [0, 900, 900, 0], y: [0, 0, 900, 900]}\n"
        "exclusions:\n  circle: {center: {x: 400, y: 400}, radius: 50}",
    ),
    "registers.yaml": (registers, re.sub("#.*\n", "", SHIPPED_MAP.read_text())),
    "included.yaml": (
        included,
        yaml.safe_dump(
            {
                "include": [],
                "assumptions": {"finance": {"capex_phasing": {0: 1}}},
                "design": {"wind_mw": [0, 50], "battery_hours": {"choices": [1, 2]}},
                "market": {"contract": contract("peak_tender")},
            },
            default_flow_style=None,
        ),
    ),
    "changes.txt": (
        changed,
        "design.wind_mw=[0, 50]\nmarket.contract.kind=cfd\nmarket.contract.tariff=80\n"
        "name=a\nassumptions.battery={min_soc: 0.1}",
    ),
}
