"""Evaluate one design: live its years, settle each, and count the money."""

import math
from dataclasses import replace

import numpy as np

from hppflow.core.arrays import Floats
from hppflow.core.design import Design
from hppflow.core.errors import DesignError
from hppflow.core.result import Result
from hppflow.lifetime.case import Case
from hppflow.lifetime.following import load_metrics
from hppflow.lifetime.hydrogen import hydrogen_metrics
from hppflow.lifetime.life import Life, Plant
from hppflow.lifetime.money import count_money
from hppflow.lifetime.operators import method_for
from hppflow.lifetime.risk import quantile_warnings
from hppflow.lifetime.totals import year_totals
from hppflow.markets.settlement import settle
from hppflow.markets.tender import Tender
from hppflow.operation.ageing import Replacement

_RULE_BASED = (
    "only the new plant's year was optimised, and later years follow that plan by rule "
    "(operation.method); optimising every year earns a little more"
)


def evaluate(case: Case, design: Design, keep_years: int = 0) -> Result:
    """The business case of a design, with the series of its first `keep_years` years."""
    life = Life(case, design)
    rows, kept, accounts, bought = [], [], [], list[Replacement]()
    for age in range(life.years):
        year = life.operate(age, life.expected_health(age))
        money = settle(year.operated.terms, year.operated.schedule)
        rows.append(year_totals(life, age, year, money))
        accounts.append((case.data_year(age).setting.year.dates, money.accounts))
        bought += life.fleet.suffer(age, year.damage) if life.stores else ()
        if age < keep_years:
            kept.append(year.operated)
    result = appraise(life, rows, bought)
    warnings = (*result.warnings, *quantile_warnings(case.quantile))
    return replace(result, warnings=warnings, operated=tuple(kept), accounts=tuple(accounts))


def appraise(life: Life, rows: list[dict[str, float]], bought: list[Replacement]) -> Result:
    """The money and the metrics, from each year's totals."""
    case, design = life.case, life.design
    yearly = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    yearly = {"year": np.arange(1, len(rows) + 1), **yearly}
    yearly["opex"] = case.costs.opex(
        design, yearly["wind_mwh"], yearly["battery_installed"], yearly.get("hydrogen_kg", 0.0)
    )
    yearly["opex"] += case.costs.battery.om_per_mwh * yearly["discharged_mwh"]
    yearly["allowance"] = case.selling.allowances.amount(yearly["revenue"], yearly["export_mwh"])

    flow, operations, metrics, warnings = count_money(case, design, yearly, bought)
    metrics |= _plant_metrics(case, design, life.plants[0], yearly, bought)
    metrics |= load_metrics(case, yearly, flow)
    metrics |= hydrogen_metrics(case, design, yearly, flow)
    if not all(value is None or math.isfinite(value) for value in metrics.values()):
        cure = "Look for extreme values in the study."
        raise DesignError("the result is not a finite number", cure, place="design")
    method = case.operator.method if case.operator else method_for(case.operation, design)
    warnings += [_RULE_BASED] * (method == "rule_based")
    return Result(
        design,
        metrics,
        case.currency,
        method,
        tuple(warnings),
        yearly,
        vars(flow),
        (),
        replacements=tuple(operations.replacements),
    )


def _plant_metrics(
    case: Case, design: Design, first: Plant, yearly: dict[str, Floats], bought: list[Replacement]
) -> dict[str, float | None]:
    selling, to_gwh = case.selling.sized(design), case.step_h * case.yield_factor / 1e3
    most_mwh = selling.grid.export_mw * yearly["hours"].sum()
    metrics: dict[str, float | None] = {
        "aep_gwh": float(yearly["export_mwh"].mean()) / 1e3,
        "curtailment_gwh": float(yearly["curtailed_mwh"].mean()) / 1e3,
        "wind_gwh": float(first.new_wind_mw.sum()) * to_gwh,
        "solar_gwh": float(first.new_solar_mw.sum()) * to_gwh,
        "grid_utilisation": float(yearly["export_mwh"].sum() / most_mwh),
        "batteries": 1 + sum(not each.added for each in bought) if design.battery_mwh > 0 else 0,
        "hub_height_m": design.hub_height_m,
        "rotor_diameter_m": design.rotor_diameter_m,
        "land_km2": case.costs.land_km2(design),
        "shortfall_share": float(yearly["shortfall_share"].max()),
    }
    metrics["battery_deliverable_mwh"] = case.battery.deliverable_mwh(design)
    if case.battery.augmentation:
        metrics["battery_added_mwh"] = design.battery_mwh * sum(r.share for r in bought if r.added)
    if case.yield_factor != 1:
        metrics["yield_factor"] = case.yield_factor
    if isinstance(selling.contract, Tender):
        contracted_mw = selling.contract.contracted_mw or selling.grid.export_mw
        metrics["technology_share"] = min(design.wind_mw, design.solar_mw) / contracted_mw
    return metrics
