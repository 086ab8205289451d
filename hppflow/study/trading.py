"""From a study to the days that it trades: for `operate`, or for every year of a sizing."""

from dataclasses import dataclass, replace

import numpy as np

from hppflow.core.arrays import Ints, Stamps
from hppflow.core.calendar import Year
from hppflow.core.errors import InputError
from hppflow.core.series import TimeAxis
from hppflow.lifetime.case import Case
from hppflow.lifetime.desk import PREMIUM_DAYS, Desk, Span, open_desk
from hppflow.lifetime.trading import Trading, check_tradable
from hppflow.lifetime.trading_params import TradingParams
from hppflow.operation.forecasts import ForecastParams
from hppflow.operation.timetable import Timetable, timetable
from hppflow.plant.generation import Resource, prepare_resource
from hppflow.readers.stamps import in_year, year_of
from hppflow.study.inputs import Inputs
from hppflow.study.market import PriceFile
from hppflow.study.schema import Study
from hppflow.study.trading_inputs import PREFIX, trading_files
from hppflow.study.years import StudyYear, study_axis, study_year

MOST_STEPS = 2_000_000


def trading_of(study: Study) -> TradingParams:
    """A study's keys for trading, with the defaults that the rest of it decides."""
    price_known = not isinstance(study.market.price, PriceFile)
    wear_given = study.design.wear_cost is not None
    return (study.trading or TradingParams()).resolved(study.currency, price_known, wear_given)


@dataclass(frozen=True, eq=False)
class Window:
    """The days that `operate` runs, in the order of time, and those that its forecasts recall."""

    operated: StudyYear
    recalled: StudyYear
    """From `history_days` before the first day to the end of the last."""
    history_days: int


def choose_window(study: Study, inputs: Inputs) -> Window:
    """Unlike a lifetime's years, a window is never turned round, and may be of any length."""
    p, axis = trading_of(study), study_axis(study, inputs.site)
    table = timetable(axis.stamps, axis.step_minutes, study.site.timezone, p.gate_hour)
    covered, first = f"the data run from {table.dates[0]} to {table.dates[-1]}", 0
    if p.start is not None:
        first = int(np.argmax(table.dates == np.datetime64(p.start)))
        if table.dates[first] != np.datetime64(p.start):
            raise InputError(covered, "Give a day that they hold.", place="trading.start")
    begin = table.days[first]
    start = axis.stamps[begin : begin + 1]
    end = np.searchsorted(axis.stamps, in_year(start, year_of(start) + 1)[0])
    if p.days is not None:
        if p.days > (left := len(table.dates) - first):
            raise InputError(covered, f"Give at most {left}.", place="trading.days")
        end = table.days[first + p.days]
    if end - begin > MOST_STEPS:
        cause = f"{end - begin:,} steps are more than the {MOST_STEPS:,} that one run may have"
        raise InputError(cause, "Give fewer days.", place="trading.days")
    made = [kind.days for _, kind in p.forecasts if isinstance(kind, ForecastParams)]
    history_days = min(first, max([PREMIUM_DAYS, *made]) + 2)
    operated, recalled = (
        study_year(study, inputs.site, axis, _calendar(table, np.arange(since, end)))
        for since in (begin, table.days[first - history_days])
    )
    return Window(operated, recalled, history_days)


def _calendar(table: Timetable, rows: Ints) -> Year:
    """For the contract's periods, a few hours at either end belong to the day beside them."""
    dates = table.each_step(table.dates)[rows]
    half_day = min(round(12 / table.step_h), len(rows) - 1)
    dates = np.clip(dates, dates[half_day], max(dates[-1 - half_day], dates[half_day]))
    return Year(rows, dates, table.clock_minutes[rows])


def window_desk(study: Study, inputs: Inputs, case: Case, window: Window) -> Desk:
    """The desk of a case that was prepared for the window's days."""
    resource = None if window.history_days else case.years[0].resource
    return _desk(study, inputs, case, window.recalled, resource, window.history_days)


def with_trading(study: Study, inputs: Inputs, case: Case, years: list[StudyYear]) -> Case:
    """A case whose every year is traded."""
    pairs = zip(years, case.years, strict=False)
    trading = Trading(tuple(_desk(study, inputs, case, y, own.resource, 0) for y, own in pairs))
    return replace(case, operator=trading, imbalance=trading.imbalance)


def _desk(
    study: Study,
    inputs: Inputs,
    case: Case,
    year: StudyYear,
    resource: Resource | None,
    history_days: int,
) -> Desk:
    check_tradable(case)
    p, step_minutes = trading_of(study), round(60 * case.step_h)
    for key in ("product_minutes", "settlement_minutes"):
        minutes = getattr(p, key)
        if minutes > step_minutes and minutes % step_minutes:
            cause = f"{minutes} minutes are no whole number of steps of {step_minutes}"
            raise InputError(
                cause, "Give a multiple, or market.step_minutes.", place=f"trading.{key}"
            )
    others = []
    if any(getattr(kind, "kind", None) == "null" for _, kind in p.forecasts):
        for rows in _other_years(inputs.site.series.axis, year.stamps):
            others.append(_span(study, inputs, case, year.stamps, rows, None))
    span = _span(study, inputs, case, year.stamps, year.rows, resource)
    span = replace(span, series={**span.series, "price": year.setting.price})
    table = timetable(year.stamps, step_minutes, study.site.timezone, p.gate_hour)
    return open_desk(p, span, table, history_days, tuple(others))


def _span(
    study: Study, inputs: Inputs, case: Case, stamps: Stamps, rows: Ints, resource: Resource | None
) -> Span:
    series = {
        name.removeprefix(PREFIX): column[rows]
        * (study.market.price_factor if name.endswith("price") else 1.0)
        for name, column in inputs.site.series.values.items()
        if name in trading_files(study) or name == "price"
    }
    resource = resource or prepare_resource(inputs.site, rows, case.wind, case.solar)
    return Span(stamps, series, resource)


def _other_years(axis: TimeAxis, stamps: Stamps) -> list[Ints]:
    """The rows of the same dates and times in each other year that the data hold."""
    found, years = [], int(np.ptp(year_of(axis.stamps[[0, -1]])))
    for shift in (n for n in range(-years, years + 1) if n):
        times = in_year(stamps, year_of(stamps) + shift)
        if np.mean((times >= axis.stamps[0]) & (times < axis.stamps[-1] + axis.step)) > 0.99:
            found.append(np.maximum(np.searchsorted(axis.stamps, times, "right") - 1, 0))
    return found
