"""Exceedance of energy, cash and returns, and the chance of missing each floor."""

from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from hppflow.core.arrays import Floats
from hppflow.jobs.analysis import Chosen
from hppflow.jobs.risk.draws import Draws, draw, exceeded
from hppflow.jobs.risk.grid import simulate, yields
from hppflow.jobs.workplace import Workplace
from hppflow.lifetime.case import Case, DataYear
from hppflow.lifetime.evaluate import evaluate
from hppflow.lifetime.goals import LOWEST_WINS
from hppflow.lifetime.risk import RiskParams, variation
from hppflow.study.prepare import Prepared, prepare

KIND = "risk"
CHANCES = {"p50": 0.5, "p75": 0.75, "p90": 0.9, "p99": 0.99}
CURVE = [percent / 100 for percent in range(1, 100)]
DECADE = 10

_LIFE_METRICS = ("npv", "irr", "npv_over_capex", "lcoe", "equity_irr", "bid_tariff")

Quantiles = dict[str, float | None]


@dataclass(frozen=True)
class Risk:
    """How far a design's results may fall from `metrics`, which have no model error in them."""

    design: dict[str, float]
    metrics: dict[str, float | None]
    currency: str
    design_from: str
    weather_years: int
    weather_variation: float | None
    """Of the new plant's generation among those years; None with one year."""
    model_uncertainty: float
    year_uncertainty: float
    energy_gwh: dict[str, Quantiles]
    """Export: `one_year` is the first year, and `ten_year` the mean of the first ten."""
    cash: dict[str, Quantiles]
    """The same for operating cash: after penalties and O&M, before tax, debt and new cells."""
    life: dict[str, Quantiles]
    """Metrics of the whole life. P90 is the bad side, so for a cost it is the high value."""
    chance_of_loss: float
    """Of an NPV below zero."""
    floors: list[dict[str, Any]]
    years: list[dict[str, Any]]
    """The first year of operation on each weather year, without model error."""
    curves: dict[str, Any]
    """`chance`, and the value that is exceeded with each, for the figures above."""
    life_years: int
    warnings: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The assessment as `--json` prints it."""
        return asdict(self)


def every_year(prepared: Prepared) -> Case:
    """The case without any quantile, and with all the years of data, however short the life."""
    case = prepared.case
    if len(case.years) == case.finance.life_years:
        case = prepare(prepared.study, prepared.inputs, every_year=True).case
    return replace(case, quantile=None)


def assess(prepared: Prepared, chosen: Chosen, place: Workplace) -> Risk:
    """Simulate the design on every weather year and yield, and read the chances from that."""
    p, case = prepared.study.risk or RiskParams(), every_year(prepared)
    life_years, count = case.finance.life_years, len(case.years)
    base = evaluate(replace(prepared.case, quantile=None), chosen.design)
    grid = simulate(case, chosen.design, yields(p), place)
    draws = draw(p, count, grid.yields, life_years)

    samples = {}
    for name in ("energy_gwh", "cash"):
        by_year = draws.between(grid.yearly[name])
        samples[name] = {"one_year": by_year[:, 0], "ten_year": by_year[:, :DECADE].mean(axis=1)}
    # A mixed life is the mean of its years' repeated lives, weighted as they are discounted.
    weights = base.cash["discount_factor"][base.cash["year"] > 0]
    samples["life"] = {
        name: draws.between(grid.metrics[name]) @ (weights / weights.sum())
        for name in dict.fromkeys((*_LIFE_METRICS, prepared.study.objective))
        if name in grid.metrics and not np.isnan(grid.metrics[name]).all()
    }
    quantiles, curves = {}, {}
    for group, own in samples.items():
        quantiles[group] = {
            name: dict(zip(CHANCES, _exceeded(name, values, [*CHANCES.values()]), strict=True))
            for name, values in own.items()
        }
        curves[group] = {name: _exceeded(name, values, CURVE) for name, values in own.items()}

    years: list[dict[str, Any]] = [
        {"year": _name_of(year)}
        | {k: float(np.interp(1, grid.yields, table[n, :, 0])) for k, table in grid.yearly.items()}
        for n, year in enumerate(case.years)
    ]
    spread = variation([year["generation_gwh"] for year in years])
    known = [w for w in prepared.warnings if not w.startswith("the life uses only")]
    return Risk(
        design=base.design.to_dict(),
        metrics=dict(base.metrics),
        currency=case.currency,
        design_from=chosen.origin,
        weather_years=count,
        weather_variation=spread if count > 1 else None,
        model_uncertainty=p.model_uncertainty,
        year_uncertainty=p.year_uncertainty,
        energy_gwh=quantiles["energy_gwh"],
        cash=quantiles["cash"],
        life=quantiles["life"],
        chance_of_loss=float(np.mean(samples["life"]["npv"] < 0)),
        floors=[_floor(name, tables, draws) for name, tables in grid.floors.items()],
        years=years,
        curves={"chance": CURVE, **curves},
        life_years=life_years,
        warnings=[*_doubts(p, count, spread), *known, *chosen.warnings, *base.warnings],
    )


def _exceeded(name: str, values: Floats, chances: list[float]) -> list[float | None]:
    return exceeded(values, chances, lowest_wins=name in LOWEST_WINS)


def _name_of(year: DataYear) -> str:
    """The calendar year that holds nearly all of it; or the two that it spans, such as 2020-21."""
    years = pd.DatetimeIndex(year.stamps).year
    first, last = (int(y) for y in np.quantile(years, [0.01, 0.99], method="nearest"))
    return str(first) if first == last else f"{first}-{last % 100:02d}"


def _floor(name: str, tables: dict[str, Floats], draws: Draws) -> dict[str, Any]:
    """A floor is missed in a year if any of that year's periods falls short."""
    missed = draws.nearest(tables["missed"])
    by_year = (missed > 0).mean(axis=0)
    penalty = draws.between(tables["penalty"]).mean(axis=1)
    return {
        "name": name,
        "chance_first_year": float(by_year[0]),
        "chance_worst_year": float(by_year.max()),
        "worst_year": int(by_year.argmax()) + 1,
        "chance_ever": float((missed > 0).any(axis=1).mean()),
        "share_of_periods": float(missed.sum() / draws.nearest(tables["periods"]).sum()),
        "shortfall_mwh": float(draws.between(tables["shortfall_mwh"]).mean()),
        "penalty": float(penalty.mean()),
        "penalty_p90": exceeded(penalty, [CHANCES["p90"]], lowest_wins=True)[0],
        "chance_by_year": by_year.tolist(),
    }


def _doubts(p: RiskParams, count: int, spread: float) -> list[str]:
    if count == 1:
        lacking = (
            f"variation between years is the {100 * p.year_uncertainty:g} % that the study states"
            if p.year_uncertainty
            else "variation between years is left out, and the risk is understated. Give "
            "several years of weather, or risk.year_uncertainty"
        )
        return [f"this is one year of weather, which need not be a typical one: {lacking}"]
    if spread < 1e-3:
        return [
            f"the {count} years of data give nearly the same energy, as one year repeated would"
        ]
    if count < DECADE:
        return [
            f"{count} years of weather are few: no year is drawn that is worse than the worst of "
            "them, so the tails are understated"
        ]
    return []
