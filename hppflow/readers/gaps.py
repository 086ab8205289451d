"""From steps with gaps to a whole axis: missing values are refused, or filled by a named rule."""

from dataclasses import dataclass

import numpy as np

from hppflow.core.arrays import SECOND, Bools, Floats, Ints
from hppflow.core.errors import InputError
from hppflow.core.series import TimeAxis, format_utc
from hppflow.readers.plausibility import impossible, possible_range
from hppflow.readers.reading import Column, Reading
from hppflow.readers.source import key_hint
from hppflow.readers.stamps import DAY_S, month_and_day
from hppflow.readers.timing import Timing
from hppflow.readers.zones import may_be_clock_change

_FILL = "name a rule beside the file's `path`: `fill: linear`, previous, previous_day or zero."


@dataclass(frozen=True, eq=False)
class Frame:
    """A whole axis, and the file's step at each of its stamps (-1 where there is none)."""

    axis: TimeAxis
    steps: Ints


def off_grid(timing: Timing) -> Bools:
    """The steps that do not lie on the grid of most others."""
    phase = timing.steps.starts.astype(np.int64) % timing.steps.step_s
    return phase != np.argmax(np.bincount(phase))


def dropped_days(timing: Timing) -> Bools:
    """The steps after which exactly 29 February or 31 December is absent, which is allowed."""
    steps = timing.steps
    after = steps.ends[:-1]
    allowed = np.zeros(len(after), dtype=bool)
    for midnight in (after, after + timing.offsets_s[steps.first_rows[:-1]] * SECOND):
        # Stamps that mark ends lose their day one step early.
        month, day = month_and_day(midnight + steps.step_s * SECOND)
        on_time = (midnight.astype(np.int64) + steps.step_s) % DAY_S < 2 * steps.step_s
        allowed |= on_time & np.isin(100 * month + day, (229, 1231))
    return allowed & (steps.starts[1:] - after == np.timedelta64(DAY_S, "s"))


def make_frame(reading: Reading) -> Frame:
    """The axis from a file's first step to its last. Gaps need a fill rule."""
    steps, table = reading.timing.steps, reading.table
    if (stray := np.flatnonzero(off_grid(reading.timing))).size:
        cause = f"{format_utc(steps.starts[stray[0]])} is off the {steps.step_s // 60}-minute grid"
        cause += f" of the other rows, as are {stray.size - 1} more"
        row = steps.first_rows[stray[0]]
        raise table.error(cause, "Correct the stamps, or resample the series.", None, row)
    absent = np.diff(steps.starts).astype(np.int64) // steps.step_s - 1
    if (again := np.flatnonzero(absent < 0)).size:
        cause = f"{format_utc(steps.starts[again[0]])} comes twice"
        raise table.error(cause, "Remove one row.", None, steps.first_rows[again[0] + 1])
    absent[dropped_days(reading.timing)] = 0
    limit = reading.file.fill_limit_hours * 3600 / steps.step_s if reading.file.fill else 0
    if (gaps := np.flatnonzero(absent > limit)).size:
        first = format_utc(steps.ends[gaps[0]])
        cause = f"a gap of {absent[gaps[0]]} steps from {first} comes before this row"
        cause += f" ({absent.sum()} steps are missing in all)"
        cure = "Add the rows, or " + ("raise `fill_limit_hours`." if limit else _FILL)
        wall = steps.ends[gaps] + reading.timing.offsets_s[steps.first_rows[gaps]] * SECOND
        if absent[gaps[0]] * steps.step_s == 3600 and may_be_clock_change(wall)[0]:
            zone = key_hint("timezone", "Europe/Berlin")
            cure += f" If the clock was put forward then, give {zone} instead."
        raise table.error(cause, cure, None, steps.first_rows[gaps[0] + 1])
    counts = np.append(absent, 0) + 1
    step = np.repeat(np.arange(len(counts)), counts)
    within = np.arange(len(step)) - np.repeat(np.cumsum(counts) - counts, counts)
    axis = TimeAxis(steps.starts[step] + within * steps.step_s, steps.step_s // 60)
    return Frame(axis, np.where(within == 0, step, -1))


def complete(reading: Reading, frame: Frame, column: Column) -> tuple[Floats, int]:
    """A column's value at every stamp, and how many of them the fill rule made up."""
    usable = np.where(impossible(column), np.nan, column.values)
    values = np.where(frame.steps >= 0, usable[frame.steps], np.nan)
    missing, rule = np.isnan(values), reading.file.fill
    if not missing.any():
        return values, 0
    if rule is None or missing.all():
        raise _refusal(reading, frame, column, missing)
    edges = np.flatnonzero(np.diff(missing, prepend=False, append=False))
    hours = (edges[1::2] - edges[::2]) * frame.axis.step_h
    if hours.max() > reading.file.fill_limit_hours:
        first = format_utc(frame.axis.stamps[edges[::2][np.argmax(hours)]])
        cause = f"{hours.max():g} hours from {first} have no usable value, more than `fill` closes"
        cure = "Add the values, or raise `fill_limit_hours`."
        raise reading.table.error(cause, cure, column.index, None)
    circular = column.meaning.quantity == "wind_direction"
    filled = _fill(values, rule, DAY_S // (60 * frame.axis.step_minutes), circular)
    if np.isnan(filled).any():
        cause = "no other day has a value at the time of a gap"
        raise reading.table.error(cause, "Choose another `fill`.", column.index, None)
    return filled, int(missing.sum())


def _fill(values: Floats, rule: str, steps_a_day: int, circular: bool) -> Floats:
    known = np.flatnonzero(np.isfinite(values))
    if rule == "zero":
        return np.nan_to_num(values)
    if rule == "linear":
        line = np.unwrap(values[known], period=360) if circular else values[known]
        return np.where(np.isnan(values), np.interp(np.arange(len(values)), known, line), values)
    # One row for each period, so that each column is carried forward; leading gaps look ahead.
    period = steps_a_day if rule == "previous_day" else 1
    grid = np.pad(values, (0, -len(values) % period), constant_values=np.nan).reshape(-1, period)
    present = np.isfinite(grid)
    rows = np.where(present, np.arange(len(grid))[:, None], present.argmax(axis=0))
    carried = np.take_along_axis(grid, np.maximum.accumulate(rows), axis=0)
    return carried.ravel()[: len(values)]


def _refusal(reading: Reading, frame: Frame, column: Column, missing: Bools) -> InputError:
    at, table = int(np.argmax(missing)), reading.table
    if np.isnan(column.values).all():
        cure = "Fill it in, or remove the column."
        return table.error("this column has no values", cure, column.index, None)
    step = frame.steps[at]
    row, value = reading.timing.steps.first_rows[step], column.values[step]
    when, name = format_utc(frame.axis.stamps[at]), column.meaning.name
    if np.isnan(value):
        cell = table.cell(column.index, row)
        cause = f"{name} has no value at {when}" + (f" ('{cell}')" if cell else "")
    else:
        low, high, unit = possible_range(column)
        cause = f"{name} is {value:g} {unit} at {when}, outside the possible {low:g} to {high:g}"
    if missing.sum() > 1:
        cause += f"; {missing.sum()} steps have no usable value"
    return table.error(cause, f"Correct it, or {_FILL}", column.index, row)
