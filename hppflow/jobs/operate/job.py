"""Operate one design, compare it with perfect forecasts and with no battery, and audit it."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hppflow.audit.findings import Audit
from hppflow.audit.trading import check_operation
from hppflow.core.errors import DesignError
from hppflow.jobs.evaluate import fixed_design
from hppflow.jobs.operate.tables import day_table, step_table, totals
from hppflow.lifetime.desk import Desk
from hppflow.lifetime.trading import Simulated, simulate
from hppflow.lifetime.trading_params import TradingParams
from hppflow.runs.folder import RunFolder
from hppflow.runs.operation import StoredOperation, write_operation
from hppflow.study.open import keep_study
from hppflow.study.prepare import Prepared
from hppflow.study.trading_words import doubts_of_trading, forecast_sources

_NOTABLE_BIAS = 0.25
_NOTABLE_STORE = 0.01


@dataclass(frozen=True, eq=False)
class Operation:
    """A plant that bid on forecasts. Money is in `currency`, over all its `days`."""

    metrics: dict[str, float | None]
    days: int
    seconds: float
    """CPU time of the simulation alone: generation, forecasts, bids, dispatch and settlement."""
    audit_passed: bool
    design: dict[str, float]
    currency: str
    start: str
    step_minutes: int
    product_minutes: int
    settlement: str
    redispatch: bool
    balancing: bool
    forecasts: dict[str, str]
    """Which forecast was used for each thing."""
    filled_steps: dict[str, int]
    warnings: list[str]
    series: pd.DataFrame
    daily: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """The operation as `--json` prints it."""
        return {k: v for k, v in vars(self).items() if not isinstance(v, pd.DataFrame)}


def operate(
    prepared: Prepared, desk: Desk, values: Mapping[str, float], run: RunFolder | None
) -> Operation:
    """Operate the study's design, with `values` in place of its own."""
    case, p = prepared.case, desk.p
    design, warnings = fixed_design(prepared, values)
    if "wear_cost" in values and (prepared.study.trading or TradingParams()).wear is None:
        desk = replace(desk, p=p.replace(wear="design"))
    # These come first, so that compiling is not counted as simulation.
    known = simulate(case, desk.with_perfect_forecasts(), design)
    bare = simulate(case, desk, replace(design, battery_mw=0.0)).money.net
    started_s = time.process_time()
    found = simulate(case, desk, design)
    seconds = time.process_time() - started_s

    steps = step_table(desk, found, case.selling.deal(0).price_factor)
    days = day_table(desk, found)
    metrics = totals(design, found, steps, days)
    metrics |= {"perfect_forecast_revenue": known.money.net, "no_battery_revenue": bare}
    metrics["forecast_error_cost"] = known.money.net - found.money.net
    if not all(value is None or abs(value) < float("inf") for value in metrics.values()):
        raise DesignError("the result is not a finite number", "Look for extreme values.")
    built = [name for name in found.outlooks if getattr(design, f"{name}_mw")]
    step_minutes = round(60 * case.step_h)
    warnings += [*doubts_of_trading(prepared.study, case, desk, built), *_biases(found, desk)]
    warnings += _unfair_comparisons(found, known, desk)
    done = Operation(
        metrics=metrics,
        days=max(round(len(steps) * case.step_h / 24), 1),
        seconds=seconds,
        audit_passed=False,
        design=design.to_dict(),
        currency=case.currency,
        start=days["date"].iloc[0],
        step_minutes=step_minutes,
        product_minutes=max(p.product_minutes or 0, step_minutes),
        settlement=str(p.settlement),
        redispatch=p.redispatch,
        balancing=p.balancing is not None,
        forecasts=forecast_sources(desk, built),
        filled_steps=dict(prepared.inputs.site.series.filled),
        warnings=list(dict.fromkeys([*prepared.warnings, *warnings])),
        series=steps,
        daily=days,
    )
    study = prepared.study.replace(trading=desk.p)
    stored = StoredOperation(done.to_dict(), study.model_dump(), steps, days, found.terms)
    done = replace(done, audit_passed=Audit.of(check_operation(stored)).passed)
    if run is not None:
        keep_study(run.path, study, prepared.inputs)
        write_operation(run, replace(stored, summary=done.to_dict()))
    return done


def _biases(found: Simulated, desk: Desk) -> list[str]:
    """A file that forecasts another plant, or is in another unit, shows in its mean."""
    doubts = []
    for name, outlook in found.outlooks.items():
        mean_mw, expected_mw = getattr(found, f"{name}_mw").mean(), outlook.day_ahead.mean()
        # Over a few days, even a good forecast may be off by half.
        scale_mw = mean_mw if len(desk.table.dates) >= 28 else 3 * max(mean_mw, expected_mw)
        biased = abs(expected_mw - mean_mw) > _NOTABLE_BIAS * scale_mw
        if biased and f"forecasts.{name}" in desk.span.series:
            doubts.append(
                f"the {name} forecast averages {expected_mw:.3g} MW and the output {mean_mw:.3g}: "
                f"check that trading.forecasts.{name} is for this site, and its reference_mw"
            )
    return doubts


def _unfair_comparisons(found: Simulated, known: Simulated, desk: Desk) -> list[str]:
    """Revenue counts neither the energy left in store nor wear, though the bids count both."""
    doubts, step_h = [], desk.table.step_h
    left_mwh = [max(float(np.diff(one.traded.stored_mwh[[0, -1]])[0]), 0) for one in (found, known)]
    if max(left_mwh) > _NOTABLE_STORE * step_h * found.traded.export_mw.sum():
        doubts.append(
            f"the battery ends with {left_mwh[0]:,.4g} MWh unsold, and {left_mwh[1]:,.4g} with "
            "perfect forecasts. No revenue counts that, so compare revenues over more days"
        )
    if found.money.net > known.money.net + 1e-6 * abs(known.money.net):
        out_mwh = [step_h * one.traded.battery_mw.clip(0).sum() for one in (found, known)]
        luck = desk.p.settlement == "one_price" or desk.p.balancing
        doubts.append(
            "these forecasts earn more than perfect ones. Revenue leaves out the last store and "
            f"wear: they discharge {out_mwh[0]:,.0f} MWh against {out_mwh[1]:,.0f}"
            + ". Prices of imbalance and balancing can also favour an error"
            * bool(luck)
        )
    return doubts
