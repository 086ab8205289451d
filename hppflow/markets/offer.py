"""What every contract has in common, and what it is told of a year."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

from hppflow.core.arrays import Floats
from hppflow.core.calendar import Year
from hppflow.core.params import Params, Positive
from hppflow.core.terms import Terms
from hppflow.markets.grid import Grid

Changes = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Setting:
    """One year, as a contract sees it."""

    year: Year
    price: Floats
    step_h: float
    grid: Grid
    generation_mw: Floats | None = None
    """Of the new plant, for a contract that `follows_generation`."""
    price_factor: float = 1.0
    """What the study has multiplied this year's prices by."""
    series: Mapping[str, Floats] = field(default_factory=dict)
    """Further series that the contract names."""
    hydrogen_kg_per_mwh: float = 0.0
    water_per_kg: float = 0.0
    """These two are those of the electrolyser, where there is one."""


class Offer(Params):
    """The base of contracts. A design variable replaces the field of the same name."""

    def terms(self, at: Setting) -> Terms:
        """The year's ladder and obligations."""
        raise NotImplementedError

    def with_defaults(self, grid: Grid) -> Self:
        """With what the study's connection decides spelled out, so that a design's cannot."""
        return self

    def clauses(self) -> dict[str, Changes]:
        """For each clause that may cost the seller, the changes to `replace` that relax it."""
        return {}

    def contract_mwh(self, at: Setting, first_tier_mwh: float) -> float:
        """The energy that its buyer takes, given what went to the first tier."""
        return first_tier_mwh

    def marks_minutes(self) -> list[int]:
        """The times of day and the lengths that must fall on steps."""
        return []

    @property
    def first_month(self) -> int | None:
        """The month in which its years begin, if that matters."""
        return None

    @property
    def follows_generation(self) -> bool:
        """Whether its terms depend on what the plant generates."""
        return False


class TariffOffer(Offer):
    """A contract with a price that can be bid."""

    preset: str | None = None
    """A tender or scheme whose terms fill the keys that the study leaves out."""
    tariff: Positive
    """For each MWh: the tariff, strike or award value. To `bid` it is a first guess."""
    tariff_escalation: float = Field(0, gt=-0.5, lt=1)
    """Its yearly rise, after the first year."""
    years: int | None = Field(None, ge=1, le=100)
    """After this many years the plant sells at the market price. By default it never does."""
    shortfalls: Literal["pay", "forbid"] = "pay"
    """A missed floor costs its penalty; or every floor must hold in every year."""


def after_the_first(price: Floats, first_worth: Floats | float) -> Floats:
    """The worth of a price that may be earned only once the first tier is full.

    It stays just below that tier's worth, and still rises with the price, so that a battery sells
    in the dearest hours.
    """
    knee = np.minimum(0.998 * first_worth, first_worth)
    over = np.maximum(price - knee, 0)
    return np.minimum(price, knee) + 1e-3 * np.maximum(knee, 0) * over / (over.max() or 1.0)
