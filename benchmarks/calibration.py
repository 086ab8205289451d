"""Errors of `calibrate` on real measurements, and how well it finds what was planted.

    python -m benchmarks.calibration real FOLDER [--out RUNS]
    python -m benchmarks.calibration planted

docs/calibration.md names the files that FOLDER must hold, and where they come from.
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from hppflow.api.calibration import calibrate
from hppflow.api.evaluation import evaluate

SERF = {"latitude": 39.742, "longitude": -105.173, "altitude_m": 1800, "timezone": "America/Denver"}
# The turbines' sites are not published. Any site will do, since the wind comes from the files.
ANYWHERE = {"latitude": 50, "longitude": 0, "altitude_m": 0, "timezone": "UTC"}


def solar_case(folder, measured, weather, rating_kw):
    """The array's rating is not in the files, so it is its peak, rounded up."""
    weather = {"path": str(folder / weather), "irradiance_stamp": "middle"}
    return {
        "site": SERF | {"weather": weather},
        "design": {
            "solar_mw": rating_kw / 1e3,
            "tilt_deg": 45,
            "azimuth_deg": 158,
            "dc_ac_ratio": 1.1,
        },
        "calibration": {"measured": {"path": str(folder / measured), "unit": "W"}},
    }


def wind_case(folder, measured, turbine_mw, rotor_m, weather=None, **keys):
    """One generic turbine, with neither outages nor cables. The tower's height is a guess."""
    design = {"turbines": 1, "turbine_mw": turbine_mw, "clearance_m": 30}
    design["specific_power_w_m2"] = 1e6 * turbine_mw / (np.pi * rotor_m**2 / 4)
    file = {"path": str(folder / measured), "unit": "kW", **keys}
    return {
        "site": ANYWHERE | {"weather": weather or "example:uk-brighton"},
        "assumptions": {"preset": "europe", "wind": {"availability": 1, "electrical_loss": 0}},
        "design": design,
        "calibration": {"measured": file, "weather": "study" if weather else "measured"},
    }


def real_cases(folder):
    homer = folder, "wind_scada_homer_2023_07.parquet", 1.3, 62
    era5 = {"path": str(folder / "wind_scada_homer_era5_2023.parquet")}
    era5["columns"] = {"surface_solar_radiation_downwards_wpm2": "ignore"}
    return {
        "SERF East 2016": solar_case(
            folder, "pv_serf_east_2016_15min.csv", "pv_serf_east_2016_weather.csv", 5.5
        ),
        "SERF East 2011-13": solar_case(
            folder,
            "pv_serf_east_2011_2013_dst_fault.parquet",
            "pv_serf_east_2011_2013_weather.parquet",
            3.4,
        ),
        "1.5 MW turbine": wind_case(
            folder,
            "wind_scada_1500kw_2010_2018.zip",
            1.5,
            77,
            columns={"nacelle_position": "wind_direction"},
        ),
        "Homer T01": wind_case(*homer, select="HMR_T01"),
        "Homer T02": wind_case(*homer, select="HMR_T02"),
        "Homer T01, ERA5": wind_case(*homer, era5, select="HMR_T01"),
    }


def write_study(keys, path):
    usual = {"grid": {"export_mw": 2}, "market": {"price": 50}, "assumptions": "europe"}
    path.write_text(yaml.safe_dump(usual | keys))
    return path


def real(folder, out, scratch):
    print(
        "| Record | Hours | Loss | Downtime | ME | MAE | Held out: ME | MAE | Uncleaned | Clock |"
    )
    print("|---|---|---|---|---|---|---|---|---|---|")
    for number, (name, keys) in enumerate(real_cases(folder.absolute()).items(), start=1):
        study = write_study(keys | {"name": name}, scratch / "study.yaml")
        (own,) = calibrate(study, out=out and out / str(number)).technologies.values()
        held = own["held_out"]
        shares = own["loss"], own["downtime"], own["mean_error"], own["mae"]
        shares += held["mean_error"], held["mae"]
        cells = [
            f"{round(100 * share, 1) + 0.0:.1f} %" for share in (*shares, own["uncleaned"]["mae"])
        ]
        hours, clock = f"{own['in_sample']['hours']:,}", own["clock"]["message"]
        print("| " + " | ".join([name, hours, *cells, clock]) + " |")


NOISES = {
    "5 % of the output": (0.05, 0),
    "10 % of the output": (0.1, 0),
    "2 % of the peak": (0, 0.02),
}


def spoiled(power_mw, rng, noise, faults):
    """Synthetic readings: noise, and with `faults` outages, curtailment, spikes and gaps.

    Also gives the share by which the noise happens to move the mean of the sound steps.
    """
    peak_mw, steps, (of_output, of_peak) = power_mw.max(), len(power_mw), NOISES[noise]
    noisy_mw = power_mw + (of_output * power_mw + of_peak * peak_mw) * rng.normal(size=steps)
    read_mw = noisy_mw.copy()
    for factor in (0, 0, 0, 0.3, 0.3, np.nan) * faults:
        start = rng.integers(steps - 72)
        read_mw[start : start + rng.integers(6, 72)] *= factor
    read_mw[rng.integers(steps, size=20 * faults)] = 3 * peak_mw
    sound = (read_mw == noisy_mw) & (power_mw > 0.01 * peak_mw)
    return read_mw, noisy_mw[sound].sum() / power_mw[sound].sum()


def planted(scratch):
    changes = {"design": {"turbines": 40, "turbine_mw": 3, "solar_mw": 100, "dc_ac_ratio": 1.5}}
    rng, rows = np.random.default_rng(0), []
    for site in ("india-good-wind", "france-good-solar", "denmark-good-wind", "sweden-kiruna"):
        series = evaluate(f"example:{site}", changes=changes).series()
        for noise, faults, _ in itertools.product(NOISES, (False, True), range(3)):
            loss, late = rng.uniform(0, 0.2), int(rng.choice([0, -60, 60, 120, 330, -330, -480]))
            table, luck = {"time": series["time"] + pd.Timedelta(minutes=late)}, {}
            for name in ("wind", "solar"):
                power_mw = series[f"{name}_mw"].to_numpy() * (1 - loss)
                table[f"{name}_mw"], luck[name] = spoiled(power_mw, rng, noise, faults)
            pd.DataFrame(table).to_csv(scratch / "meter.csv", index=False)
            found = calibrate(f"example:{site}", scratch / "meter.csv", changes=changes)
            for name, own in found.technologies.items():
                shifts = [period["shift_minutes"] for period in own["clock"]["periods"]]
                misses = (own["loss"] - truth for truth in (loss, 1 - (1 - loss) * luck[name]))
                rows.append((noise, faults, *(100 * abs(m) for m in misses), shifts == [late]))
    table = pd.DataFrame(rows, columns=["noise", "faults", "points", "own", "exact"])
    print("Errors of the loss in points; `own` is what is left without the noise's own mean")
    summary = table.groupby(["noise", "faults"], sort=False).agg(
        cases=("exact", "size"),
        within_0_2=("points", lambda points: (points <= 0.2).sum()),
        worst=("points", "max"),
        worst_own=("own", "max"),
        shifts_exact=("exact", "sum"),
    )
    print(summary.round(2).to_string())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    commands = parser.add_subparsers(dest="what", required=True)
    commands.add_parser("planted")
    on_files = commands.add_parser("real")
    on_files.add_argument("folder", type=Path)
    on_files.add_argument("--out", type=Path, help="keep a run folder for each record here")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        if args.what == "real":
            real(args.folder, args.out, Path(scratch))
        else:
            planted(Path(scratch))
