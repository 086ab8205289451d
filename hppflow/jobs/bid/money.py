"""The loan, the owners' cash and the parts of the tariff, for the plant as it runs at the bid."""

from typing import Any

import numpy as np

from hppflow.core.result import Result
from hppflow.economics.debt import finance_project, with_construction
from hppflow.economics.finance import Operations, escalated
from hppflow.economics.tariff import at_tariff, build_up, margins, spare_cover
from hppflow.jobs.bid.settle import Settled
from hppflow.lifetime.case import Case

_LINES = ("revenue", "penalty", "import_cost", "opex", "allowance")


def money_of(
    case: Case, result: Result, settled: Settled
) -> tuple[dict[str, Any], dict[str, np.ndarray], list[str]]:
    """The bid's keys about money, the columns of its cash flow with debt, and any warnings."""
    assert case.financing is not None
    terms, yearly, capex = case.financing, result.yearly, case.costs.capex(result.design)
    p = with_construction(case.finance, terms)
    operations = Operations(replacements=result.replacements, **{k: yearly[k] for k in _LINES})
    financed = finance_project(p, terms, capex, operations)
    paid_mwh, fined_mwh = (escalated(p, yearly[k]) for k in ("tariff_mwh", "penalty_tariff_mwh"))
    table = financed.columns() | {
        "tariff_mwh": paid_mwh,
        "penalty_tariff_mwh": fined_mwh,
        "allowance_tariff_mwh": case.selling.allowances.outage_share * paid_mwh,
        "written_off": np.append(
            np.zeros(1 - financed.year[0]), p.depreciation.shares(p.life_years)
        ),
    }
    found: dict[str, Any] = {"binding": None, "no_solution": None, "build_up": {}}
    found["financing"] = {
        "debt": financed.debt,
        "equity": financed.cost - financed.debt,
        "construction_interest": float(financed.construction_interest.sum()),
        "gearing": financed.debt / financed.cost if financed.cost else terms.gearing,
        "target_equity_irr": terms.target_equity_irr,
        "dscr_floor": terms.min_dscr,
    }
    gain_mwh = paid_mwh - fined_mwh - table["allowance_tariff_mwh"]
    if settled.tariff is None or settled.unrounded is None:
        found["no_solution"] = _why_not(result, gain_mwh[financed.year > 0], terms.tenor_years)
        return found, table, []
    found["build_up"] = build_up(financed, capex, settled.tariff, paid_mwh)
    if settled.unrounded == 0:
        return found, table, []
    fall = settled.unrounded - settled.tariff
    kept_mwh = yearly["tariff_mwh"] * (1 - case.selling.allowances.outage_share)
    exact = at_tariff(operations, fall, kept_mwh, yearly["penalty_tariff_mwh"])
    financed = finance_project(p, terms, capex, exact)
    spare = margins(financed)
    found["binding"] = min(spare, key=spare.__getitem__)
    if found["binding"] != "min_dscr":
        return found, table, []
    year = 1 + int(spare_cover(financed).argmin())
    return found, table, _cover_doubts(result, year, terms.receivable_months)


def _cover_doubts(result: Result, year: int, receivable_months: float) -> list[str]:
    """Where the DSCR of this `year` sets the bid, and a small change would spare much of it."""
    paid_mwh = result.yearly["tariff_mwh"]
    if paid_mwh[year - 1] == 0:
        return [
            f"the bid is set by the DSCR of year {year}, in which no tariff is paid. The tariff "
            "helps that year only through late payments and tax, so it may be far too high. End "
            f"the loan with the contract: assumptions.financing.tenor_years={(paid_mwh > 0).sum()}"
        ]
    if any(abs(age_years - year) <= 1 for age_years, _ in result.replacements):
        return [
            f"the bid is set by the DSCR of year {year}, when the battery is about to be renewed. "
            "Owners pay for new cells, so renewing sooner can lower the bid, and so can a stricter "
            "floor that wears them faster. Try a higher assumptions.battery.end_of_life_health, an "
            "earlier tranche, or assumptions.financing.repayment=sculpted"
        ]
    if year == 1 and receivable_months:
        return [
            "the bid is set by the DSCR of year 1, whose cash lacks the "
            f"{receivable_months:g} months of revenue that buyers still owe. If a separate loan "
            "funds those, try assumptions.financing.receivable_months=0; or repayment=sculpted"
        ]
    return []


def _why_not(result: Result, gain_mwh: np.ndarray, tenor_years: int) -> str:
    """`gain_mwh` is what one more unit of tariff adds to each year's earnings."""
    if not (paid := result.yearly["tariff_mwh"] > 0).any():
        return "no energy is paid at the tariff"
    if (losing := np.flatnonzero(paid & (gain_mwh <= 0))).size:
        return (
            f"penalties rise with the tariff at least as fast as revenue does, in {losing.size} of "
            f"{len(paid)} years. The plant misses up to {result.metrics['shortfall_share']:.0%} of "
            "what a period owes: build more, or contract less"
        )
    if not paid[:tenor_years].all():
        return (
            f"the tariff ends with year {paid.sum()}, before the loan does, and market prices do "
            "not give the DSCR after that. Shorten assumptions.financing.tenor_years"
        )
    return "no tariff meets both the target equity IRR and the DSCR floor"
