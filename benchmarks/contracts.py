"""Each contract over a whole year of real weather: the kernel beside the LP and a rolling horizon.

    python -m benchmarks.contracts [--step-minutes 30]

The Indian contracts sell excess at the synthetic prices of example:india-fdre. The European ones
use the simulated prices of denmark-good-wind, lowered so that one step in twenty is negative.
"""

import argparse
import time
from dataclasses import replace

import numpy as np

from hppflow.core.params import validate
from hppflow.lifetime.life import build
from hppflow.markets.selling import Deal
from hppflow.operation.dispatch import KernelSolver
from hppflow.operation.lp import LpSolver
from hppflow.operation.problem import objective, prepare_market
from hppflow.operation.rolling import RollingSolver
from hppflow.study.market import MarketParams
from hppflow.study.open import open_study

DESIGN = {"wind_mw": 500, "solar_mw": 400, "battery_mw": 200, "battery_hours": 4}
RTC = {"preset": "seci-rtc-iv"}
DAILY = {"day": 0.7, "peak": {"share": 0.9, "period": "day"}}
INDIAN = {
    "Hybrid PPA, past its cap": {"kind": "hybrid_ppa", "declared_cuf": 0.6},
    "Peak tender with a band and purchases": {"preset": "nhpc-fdre-ii"},
    "Peak tender, the buyer's worst choice": {"preset": "seci-fdre-ix"},
    "FDRE by month, year and peak": RTC,
    "The same, shortfalls forbidden": RTC | {"shortfalls": "forbid", "contracted_mw": 150},
    "The same, largest penalty only": RTC | {"stacking": "largest"},
    "The same, with purchases": RTC | {"purchases": {}},
    "The same, with daily floors too": RTC | {"floors": DAILY},
    "FDRE by block": {"preset": "seci-rtc-v"},
}
EUROPEAN = {
    "CfD": {"kind": "cfd", "contracted_mw": 250},
    "Market premium": {"preset": "eeg-2025", "market_value": 45},
    "Pay as produced": {"kind": "pay_as_produced", "share": 0.7},
    "Baseload": {"kind": "baseload", "contracted_mw": 100},
}


def compare(example: str, changes: list[str], contracts: dict, common: dict) -> None:
    prepared = open_study(f"example:{example}", changes)
    case, design = prepared.case, prepared.rules.design(DESIGN)[0]
    plant, at = build(case, design, case.years[0]), case.years[0].setting
    if at.grid.import_mw:
        at = replace(at, price=at.price - np.quantile(at.price, 0.05))
    generation_mw, storage = plant.new_wind_mw + plant.new_solar_mw, case.battery.storage(design, 1)
    for name, keys in contracts.items():
        contract = validate(MarketParams, {"price": 1, "contract": common | keys}).contract
        market = prepare_market(Deal(contract, at.grid).terms(at, generation_mw))
        KernelSolver(market)(generation_mw, storage)  # it may have to be compiled
        values, seconds = [], []
        for solver in (LpSolver(market), KernelSolver(market), RollingSolver(market, storage)):
            started = time.process_time()
            schedule = solver(generation_mw, storage)
            seconds.append(time.process_time() - started)
            values.append(objective(market, storage, schedule))
        gap, lost = (100 * abs(1 - value / values[0]) for value in values[1:])
        cells = f"{gap:.4f} | {1e3 * seconds[1]:.0f} | {seconds[0] / seconds[1]:.0f} | {lost:.2f}"
        print(f"| {name} | {cells} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--step-minutes", type=int, default=30, help="of the Indian contracts")
    step = f"market.step_minutes={parser.parse_args().step_minutes}"
    print("| Contract | Below the LP, % | Kernel, ms | Times faster | Rolling loses, % |")
    print("|---|---|---|---|---|")
    india = [step, "design={}", "grid.export_mw=300"]
    compare("india-fdre", india, INDIAN, {"tariff": 5000, "contracted_mw": 250})
    grid = "grid={export_mw: 300, import_mw: 100, import_fee_per_mwh: 5}"
    compare("denmark-good-wind", [grid], EUROPEAN, {"tariff": 60})


if __name__ == "__main__":
    main()
