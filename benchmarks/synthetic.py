"""Synthetic inputs of any size: ERA5 files, campaigns on them, and longer or finer series."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
import yaml

import hppflow

AXES = ("valid_time", "latitude", "longitude")
NORTH, INLAND = 25, 75.25
"""From this corner, 25 columns of cells lie on land as far south as 16 degrees."""

EXAMPLE = "india-good-solar"
SMALL_EFFORT = {"assumptions.finance.life_years": 2, "search.max_evaluations": 12}


def write_month(folder: Path, month: pd.Period, side: int, west: float = 70) -> Path:
    """Noise about plausible means. The file is not compressed, which is xarray's best case."""
    rng = np.random.default_rng(month.ordinal)
    stamps = pd.date_range(month.start_time, periods=24 * month.days_in_month, freq="h", unit="s")
    latitudes, longitudes = NORTH - 0.25 * np.arange(side), west + 0.25 * np.arange(side)
    solar_hour = stamps.hour.to_numpy()[:, None, None] - 0.5 + longitudes / 15
    sun = 3600 * np.maximum(0, np.cos((solar_hour - 12) * np.pi / 12))

    def noise(mean: float, spread: float) -> np.ndarray:
        # ERA5 is packed to 16 bits.
        levels = rng.integers(-(2**15), 2**15, (len(stamps), side, side), dtype=np.int16)
        return mean + np.float32(spread / 2**15) * levels

    fields = {name: (noise(2, 9), "m s**-1") for name in ("u100", "v100", "u10", "v10")}
    fields |= {"t2m": (noise(298, 10), "K"), "sp": (noise(98_000, 900), "Pa")}
    fields |= {
        "ssrd": (sun * noise(750, 200), "J m**-2"),
        "fdir": (sun * noise(400, 99), "J m**-2"),
    }
    variables = {n: (AXES, v.astype("float32"), {"units": u}) for n, (v, u) in fields.items()}
    data = xr.Dataset(variables, dict(zip(AXES, (stamps, latitudes, longitudes), strict=True)))
    data.to_netcdf(folder / f"{month}.nc", engine="h5netcdf")
    return folder / f"{month}.nc"


def _grid(sites: int) -> tuple[int, int]:
    """Rows and columns of exactly so many cells, as near to a square as the land allows."""
    columns = max(n for n in range(1, min(math.isqrt(sites), 25) + 1) if sites % n == 0)
    return sites // columns, columns


def write_cube(folder: Path, counts: list[int]) -> None:
    """A year's cube, large enough for `write_campaign` with each of these numbers of sites."""
    side = 1 + max(max(_grid(count)) for count in counts)
    months = pd.period_range("2012-01", "2012-12", freq="M")
    files = [write_month(folder, month, side, INLAND) for month in months]
    hppflow.ingest_weather(files, folder / "cube.zarr", workers=1)


def write_campaign(folder: Path, sites: int, changes: dict[str, Any]) -> Path:
    """A screening of the example's study on cells of the folder's cube."""
    rows, columns = _grid(sites)
    box = [NORTH, INLAND + 0.25 * (columns - 1), NORTH - 0.25 * (rows - 1), INLAND]
    campaign = {"study": f"example:{EXAMPLE}", "set": changes, "effort": "screen"}
    campaign["sites"] = {"cube": {"path": "cube.zarr", "box": box}}
    (folder / "campaign.yaml").write_text(yaml.safe_dump(campaign))
    return folder / "campaign.yaml"


def write_study(folder: Path, years: int, step_minutes: int) -> Path:
    """The example's study on tables of so many years and such a step.

    Weather is interpolated between the example's hours. Wind and prices get 5 % of noise, so that
    no step and no year repeats another, which would make dispatch easier.
    """
    hppflow.init(folder, example=EXAMPLE)
    stamps = pd.date_range(
        "2013", str(2013 + years), freq=f"{step_minutes}min", inclusive="left", tz="UTC"
    )
    hour = (24 * (stamps.dayofyear - 1) + stamps.hour + stamps.minute / 60).to_numpy()
    middle = hour + step_minutes / 120 - 0.5
    gusts, swings = np.random.default_rng(0).normal(1, 0.05, (2, len(stamps)))
    for file in ("weather.csv", "prices.csv"):
        given, table = pd.read_csv(folder / file, index_col="time"), pd.DataFrame(index=stamps)
        for name, column in given.items():
            if name.startswith(("price", "wind_direction")):
                table[name] = column.to_numpy()[hour.astype(int) % len(given)]
            else:
                table[name] = np.interp(middle, range(len(given)), column, period=len(given))
            if name.startswith(("price", "wind_speed")):
                table[name] *= swings if name.startswith("price") else gusts
        table.round(2).to_csv(folder / file, index_label="time")
    return folder / "study.yaml"
