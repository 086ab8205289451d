"""Generate and dispatch any year of a design's life."""

from dataclasses import dataclass, replace

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.core.errors import DesignError
from hppflow.core.result import OperatedYear
from hppflow.core.schedule import Schedule
from hppflow.economics.finance import discount_rate
from hppflow.lifetime.case import Case, DataYear, Operator
from hppflow.lifetime.following import Follower
from hppflow.lifetime.operators import operator_for
from hppflow.lifetime.risk import life_weights, quantile_yield
from hppflow.lifetime.terms import Markets, YearTerms
from hppflow.operation.battery import Storage
from hppflow.operation.fleet import Fleet
from hppflow.plant.degradation import yearly_losses
from hppflow.plant.generation import Output, generate_solar, generate_wind


@dataclass(frozen=True, eq=False)
class Plant:
    """A design in one year of data."""

    wind: Output
    solar: Output
    new_wind_mw: Floats
    new_solar_mw: Floats


@dataclass(frozen=True, eq=False)
class LivedYear:
    operated: OperatedYear
    terms: YearTerms
    damage: float
    """What the year does to the cells."""


def build(case: Case, design: Design, year: DataYear) -> Plant:
    last_loss = yearly_losses(case.wind.params.degradation, case.finance.life_years).max()
    wind = generate_wind(case.wind, year.resource, design, float(last_loss))
    solar = generate_solar(case.solar, year.resource, design)
    return Plant(wind, solar, wind.aged_mw(0), solar.aged_mw(0))


def at_quantile(case: Case, design: Design, plants: list[Plant]) -> Case:
    """The case at the yield that this design is sized for. No plants, no variation of the data."""
    if case.quantile is None:
        return case
    generation = [float(plant.new_wind_mw.sum() + plant.new_solar_mw.sum()) for plant in plants]
    rate = discount_rate(case.finance, case.costs.capex(design))
    factor = quantile_yield(case.quantile, generation, life_weights(rate, case.finance.life_years))
    return replace(case, yield_factor=case.yield_factor * factor, quantile=None)


class Life:
    """One design's plant, battery and markets. Solvers start from the year operated before."""

    def __init__(self, case: Case, design: Design) -> None:
        self.stores = design.battery_mwh > 0
        trades = self.stores and case.years[0].market.import_limit_mw.any()
        if not (design.builds("wind") or design.builds("solar") or trades):
            cure = "Give turbines, wind_mw or solar_mw a value above zero."
            raise DesignError("nothing is built that generates energy", cure, place="design")
        self.design, self.years = design, case.finance.life_years
        self.plants = [build(case, design, year) for year in case.years]
        self.case = case = at_quantile(case, design, self.plants)
        self.wind_losses = yearly_losses(case.wind.params.degradation, self.years)
        self.solar_losses = yearly_losses(case.solar.degradation, self.years)
        self.fleet = Fleet(case.battery, self.years, case.step_h * len(case.years[0].stamps))
        self._markets = Markets(case, design)
        self._new_mw = [(p.new_wind_mw + p.new_solar_mw) * case.yield_factor for p in self.plants]
        self._operators: dict[int, tuple[YearTerms, Operator]] = {}
        self._latest: Operator | None = None

    def expected_health(self, age: int) -> float:
        return self.fleet.expected_health(age) if self.stores else 0.0

    def operate(self, age: int, health: float) -> LivedYear:
        """The year of this age, with its own aged plant and terms, and a battery of this health."""
        case, index, installed = self.case, age % len(self.plants), self.fleet.installed
        wind_mw = self.plants[index].wind.aged_mw(self.wind_losses[age])
        solar_mw = self.plants[index].solar.aged_mw(self.solar_losses[age])
        if case.yield_factor != 1:
            wind_mw, solar_mw = wind_mw * case.yield_factor, solar_mw * case.yield_factor
        terms, operate = self._operator(age, index)
        if isinstance(operate, Follower):
            operate = replace(operate, solar_mw=solar_mw)
        storage = case.battery.storage(self.design, health, installed)
        schedule = _with_auxiliaries(operate, wind_mw + solar_mw, storage)
        stamps, damage = case.years[index].stamps, 0.0
        if self.stores:
            damage = self.fleet.damage(schedule.stored_mwh / self.design.battery_mwh, case.step_h)
        year = OperatedYear(
            stamps, wind_mw, solar_mw, schedule, health, terms.market.terms, installed
        )
        return LivedYear(year, terms, damage)

    def _operator(self, age: int, index: int) -> tuple[YearTerms, Operator]:
        new_mw = self._new_mw[index]
        terms = self._markets.of_year(age, new_mw)
        known, operate = self._operators.get(index, (None, self._latest))
        if known is not terms or operate is None:
            operate = operator_for(self.case, self.design, age, terms.market, new_mw, operate)
        self._operators[index], self._latest = (terms, operate), operate
        return terms, operate


def _with_auxiliaries(operate: Operator, generation_mw: Floats, storage: Storage) -> Schedule:
    """The auxiliaries take the plant's own generation first, and the rest from the grid."""
    if not storage.auxiliary_mw:
        return operate(generation_mw, storage)
    net_mw = generation_mw - storage.auxiliary_mw
    schedule = operate(np.maximum(net_mw, 0), storage)
    return replace(schedule, auxiliary_import_mw=np.maximum(-net_mw, 0))
