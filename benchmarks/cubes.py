"""Ingest's time and memory, and the time to read one site, on synthetic monthly ERA5 files.

    python -m benchmarks.cubes [--side 40] [--years 10] [--workers 2] [--folder SCRATCH]

The full size needs 10 GB in the scratch folder, which is emptied afterwards.
"""

import argparse
import importlib.util
import json
import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from benchmarks.measure import run_hppflow
from benchmarks.synthetic import AXES, write_month
from hppflow import extract_weather

FIRST_YEAR = 2008


def measure_ingest(files: list[Path], cube: Path, workers: int) -> dict:
    """The command's wall and CPU seconds, and the peak memory of its largest process."""
    run = run_hppflow("weather", "ingest", *files, f"--out={cube}", f"--workers={workers}")
    stored = [path.stat().st_size for path in cube.rglob("*") if path.is_file()]
    return {
        "years": len(files) // 12,
        "wall_s": round(run.wall_s, 1),
        "cpu_s": round(run.cpu_s, 1),
        "peak_process_mb": round(run.peak_mb),
        "input_mb": round(sum(path.stat().st_size for path in files) / 1e6),
        "cube_mb": round(sum(stored) / 1e6),
        "cube_files": len(stored),
    }


def best_of(function: Callable[[], np.ndarray], repeats: int = 3) -> tuple[dict, np.ndarray]:
    """The least CPU and wall seconds of a few calls, so that imports and a cold disk drop out."""
    times = []
    for _ in range(repeats):
        start = time.process_time(), time.perf_counter()
        result = function()
        times.append((time.process_time() - start[0], time.perf_counter() - start[1]))
    cpu_s, wall_s = np.min(times, axis=0).round(3).tolist()
    return {"cpu_s": cpu_s, "wall_s": wall_s}, result


def measure_reads(files: list[Path], cube: Path, side: int) -> dict:
    """All variables and years of the four nodes around one site."""
    row = column = side // 2 - 1
    nodes = {"latitude": slice(row, row + 2), "longitude": slice(column, column + 2)}
    at = 25 - 0.25 * (row + 0.5), 70 + 0.25 * (column + 0.5)

    def speed(data: xr.Dataset) -> np.ndarray:
        return np.hypot(data.u100, data.v100).mean(AXES[1:]).to_numpy()

    def together(engine: str) -> np.ndarray:
        with xr.open_mfdataset(files, engine=engine) as data:
            return speed(data.isel(nodes).load())

    def one_by_one(engine: str) -> np.ndarray:
        months = []
        for file in files:
            with xr.open_dataset(file, engine=engine) as data:
                months.append(data.isel(nodes).load())
        return speed(xr.concat(months, AXES[0]))

    ours, found = best_of(lambda: extract_weather(cube, at=at).table.wind_speed_100m.to_numpy(), 5)
    results = {"cube": ours}
    for engine in ["h5netcdf"] + ["netcdf4"] * bool(importlib.util.find_spec("netCDF4")):
        for read in (together, one_by_one):
            times, expected = best_of(lambda read=read, engine=engine: read(engine), 2)
            np.testing.assert_allclose(found, expected, atol=1e-4)
            ratio = round(times["cpu_s"] / ours["cpu_s"], 1)
            results[f"xarray, {engine}, {read.__name__}"] = times | {"cpu_ratio": ratio}
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"--side": 40, "--years": 10, "--workers": 2}.items():
        parser.add_argument(name, type=int, default=default)
    parser.add_argument("--folder", help="where to put the scratch files")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        folder, cube = Path(scratch), Path(scratch) / "cube.zarr"
        months = pd.period_range(f"{FIRST_YEAR}-01", periods=12 * options.years, freq="M")
        files = [write_month(folder, month, options.side) for month in months]
        ingests = []
        for years in sorted({max(1, options.years // share) for share in (5, 2, 1)}):
            shutil.rmtree(cube, ignore_errors=True)
            ingests.append(measure_ingest(files[: 12 * years], cube, options.workers))
        reads = measure_reads(files, cube, options.side)
    print(json.dumps({"ingest": ingests, "read_one_site": reads}, indent=1))


if __name__ == "__main__":
    main()
