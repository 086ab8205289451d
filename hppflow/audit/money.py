"""The cash flow and the metrics, worked out again year by year from the yearly table."""

from typing import Any

import numpy as np
import pandas as pd

from hppflow.audit.findings import Errors, gap
from hppflow.audit.hydrogen import check_hydrogen, electrolyser_costs
from hppflow.runs.sizing import StoredWinner

_PARTS = ("wind", "solar", "battery", "shared")


def check_money(winner: StoredWinner, study: dict[str, Any]) -> Errors:
    """Check the cash flow and the metrics. Unit costs and replacements are taken as stored."""
    finance, metrics = study["assumptions"]["finance"], winner.summary["metrics"]
    cash, years = winner.cash_flow.set_index("year"), winner.years.set_index("year")
    prices, upkeep = (_index(finance, key) for key in ("price_escalation", "om_escalation"))
    expected = pd.DataFrame(0.0, index=cash.index, columns=cash.columns)
    for name in ("revenue", "penalty", "import_cost", "opex"):
        expected.loc[1:, name] = years[name] * (upkeep if name == "opex" else prices)
    if "allowance" in years:
        expected.loc[1:, "allowance"] = years.allowance * prices
        rule = study["market"]["allowances"]
        due = rule["outage_share"] * years.revenue + rule["deviation_per_mwh"] * years.export_mwh
        yield "the cash flow follows from the years", gap(years.allowance, due)
    for year, share in finance["capex_phasing"].items():
        expected.loc[year, "capex"] = (
            metrics["capex"] * share * (1 + finance["capex_escalation"]) ** year
        )
    expected["replacement"] = cash.replacement
    assets = expected.capex + expected.replacement
    expected["depreciation"] = written_off(finance["depreciation"], assets)
    expected["tax"], expected["net"] = _after_tax(finance, expected, expected.revenue)
    discount = (1.0 + _rate(finance["discount_rate"], metrics)) ** -cash.index.to_numpy()
    size = max(metrics["capex"], float(expected.revenue.abs().max()))
    money = cash.columns.drop("discount_factor")
    yield "the cash flow follows from the years", gap(cash[money], expected[money], size)
    yield "the cash flow follows from the years", gap(cash.discount_factor, discount)
    yield from _check_metrics(winner, study, expected, discount, size)


def _check_metrics(
    winner: StoredWinner, study: dict[str, Any], expected: pd.DataFrame, discount: Any, size: float
) -> Errors:
    """`expected` is the cash flow as the audit finds it, and `size` the scale of its errors."""
    finance, metrics = study["assumptions"]["finance"], winner.summary["metrics"]
    years, name = winner.years.set_index("year"), "metrics follow from the tables"
    prices, upkeep = (_index(finance, key) for key in ("price_escalation", "om_escalation"))
    used_mwh = years.export_mwh + years.get("electrolyser_mwh", 0)
    npv, export_mwh = expected.net @ discount, used_mwh.reindex(expected.index, fill_value=0)
    electrolyser = electrolyser_costs(winner, study, upkeep)
    yield from check_hydrogen(winner, study, electrolyser)
    yield name, gap(metrics["npv"], npv, size)
    parts = sum(metrics[f"capex_{part}"] for part in _PARTS) + metrics.get("capex_electrolyser", 0)
    yield name, gap(metrics["capex"], parts)
    yield name, gap(metrics["npv_over_capex"] or 0, npv / (metrics["capex"] or np.inf), 1)
    yield name, gap(metrics["opex"], years.opex.iloc[0], size)
    for key in ("revenue", "penalty", "import_cost"):
        yield name, gap(metrics[key], years[key].mean(), size)
    energy_gwh = [years.export_mwh.mean() / 1e3, years.curtailed_mwh.mean() / 1e3]
    yield name, gap([metrics["aep_gwh"], metrics["curtailment_gwh"]], energy_gwh)
    used = years.export_mwh.sum() / (
        winner.summary["design"].get("grid_mw", study["grid"]["export_mw"]) * years.hours.sum()
    )
    yield name, gap(metrics["grid_utilisation"], used, 1)
    if metrics["irr"] is not None:
        present = expected.net * (1.0 + metrics["irr"]) ** -expected.index.to_numpy()
        yield name, gap(present.sum(), 0, present.abs().sum())
    if metrics["lcoe"] is not None:
        costs = expected[["capex", "replacement", "opex", "import_cost"]].sum(axis=1) - electrolyser
        yield name, gap(metrics["lcoe"] * export_mwh @ discount, costs @ discount, size)
    if metrics["break_even_price"] is not None:
        revenue = metrics["break_even_price"] * (used_mwh * prices)
        _, net = _after_tax(finance, expected, revenue.reindex(expected.index, fill_value=0))
        yield name, gap(net @ discount, 0, size)


def price_index(finance: dict[str, Any]) -> list[float]:
    """Each operating year's prices, as a multiple of the study's."""
    return _index(finance, "price_escalation")


def _index(finance: dict[str, Any], key: str) -> list[float]:
    rates = finance[key] if isinstance(finance[key], list) else [finance[key]]
    index = [1 + rates[0] if finance["escalate_first_year"] else 1.0]
    for year in range(1, finance["life_years"]):
        index.append(index[-1] * (1 + rates[min(year, len(rates) - 1)]))
    return index


def written_off(rule: dict[str, Any], assets: pd.Series) -> list[float]:
    """Each year's depreciation of what was paid by year. It starts with operation."""
    ages = (
        [(year - max(paid, 0) - 1, cost) for paid, cost in assets.items()] for year in assets.index
    )
    return [sum(cost * _share(rule, age) for age, cost in own if age >= 0) for own in ages]


def _share(rule: dict[str, Any], age: int) -> float:
    if rule["method"] == "straight_line":
        return float(age < rule["years"]) / int(rule["years"])
    if rule["method"] == "written_down":
        return float((1 - rule["rate"]) ** age - (1 - rule["rate"]) ** (age + 1))
    return float(rule["by_year"][age]) if age < len(rule["by_year"]) else 0.0


def taxes(finance: dict[str, Any], profits: pd.Series) -> list[float]:
    """The tax on each year's profit."""
    due, losses = [], 0.0
    for profit in profits:
        taxable = profit - losses
        if finance["tax_losses"] == "carry_forward":
            taxable, losses = max(taxable, 0), max(-taxable, 0)
        due.append(taxable * finance["tax_rate"])
    return due


def _after_tax(finance: dict[str, Any], cash: pd.DataFrame, revenue: Any) -> tuple[Any, Any]:
    earnings = revenue - cash.penalty - cash.import_cost - cash.allowance - cash.opex
    due = taxes(finance, earnings - cash.depreciation)
    return due, earnings - due - cash.capex - cash.replacement


def _rate(rates: Any, metrics: dict[str, float]) -> float:
    if not isinstance(rates, dict):
        return float(rates)
    parts = [part for part in _PARTS if rates[part] is not None]
    weights = [metrics[f"capex_{part}"] for part in parts]
    weights = weights if any(weights) else [1.0] * len(parts)
    return float(sum(rates[p] * w for p, w in zip(parts, weights, strict=True)) / sum(weights))
