"""An operated and settled year, as one row of the yearly table."""

from hppflow.core.arrays import Floats
from hppflow.core.compiled import plain, vectorised
from hppflow.core.compliance import deepest_shortfall
from hppflow.lifetime.following import load_totals
from hppflow.lifetime.hydrogen import hydrogen_totals
from hppflow.lifetime.life import Life, LivedYear
from hppflow.markets.offer import Setting
from hppflow.markets.settlement import Settlement, settle


def year_totals(life: Life, age: int, lived: LivedYear, money: Settlement) -> dict[str, float]:
    case, year = life.case, lived.operated
    schedule, step_h = year.schedule, year.schedule.step_h
    tier_mw = plain(schedule.tier_mw)
    taken_mw = tier_mw[0] if len(tier_mw) == 1 else tier_mw.sum(axis=0)
    flows = year.wind_mw, year.solar_mw, schedule.import_mw, schedule.battery_mw
    sums = _sums(*map(plain, (*flows, schedule.generation_mw, taken_mw)))
    wind, solar, imported, taken, curtailed, discharged = sums
    return {
        "hours": step_h * len(year.stamps),
        "wind_mwh": step_h * wind,
        "solar_mwh": step_h * solar,
        "import_mwh": step_h * imported,
        "export_mwh": step_h * (schedule.export_mw.sum() if schedule.on_site else taken),
        "curtailed_mwh": step_h * curtailed,
        "discharged_mwh": step_h * discharged,
        "battery_health": year.battery_health,
        "revenue": money.revenue,
        "import_cost": money.import_cost,
        "shortfall_mwh": money.shortfall_mwh,
        "penalty": money.penalty,
        "shortfall_share": deepest_shortfall(money.accounts),
        "battery_installed": year.battery_installed,
        **_tariff_totals(lived, money, case.data_year(age).setting),
        **load_totals(case, year),
        **hydrogen_totals(case.costs, life.design, schedule),
    }


@vectorised
def _sums(
    wind_mw: Floats,
    solar_mw: Floats,
    import_mw: Floats,
    battery_mw: Floats,
    generation_mw: Floats,
    taken_mw: Floats,
) -> tuple[float, ...]:
    """One pass in place of a dozen, which cost a third as much as the dispatch itself."""
    wind = solar = imported = taken = curtailed = discharged = 0.0
    for t in range(len(wind_mw)):
        wind += wind_mw[t]
        solar += solar_mw[t]
        imported += import_mw[t]
        taken += taken_mw[t]
        curtailed += max(generation_mw[t] + battery_mw[t] + import_mw[t] - taken_mw[t], 0.0)
        discharged += max(battery_mw[t], 0.0)
    return wind, solar, imported, taken, curtailed, discharged


def _tariff_totals(year: LivedYear, money: Settlement, at: Setting) -> dict[str, float]:
    """The energy under a contract with a tariff, and what one more unit of tariff would move."""
    if year.terms.dearer is None:
        return {}
    schedule, terms = year.operated.schedule, year.terms.market.terms
    dearer = settle(year.terms.dearer, schedule)
    purchase_mwh = 0.0 if schedule.bought_mw is None else terms.step_h * schedule.bought_mw.sum()
    own_mwh = year.terms.deal.contract.contract_mwh(at, terms.step_h * schedule.tier_mw[0].sum())
    return {
        "contract_mwh": own_mwh + purchase_mwh,
        "purchase_mwh": purchase_mwh,
        "tariff_mwh": (dearer.revenue - money.revenue) / year.terms.rise,
        "penalty_tariff_mwh": (dearer.penalty - money.penalty) / year.terms.rise,
    }
