"""India's firm and dispatchable renewable energy: round the clock, or following a load."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, get_args

import numpy as np
from pydantic import Field, StringConstraints, field_validator, model_validator

from hppflow.core.arrays import Bools, Floats
from hppflow.core.calendar import DAY_MINUTES
from hppflow.core.params import Params, Share, problem
from hppflow.core.terms import Obligation, Terms
from hppflow.markets.clock import (
    Span,
    Windows,
    by_clock,
    edges_minutes,
    marks_minutes,
    peak_steps,
    within,
)
from hppflow.markets.load_following import LoadFile
from hppflow.markets.offer import Changes, Setting
from hppflow.markets.tender import Tender, TestPeriod

_PARTS_OF_A_DAY = (24, 48, 96)


class DemandFloor(Params):
    """A share of the demand that must be met."""

    share: Share
    """The least fulfilment."""
    period: TestPeriod = "month"
    """The span over which it is tested. A block is 15 minutes."""
    hours: Literal["all", "peak", "off_peak"] = "all"
    """The steps that count."""
    span: Span | None = None
    """Only these hours of the clock count, such as `'10:00-16:00'`."""
    cap: Share | None = None
    """In those steps the buyer takes no more than this share of the demand."""

    @model_validator(mode="after")
    def _check_cap(self) -> Self:
        if self.cap is not None and self.cap < self.share:
            raise problem("the cap is below the floor", "Raise it, or leave it out.", "cap")
        return self


class Fdre(Tender):
    """One tariff up to the demand, with floors on its fulfilment. No block repairs another."""

    # Solar Energy Corporation of India, tenders RTC-IV (2025), RTC-V and FDRE-II to IV

    kind: Literal["fdre"] = "fdre"
    demand: list[Share] | list[list[Share]] | None = None
    """The buyer's load as shares of the contracted MW: 24, 48 or 96 for a local day, or twelve such
    lists from January on; or a table by month and time of day, as `{path, sheet, unit}`. By
    default it is flat."""
    load_mw: LoadFile | None = None
    """In place of `demand`: a table of the buyer's load. It counts up to the contracted MW."""
    floors: dict[Annotated[str, StringConstraints(max_length=40)], DemandFloor] = Field(
        {}, max_length=12
    )
    """By name. Under `block`, `day`, `week`, `month`, `year`, `peak` and `off_peak` a share is
    enough, and the last two are then tested by month. `null` lifts a preset's floor."""
    peak: Windows = Field([])
    """The peak hours: one window or several."""
    averaging: Literal["energies", "ratios"] = "energies"
    """A period's fulfilment is its energy over its demand, or the mean of its blocks' ratios."""

    @field_validator("floors", mode="before")
    @classmethod
    def _expand_floors(cls, floors: Any) -> Any:
        if not isinstance(floors, Mapping):
            return floors
        return {name: _named(name, floor) for name, floor in floors.items()}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.peak and any(floor.hours != "all" for floor in self.floors.values()):
            cure = "Give them, such as peak: ['06:00-08:00', '18:00-20:00']."
            raise problem("a floor speaks of peak hours, and there are none", cure, "peak")
        if self.demand is not None and self.load_mw is not None:
            raise problem("demand already gives the buyer's load", "Keep one of them.", "load_mw")
        sizes = [len(day) for day in self._days()]
        if self.demand is not None and not (
            len(sizes) in (1, 12) and len(set(sizes)) == 1 and sizes[0] in _PARTS_OF_A_DAY
        ):
            cure = "Give 24, 48 or 96 shares, or twelve lists of one such length."
            raise problem("this is not the load of a day, or of twelve", cure, "demand")
        return self

    def _days(self) -> list[Any]:
        if not self.demand:
            return []
        return self.demand if isinstance(self.demand[0], list) else [self.demand]

    def marks_minutes(self) -> list[int]:
        spans = [mark for f in self.floors.values() if f.span for mark in edges_minutes(f.span)]
        parts = [DAY_MINUTES // len(day) for day in self._days()]
        return [*marks_minutes(self.peak), *spans, *parts]

    @property
    def follows_generation(self) -> bool:
        return any(window.hours for window in self.peak)

    def demand_mw(self, at: Setting) -> Floats:
        if self.load_mw is not None:
            return np.minimum(at.series["load_mw"] * self.load_mw.factor, self.capacity_mw(at))
        days = self._days()
        if not days:
            return np.full(len(at.price), self.capacity_mw(at))
        month = at.year.dates.astype("datetime64[M]").astype(int) % len(days)
        shares = np.array([by_clock(day, at.year) for day in days])
        return self.capacity_mw(at) * shares[month, np.arange(len(month))]

    def terms(self, at: Setting) -> Terms:
        demand_mw = self.demand_mw(at)
        peak = peak_steps(self.peak, at.year, at.step_h, at.generation_mw)
        taken_mw, obligations = demand_mw, []
        for name, floor in self.floors.items():
            counted = _counted(floor, peak, at)
            if floor.cap is not None:
                taken_mw = np.where(counted, np.minimum(taken_mw, floor.cap * demand_mw), taken_mw)
            if floor.share:
                owed = self.floor(name, floor.share, demand_mw * counted, floor.period, at)
                by_ratios = self.averaging == "ratios" and (self.demand or self.load_mw)
                obligations.append(_by_ratios(owed, demand_mw) if by_ratios else owed)
        tariff = np.full(len(peak), self.tariff)
        return self.ladder(at, taken_mw, tariff, obligations, at.step_h * float(demand_mw.sum()))

    def clauses(self) -> dict[str, Changes]:
        clauses: dict[str, Changes] = {
            f"{name} floor": {"floors": self.floors | {name: floor.replace(share=0.0)}}
            for name, floor in self.floors.items()
            if floor.share
        }
        return clauses | super().clauses()


def _named(name: str, floor: Any) -> Any:
    """A floor whose name says what it is."""
    if floor is None:
        return {"share": 0}  # it must stay, or a preset would fill it in when the study is reread
    implied = {"period": name} if name in get_args(TestPeriod) else {}
    implied |= {"hours": name} if name in ("peak", "off_peak") else {}
    if isinstance(floor, Mapping | DemandFloor):
        return implied | dict(floor)
    if not implied:
        cure = "Name it block, day, week, month, year, peak or off_peak, or give its period."
        raise problem("a bare share does not say what this floor tests", cure, str(name))
    return implied | {"share": floor}


def _counted(floor: DemandFloor, peak: Bools, at: Setting) -> Bools:
    counted = {"all": np.ones(len(peak), bool), "peak": peak, "off_peak": ~peak}[floor.hours]
    return counted & within(floor.span, at.year.clock_minutes) if floor.span else counted


def _by_ratios(floor: Obligation, demand_mw: Floats) -> Obligation:
    """Weigh each step so that the period's sum is its mean ratio times its demand."""
    mean_mw = floor.sums(demand_mw) / np.maximum(floor.sums(np.ones(len(demand_mw))), 1)
    weight = floor.weight * np.repeat(mean_mw, np.diff(floor.borders))
    return replace(floor, weight=weight / np.where(demand_mw > 0, demand_mw, 1))
