"""What a bid rests on, and what its bidder must beware of."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hppflow.lifetime.case import Case
from hppflow.study.examples import example_name, list_examples
from hppflow.study.market import PriceFile, tenders
from hppflow.study.prepare import Prepared

_FORESIGHT = {
    "perfect": "Dispatch knows each year's weather and prices in advance.",
    "rolling": "Dispatch sees {} hours ahead, without error.",
}


def basis_of(prepared: Prepared, metrics: Mapping[str, Any]) -> dict[str, Any]:
    """The data and the assumptions behind the tariff, as figures and as `statements`."""
    study, case = prepared.study, prepared.case
    years = min(len(case.years), case.finance.life_years)  # a short life leaves the last unused
    minutes = round(60 * case.step_h)
    given = round(60 * prepared.inputs.site.series.axis.step_h)
    synthetic, prices = _prices(prepared)
    weather = f"It rests on {years} years of weather, used in turn"
    if years == 1:
        weather = "It rests on one year of weather, repeated"
    if factor := metrics.get("yield_factor"):
        weather += f", with all generation times {factor:.3f} (risk.size_for)"
    elif years == 1:
        weather += ", so it allows nothing for a poor year"
    steps = f"The data have {given}-minute steps"
    if minutes < given:
        steps += f", each held for its {minutes}-minute blocks, so swings within them are not seen"
    allowances = study.market.allowances.model_dump(exclude_defaults=True)
    statements = [
        f"{weather}.",
        f"{steps}.",
        _foresight(prepared),
        prices,
        *_escalation(case),
        f"It allows for {' and '.join(f'{key} = {value:g}' for key, value in allowances.items())}."
        if allowances
        else "It allows nothing for deviation charges or outages (market.allowances).",
        _terms(getattr(study.market.contract, "preset", None)),
    ]
    return {
        "weather_years": years,
        "data_step_minutes": given,
        "step_minutes": minutes,
        "foresight": study.operation.foresight,
        "synthetic_prices": synthetic,
        "statements": statements,
    }


def _foresight(prepared: Prepared) -> str:
    study = prepared.study
    if study.surrogate and study.surrogate.use:
        return "A surrogate stands in for operation. Confirm the bid without surrogate.use."
    if study.trading and study.trading.sizing:
        return "The plant trades on forecasts, and pays for their errors (trading.sizing)."
    return _FORESIGHT[study.operation.foresight].format(study.operation.horizon_h)


def _escalation(case: Case) -> list[str]:
    """A tariff that rises cannot be set beside a flat one."""
    rises = {
        "market.contract.tariff_escalation": getattr(case.selling.contract, "tariff_escalation", 0),
        "assumptions.finance.price_escalation": case.finance.price_escalation,
    }
    keys = " and ".join(key for key, rise in rises.items() if np.any(rise))
    return [f"The tariff is not flat: it starts from the bid, and moves by {keys}."] if keys else []


def _terms(preset: str | None) -> str:
    source = f" They start from {tenders()[preset]['source']}." if preset else ""
    return (
        "The contract's terms are unconfirmed: no tender document was read for any default, so "
        f"check each against yours.{source}"
    )


def _prices(prepared: Prepared) -> tuple[bool, str]:
    """Whether the market's prices are known to be made up, and what they are."""
    price = prepared.study.market.price
    if isinstance(price, int | float):
        return True, "Market prices are synthetic: one flat price."
    if not isinstance(price, PriceFile):
        return True, "Market prices are synthetic: the same 24 hours on every day."
    if name := example_name(price.path):
        about = next(example for example in list_examples() if example["name"] == name)
        return True, f"Market prices are synthetic, from {price.path}. {about['prices']}"
    return False, f"Market prices are those of {Path(price.path).name}."


def default_years(compliance: pd.DataFrame) -> list[int]:
    """The years that end two in a row in which a floor was missed. The first year is excused."""
    missed = compliance["shortfall_mwh"] > 0
    years = set(compliance["year"][missed].tolist()) - {1}
    return sorted(year for year in years if year - 1 in years)
