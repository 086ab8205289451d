"""Time a year of load following by HOPP's public interface. Runs in HOPP's own environment.

Each of `runs` has a `strategy` and the plant's sizes. With `few_days`, only the first days are
dispatched. The weather is that of the Texas site whose files HOPP ships, so nothing is downloaded.
"""

import json
import os
import sys
import warnings
from pathlib import Path

import hopp
import numpy as np
from hopp.simulation import HoppInterface

FILES = Path(hopp.__file__).parent / "simulation" / "resource_files"
WIND = FILES / "wind" / "35.2018863_-101.945027_windtoolkit_2012_60min_80m_100m.srw"
SOLAR = FILES / "solar" / "35.2018863_-101.945027_psmv3_60_2012.csv"
HOURS = 8760
METHODS = {"heuristic": "load_following_heuristic", "rolling": "simple"}


def configuration(run: dict, load_mw: float, few_days: bool, prices: Path) -> dict:
    corners = [[0.0, 0.0], [0.0, 6000.0], [6000.0, 6000.0], [6000.0, 0.0]]
    place = {"lat": 35.2018863, "lon": -101.945027, "elev": 1099, "year": 2012, "tz": -6}
    return {
        "site": {
            "data": place | {"site_boundaries": {"verts": corners, "verts_simple": corners}},
            "solar_resource_file": str(SOLAR),
            "wind_resource_file": str(WIND),
            "grid_resource_file": str(prices),
            "hub_height": 90.0,
            "desired_schedule": [load_mw] * HOURS,
        },
        "technologies": {
            "pv": {"system_capacity_kw": 1e3 * run["solar_mw"] * run["dc_ac_ratio"]},
            "wind": {
                "num_turbines": run["turbines"],
                "turbine_rating_kw": 1e3 * run["turbine_mw"],
                "rotor_diameter": 126.0,
            },
            "battery": {
                "system_capacity_kw": 1e3 * run["battery_mw"],
                "system_capacity_kwh": 1e3 * run["battery_mw"] * run["battery_hours"],
                "minimum_SOC": 20.0,
                "maximum_SOC": 100.0,
                "initial_SOC": 90.0,
            },
            "grid": {"interconnect_kw": 100_000, "ppa_price": 0.04},
        },
        "config": {
            "dispatch_options": {
                "battery_dispatch": METHODS[run["strategy"]],
                "solver": "cbc",
                "n_look_ahead_periods": 48,
                "grid_charging": False,
                "include_lifecycle_count": False,
                "is_test_start_year": few_days,
            }
        },
    }


def simulated(keys: dict) -> dict:
    model = HoppInterface(keys)
    before_s = sum(os.times()[:4])
    model.simulate(project_life=1)
    cpu_s = sum(os.times()[:4]) - before_s
    parts = model.system.wind, model.system.pv, model.system.battery
    output_kw = np.sum([part.generation_profile[:HOURS] for part in parts], axis=0)
    return {"cpu_s": cpu_s, "output_mw": (output_kw / 1e3).tolist()}


def main(runs: list[dict], load_mw: float, few_days: bool) -> None:
    warnings.simplefilter("ignore")
    prices = Path("flat.csv").absolute()
    prices.write_text("1.0\n" * HOURS)
    done = [simulated(configuration(run, load_mw, few_days, prices)) for run in runs]
    print(json.dumps({"runs": done, "wind_file": str(WIND), "solar_file": str(SOLAR)}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
