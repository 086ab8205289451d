"""A year of trading on forecasts, beside HyDesign's HiFiEMS on the same Danish data."""

import tempfile
from pathlib import Path
from typing import Any

import hppflow
from benchmarks.measure import run_hppflow, run_peer
from benchmarks.parts.plan import Plan, designs_near

STUDY = "example:denmark-market"
DESIGN = {"wind_mw": 120, "battery_mw": 40, "battery_hours": 3}
MARKETS = {
    "day_ahead": {},
    "redispatch": {"trading.redispatch": True},
    "balancing": {"trading.redispatch": True, "trading.balancing": True},
}


def measure(plan: Plan) -> dict[str, Any]:
    """HiFiEMS runs a few days, and its year is that time scaled up."""
    designs = designs_near(DESIGN, plan.warm + plan.repeats)
    days = [1] * plan.warm + [1 if plan.quick else 10] * plan.repeats
    runs = [design | {"days": n} for design, n in zip(designs, days, strict=True)]
    peer_s = run_peer(plan.hydesign, "hydesign_trading.py", {"runs": runs})["cpu_s"][plan.warm :]
    found: dict[str, Any] = {"peer_days": days[-1], "peer_days_s": peer_s}
    for name, changes in MARKETS.items():
        years = [hppflow.operate(STUDY, design, changes=changes) for design in designs]
        found |= {f"{name}_s": [y.seconds for y in years[plan.warm :]], "days": years[-1].days}
    with tempfile.TemporaryDirectory() as scratch:
        outs = [Path(scratch) / str(n) for n in range(plan.repeats)]
        found["command_s"] = [run_hppflow("operate", STUDY, f"--out={out}").cpu_s for out in outs]
    return found
