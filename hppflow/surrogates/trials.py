"""Simulate sampled plants by the real model, to learn from them and to choose among models."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hppflow.core.arrays import Bools, Floats
from hppflow.core.design import Design
from hppflow.core.schedule import Schedule
from hppflow.lifetime.case import Case, Operator
from hppflow.lifetime.life import build
from hppflow.lifetime.terms import market_for
from hppflow.lifetime.trading import Trading
from hppflow.markets.settlement import settle
from hppflow.operation.battery import Storage
from hppflow.surrogates.days import targets_of
from hppflow.surrogates.fitting import Lessons
from hppflow.surrogates.operating import MarketYear
from hppflow.surrogates.projection import STORE_WEIGHTS
from hppflow.surrogates.regressors import Regressor

Numbered = Sequence[tuple[int, Design]]
"""Plants with their numbers. Plant n meets the data and the prices of year n of the life."""


@dataclass(frozen=True, eq=False)
class Bench:
    """A case that trades on perfect forecasts."""

    case: Case
    price_scale: float
    held_out: Bools
    """For each day of the year."""

    def seen(self, year: MarketYear) -> Bools:
        """Which of a year's days may be learned from."""
        return ~self.held_out[: len(year.desk.table.dates)]


@dataclass(frozen=True, eq=False)
class Trial:
    """A new plant in one year."""

    case: Case
    design: Design
    trade: Operator
    """The real model."""
    year: MarketYear
    wind_mw: Floats
    generation_mw: Floats
    storage: Storage

    @classmethod
    def of(cls, bench: Bench, number: int, design: Design, wind: Floats | None = None) -> "Trial":
        """`wind`, for each MW, takes the place of the site's."""
        case, age = bench.case, number % bench.case.finance.life_years
        assert isinstance(case.operator, Trading)
        plant, storage = build(case, design, case.data_year(age)), case.battery.storage(design, 1)
        wind_mw = plant.new_wind_mw
        if wind is not None:
            wind_mw = design.wind_mw * np.resize(wind, len(wind_mw))
        new_mw = (wind_mw + plant.new_solar_mw) * case.yield_factor
        market = market_for(case, design, age, new_mw)
        year = MarketYear.of(case.operator, case, design, age, market.terms, bench.price_scale)
        net_mw = np.maximum(new_mw - storage.auxiliary_mw, 0)
        trade = case.operator(case, design, age, market)
        return cls(case, design, trade, year, wind_mw * case.yield_factor, net_mw, storage)

    def real(self) -> Schedule:
        return self.trade(self.generation_mw, self.storage)

    def by(self, regressor: Regressor | None) -> Schedule:
        return self.year.operate(regressor, self.generation_mw, self.storage)

    def revenue(self, schedule: Schedule) -> float:
        """Net of the contract's penalties, and before imbalance."""
        return settle(self.year.terms, schedule).net

    def sales(self, schedule: Schedule, days: Bools) -> float:
        """Export times price, on some days."""
        terms, steps = self.year.terms, self.year.desk.table.each_step(days)
        flows = zip(terms.tiers, schedule.tier_mw, strict=True)
        return terms.step_h * sum(float(t.price[steps] @ flow_mw[steps]) for t, flow_mw in flows)


def learn_from(bench: Bench, plants: Numbered) -> tuple[Lessons, dict[str, float]]:
    """The days that are not held out; and the range of prices, and the CPU time."""
    parts, prices, started_s = [], [], time.process_time()
    for number, design in plants:
        trial = Trial.of(bench, number, design)
        year, storage = trial.year, trial.storage
        targets = targets_of(year.products, trial.real(), storage)
        whole = Lessons(
            year.days(trial.generation_mw, storage), targets, np.full(len(targets), number)
        )
        parts.append(whole.rows(bench.seen(year)))
        prices += [float(year.price.min()), float(year.price.max())]
    seconds = time.process_time() - started_s
    return Lessons.joined(parts), {
        "lowest": min(prices),
        "highest": max(prices),
        "seconds": seconds,
    }


def validate(bench: Bench, plants: Numbered, regressors: Sequence[Regressor]) -> list[Any]:
    """For each plant: its real sales on the days that are not held out, and each regressor's at
    each of `STORE_WEIGHTS`."""
    found = []
    for number, design in plants:
        trial = Trial.of(bench, number, design)
        year, plant = trial.year, (trial.generation_mw, trial.storage)
        seen, days = bench.seen(year), year.days(*plant)
        sales = [
            [trial.sales(year.follow(predicted, w, *plant), seen) for w in STORE_WEIGHTS]
            for predicted in (regressor.predict(days) for regressor in regressors)
        ]
        found.append([trial.sales(trial.real(), seen), sales])
    return found
