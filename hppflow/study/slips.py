"""Values that a study may hold, but that look like slips: crore for rupees, a kWh for a MWh,
percent for a fraction, or the wrong rating, sheet or clock."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from hppflow.core.site import Site
from hppflow.lifetime.case import Case
from hppflow.study.assumptions import PRESETS, read_preset
from hppflow.study.schema import Study, find_rate

_FAR_PRICES, _FAR_COSTS, _FAR_FEES = 20, 50, 2000
"""Amounts this many times apart are likely to be in different units."""

_COSTS = {
    "wind": ("turbine_per_mw", "works_per_mw", "foundation_each", "om_per_mw_year"),
    "solar": ("cost_per_mw_dc", "inverter_per_mw_ac", "tracker_per_mw_dc", "om_per_mw_dc_year"),
    "battery": ("cost_per_mwh", "cost_per_mw", "om_per_mwh_year"),
    "shared": ("grid_per_mw", "om_per_mw_year", "land_per_km2"),
    "electrolyser": ("cost_per_mw",),
}
_PRICES = tuple(
    f"market.contract.{key}"
    for key in ("excess_price", "off_peak_tariff", "market_value", "penalty_per_mwh")
)
_FEES = (
    "market.contract.fee_per_mwh",
    "market.contract.purchases.fee_per_mwh",
    "market.allowances.deviation_per_mwh",
    "grid.import_fee_per_mwh",
    "assumptions.wind.om_per_mwh",
    "assumptions.battery.om_per_mwh",
)
_SMALL_SHARES = (
    "market.allowances.outage_share",
    "market.contract.tariff_escalation",
    "assumptions.finance.price_escalation",
    "assumptions.finance.om_escalation",
    "assumptions.wind.electrical_loss",
)
_PAYBACK_HOURS = 20_000
"""A turbine's price over this many full-load hours is about the worth of a MWh, in any currency."""

_LEAST_PEAK_SHARE = 0.8
"""In a whole year, a plant comes at least this near to its rating, losses and all."""


def slips(study: Study, site: Site, case: Case) -> list[str]:
    """A warning for each."""
    usual = _usual_costs(study)
    return [
        *_of_costs(study, usual),
        *_of_prices(study, case, usual),
        *_of_shares(study),
        *_of_profiles(study, site),
        *_of_clock(study, site),
    ]


def _value(study: Study, key: str) -> float:
    """The number under a dotted key; 0 if the study has none there."""
    value: Any = study
    for name in key.split("."):
        value = getattr(value, name, None)
    return float(value) if isinstance(value, int | float) else 0.0


def _usual_costs(study: Study) -> dict[str, float]:
    """By key, those of the study's preset, or else of one in its currency."""
    for name in [study.assumptions.preset] if study.assumptions.preset else PRESETS:
        preset = read_preset(name)
        own_rate = study.exchange_rate if study.assumptions.preset else None
        if rate := find_rate(own_rate, preset["currency"], study.currency):
            return {
                f"assumptions.{part}.{key}": rate * preset.get(part, {}).get(key, 0)
                for part, keys in _COSTS.items()
                for key in keys
            }
    return {}


def _of_costs(study: Study, usual: Mapping[str, float]) -> Iterator[str]:
    turbine, wind = "assumptions.wind.turbine_per_mw", study.assumptions.wind
    quoted = {"assumptions.wind.turbine.price_each": usual.get(turbine, 0)}
    for key, amount in {**usual, **quoted}.items():
        given = _value(study, key)
        if given and amount and not 1 / _FAR_COSTS < given / amount < _FAR_COSTS:
            multiples = "lakh or crore" if study.currency == "INR" else "thousands or millions"
            yield (
                f"{key} is {given:g}, where about {amount:,.0f} is usual: check that it is in "
                f"plain {study.currency}, not in {multiples}, and not for each kW or kWh"
            )
    rest = [f"assumptions.wind.{key}" for key in ("works_per_mw", "foundation_each")]
    kept = usual and all(_value(study, key) == usual[key] > 0 for key in rest)
    if kept and not wind.turbine and wind.turbine_per_mw != usual[turbine]:
        rest_per_mw = wind.works_per_mw + wind.foundation_each / wind.reference_turbine_mw
        yield (
            f"the preset's works_per_mw and foundation_each add about {rest_per_mw:,.0f} a MW to "
            f"{turbine}; set both to 0 if that is an all-in price"
        )


def _of_prices(study: Study, case: Case, usual: Mapping[str, float]) -> Iterator[str]:
    check = f"in {study.currency} for each MWh, not for each kWh"
    tariff = case.selling.tariff or 0.0
    market = float(np.mean([np.abs(year.setting.price).mean() for year in case.years]))
    worth = usual.get("assumptions.wind.turbine_per_mw", 0) / _PAYBACK_HOURS
    if tariff and market and not 1 / _FAR_PRICES < tariff / market < _FAR_PRICES:
        yield (
            f"the tariff is {tariff:g} and market prices are about {market:.4g}: check that both "
            f"are {check}"
        )
    elif 0 < max(tariff, market) < worth / _FAR_COSTS:
        yield f"energy earns about {max(tariff, market):.4g}: check that prices are {check}"
    for keys, far in ((_PRICES, _FAR_COSTS), (_FEES, _FAR_FEES)):
        for key in keys:
            if 0 < (given := _value(study, key)) < max(tariff, market) / far:
                yield f"{key} is {given:g}: check that it is {check}"
    if (factor := max(study.market.price_by_year)) >= _FAR_PRICES / 2:
        yield f"market.price_by_year holds factors: it multiplies prices by {factor:g}"


def _of_shares(study: Study) -> Iterator[str]:
    for key in _SMALL_SHARES:
        if (share := _value(study, key)) >= 0.2:
            yield f"{key} is {share:.0%}; for {share:g} % write {share / 100:g}"


def _of_profiles(study: Study, site: Site) -> Iterator[str]:
    series, given = site.series, study.design.given()
    if len(series.axis) * series.axis.step_h < 24 * 300:
        return  # a few days say nothing of a rating
    for part, file in (("wind", study.site.wind_profile), ("solar", study.site.solar_profile)):
        if file and 0 < (top := series.values[f"{part}_mw"].max()) < _LEAST_PEAK_SHARE:
            yield (
                f"site.{part}_profile never passes {top:.1%} of its reference_mw: check the unit, "
                f"and that {file.reference_mw:g} MW is the plant's AC rating"
            )
    if study.site.wind_profile and (wind := series.values["wind_mw"]).any():
        utc_hours = pd.DatetimeIndex(series.axis.stamps).hour.to_numpy()
        night = np.abs((utc_hours + site.longitude / 15) % 24 - 12) > 9
        if wind[night].mean() < 0.02 * wind.mean():
            yield "site.wind_profile gives nothing at night, like solar: check sheet and column"
    solar = given.get("solar_mw")
    if study.site.solar_profile and solar and solar.max and "dc_ac_ratio" not in given:
        yield (
            "the solar profile's modules are paid for at the default design.dc_ac_ratio; give that "
            "of the plant which it describes"
        )


def _of_clock(study: Study, site: Site) -> Iterator[str]:
    offset = (
        pd.Timestamp(site.series.axis.stamps[0], tz="UTC").tz_convert(site.timezone).utcoffset()
    )
    gap_h = abs((offset.total_seconds() / 3600 - site.longitude / 15 + 12) % 24 - 12)
    if gap_h > 3.5 and study.market.contract.marks_minutes():
        yield (
            f"site.timezone is {site.timezone}, {gap_h:.1f} hours from the sun at this longitude, "
            "and the contract's hours of the day are on that clock"
        )
