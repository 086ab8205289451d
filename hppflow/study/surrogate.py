"""From a study to what its surrogates imitate, the plants that they learn from, and their use."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from hppflow.core.errors import InputError
from hppflow.lifetime.case import MODEL_VERSION, Case
from hppflow.lifetime.following import follows_a_load
from hppflow.lifetime.trading import Trading
from hppflow.lifetime.trading_params import Forecasts
from hppflow.study.designs import DesignRules
from hppflow.study.inputs import Inputs
from hppflow.study.schema import Study
from hppflow.study.trading import trading_of, with_trading
from hppflow.study.trading_words import left_out_by_trading
from hppflow.study.years import StudyYear
from hppflow.surrogates.operating import BySurrogate
from hppflow.surrogates.params import SurrogateParams
from hppflow.surrogates.scope import OWN_BOUNDS, RATIOS, Ranges
from hppflow.surrogates.stored import read_surrogates

_PAPERS = {"wind_ratio": (1.0, 2.0), "battery_ratio": (0.05, 1.0), "battery_hours": (1.0, 8.0)}
"""For a size that the study fixes."""
_RULES = ("product_minutes", "look_ahead_hours", "export_surplus_at_a_loss")


def perfectly_traded(study: Study, inputs: Inputs, case: Case, years: list[StudyYear]) -> Case:
    """The real model of a surrogate: day-ahead bids and real-time dispatch, with no surprises."""
    known = Forecasts.model_validate("perfect")
    p = trading_of(study).replace(forecasts=known, redispatch=False, balancing=None)
    return with_trading(study.replace(trading=p), inputs, case, years)


def conditions_of(study: Study, case: Case) -> dict[str, Any]:
    """What a surrogate takes for granted."""
    p = trading_of(study)
    # The tariff shows in the prices, and a file counts by its values.
    contract = study.market.contract.model_dump(mode="json", exclude={"tariff", "load_mw"})
    keys = {f"market.contract.{key}": value for key, value in contract.items()}
    tiers = case.years[0].market.terms.tiers
    if follows_a_load(case):
        load_mw = tiers[0].limit_mw
        keys["the load"] = f"a mean of {load_mw.mean():.6g} MW and a peak of {load_mw.max():.6g}"
    if len(tiers) > 1:  # they do not grow with the connection
        keys["grid.export_mw"] = study.grid.export_mw
    keys |= {f"trading.{key}": getattr(p, key) for key in _RULES}
    return keys | {
        "market.step_minutes": round(60 * case.step_h),
        "assumptions.battery.round_trip_efficiency": case.battery.round_trip_efficiency,
        "assumptions.battery.min_soc": case.battery.min_soc,
        "assumptions.battery.max_soc": case.battery.max_soc,
        "currency": case.currency,
        "the model's version": MODEL_VERSION,
    }


def with_surrogate(
    study: Study, inputs: Inputs, case: Case, years: list[StudyYear]
) -> tuple[Case, list[str]]:
    """A case whose every year is operated by the surrogate that the study names, and its doubts."""
    assert study.surrogate and study.surrogate.use
    trained = read_surrogates(Path(study.surrogate.use))
    trained = replace(trained, best=study.surrogate.model or trained.best)
    trained.scope.check_conditions(conditions_of(study, case))
    real = perfectly_traded(study, inputs, case, years).operator
    assert isinstance(real, Trading)
    doubt = (
        f"every year is operated by the surrogate {trained.best} (surrogate.use), which imitates "
        "trading on perfect forecasts and pays no imbalance"
    )
    doubts = [doubt, *left_out_by_trading(study, case)]
    return replace(case, operator=BySurrogate(trained, real), imbalance=None), doubts


def training_ranges(study: Study, rules: DesignRules) -> Ranges:
    """The study's `surrogate` keys; or else its bounds; or else a range around its fixed value."""
    p = study.surrogate or SurrogateParams()
    spans = {name: (value, value) for name, value in rules.defaults.items()}
    spans |= {name: (values.min, values.max) for name, values in rules.free.items()}
    if "turbines" in spans and "wind_mw" not in spans:
        spans["wind_mw"] = _product(spans["turbines"], spans["turbine_mw"])
    elif "wind_mw" in spans and "wind_mw" not in rules.free:
        spans["wind_mw"] = (rules.design({})[0].wind_mw,) * 2
    least_mw, most_mw = spans.get("grid_mw", (study.grid.export_mw,) * 2)
    for ratio, name in RATIOS.items():
        spans[ratio] = _product(spans.get(name, (0, 0)), (1 / most_mw, 1 / least_mw))
    ranges = {}
    for key in (*RATIOS, "battery_hours"):
        low, high = spans[key]
        if low == high and (high or key.startswith("battery")):
            usual = _PAPERS.get(key, (0.0, 2 * high))
            low, high = min(usual[0], low or usual[0]), max(usual[1], high)
        low, high = getattr(p, key) or (low, high)
        if key.startswith("battery") and not high:
            cure = "Give an upper bound above zero."
            raise InputError("a surrogate learns to run a battery", cure, place=f"surrogate.{key}")
        ranges[key] = float(low), float(high)
    if not (ranges["wind_ratio"][1] or ranges["solar_ratio"][1]):
        cure = "Give turbines, wind_mw or solar_mw a value above zero."
        raise InputError("nothing is built that generates energy", cure, place="design")
    return ranges | {name: spans[name] for name in OWN_BOUNDS if name in spans}


def _product(first: tuple[float, ...], second: tuple[float, ...]) -> tuple[float, float]:
    return first[0] * second[0], first[1] * second[1]
