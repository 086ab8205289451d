"""The study: one validated schema, composed of the models' own parameters."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from hppflow.core.design import OF_THE_CONTRACT
from hppflow.core.errors import suggest
from hppflow.core.params import Params, Positive, Timezone, problem
from hppflow.lifetime.case import OperationParams
from hppflow.lifetime.goals import Limits, Objective
from hppflow.lifetime.risk import RiskParams
from hppflow.lifetime.trading_params import TradingParams
from hppflow.markets.grid import Grid
from hppflow.markets.hydrogen import Hydrogen
from hppflow.markets.load_following import LoadFollowing
from hppflow.markets.tender import Tender
from hppflow.readers.source import SeriesFile
from hppflow.search.settings import SearchParams
from hppflow.study.assumptions import PRESETS, Assumptions, read_preset, with_preset
from hppflow.study.market import MarketParams, limits_of, makes_hydrogen, tenders
from hppflow.study.sections.bid import BidParams
from hppflow.study.sections.calibration import CalibrationParams
from hppflow.study.sections.compliance import ComplianceParams
from hppflow.study.sections.control import ControlParams
from hppflow.study.sections.cosize import CosizeParams
from hppflow.study.sections.layout import LayoutParams
from hppflow.study.sections.sensitivity import SensitivityParams
from hppflow.study.variables import DesignRanges
from hppflow.surrogates.params import SurrogateParams
from hppflow.weather.site import WeatherSource, WindAtlas


def _check_currency(code: str) -> str:
    if not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise problem(f"'{code}' is not a currency code", "Give three letters, such as INR or EUR.")
    return code.upper()


Currency = Annotated[str, AfterValidator(_check_currency)]


class ProfileFile(SeriesFile):
    """A plant's output, net of all losses. It is scaled to the design and aged, no more."""

    reference_mw: Positive
    """The rating of the plant that it describes; AC for solar."""


class SiteParams(Params):
    """The place and its data."""

    latitude: float = Field(ge=-90, le=90)
    """Degrees north."""
    longitude: float = Field(ge=-180, le=180)
    """Degrees east."""
    timezone: Timezone
    """The clock of days, weeks and months, as an IANA name."""
    altitude_m: float | None = Field(None, ge=-500, le=6000)
    """Above sea level. By default from pvlib's coarse map."""
    weather: WeatherSource | None = None
    """A table, a cube or `example:NAME`."""
    solar_weather: WeatherSource | None = None
    """Irradiance and air from a second source; `weather` then gives only the wind."""
    wind_atlas: WindAtlas | None = None
    wind_profile: ProfileFile | None = None
    """Takes the place of the weather's wind."""
    solar_profile: ProfileFile | None = None
    """Takes the place of the weather's sun."""

    @model_validator(mode="after")
    def _check_data(self) -> Self:
        if not (self.weather or self.wind_profile or self.solar_profile):
            raise problem("the site has no data", "Give weather, wind_profile or solar_profile.")
        if self.solar_weather and not self.weather:
            cause = "this is for a second source, and there is no first"
            raise problem(cause, "Call it weather.", "solar_weather")
        if self.wind_atlas and (self.wind_profile or not self.weather):
            cause = "an atlas scales the weather's wind, which this site does not use"
            raise problem(cause, "Remove it.", "wind_atlas")
        return self


class Study(Params):
    """A question about one site."""

    name: str = Field("", coerce_numbers_to_str=True)
    """A title for summaries."""
    description: str = Field("", coerce_numbers_to_str=True)
    """Free text."""
    site: SiteParams
    grid: Grid
    market: MarketParams
    assumptions: Assumptions
    currency: Currency
    """Of all money in the study and its results. By default the preset's."""
    exchange_rate: Positive | dict[Currency, Positive] | None = None
    """What one unit of the preset's or the price file's currency costs in the study's; or a
    mapping from currency to rate, where those two are both foreign and differ."""
    objective: Objective = "npv_over_capex"
    """What `size` optimises."""
    design: DesignRanges = DesignRanges()
    limits: Limits = Limits()
    operation: OperationParams = OperationParams()
    search: SearchParams = SearchParams()
    bid: BidParams | None = None
    risk: RiskParams | None = None
    sensitivity: SensitivityParams | None = None
    cosize: CosizeParams | None = None
    compliance: ComplianceParams | None = None
    trading: TradingParams | None = None
    surrogate: SurrogateParams | None = None
    layout: LayoutParams | None = None
    calibration: CalibrationParams | None = None
    control: ControlParams | None = None

    @model_validator(mode="after")
    def _check_contract(self) -> Self:
        contract = self.market.contract
        for name in OF_THE_CONTRACT:
            if getattr(self.design, name) and name not in type(contract).model_fields:
                cause = f"a contract of the kind {contract.kind} has no such size"
                raise problem(cause, "Remove it, or change market.contract.", f"design.{name}")
        if self.objective == "bid_tariff" and not getattr(contract, "tariff", None):
            cause = f"a contract of the kind {contract.kind} has no tariff to bid"
            raise problem(cause, "Give market.contract a kind such as fdre or cfd.", "objective")
        if self.objective in ("bid_tariff", "equity_irr") and not self.assumptions.financing:
            raise problem("this needs a loan's terms", "Give assumptions.financing.", "objective")
        if self.limits.min_technology_share and not isinstance(contract, Tender):
            place = "limits.min_technology_share"
            raise problem("this is a limit of Indian tenders", "Remove it.", place)
        for name in ("min_time_met_share", "min_energy_met_share"):
            if getattr(self.limits, name) is not None and not isinstance(contract, LoadFollowing):
                cure = "Give market.contract the kind load_following, or use compliance.target."
                raise problem("this is a limit on following a load", cure, f"limits.{name}")
        preset = tenders().get(getattr(contract, "preset", None) or "", {})
        if preset.get("currency", self.currency) != self.currency:
            cause = f"its amounts are in {preset['currency']}, and the study is in {self.currency}"
            raise problem(cause, "Write out the contract's keys.", "market.contract.preset")
        return self

    @model_validator(mode="after")
    def _check_hydrogen(self) -> Self:
        contract = self.market.contract
        if not isinstance(contract, Hydrogen):
            if self.objective == "lcoh":
                cure = "Give market.contract: {kind: hydrogen, price_per_kg: ...}."
                raise problem("this study makes no hydrogen", cure, "objective")
        elif self.assumptions.electrolyser is None:
            cure = "Give at least its cost_per_mw."
            raise problem("hydrogen needs an electrolyser", cure, "assumptions.electrolyser")
        elif contract.electrolyser_mw is None and self.design.electrolyser_mw is None:
            cure = "Give its rating in MW, or bounds for it."
            raise problem("hydrogen needs an electrolyser", cure, "design.electrolyser_mw")
        return self

    @property
    def preset_currency(self) -> str:
        preset = self.assumptions.preset
        return str(read_preset(preset)["currency"]) if preset else self.currency

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Put the preset's values, in the study's currency, where the study gives none."""
        if not isinstance(value, Mapping):
            return value
        study = {key: item for key, item in value.items() if item is not None}
        limits, own = limits_of(study.get("market")), study.get("limits", {})
        if limits and isinstance(own, Mapping):
            study["limits"] = limits | {key: v for key, v in own.items() if v is not None}
        given = study.get("assumptions")
        given = {"preset": given} if isinstance(given, str) else given
        if not isinstance(given, Mapping) or given.get("preset") is None:
            return study
        name = str(given["preset"]).lower()
        if name not in PRESETS:
            raise problem(f"there is no preset '{name}'", suggest(name, PRESETS), "assumptions")
        preset = read_preset(name)
        currency = str(study.setdefault("currency", preset["currency"])).upper()
        rate = find_rate(study.get("exchange_rate"), preset["currency"], currency)
        if rate is None:
            cause = f"the preset '{name}' is in {preset['currency']}, and the study in {currency}"
            raise problem(cause, rate_cure(preset["currency"], currency), "exchange_rate")
        if not (given.get("electrolyser") or makes_hydrogen(study.get("market"))):
            preset = {key: part for key, part in preset.items() if key != "electrolyser"}
        return study | {"assumptions": with_preset({**given, "preset": name}, preset, rate)}


def find_rate(exchange_rate: Any, foreign: str, currency: str) -> float | None:
    """What a unit of `foreign` costs in `currency`; None if the study does not say."""
    if foreign == currency:
        return 1.0
    if isinstance(exchange_rate, Mapping):
        exchange_rate = {str(code).upper(): rate for code, rate in exchange_rate.items()}.get(
            foreign
        )
    usable = isinstance(exchange_rate, int | float) and 0 < exchange_rate < 1e15
    return float(exchange_rate) if usable else None


def rate_cure(foreign: str, currency: str) -> str:
    return f"Give exchange_rate: the {currency} that one {foreign} costs, as a number above zero."
