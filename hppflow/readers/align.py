"""Brings series of different steps, zones and years onto one axis."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hppflow.core.arrays import SECOND, Floats, Ints, Stamps
from hppflow.core.errors import InputError
from hppflow.core.series import MIN_STEP_MINUTES, Series, TimeAxis, format_utc
from hppflow.readers.headers import IRRADIANCES
from hppflow.readers.source import SeriesFile, told_of
from hppflow.readers.stamps import DAY_S, in_year, year_of
from hppflow.readers.zones import from_wall, to_wall

_DAY = np.timedelta64(DAY_S, "s")
_EDGE = 2 * _DAY
"""How far the ends of two years may differ: by their zones, and by a dropped 31 December."""
_LOWEST_WIND_M = 10
_BY_THE_CLOCK = ("price", "load_mw", "volume")
"""How the names end of what follows the clock into summer time. Weather follows the sun."""


def move_steps(values: Floats, steps: int, axis: TimeAxis) -> Floats:
    """Values moved later by a few steps.

    Whole days wrap around, which keeps their energy. Otherwise the edge value is held.
    """
    if len(axis) * axis.step_minutes % 1440 == 0:
        return np.roll(values, steps)
    return values[np.clip(np.arange(len(values)) - steps, 0, len(values) - 1)]


def refine(series: Series, step_minutes: int) -> Series:
    """The series at a step that divides its own. Each value is held, so energy is kept."""
    parts, rest = divmod(series.axis.step_minutes, step_minutes)
    if rest or not parts:
        cause = f"its step of {series.axis.step_minutes} minutes is no multiple of {step_minutes}"
        raise InputError(cause, "Choose a step that divides it.", series.source)
    if parts == 1:
        return series
    within = np.arange(parts) * np.timedelta64(60 * step_minutes, "s")
    axis = TimeAxis((series.axis.stamps[:, None] + within).ravel(), step_minutes)
    # Irradiance holds for one old step about its centre, which need not be the step's middle.
    shift = (series.irradiance_centre - 0.5) * parts
    moved = math.floor(shift + 0.5)
    values = {name: np.repeat(column, parts) for name, column in series.values.items()}
    values |= {
        name: move_steps(values[name], moved, axis) for name in IRRADIANCES if name in values
    }
    filled = {name: count * parts for name, count in series.filled.items()}
    centre = 0.5 + shift - moved
    return replace(series, axis=axis, values=values, filled=filled, irradiance_centre=centre)


def align(parts: Sequence[tuple[Series, SeriesFile | None]], *, site_timezone: str) -> Series:
    """The columns of all parts on the calendar of the first, at the longest step that fits all."""
    step = _common_step([series for series, _ in parts])
    merged, first_file = refine(_without_spare_days(parts[0][0]), step), parts[0][1]
    for series, file in parts[1:]:
        rule = (file and file.other_year) or (first_file and first_file.other_year)
        part = _on_axis(refine(series, step), merged.axis, rule or None, site_timezone)
        merged = _merge(merged, part)
    highest_m = max(merged.by_height("wind_speed"), default=_LOWEST_WIND_M)
    if highest_m < _LOWEST_WIND_M and "wind_mw" not in merged.values:
        low = f"its wind is for {highest_m:g} m, too low to tell a turbine's wind."
        return replace(merged, warnings=(*merged.warnings, *told_of(merged.source, [low])))
    return merged


def share_weather(wind: Series, solar: Series) -> tuple[Series, Series]:
    """What to align of a wind file and a solar file, which often hold some of the same columns.

    The first gives the wind. The second gives the irradiance, and the air if it has it.
    """
    if not wind.by_height("wind_speed"):
        raise InputError("it has no wind speed at a known height", "Check the path.", wind.source)
    if not set(IRRADIANCES) & set(solar.values):
        raise InputError("it has no irradiance", "Check the path.", solar.source)

    def only(series: Series, names: set[str]) -> Series:
        values = {name: column for name, column in series.values.items() if name in names}
        filled = {name: count for name, count in series.filled.items() if name in names}
        return replace(series, values=values, filled=filled)

    from_solar = {*IRRADIANCES, "temp_air", "pressure"} & set(solar.values)
    return only(wind, set(wind.values) - from_solar - {*IRRADIANCES}), only(solar, from_solar)


def _without_spare_days(series: Series) -> Series:
    """Whole years, if no more than two days are over at either end, as downloads often have."""
    stamps = series.axis.stamps
    end = stamps[-1] + series.axis.step
    days = stamps[0] + np.arange(3) * _DAY
    # The file's own midnight of New Year is within 14 hours of UTC's.
    zone_span = np.timedelta64(14, "h")
    new_year = (days + zone_span).astype("M8[Y]") > (days - zone_span).astype("M8[Y]")
    for start in (*days[new_year], stamps[0]):
        stop = in_year(start[None], year_of(start[None]) + _whole_years(stamps))[0]
        keep = (stamps >= start) & (stamps < stop)
        if keep.all():
            break
        if start < stop <= end <= stop + _EDGE:
            axis = TimeAxis(stamps[keep], series.axis.step_minutes)
            spare = f"{(~keep).sum() * axis.step_h:g} h beyond whole years are left out"
            told = told_of(series.source, [f"{spare}; the study uses {_span(axis)}."])
            values = {name: column[keep] for name, column in series.values.items()}
            return replace(series, axis=axis, values=values, warnings=(*series.warnings, *told))
    return series


def _common_step(parts: Sequence[Series]) -> int:
    step_s, start = 60 * parts[0].axis.step_minutes, parts[0].axis.stamps[0]
    for part in parts[1:]:
        apart = int((part.axis.stamps[0] - start) / np.timedelta64(1, "s"))
        step_s = math.gcd(step_s, 60 * part.axis.step_minutes, apart)
        if step_s % 60 or step_s < 60 * MIN_STEP_MINUTES:
            cause = f"its steps of {part.axis.step_minutes} minutes from "
            cause += f"{format_utc(part.axis.stamps[0])} meet those of {parts[0].source} only at a "
            cause += f"step under {MIN_STEP_MINUTES} minutes"
            raise InputError(cause, "Resample one of them, or check its `stamp`.", part.source)
    return step_s // 60


def _merge(first: Series, second: Series) -> Series:
    if twice := [name for name in second.values if name in first.values]:
        cause = f"{', '.join(twice)} is also given by {first.source or 'another file'}"
        cure = "Leave one out, with `columns: {HEADER: ignore}` beside that file's `path`."
        raise InputError(cause, cure, second.source)
    lit = [series for series in (first, second) if set(IRRADIANCES) & set(series.values)]
    if len(lit) == 2 and not math.isclose(first.irradiance_centre, second.irradiance_centre):
        cause = f"its irradiance is centred elsewhere in the step than that of {first.source}"
        raise InputError(cause, "Take ghi, dni and dhi from one file.", second.source)
    return replace(
        first,
        values={**first.values, **second.values},
        warnings=tuple(dict.fromkeys((*first.warnings, *second.warnings))),
        filled={**first.filled, **second.filled},
        currency=first.currency or second.currency,
        irradiance_centre=(lit or [first])[0].irradiance_centre,
    )


def _find(times: Stamps, stamps: Stamps) -> Ints:
    """Where each time is among the stamps, or -1."""
    at = np.minimum(np.searchsorted(stamps, times), len(stamps) - 1)
    return np.where(stamps[at] == times, at, -1)


def _whole_years(stamps: Stamps) -> int:
    return int((stamps[-1] - stamps[0] + _EDGE) / _DAY / 365.25)


def _on_axis(part: Series, axis: TimeAxis, rule: str | None, zone: str) -> Series:
    """A part's values at the stamps of `axis`."""
    own, times = part.axis.stamps, axis.stamps
    rows, warnings = _find(times, own), []
    before, after = times < own[0], times > own[-1]
    near = times[0] >= own[0] - _EDGE and times[-1] <= own[-1] + _EDGE
    edge = before | after
    if 0 < edge.mean() < 0.5 and near and (years := _whole_years(own)):
        turned = in_year(times[edge], year_of(times[edge]) + np.where(before[edge], years, -years))
        rows[edge] = _find(turned, own)
        if taken := int((rows[edge] >= 0).sum()):
            warnings.append(
                f"it covers {_span(part.axis)}, and the study {_span(axis)}; the "
                f"{taken * axis.step_h:g} hours that it lacks are taken from its other end."
            )
    elif edge.any():
        if rule is None:
            cause = f"it covers {_span(part.axis)}, but the study needs {_span(axis)}"
            cure = "Give data for that time. To use another or a typical year, state the rule "
            cure += "beside the file's `path`: `other_year: same_date`, or same_weekday."
            raise InputError(cause, cure, part.source)
        clock = zone if all(name.endswith(_BY_THE_CLOCK) for name in part.values) else "UTC"
        times = _in_other_year(axis.stamps, own, rule, clock)
        rows = _find(times, own)
        warnings.append(
            f"its values of {_span(part.axis)} stand for {_span(axis)} by the rule `{rule}`, "
            "so they do not move with the weather of the same hours."
        )
    made_up = _borrow_days(rows, times, part, axis)
    filled = dict(part.filled)
    if made_up:
        filled |= {name: filled.get(name, 0) + made_up for name in part.values}
        warnings.append(f"{made_up * axis.step_h:g} hours that it lacks repeat the nearest day.")
    told = told_of(part.source, warnings)
    values = {name: column[rows] for name, column in part.values.items()}
    return replace(part, axis=axis, values=values, filled=filled, warnings=(*part.warnings, *told))


def _span(axis: TimeAxis) -> str:
    return f"{format_utc(axis.stamps[0])} to {format_utc(axis.stamps[-1] + axis.step)}"


def _borrow_days(rows: Ints, times: Stamps, part: Series, axis: TimeAxis) -> int:
    """Point the rows of a dropped day at the nearest day, and count them."""
    own, lacking = part.axis.stamps, rows < 0
    if _whole_years(own) or ((times >= own[0]) & (times <= own[-1])).all():
        for days in (-1, 1, -2, 2):
            still = rows < 0
            rows[still] = _find(times[still] + days * _DAY, own)
    if (rows < 0).any():
        first = format_utc(axis.stamps[np.argmax(rows < 0)])
        cause = f"it covers {_span(part.axis)}, and has nothing to stand for {first}"
        raise InputError(cause, "Give a whole year.", part.source)
    return int(lacking.sum())


def _in_other_year(times: Stamps, own: Stamps, rule: str, clock: str) -> Stamps:
    """For each time, the time in `own` that stands for it. Several years are used in turn."""
    wall, (first, last) = to_wall(times, clock), to_wall(own[[0, -1]], clock)
    years = max(_whole_years(own), 1)
    new_year = in_year(np.array(["1970-01-01"], "M8[s]"), year_of(first - SECOND) + 1)
    if in_year(new_year, year_of(new_year) + years)[0] <= last + np.timedelta64(1, "h"):
        first = new_year[0]  # a file with days to spare gives its calendar years
    since = year_of(wall) - year_of(wall[0]) - (in_year(wall, year_of(wall[0])) < wall[0])
    year = year_of(first) + since % years + (in_year(wall, year_of(first)) < first)
    moved = in_year(wall, year)
    if rule == "same_weekday":
        apart = (wall.astype("M8[D]") - moved.astype("M8[D]")).astype(np.int64)
        moved = moved + ((apart + 3) % 7 - 3) * _DAY
        moved = moved + 7 * _DAY * ((moved < first).astype(np.int64) - (moved > last))
    hour = np.timedelta64(1, "h")
    utc = from_wall(moved, clock)
    return np.where(np.isnat(utc), from_wall(moved + hour, clock), utc)
