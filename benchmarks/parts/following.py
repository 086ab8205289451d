"""One year of load following beside HOPP, from weather to cash flow, on HOPP's own files."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import yaml

import hppflow
from benchmarks.measure import run_peer
from benchmarks.parts.plan import Plan, designs_near, seconds_a_design
from hppflow.operation.following.compliance import compliance

LOAD_MW = 30.0
SIZES = {
    "turbines": 20,
    "turbine_mw": 5,
    "solar_mw": 100 / 1.3,
    "dc_ac_ratio": 1.3,
    "battery_mw": 50,
    "battery_hours": 4,
}
"""What both tools are told of the plant."""

DESIGN = SIZES | {"specific_power_w_m2": 360, "clearance_m": 24, "wear_cost": 0}


def write_study(folder: Path, peer: dict, strategy: str) -> Path:
    battery = {"round_trip_efficiency": 0.88, "min_soc": 0.2, "max_soc": 1}
    study = {
        "site": {
            **{"latitude": 35.2018863, "longitude": -101.945027, "altitude_m": 1099},
            "timezone": "Etc/GMT+6",
            "weather": {"path": peer["wind_file"], "timezone": "UTC-06:00"},
            "solar_weather": peer["solar_file"],
        },
        "grid": {"export_mw": 100},
        "market": {"price": 40, "contract": {"kind": "load_following", "load_mw": LOAD_MW}},
        "assumptions": {"preset": "europe", "finance": {"life_years": 1}, "battery": battery},
        "operation": {"following": strategy},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    return folder / "study.yaml"


def measure(plan: Plan) -> dict[str, Any]:
    """HOPP's rolling year is 365 solves and takes minutes to repeat, so it runs once."""
    runs = [d | {"strategy": "heuristic"} for d in designs_near(SIZES, plan.warm + plan.repeats)]
    runs.append(runs[-1] | {"strategy": "rolling"})
    orders = {"runs": runs, "load_mw": LOAD_MW, "few_days": plan.quick}
    peer = run_peer(plan.hopp, "hopp_following.py", orders)
    *heuristic, rolling = peer["runs"][plan.warm :]
    last = DESIGN | {name: runs[-1][name] for name in SIZES}
    found = {}
    for strategy, theirs, count in (("heuristic", heuristic, 100), ("rolling", [rolling], 3)):
        output_mw = np.array(theirs[-1]["output_mw"])
        met = compliance(output_mw, np.full(len(output_mw), LOAD_MW), 1)
        with tempfile.TemporaryDirectory() as folder:
            study = write_study(Path(folder), peer, strategy)
            found[strategy] = {
                "ours_s": seconds_a_design(plan, study, DESIGN, count),
                "peer_s": [run["cpu_s"] for run in theirs],
                "ours_met": hppflow.evaluate(study, last).metrics["energy_met_share"],
                "peer_met": met.energy_met_share,
            }
    return found
