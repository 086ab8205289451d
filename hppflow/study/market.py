"""A study's `market` block, and the presets of real tenders."""

import functools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import Discriminator, Field, Tag, ValidationInfo, field_validator

from hppflow.core.errors import suggest
from hppflow.core.params import Params, Positive, problem
from hppflow.markets.contracts import Contract
from hppflow.markets.selling import Allowances
from hppflow.markets.spot import Spot
from hppflow.readers.source import SeriesFile
from hppflow.readers.yaml_files import read_yaml
from hppflow.study.demand import with_demand

Price = Annotated[float, Field(ge=-1e12, le=1e12)]

_KINDS = {model.model_fields["kind"].default: model for model in get_args(get_args(Contract)[0])}


class PriceFile(SeriesFile):
    """A series of prices."""

    factor: Positive = 1
    """A correction that belongs to this series, and goes when it is replaced."""


class DailyPrices(Params):
    """A synthetic series: the same prices on every day."""

    by_hour: list[Price] = Field(min_length=24, max_length=24)
    """From local midnight on."""


def _form(value: Any) -> str:
    if isinstance(value, DailyPrices) or (isinstance(value, Mapping) and "by_hour" in value):
        return "<daily>"
    return "<number>" if isinstance(value, int | float) else "<other>"


@functools.cache
def tenders() -> dict[str, Any]:
    """For each preset: its `source`, its `terms`, and any `currency` and `limits`."""
    return dict(read_yaml(Path(__file__).parent / "data" / "tenders.yaml"))


def expand_contract(value: Any) -> Any:
    """A contract's mapping, from a bare kind, or with the keys of its preset filled in."""
    if value is None or isinstance(value, str):
        value = {"kind": value or "spot"}
    if not isinstance(value, Mapping):
        return value
    if "strike" in value:
        raise problem("unknown key", "A strike is given as `tariff`.", "strike")
    if str(value.get("kind")) in tenders():
        value = {"preset" if key == "kind" else key: item for key, item in value.items()}
    if (name := value.get("preset")) is not None:
        if not isinstance(name, str) or name not in tenders():
            raise problem(f"there is no preset '{name}'", suggest(str(name), tenders()), "preset")
        terms = dict(tenders()[name]["terms"])
        if "excess_price" in value:
            terms.pop("excess_tariff_multiple", None)
        if isinstance(value.get("floors"), Mapping):
            value = {**value, "floors": {**terms.get("floors", {}), **value["floors"]}}
        value = terms | dict(value)
    return {**value, "kind": "spot"} if value.get("kind") == "merchant" else value


def before_changes(contract: Any, changes: Mapping[str, Any]) -> Any:
    """A contract without the keys that would defeat these changes, named as they are within it.

    Another kind or preset is another contract: of the old one, only the bidder's own figures stay.
    """
    if isinstance(contract, str):
        contract = {"kind": contract}
    if not isinstance(contract, Mapping):
        return contract
    old, contract = _terms_of(contract), dict(contract)
    named = {key: changes[key] for key in ("kind", "preset") if isinstance(changes.get(key), str)}
    if any(old.get(key) != name for key, name in named.items()):
        model = _KINDS.get(str(_terms_of(named).get("kind")), Spot)
        own = ("tariff", "contracted_mw")
        contract = {key: old[key] for key in own if old.get(key) and key in model.model_fields}
    if changes.get("excess_price") is not None:
        contract.pop("excess_tariff_multiple", None)
    return contract


def after_changes(contract: Any, absent: Sequence[str]) -> Any:
    """Lift the terms of a preset that were set to null, as removing the key would leave them on."""
    if not isinstance(contract, Mapping):
        return contract
    terms, contract = _terms_of(contract), dict(contract)
    for key, _, floor in (dotted.partition(".") for dotted in absent):
        if not floor and key in terms and key != "kind":
            contract[key] = None
        elif key == "floors" and isinstance(terms.get(key), Mapping) and floor in terms[key]:
            contract[key] = {**(contract.get(key) or {}), floor: None}
    return contract


def _terms_of(contract: Mapping[str, Any]) -> Mapping[str, Any]:
    """With its preset's keys, if it can be expanded. Checking it is left to the study."""
    try:
        return dict(expand_contract(contract))
    except ValueError:
        return contract


def makes_hydrogen(market: Any) -> bool:
    """Whether a market that is not yet checked has that contract."""
    contract = market.get("contract") if isinstance(market, Mapping) else None
    return isinstance(contract, Mapping) and contract.get("kind") == "hydrogen"


def limits_of(market: Any) -> dict[str, float]:
    """The limits on a design that a contract brings, from a market that is not yet checked."""
    contract = market.get("contract") if isinstance(market, Mapping) else None
    if not isinstance(contract, Mapping):
        return {}
    limits = dict(tenders().get(str(_terms_of(contract).get("preset")), {}).get("limits", {}))
    return limits | ({"max_shortfall_share": 0} if contract.get("shortfalls") == "forbid" else {})


class MarketParams(Params):
    """What energy earns."""

    price: Annotated[
        Annotated[Price, Tag("<number>")]
        | Annotated[PriceFile, Tag("<other>")]
        | Annotated[DailyPrices, Tag("<daily>")],
        Discriminator(_form),
    ]
    """For each MWh: a table, `example:NAME`, one flat number, or `{by_hour: [24 numbers]}`."""
    price_factor: Positive = 1
    """Every price is multiplied by this, whatever its source: for asking what if."""
    price_by_year: list[Annotated[float, Field(ge=0, le=1e3)]] = Field(
        [1.0], min_length=1, max_length=100
    )
    """A further factor on market prices for each year of the life. The last holds from then on."""
    step_minutes: int | None = Field(None, ge=5, le=60)
    """The step of dispatch; each value of the data is held over its shorter steps. By default the
    longest on which the data and the contract's clock both fall."""
    contract: Contract = Spot()
    allowances: Allowances = Allowances()

    @field_validator("contract", mode="before")
    @classmethod
    def _expand_contract(cls, value: Any, info: ValidationInfo) -> Any:
        return with_demand(expand_contract(value), (info.context or {}).get("folder"))

    def marks_minutes(self) -> list[int]:
        """The times of day and the lengths that must fall on steps."""
        return self.contract.marks_minutes() + [60] * isinstance(self.price, DailyPrices)
