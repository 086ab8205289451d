"""How far a wake table is from direct PyWake runs, and from HyDesign's table.

    python -m benchmarks.wake_table [--table STORE] [--plants 40] [--hydesign TABLE.csv]

The direct runs take none of the table's shortcuts: each has PyWake's own turbine at its real
size, with cut-in and cut-out, on a layout and at a point that the table has not seen. Of the
table's recipe they use the wake model; the turbine is always the default one.
"""

import argparse
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from py_wake.wind_turbines.generic_wind_turbines import GenericWindTurbine
from scipy.stats import weibull_min

from hppflow.plant.circle_layouts import spread_in_circle
from hppflow.plant.table_recipes import WakeModel
from hppflow.plant.tables import SHIPPED_WAKES, WakeTable, read_wake_table, spacing_diameters
from hppflow.plant.wake_simulation import farm_model

# The middles of bins from cut-in to cut-out, narrow where stopped turbines make the loss jump.
EDGES_M_S = np.r_[np.arange(3, 4, 0.25), np.arange(4, 16, 0.5), np.arange(16, 26)]
SPEEDS_M_S = (EDGES_M_S[:-1] + EDGES_M_S[1:]) / 2
WEIBULL_SCALES_M_S = (7, 9)
HYDESIGN_KEYS = ["specific_power_w_m2", "n_turbines", "wind_density_mw_km2"]


@dataclass(frozen=True)
class Plant:
    specific_power_w_m2: float
    turbines: int
    density_mw_km2: float
    turbine_mw: float = 3.0

    def pywake_turbine(self) -> GenericWindTurbine:
        diameter_m = np.sqrt(4e6 * self.turbine_mw / np.pi / self.specific_power_w_m2)
        rated_kw = 1000 * self.turbine_mw
        return GenericWindTurbine("direct", diameter_m, 120, rated_kw, ws_cutin=3, ws_cutout=25)

    def annual_loss(self, loss: np.ndarray) -> np.ndarray:
        """The share of energy lost in Rayleigh winds of each scale, from losses at `SPEEDS_M_S`."""
        scales = np.array(WEIBULL_SCALES_M_S)[:, None]
        hours = np.diff(weibull_min.cdf(EDGES_M_S, 2, scale=scales))
        energy = hours * self.pywake_turbine().power(SPEEDS_M_S)
        return energy @ loss / energy.sum(axis=1)


def table_loss(table: WakeTable, plant: Plant, statistic: str = "mean") -> np.ndarray:
    """The annual loss by the table."""
    loss = table.curve(statistic, plant.specific_power_w_m2, plant.turbines, plant.density_mw_km2)
    return plant.annual_loss(np.interp(SPEEDS_M_S, table.wind_speed_m_s, loss))


def direct_loss(plant: Plant, layout: np.ndarray, model: WakeModel, directions: int) -> np.ndarray:
    """The annual loss by PyWake, on a layout that has one unit of area for each turbine."""
    x_m, y_m = layout.T * 1000 * np.sqrt(plant.turbine_mw / plant.density_mw_km2)
    turbine = plant.pywake_turbine()
    farm = farm_model(model, turbine)
    angles = np.arange(directions) * 360 / directions
    parts = np.array_split(angles, min(1 + directions * plant.turbines**2 // 10**6, directions))
    power = sum(farm(x_m, y_m, wd=wd, ws=SPEEDS_M_S).Power.values.sum((0, 1)) for wd in parts)
    return plant.annual_loss(1 - power / directions / plant.turbines / turbine.power(SPEEDS_M_S))


def random_plant(table: WakeTable, rng: np.random.Generator, most_turbines: int) -> Plant:
    """A plant anywhere in the table, evenly in the logarithm of each axis."""
    low = [table.specific_power_w_m2[0], 2, table.wind_density_mw_km2[0]]
    high = [table.specific_power_w_m2[-1], most_turbines, table.wind_density_mw_km2[-1]]
    while True:
        power, turbines, density = np.exp(rng.uniform(np.log(low), np.log(high)))
        if spacing_diameters(power, density) >= table.min_spacing_diameters:
            return Plant(power, round(turbines), density, rng.uniform(1, 10))


def unseen_plants(table: WakeTable, model: WakeModel, count: int) -> pd.DataFrame:
    rng = np.random.default_rng(2024)
    plants = [random_plant(table, rng, min(400, int(table.turbines[-1]))) for _ in range(count)]
    # Chance seldom visits the tight corner, where losses and errors are largest.
    plants += [
        Plant(125, 5, 10.8),
        Plant(210, 11, 18.2),
        Plant(210, 90, 18.2),
        Plant(310, 700, 8.5),
    ]
    rows = []
    for plant in plants:
        directions = 179 if plant.turbines <= 100 else 59 if plant.turbines <= 400 else 29
        direct = direct_loss(plant, spread_in_circle(plant.turbines, rng), model, directions)
        error = table_loss(table, plant) - direct
        rows.append({**vars(plant), **_by_scale("direct", direct), **_by_scale("error", error)})
    return pd.DataFrame(rows).sort_values("turbines")


def other_assumptions(table: WakeTable, model: WakeModel) -> pd.DataFrame:
    """What the table does not hold: other layouts, and other models."""
    rows = {}
    for side in (4, 8, 16):
        plant, directions = Plant(300, side**2, 6), 179 if side < 16 else 89
        circle = spread_in_circle(side**2, np.random.default_rng(2024))
        grid = np.indices((side, side)).reshape(2, -1).T
        variants = {
            "as the table": (circle, model),
            "square grid, a cell for each turbine": (grid, model),
            "square grid, outer turbines on the border": (grid * side / (side - 1), model),
            "added turbulence summed": (
                circle,
                model.replace(turbulence_superposition="linear_sum"),
            ),
            "ambient turbulence 0.06": (circle, model.replace(ambient_turbulence=0.06)),
            "ambient turbulence 0.14": (circle, model.replace(ambient_turbulence=0.14)),
        }
        rows[f"{side**2} turbines"] = {"table": 100 * table_loss(table, plant)[0]} | {
            name: 100 * direct_loss(plant, *variant, directions)[0]
            for name, variant in variants.items()
        }
    return pd.DataFrame(rows)


def against_hydesign(table: WakeTable, path: Path) -> pd.DataFrame:
    """Annual losses in percent at the first Weibull scale, for each curve of HyDesign's table."""
    rows = []
    for key, curve in pd.read_csv(path).groupby(HYDESIGN_KEYS):
        plant = Plant(*key)
        theirs = np.interp(SPEEDS_M_S, curve.wind_speed_m_s, curve.wake_loss_fraction)
        losses = {name: table_loss(table, plant, name) for name in ("mean", "quantile")}
        losses["hydesign"] = plant.annual_loss(theirs)
        rows.append({"turbines": key[1]} | {name: 100 * loss[0] for name, loss in losses.items()})
    return pd.DataFrame(rows).eval("difference = quantile - hydesign")


def _by_scale(name: str, shares: np.ndarray) -> dict[str, float]:
    pairs = zip(WEIBULL_SCALES_M_S, shares, strict=True)
    return {f"{name}_{scale}": 100 * share for scale, share in pairs}


def _show(title: str, frame: pd.DataFrame) -> None:
    print(f"\n{title}\n{frame.round(2).to_string()}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--table", type=Path, default=SHIPPED_WAKES)
    parser.add_argument("--plants", type=int, default=40, help="how many random plants")
    columns = ", ".join([*HYDESIGN_KEYS, "wind_speed_m_s", "wake_loss_fraction"])
    parser.add_argument("--hydesign", type=Path, help=f"HyDesign's wake table as CSV: {columns}")
    options = parser.parse_args()
    table = read_wake_table(options.table)
    model = WakeModel(**table.provenance["recipe"]["wake_model"])

    plants = unseen_plants(table, model, options.plants)
    _show("Annual loss in %, and table less direct in points, by Weibull scale", plants)
    _show("Size of the error", plants.filter(like="error").abs().agg(["mean", "max"]))
    _show("Annual loss in % at 300 W/m² and 6 MW/km², scale 7", other_assumptions(table, model))
    if options.hydesign:
        curves = against_hydesign(table, options.hydesign).groupby("turbines")
        spread = curves["difference"].agg(["min", "max"])
        _show("Annual loss in % beside HyDesign's, scale 7", curves.mean().join(spread))
    print(f"\n{time.process_time():.0f} CPU s")


if __name__ == "__main__":
    main()
