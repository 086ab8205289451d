"""The balancer in real time, against the simulated plant, while the planner never rests.

    python -m benchmarks.control [--minutes 10]

A new 48-hour plan is asked for as soon as the last has arrived, which is far more often than a
plant needs. The figures are of the wall clock, so they depend on what else the machine does.
"""

import argparse
import os
import tempfile
from pathlib import Path

from hppflow.api.control import run_control
from hppflow.control.score import tracking_errors_mw


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=10)
    minutes = parser.parse_args().minutes
    with tempfile.TemporaryDirectory() as folder:
        run = run_control(
            "example:field-test",
            Path(folder) / "run",
            replay_hours=minutes / 60,
            speed=1,
            changes={"control.planner.every_minutes": 0.001},
        )
    cycles, figures = run.cycles, run.figures
    wind_kw_s = 1e3 * (cycles["wind_mw"].diff(5) / cycles["elapsed_s"].diff(5)).abs()
    samples = {
        "busy in a cycle, ms": cycles["busy_ms"],
        "cycle done after, ms of 200": cycles["done_ms"],
        "tracking error within reach, kW": 1e3 * tracking_errors_mw(cycles, True).abs(),
        "tracking error in all cycles, kW": 1e3 * tracking_errors_mw(cycles, False).abs(),
        "wind's change in a second, kW": wind_kw_s,
    }
    print(f"{'':34}{'median':>9}{'p99':>9}{'most':>9}")
    for name, sample in samples.items():
        print(f"{name:34}" + "".join(f"{value:9.1f}" for value in sample.quantile([0.5, 0.99, 1])))
    print(", ".join(f"{figures[k]} {k}" for k in ("cycles", "overruns", "plans", "safe_states")))
    print(f"load over the last 5 minutes: {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores")
    if figures["cycle_done_p99_ms"] > 200:
        raise SystemExit("more than 1 % of cycles overran")


if __name__ == "__main__":
    main()
