"""Time HiFiEMS on its own example, day ahead and real time. Runs in HyDesign's own environment.

Each of `runs` has its `days`, and the plant's `wind_mw`, `battery_mw` and `battery_hours`.
"""

import contextlib
import io
import json
import os
import sys
import tempfile
import warnings
from pathlib import Path

import pandas as pd
import yaml
from hydesign.examples import examples_filepath
from hydesign.HiFiEMS.EMS_assembly import EMS


def cpu_s(days: int, wind_mw: float, battery_mw: float, battery_hours: float) -> float:
    folder = Path(examples_filepath)
    keys = yaml.safe_load((folder / "Europe" / "hpp_pars_HiFiEMS.yml").read_text())
    keys |= {"hpp_grid_connection": 100, "wind_capacity": wind_mw, "solar_capacity": 0}
    keys |= {"battery_energy_capacity": battery_mw * battery_hours}
    keys |= {"battery_power_capacity": battery_mw, "battery_minimum_SoC": 0.1}
    keys |= {"number_of_run_day": days, "BM_model": 0, "RD_model": 0}
    for name in ("wind", "solar", "market"):
        keys[f"{name}_df"] = pd.read_csv(folder / keys[f"{name}_fn"])
    with tempfile.TemporaryDirectory() as scratch, contextlib.redirect_stdout(io.StringIO()):
        keys["out_dir"] = scratch + os.sep
        before_s = sum(os.times()[:4])
        EMS({"SMOpt": "DO", "BMOpt": None, "RDOpt": None}).run(keys, keys)
        return sum(os.times()[:4]) - before_s


def main(runs: list[dict[str, float]]) -> None:
    warnings.simplefilter("ignore")
    print(json.dumps({"cpu_s": [cpu_s(**run) for run in runs]}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
