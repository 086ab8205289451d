"""The yearly cash flow after tax, and the figures that follow from it.

Cash moves at the ends of years. Year 0 ends at commissioning, and values are discounted to then.
"""

import functools
import operator
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, field_validator
from scipy.optimize import brentq

from hppflow.core.arrays import Floats, Ints, by_year
from hppflow.core.params import Params, Share, problem
from hppflow.economics.costs import Capex

Rate = Annotated[float, Field(gt=-0.5, lt=1)]
Escalation = Rate | Annotated[list[Rate], Field(min_length=1)]


class Rates(Params):
    """A cost of capital for each part, weighted by the parts' CAPEX."""

    wind: Rate
    """For the wind farm."""
    solar: Rate
    """For the solar farm."""
    battery: Rate
    """For the battery."""
    shared: Rate | None = None
    """For connection and land. By default they take the mean of what is built."""


class StraightLine(Params):
    """Equal shares in each year."""

    method: Literal["straight_line"]
    years: int = Field(ge=1, le=100)
    """How many years it takes."""

    def shares(self, years: int) -> Floats:
        return (np.arange(years) < self.years) / self.years


class WrittenDown(Params):
    """A share of the value that is left in each year."""

    method: Literal["written_down"]
    rate: Share
    """That share."""

    def shares(self, years: int) -> Floats:
        return self.rate * (1 - self.rate) ** np.arange(years)


class ByYear(Params):
    """A stated share in each year."""

    method: Literal["by_year"]
    by_year: list[Share]
    """The shares, from the first year on. They add up to 1 at most."""

    @field_validator("by_year")
    @classmethod
    def _check_sum(cls, shares: list[float]) -> list[float]:
        if sum(shares) > 1 + 1e-9:
            raise problem(f"the shares add up to {sum(shares):g}", "Keep their sum to 1 at most.")
        return shares

    def shares(self, years: int) -> Floats:
        return by_year([*self.by_year, 0], years)


class FinanceParams(Params):
    """Keep these all nominal or all real."""

    life_years: int = Field(25, ge=1, le=100)
    """Years of operation."""
    discount_rate: Rate | Rates
    """The weighted average cost of capital after tax: one rate, or one for each part."""
    tax_rate: float = Field(ge=0, lt=1)
    """On profit after depreciation."""
    tax_losses: Literal["carry_forward", "refund"] = "carry_forward"
    """A loss lowers later tax, or is refunded at once, as it can be within a larger company."""
    depreciation: Annotated[StraightLine | WrittenDown | ByYear, Field(discriminator="method")]
    """For CAPEX and replacements, each from the year after it is paid."""
    price_escalation: Escalation = 0.0
    """The yearly rise in prices and penalties: one rate, or a list from the first year on."""
    om_escalation: Escalation = 0.0
    """The yearly rise in operation and maintenance, in the same form."""
    escalate_first_year: bool = False
    """If true, prices and costs are those of year 0, and have risen once by the first year."""
    capex_phasing: dict[Annotated[int, Field(ge=-20, le=0)], Share] = Field({0: 1.0})
    """The share of CAPEX paid in each year up to 0, such as `{-1: 0.4, 0: 0.6}`."""
    capex_escalation: Rate = 0
    """The yearly rise in CAPEX up to year 0, so that earlier payments are smaller."""

    @field_validator("capex_phasing")
    @classmethod
    def _check_phasing(cls, shares: dict[int, float]) -> dict[int, float]:
        if abs(sum(shares.values()) - 1) > 1e-6:
            raise problem(f"the shares add up to {sum(shares.values()):g}", "Make their sum 1.")
        return shares


def discount_rate(p: FinanceParams, capex: Capex) -> float:
    """The project's one rate."""
    if not isinstance(p.discount_rate, Rates):
        return p.discount_rate
    rates = {part: rate for part, rate in vars(p.discount_rate).items() if rate is not None}
    weights = [getattr(capex, part) for part in rates]
    return float(np.average(list(rates.values()), weights=weights if any(weights) else None))


@dataclass(frozen=True, eq=False)
class Operations:
    """Each year's money, before escalation."""

    revenue: Floats
    penalty: Floats
    import_cost: Floats
    opex: Floats
    replacements: Sequence[tuple[float, float]] = ()
    """The plant's age at each replacement, and its price."""
    allowance: Floats | None = None
    """What is set aside for deviation charges and outages. It rises with prices."""


@dataclass(frozen=True, eq=False)
class CashFlow:
    """One value for each year from the first payment to the last year, after escalation."""

    year: Ints
    capex: Floats
    replacement: Floats
    revenue: Floats
    penalty: Floats
    import_cost: Floats
    allowance: Floats
    opex: Floats
    depreciation: Floats
    tax: Floats
    net: Floats
    discount_factor: Floats

    @property
    def earnings(self) -> Floats:
        """Before interest, tax and depreciation: EBITDA."""
        return self.revenue - self.penalty - self.import_cost - self.allowance - self.opex

    @property
    def lifetime_cost(self) -> float:
        """What the plant costs to build and run, discounted, before tax and penalties."""
        costs = self.capex + self.replacement + self.opex + self.import_cost
        return float(costs @ self.discount_factor)

    @property
    def npv(self) -> float:
        return float(self.net @ self.discount_factor)


def _index(p: FinanceParams, escalation: float | list[float]) -> Floats:
    index = (1 + by_year(escalation, p.life_years)).cumprod()
    return index if p.escalate_first_year else index / index[0]


def _from_first_payment(p: FinanceParams, operating: Floats) -> Floats:
    return np.concatenate([np.zeros(1 - min(p.capex_phasing)), operating])


def escalated(p: FinanceParams, operating: Floats) -> Floats:
    """Each operating year's amount as it rises with prices, on the years of the cash flow."""
    return _from_first_payment(p, operating * _index(p, p.price_escalation))


def tax(p: FinanceParams, profit: Floats) -> Floats:
    """The tax on each year's profit after depreciation."""
    if p.tax_losses == "refund":
        return p.tax_rate * profit
    taxed_so_far = np.maximum.accumulate(np.maximum(profit.cumsum(), 0))
    taxed_so_far[1:] -= taxed_so_far[:-1].copy()
    return p.tax_rate * taxed_so_far


def cash_flow(p: FinanceParams, capex: Capex, operations: Operations) -> CashFlow:
    """The project's cash flow without debt. Nothing is recovered or paid at the plant's end."""
    year = np.arange(min(p.capex_phasing), p.life_years + 1)
    phasing = np.array([p.capex_phasing.get(int(y), 0.0) for y in year])
    paid = capex.total * phasing * (1.0 + p.capex_escalation) ** year
    # A payment within a year is shared between the year's ends, so that it never jumps a year.
    replacement = np.zeros(len(year))
    for age_years, price in operations.replacements:
        replacement += price * np.maximum(1 - np.abs(year - age_years), 0)
    assets = (paid + replacement)[year >= 0]
    assets[0] += paid[year < 0].sum()
    written_off = np.convolve(assets, p.depreciation.shares(p.life_years))[: p.life_years]
    prices = _index(p, p.price_escalation)
    allowance = 0.0 if operations.allowance is None else operations.allowance
    flow = CashFlow(
        year=year,
        capex=paid,
        replacement=replacement,
        revenue=_from_first_payment(p, operations.revenue * prices),
        penalty=_from_first_payment(p, operations.penalty * prices),
        import_cost=_from_first_payment(p, operations.import_cost * prices),
        allowance=_from_first_payment(p, allowance * prices),
        opex=_from_first_payment(p, operations.opex * _index(p, p.om_escalation)),
        depreciation=_from_first_payment(p, written_off),
        tax=np.zeros(len(year)),
        net=np.zeros(len(year)),
        discount_factor=(1 + discount_rate(p, capex)) ** -year.astype(float),
    )
    earnings = flow.earnings
    due = tax(p, earnings - flow.depreciation)
    return replace(flow, tax=due, net=earnings - due - flow.capex - flow.replacement)


def internal_rates(net: Floats) -> list[float]:
    """Every rate above −100 % at which yearly flows are worth nothing, in rising order."""
    flows = net.tolist()
    signs = [flow > 0 for flow in flows if flow]
    if sum(map(operator.ne, signs, signs[1:])) == 1:
        # By Descartes' rule there is then just one, and bracketing beats finding every root.
        def worth(growth: float) -> float:
            return functools.reduce(lambda total, flow: total * growth + flow, flows)

        if worth(0.5) * worth(2) < 0:
            return [brentq(worth, 0.5, 2, xtol=1e-15) - 1]
    growth = np.roots(net)
    real = growth.real[(np.abs(growth.imag) <= 1e-9 * np.abs(growth)) & (growth.real > 0)]
    return sorted(float(factor - 1) for factor in real)


def lcoe(p: FinanceParams, flow: CashFlow, export_mwh: Floats) -> float | None:
    """Discounted costs over discounted export, before tax and penalties. None without export."""
    energy_mwh = _from_first_payment(p, export_mwh) @ flow.discount_factor
    return float(flow.lifetime_cost / energy_mwh) if energy_mwh > 0 else None


def break_even_price(p: FinanceParams, flow: CashFlow, export_mwh: Floats) -> float | None:
    """The flat price, escalated like any other, at which NPV is zero. None without export.

    Export and penalties stay as they were dispatched.
    """
    indexed_mwh = escalated(p, export_mwh)
    present_mwh = float(indexed_mwh @ flow.discount_factor)
    if present_mwh <= 0:
        return None

    running = flow.revenue - flow.earnings
    deducted, paid = running + flow.depreciation, running + flow.capex + flow.replacement

    def npv(price: float) -> float:
        revenue = price * indexed_mwh
        return float((revenue - paid - tax(p, revenue - deducted)) @ flow.discount_factor)

    # Untaxed revenue would close the gap at this price, so taxed revenue needs a little more.
    reach = -npv(0) / present_mwh
    if reach == 0:
        return 0.0
    while npv(reach) * reach < 0:
        reach *= 2
    return float(brentq(npv, 0, reach, xtol=1e-12 * abs(reach)))
