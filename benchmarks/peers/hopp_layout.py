"""Time HOPP on a number of layout `candidates`. Runs in HOPP's own environment.

The plant is that of Tripp et al. (2022) on the circle, in the Texan weather that HOPP ships.
"""

import json
import sys
import time
from pathlib import Path

import hopp
import numpy as np
from hopp.simulation import HoppInterface
from hopp.simulation.technologies.layout.pv_layout import PVGridParameters
from hopp.simulation.technologies.layout.wind_layout import WindBoundaryGridParameters
from hopp.simulation.technologies.sites import SiteInfo

FILES = Path(hopp.__file__).parent / "simulation" / "resource_files"
PLACE = "35.2018863_-101.945027"


def parameters(rng: np.random.Generator) -> tuple[WindBoundaryGridParameters, PVGridParameters]:
    wind = WindBoundaryGridParameters(
        border_spacing=rng.uniform(3, 7),
        border_offset=rng.uniform(),
        grid_angle=rng.uniform(0, np.pi),
        grid_aspect_power=rng.uniform(-1, 1),
        row_phase_offset=rng.uniform(),
    )
    solar = PVGridParameters(
        x_position=rng.uniform(0.3, 0.7),
        y_position=rng.uniform(0.3, 0.7),
        aspect_power=rng.uniform(-1, 1),
        gcr=rng.uniform(0.3, 0.6),
        s_buffer=rng.uniform(1, 4),
        x_buffer=rng.uniform(1, 4),
    )
    return wind, solar


def main(candidates: int) -> None:
    angles = np.arange(64) * 2 * np.pi / 64
    circle = 3000 * (1 + np.column_stack([np.cos(angles), np.sin(angles)]))
    site = SiteInfo(
        {"lat": 35.2018863, "lon": -101.945027, "elev": 1099, "year": 2012, "tz": -6}
        | {"site_boundaries": {"verts": circle.tolist()}},
        solar_resource_file=FILES / "solar" / f"{PLACE}_psmv3_60_2012.csv",
        wind_resource_file=FILES / "wind" / f"{PLACE}_windtoolkit_2012_60min_80m_100m.srw",
        hub_height=80,
    )
    rng = np.random.default_rng(0)
    wind, solar = parameters(rng)
    turbines = {"num_turbines": 50, "turbine_rating_kw": 1500, "rotor_diameter": 77}
    technologies = {
        "pv": {"system_capacity_kw": 50_000, "layout_params": solar},
        "wind": turbines | {"layout_mode": "boundarygrid", "layout_params": wind},
        "grid": {"interconnect_kw": 125_000, "ppa_price": 0.05},
    }
    plant = HoppInterface({"site": site, "technologies": technologies}).system
    plant.wind.value("wind_farm_wake_model", 2)  # eddy viscosity, as in the paper
    seconds, placed = [], []
    for _ in range(candidates):
        started = time.process_time()
        plant.layout.set_layout(75_000, 50_000, *parameters(rng))
        plant.simulate_power(1)
        seconds.append(time.process_time() - started)
        placed.append(len(plant.wind.value("wind_farm_xCoordinates")))
    print(json.dumps({"cpu_s": seconds, "turbines": placed}))


if __name__ == "__main__":
    main(**json.loads(sys.argv[1]))
