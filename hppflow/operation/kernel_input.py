"""From a market, generation and a battery to what the compiled kernel reads."""

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.compiled import plain
from hppflow.operation import kernel
from hppflow.operation.battery import Storage
from hppflow.operation.problem import Market, check_generation


def kernel_problem(
    market: Market, generation_mw: Floats, storage: Storage, floor: dict | None = None
) -> kernel.Problem:
    """`floor` has the kernel's fields for one. Without it, one period owes nothing."""
    check_generation(market, generation_mw)
    steps, step_h = len(generation_mw), market.terms.step_h
    return kernel.Problem(
        tiers=tuple(range(len(market.worth))),
        generation=plain(generation_mw),
        limit=plain(market.limit_mw),
        worth=plain(market.worth),
        import_limit=plain(market.import_limit_mw),
        import_price=plain(market.import_cost),
        power=float(storage.power_mw) if storage.usable else 0.0,
        low=storage.min_mwh / step_h,
        high=storage.max_mwh / step_h,
        efficiency=float(storage.efficiency),
        wear=float(market.wear_cost(storage)),
        **(floor or _nothing_owed(steps)),
    )


def _nothing_owed(steps: int) -> dict:
    return {
        "floor_tier": 0,
        "counted": np.zeros(steps),
        "borders": np.array([0, steps], np.int64),
        "owed": np.zeros(1),
        "penalty": 0.0,
    }
