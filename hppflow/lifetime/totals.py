"""An operated and settled year, as one row of the yearly table."""

from hppflow.core.compliance import deepest_shortfall
from hppflow.lifetime.following import load_totals
from hppflow.lifetime.hydrogen import hydrogen_totals
from hppflow.lifetime.life import Life, LivedYear
from hppflow.markets.offer import Setting
from hppflow.markets.settlement import Settlement, settle
from hppflow.operation.energies import energies_mwh


def year_totals(life: Life, age: int, lived: LivedYear, money: Settlement) -> dict[str, float]:
    case, year = life.case, lived.operated
    schedule, step_h = year.schedule, year.schedule.step_h
    return {
        "hours": step_h * len(year.stamps),
        **energies_mwh(schedule, year.wind_mw, year.solar_mw),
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
