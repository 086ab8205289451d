"""A study's generation and load around the start of a run, in the controller's own steps."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hppflow.control.params import HORIZON_STEPS, STEP_S, Ratings
from hppflow.control.planner import Background
from hppflow.control.replay import Recording, by_second, with_gusts
from hppflow.core.arrays import Floats, Stamps
from hppflow.core.design import Design
from hppflow.core.errors import InputError
from hppflow.core.series import format_utc
from hppflow.lifetime.following import follows_a_load
from hppflow.plant.generation import generate_solar, generate_wind
from hppflow.study.prepare import Prepared
from hppflow.study.sections.control import ControlParams

_STEPS_A_DAY = 24 * 3600 // STEP_S
_MOST_SHARE = 1.1
"""Of a rating. A yield factor must not make readings that would be refused as impossible."""


@dataclass(frozen=True, eq=False)
class PlantData:
    """The new plant's available power in every year of data, in the order of time."""

    stamps: Stamps
    step_s: int
    generation_mw: Floats
    """A row of wind and a row of solar."""
    contract_load_mw: Floats | None
    years: int
    timezone: str

    def offset_s(self, when: pd.Timestamp) -> float:
        """How far into the data an instant lies. Days that the data drop are skipped."""
        stamp = when.tz_convert(None).to_datetime64()
        row = max(int(np.searchsorted(self.stamps, stamp, "right")) - 1, 0)
        beyond_s = float((stamp - self.stamps[row]) / np.timedelta64(1, "s"))
        return row * self.step_s + min(beyond_s, self.step_s)

    def in_year(self, when: pd.Timestamp, year: int) -> pd.Timestamp:
        """The same date and time of day in UTC, in that year of the data, counted from 0."""
        first = pd.Timestamp(self.stamps[0], tz="UTC") + pd.DateOffset(years=year)
        utc = when.tz_convert("UTC")
        moved = utc + pd.DateOffset(years=first.year - utc.year)
        return moved if moved >= first else moved + pd.DateOffset(years=1)

    def step_means_mw(self, start_s: float, steps: int) -> Floats:
        """Wind and solar in the steps of a plan from `start_s` on, from one value a minute."""
        minutes = STEP_S // 60
        step, start = self.step_s / 60, start_s / 60 + 0.5
        rows = [by_second(row, step, start, steps * minutes) for row in self.generation_mw]
        return np.reshape(rows, (2, steps, minutes)).mean(axis=2)


def plant_data(prepared: Prepared, design: Design) -> PlantData:
    """Generate each year of data."""
    case, site = prepared.case, prepared.inputs.site
    stamps = np.concatenate([year.stamps for year in case.years])
    order = np.argsort(stamps)
    generation_mw = np.hstack(
        [
            [
                generate_wind(case.wind, year.resource, design, 0.0).aged_mw(0),
                generate_solar(case.solar, year.resource, design).aged_mw(0),
            ]
            for year in case.years
        ]
    )
    most_mw = _MOST_SHARE * np.array([[design.wind_mw], [design.solar_mw]])
    generation_mw = np.minimum(case.yield_factor * generation_mw[:, order], most_mw)
    load_mw = None
    if follows_a_load(case):
        load_mw = np.hstack([year.market.terms.tiers[0].limit_mw for year in case.years])[order]
    step_s = round(3600 * case.step_h)
    return PlantData(stamps[order], step_s, generation_mw, load_mw, len(case.years), site.timezone)


def replay_start(data: PlantData, p: ControlParams) -> pd.Timestamp:
    """Where the study starts its replay, which must lie within the data."""
    first, last = (
        pd.Timestamp(s, tz="UTC").tz_convert(data.timezone) for s in data.stamps[[0, -1]]
    )
    start = pd.Timestamp(p.start) if p.start else first.tz_localize(None).ceil("D")
    if start.tzinfo is None:
        start = start.tz_localize(data.timezone, ambiguous=True, nonexistent="shift_forward")
    if not first <= start <= last:
        span = " to ".join(format_utc(stamp) for stamp in data.stamps[[0, -1]])
        cure = f"Choose a time from {span}."
        raise InputError(f"the data do not hold {p.start}", cure, place="control.start")
    return start.tz_convert("UTC")


def around(
    data: PlantData,
    p: ControlParams,
    ratings: Ratings,
    start: pd.Timestamp,
    end_s: float,
    turbines: float,
    seed: int,
) -> tuple[Recording, Background]:
    """The recording from `start` on, and what the planner knows besides.

    A `start` beyond the data, as a live plant has, takes the same date in their first year.
    """
    steps = math.ceil(end_s / STEP_S) + HORIZON_STEPS + 2
    history = p.planner.forecast.days * _STEPS_A_DAY
    years_s = [data.offset_s(data.in_year(start, year)) for year in range(data.years)]
    within = data.stamps[0] <= start.tz_convert(None).to_datetime64() <= data.stamps[-1]
    start_s = data.offset_s(start) if within else years_s[0]
    years_s.remove(min(years_s, key=lambda other_s: abs(other_s - start_s)))
    wind_mw, solar_mw = (
        by_second(row, data.step_s, start_s, steps * STEP_S) for row in data.generation_mw
    )
    # Each turbine meets gusts of its own, so that a farm's output is steadier.
    intensity = p.simulator.turbulence / math.sqrt(max(turbines, 1))
    recording = Recording(with_gusts(wind_mw, ratings.wind_mw, intensity, seed), solar_mw)
    past_mw = data.step_means_mw(start_s - history * STEP_S, history)
    others_mw = [data.step_means_mw(s - history * STEP_S, history + steps) for s in years_s]
    background = Background(
        _load_mw(data, p, ratings, start, start_s, steps),
        np.hstack([past_mw, recording.step_means_mw()]),
        np.reshape(others_mw, (len(years_s), 2, history + steps)),
        history,
    )
    return recording, background


def _load_mw(
    data: PlantData,
    p: ControlParams,
    ratings: Ratings,
    start: pd.Timestamp,
    start_s: float,
    steps: int,
) -> Floats:
    middles_s = STEP_S * (np.arange(steps) + 0.5)
    if p.load_mw is not None:
        hours = (start + pd.to_timedelta(middles_s, "s")).tz_convert(data.timezone).hour
        return np.broadcast_to(np.asarray(p.load_mw, float), 24)[hours]
    if data.contract_load_mw is not None:
        rows = ((start_s + middles_s) // data.step_s).astype(int)
        return data.contract_load_mw.take(rows, mode="wrap")
    return np.full(steps, np.minimum(data.generation_mw.sum(axis=0), ratings.export_mw).mean())
