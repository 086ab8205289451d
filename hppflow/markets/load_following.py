"""Serving a load, with what is left over sold on the market."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag

from hppflow.core.arrays import Floats
from hppflow.core.calendar import periods
from hppflow.core.errors import DesignError
from hppflow.core.params import Amount, Money, Params, Positive
from hppflow.core.terms import Obligation, Terms, Tier
from hppflow.markets.clock import by_clock
from hppflow.markets.grid import Grid, export_worth, served_first_worth
from hppflow.markets.offer import Changes, Offer, Setting
from hppflow.readers.source import SeriesFile

_USUAL_SHARE = 0.3
"""The load of the published reference plant, as a share of its connection."""


class DailyLoad(Params):
    """The same load on every day. A bare list is `by_hour`."""

    by_hour: list[Amount] = Field(min_length=24, max_length=24)
    """MW, from local midnight on."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"by_hour": value} if isinstance(value, list) else value


class LoadFile(SeriesFile):
    """A series of load."""

    factor: Positive = 1
    """Every value is multiplied by this."""


def _form(value: Any) -> str:
    if isinstance(value, DailyLoad | list) or (isinstance(value, Mapping) and "by_hour" in value):
        return "<daily>"
    if isinstance(value, str) and re.fullmatch(r"[\d., ]+([kmg]w)?", value, re.IGNORECASE):
        return "<number>"  # such as "40 MW", which is no file
    return "<number>" if isinstance(value, int | float) else "<other>"


Load = Annotated[
    Annotated[Positive, Tag("<number>")]
    | Annotated[DailyLoad, Tag("<daily>")]
    | Annotated[LoadFile, Tag("<other>")],
    Discriminator(_form),
]


class LoadFollowing(Offer):
    """The plant serves a load through its connection. `operation.following` says how."""

    # Starke et al. (2025), NREL/TP-5000-88069

    kind: Literal["load_following"] = "load_following"
    load_mw: Load | None = None
    """One flat number, `{by_hour: [24 numbers]}` or a table. By default 30 % of the study's export
    limit."""
    tariff: Positive | None = None
    """For each MWh that the load receives. By default the market price."""
    penalty_per_mwh: Money = 0
    """The cost of each MWh of load that is missed."""
    load_first: bool = True
    """If false, energy goes to the market wherever that pays more than tariff and penalty."""
    surplus: Literal["sell", "curtail"] = "sell"
    """What becomes of energy that neither the load nor the battery takes."""

    def with_defaults(self, grid: Grid) -> Self:
        return self if self.load_mw else self.replace(load_mw=_USUAL_SHARE * grid.export_mw)

    def load(self, at: Setting) -> Floats:
        """The load in each step of a year."""
        given = self.with_defaults(at.grid).load_mw
        if isinstance(given, DailyLoad):
            return by_clock(given.by_hour, at.year)
        if isinstance(given, LoadFile):
            return at.series["load_mw"] * given.factor
        return np.full(len(at.price), given, float)

    def terms(self, at: Setting) -> Terms:
        load_mw, grid, place = self.load(at), at.grid, "market.contract.load_mw"
        if not load_mw.any():
            raise DesignError("the load is zero all year", "Check it.", place=place)
        if load_mw.max() > grid.export_mw * (1 + 1e-12):
            cause = f"the load reaches {load_mw.max():g} MW, and the connection {grid.export_mw:g}"
            raise DesignError(cause, "Raise grid.export_mw, or check the load's unit.", place=place)
        paid = at.price if self.tariff is None else np.full(len(load_mw), self.tariff)
        worth = served_first_worth(paid, at.price) if self.load_first else paid
        room_mw = np.maximum(grid.export_mw - load_mw, 0) * (self.surplus == "sell")
        tiers = (
            Tier("contract", load_mw, paid, worth),
            Tier("market", room_mw, at.price, export_worth(at.price, grid)),
        )
        floor = Obligation(
            "load",
            0,
            np.ones(len(load_mw)),
            periods(at.year, "year").borders,
            np.array([at.step_h * load_mw.sum()]),
            np.array([self.penalty_per_mwh], float),
            period="year",
        )
        import_price = at.price + grid.import_fee_per_mwh
        return Terms(at.step_h, tiers, grid.import_mw, import_price, (floor,))

    def clauses(self) -> dict[str, Changes]:
        return {"missed-load penalty": {"penalty_per_mwh": 0}} if self.penalty_per_mwh else {}

    def marks_minutes(self) -> list[int]:
        return [60] * isinstance(self.load_mw, DailyLoad)
