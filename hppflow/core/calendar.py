"""Whole years of data, and days, weeks and months on the site's clock."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from hppflow.core.arrays import Floats, Ints, Stamps, run_starts
from hppflow.core.errors import InputError
from hppflow.core.series import TimeAxis, format_utc

Period = Literal["day", "week", "month", "year"]

DAY_MINUTES = 24 * 60

_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True, eq=False)
class Year:
    """One whole year of an axis, rotated so that it starts at a local midnight.

    The year repeats, so the hours before its first midnight are the neighbours of those after its
    last. Joining them gives whole days where data in UTC meet a local clock.
    """

    rows: Ints
    """Positions on the axis, in the year's order."""
    dates: Stamps
    """The local day that holds the middle of each step."""
    clock_minutes: Floats
    """The local time of day at the middle of each step."""

    def from_month(self, month: int) -> "Year":
        """The same year, turned so that it starts on the first day of a month."""
        months = self.dates.astype("datetime64[M]")
        first = int(np.argmax((months.astype(int) % 12 == month - 1) & (self.dates == months)))
        return Year(*(np.roll(values, -first) for values in vars(self).values()))


def whole_years(axis: TimeAxis, timezone: str) -> tuple[Year, ...]:
    """Split an axis at the anniversaries of its start, refusing part years.

    A year that lacks only 29 February or 31 December counts as whole.
    """
    local = _local(axis.stamps + axis.step // 2, timezone)
    # Anniversaries by the start's own offset, so that summer time cannot move them.
    offset = local[0] - axis.stamps[0]
    first = pd.Timestamp(local[0])
    years: list[Year] = []
    begin, start, last = 0, axis.stamps[0], axis.stamps[-1] + axis.step
    while begin < len(axis):
        anniversary = (first + pd.DateOffset(years=len(years) + 1)).to_datetime64()
        end = anniversary - offset
        if _local(np.array([last + axis.step // 2]), timezone)[0] == anniversary:
            end = last  # but the data may well end by the clock
        stop = int(np.searchsorted(axis.stamps, end))
        _check_whole(axis, axis.stamps[begin:stop], start, end)
        years.append(_rotated(np.arange(begin, stop), local[begin:stop], axis.step))
        begin, start = stop, end
    return tuple(years)


def _local(stamps: Stamps, timezone: str) -> Stamps:
    return pd.DatetimeIndex(stamps, tz="UTC").tz_convert(timezone).tz_localize(None).to_numpy()


def _check_whole(axis: TimeAxis, stamps: Stamps, start: np.datetime64, end: np.datetime64) -> None:
    missing = np.setdiff1d(np.arange(start, end, axis.step), stamps)
    if not len(missing):
        return
    if len(missing) * axis.step == _DAY and missing[-1] - missing[0] < _DAY:
        # The day was dropped on some clock or other, so its noon is within 14 hours of UTC's.
        hours = np.array([-2, 0, 2], dtype="timedelta64[h]")
        days = np.datetime_as_string(missing[len(missing) // 2] + hours, unit="D")
        if any(day.endswith(("02-29", "12-31")) for day in days):
            return
    raise InputError(
        f"the year from {format_utc(start)} lacks {len(missing):,} of its steps, the first at "
        f"{format_utc(missing[0])}",
        "Lifetime results need whole years: complete this one, or keep only whole ones with "
        "`years: 2023` or `years: [2019, 2023]` beside the file's `path`.",
    )


def _rotated(rows: Ints, local: Stamps, step: np.timedelta64) -> Year:
    dates = local.astype("datetime64[D]")
    for hole in np.flatnonzero(np.diff(local) > np.timedelta64(12, "h")):
        # A day dropped on another clock leaves two parts, which make one day between them.
        parts = [dates == dates[hole], dates == dates[hole + 1]]
        if sum(map(np.sum, parts)) * step <= _DAY:
            dates[parts[0] | parts[1]] = dates[max(parts, key=np.sum)][0]
    since_midnight = local[0] - dates[0]
    if since_midnight <= np.timedelta64(12, "h"):
        shift = int(since_midnight // step)
        dates[len(dates) - shift :] = dates[0]
    else:
        shift = -int(np.count_nonzero(dates == dates[0]))
        dates[:-shift] = dates[-1]
    # A clock set back across midnight must not reopen the day before.
    dates = np.maximum.accumulate(np.roll(dates, shift))
    minutes = (local - local.astype("datetime64[D]")) / np.timedelta64(1, "m")
    return Year(np.roll(rows, shift), dates, np.roll(minutes, shift))


def refined(axis: TimeAxis, step_minutes: int) -> TimeAxis:
    """An axis with each step cut into equal shorter ones."""
    offsets = np.arange(0, axis.step_minutes, step_minutes) * np.timedelta64(60, "s")
    return TimeAxis((axis.stamps[:, None] + offsets).ravel(), step_minutes)


def clock_step_minutes(axis: TimeAxis, timezone: str, marks_minutes: Sequence[int]) -> int:
    """The longest step that divides the axis's own, and on which these times of day fall."""
    if not marks_minutes:
        return axis.step_minutes
    starts = _local(axis.stamps, timezone).astype("datetime64[m]").astype(int) % DAY_MINUTES
    return math.gcd(axis.step_minutes, *marks_minutes, *np.unique(starts).tolist())


@dataclass(frozen=True, eq=False)
class Periods:
    """Consecutive periods of a year."""

    borders: Ints
    """Period `n` is the steps from `borders[n]` up to `borders[n + 1]`."""
    days: Floats
    """The days that each holds."""
    full_days: Floats
    """The days that each would hold if the year did not cut it short."""


def periods(year: Year, period: Period) -> Periods:
    """The days, weeks or months of a year. Weeks are counted from the year's first day."""
    first_steps = run_starts(year.dates)
    dates, count = year.dates[first_steps], np.arange(len(first_steps))
    months = dates.astype("datetime64[M]")
    next_months = (months + np.timedelta64(1, "M")).astype("datetime64[D]")
    labels, full_days = {
        "day": (count, np.ones(len(dates))),
        "week": (count // 7, np.full(len(dates), 7)),
        "month": (months.astype(int) % 12, (next_months - months) / _DAY),
        "year": (np.zeros(len(dates)), np.full(len(dates), len(dates))),
    }[period]
    first_days = run_starts(labels)
    days = np.diff(first_days, append=len(dates))
    borders = np.append(first_steps[first_days], len(year.dates))
    return Periods(borders, days.astype(float), full_days[first_days].astype(float))
