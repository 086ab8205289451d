"""What a surrogate was trained for. It answers nothing else."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.design import OF_THE_CONTRACT, Design
from hppflow.core.errors import DesignError, InputError

Ranges = Mapping[str, tuple[float, float]]

RATIOS = {"wind_ratio": "wind_mw", "solar_ratio": "solar_mw", "battery_ratio": "battery_mw"}
"""Ratings over the grid limit."""
OF_THE_BATTERY = ("battery_ratio", "battery_hours", "wear_cost")
OWN_BOUNDS = ("wear_cost", "grid_mw", *OF_THE_CONTRACT)
"""Design variables that are sampled within the study's bounds for them."""


@dataclass(frozen=True)
class Scope:
    ranges: Ranges
    """Of `RATIOS`, and of design variables."""
    prices: tuple[float, float]
    """The lowest and the highest worth of a MWh in the years that were simulated."""
    price_scale: float
    conditions: Mapping[str, Any]
    """The study's keys that decide how a plant is operated, and that training did not vary."""

    def check_conditions(self, conditions: Mapping[str, Any]) -> None:
        for key, trained in self.conditions.items():
            if (now := conditions.get(key)) != trained:
                cause = f"the surrogate was trained with {key} at {trained}, and it is now {now}"
                raise InputError(cause, "Train another for this study.", place="surrogate.use")

    def check_design(self, design: Design, grid_mw: float) -> None:
        """A plant without a battery needs no surrogate, so its battery is never out of range."""
        held = self._held(grid_mw)
        values = held | design.variables() | {"grid_mw": grid_mw}
        values |= {ratio: getattr(design, name) / grid_mw for ratio, name in RATIOS.items()}
        ranges = {name: (value, value) for name, value in held.items()} | dict(self.ranges)
        if "grid_mw" not in held:
            ranges.pop("grid_mw", None)  # it counts through the ratios alone
        for name, (low, high) in ranges.items():
            if name in OF_THE_BATTERY and not design.battery_mwh:
                continue
            if not _within(values[name], values[name], low, high):
                what = f"{RATIOS[name]} over the grid limit" if name in RATIOS else name
                key = f"design.{name}" if name in OWN_BOUNDS else f"surrogate.{name}"
                raise DesignError(
                    f"{what} is {values[name]:.4g}, and the surrogate was trained from "
                    f"{low:.4g} to {high:.4g}",
                    f"Keep to that range, or train with a wider {key}.",
                    place="surrogate.use",
                )

    def _held(self, grid_mw: float) -> dict[str, float]:
        """The study's own sizes in training, which a design variable would replace unseen."""
        held = {n: self.conditions.get(f"market.contract.{n}") or 0.0 for n in OF_THE_CONTRACT}
        held["contracted_mw"] = held["contracted_mw"] or grid_mw
        if "grid.export_mw" in self.conditions:
            held["grid_mw"] = self.conditions["grid.export_mw"]
        return held

    def check_prices(self, price: Floats) -> None:
        if not _within(price.min(), price.max(), *self.prices):
            raise DesignError(
                f"prices run from {price.min():.6g} to {price.max():.6g}, and the surrogate was "
                "trained from {:.6g} to {:.6g}".format(*self.prices),
                "Train another on these prices.",
                place="surrogate.use",
            )


def _within(least: float, most: float, low: float, high: float) -> bool:
    slack = 1e-6 * max(abs(low), abs(high))
    return bool(low - slack <= least and most <= high + slack)


def latin_plants(
    ranges: Ranges, base: Design, grid_mw: float, count: int, rng: np.random.Generator
) -> list[Design]:
    """A Latin hypercube of plants that are otherwise like `base`. Turbines may be fractional."""
    from scipy.stats import qmc

    low, high = np.array(list(ranges.values())).T
    plants = []
    for point in low + (high - low) * qmc.LatinHypercube(len(low), rng=rng).random(count):
        values = dict(zip(ranges, point.tolist(), strict=True))
        limit_mw = values.get("grid_mw", grid_mw)
        values |= {name: values.pop(ratio) * limit_mw for ratio, name in RATIOS.items()}
        values["turbines"] = values.pop("wind_mw") / base.turbine_mw
        plants.append(replace(base, **values))
    return plants
