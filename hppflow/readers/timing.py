"""Puts a table's rows in time: one row a stamp, in order, on UTC steps."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from hppflow.core.arrays import SECOND, Bools, Ints, Stamps
from hppflow.core.errors import InputError
from hppflow.core.series import format_utc
from hppflow.readers import stamps, zones
from hppflow.readers.layout import TYPICAL_YEAR, Layout
from hppflow.readers.source import SeriesFile, key_hint
from hppflow.readers.steps import Steps, make_steps, row_lengths, snap
from hppflow.readers.table import Table
from hppflow.readers.time_columns import WallTimes, date_columns, read_times
from hppflow.readers.units import squash

_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}
_RAW_REPEATS = 0.01


@dataclass(frozen=True, eq=False)
class Timing:
    """A table in the order of time, and the steps that its rows make."""

    table: Table
    steps: Steps
    lengths_s: Ints
    """How long each row of the table lasts."""
    offsets_s: Ints
    """How far the file's clock is ahead of UTC at each row."""
    time_columns: tuple[int, ...]
    zone: str
    irradiance_centre: float
    """Where irradiance is centred, in steps after the start of its row; it may lie outside."""
    selected: str | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def time_table(
    layout: Layout,
    file: SeriesFile,
    site_timezone: str | None,
    zone_needed: bool = True,
    raw: bool = False,
) -> Timing:
    """Read the time of each row. Gaps stay; stamps that repeat with other values are refused.

    A `raw` record keeps a few of those, as a logger leaves them when its clock is put back.
    """
    times = read_times(layout.table, file, file.date_order or layout.date_order)
    times = replace(times, marks_end=(file.stamp or layout.stamp or _mark(times)) == "end")
    times, selected, warnings = _select(times, file.select)
    times = _lay_out_typical_year(times, layout.typical, warnings)
    zone, about_zone = zones.find_zone(times, layout, file, site_timezone)
    unzoned = bool(np.isnan(times.offset_s).any())
    if unzoned and zone is None and (zone_needed or np.isfinite(times.offset_s).any()):
        raise zones.no_zone_error(times, site_timezone)
    warnings += about_zone if unzoned else ()
    utc = zones.to_utc(times, zone, _blank_rows(times))
    utc[~np.isnat(utc)] = snap(utc[~np.isnat(utc)])
    order = _distinct_in_order(times, utc, warnings, raw)
    utc, offsets_s = utc[order], (snap(times.wall[order]) - utc[order]).astype(np.int64)
    stated_s = None if times.length_s is None else times.length_s[order]
    starts, lengths_s, centre = _intervals(utc, offsets_s, stated_s, times, layout, file)
    keep = _in_years(starts + offsets_s * SECOND, file)
    steps, done = make_steps(starts[keep], lengths_s[keep], file.path)
    if len(utc) == 1 and stated_s is None:
        warnings.append("the table has one row, which is taken as one hour.")
    return Timing(
        times.table.take(order[keep]),
        steps,
        lengths_s[keep],
        offsets_s[keep],
        times.columns,
        (zone or "none") if unzoned else "as in the stamps",
        0.5 + (centre - 0.5) * int(lengths_s.min()) / steps.step_s,
        selected,
        times.table.notes,
        (*warnings, *done),
    )


def _mark(times: WallTimes) -> str:
    return "end" if times.marks_end else "start"


def _value_columns(times: WallTimes) -> list[int]:
    table = times.table
    return [i for i in range(len(table.headers)) if i not in times.columns and table.is_numeric(i)]


def _blank_rows(times: WallTimes) -> Bools:
    empty = [times.table.empty(column) for column in _value_columns(times)]
    return np.all(empty, axis=0) if empty else np.zeros(len(times.wall), dtype=bool)


def _select(times: WallTimes, wanted: str | None) -> tuple[WallTimes, str | None, list[str]]:
    """Keep the rows of one area, auction or turbine, where the table lists several."""
    chosen, warnings, found = [], [], False
    for column in _key_columns(times):
        # ENTSO-E names the first auction in two ways.
        cells = pc.replace_substring_regex(
            times.table.columns[column], "(?i)^without sequence$", "Sequence 1"
        ).to_numpy(zero_copy_only=False)
        names = sorted(set(cells.tolist()), key=_natural)
        named = [name for name in names if wanted and _is_named(name, wanted)]
        found |= bool(named)
        if len(names) < 2 or not (named or _tells_apart(times.wall, cells)):
            continue
        name = (named or names)[0]
        if not named:
            others = ", ".join(names[1:9])
            warnings.append(
                f"column {times.table.label(column)} lists several series; read '{name}'. "
                f"Choose another ({others}) with {key_hint('select', names[1])}."
            )
        times = times.take(cells == name)
        chosen.append(name)
    if wanted and not found:
        listed = [times.table.columns[i].unique().to_pylist() for i in _key_columns(times)]
        cause = f"no rows are marked '{wanted}'"
        cure = " ".join(warnings) or f"The file has only: {', '.join(n[0] for n in listed)}."
        raise InputError(cause, cure if listed else "Remove `select`.", times.table.source)
    return times, ", ".join(chosen) or None, warnings


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def _is_named(cell: str, wanted: str) -> bool:
    return squash(wanted) in (squash(cell), squash(re.split(r"[| ]", cell)[-1]))


def _key_columns(times: WallTimes) -> list[int]:
    table, dates = times.table, date_columns(times.table)
    keyed = r".*(id|sequence|turbine|area|zone|node|station|site)"
    return [
        column
        for column, header in enumerate(table.headers)
        if column not in (*times.columns, *dates)
        and not table.empty(column).all()
        and (not table.is_numeric(column) or re.fullmatch(keyed, squash(header)))
        and len(table.columns[column].unique()) <= 1000
    ]


def _tells_apart(wall: Stamps, cells: np.ndarray) -> bool:
    """Whether stamps repeat under different marks, and more often than a clock change explains."""
    codes = np.unique(cells.astype(str), return_inverse=True)[1]
    distinct = len(np.unique(wall))
    added = len(np.unique(wall.astype(np.int64) * 1024 + codes)) - distinct
    return added > min(distinct / 10, 23)


def _lay_out_typical_year(times: WallTimes, typical: bool, warnings: list[str]) -> WallTimes:
    """A year whose months come from different years is put on one."""
    inside = times.wall - int(times.marks_end) * SECOND
    months = np.unique(inside.astype("M8[M]")).astype(np.int64)
    scattered = len(months) == len(set(months % 12)) == 12 and (np.diff(months) > 1).sum() > 1
    if not (typical or scattered):
        return times
    month, day = stamps.month_and_day(inside)
    wall = stamps.in_year(inside, TYPICAL_YEAR) + int(times.marks_end) * SECOND
    warnings.append(f"this is a typical year, not a real one; it is laid on {TYPICAL_YEAR}.")
    return replace(times, wall=wall).take((month != 2) | (day != 29))


def _distinct_in_order(times: WallTimes, utc: Stamps, warnings: list[str], raw: bool) -> Ints:
    known = np.flatnonzero(~np.isnat(utc))
    if not known.size:
        raise InputError("the table has no rows of data", "Export it again.", times.table.source)
    order = known[np.argsort(utc[known], kind="stable")]
    again = np.flatnonzero(np.diff(utc[order]) == 0 * SECOND) + 1
    if not again.size or (raw and again.size <= _RAW_REPEATS * len(order)):
        return order
    spacing = np.diff(np.unique(utc[order])).astype(np.int64)
    if spacing.size and (usual := int(np.median(spacing))) >= 300 and (spacing % 300).any():
        # A logger's raw record, whose stamps wander, can be inspected but is no study's input.
        warnings.append(f"{again.size} stamps repeat, among rows {usual // 60} minutes apart.")
        return order
    table, before, after = times.table, order[again - 1], order[again]
    for column in _value_columns(times):
        cells = table.columns[column].to_numpy(zero_copy_only=False)
        differ = np.flatnonzero(cells[before] != cells[after])
        if differ.size and table.headers[column]:
            one, other = before[differ[0]], after[differ[0]]
            cause = f"{times.wall[other]} is also on line {table.lines[one]}, with other values"
            cure = "Remove one. If the clock was put back then, give its `timezone` by name, "
            raise table.error(cause, cure + "such as Europe/Berlin.", column, other)
    if np.isnan(times.offset_s[after]).all() and zones.may_be_clock_change(times.wall[after]).all():
        cause = f"{times.wall[after[0]]} is also on line {table.lines[before[0]]}"
        cure = f"If the clock was put back then, give {key_hint('timezone', 'Europe/Berlin')}. "
        raise table.error(cause, cure + "Otherwise remove one.", None, after[0])
    first = format_utc(utc[after[0]])
    warnings.append(f"{again.size} rows repeat others exactly, from {first}; each counts once.")
    return np.delete(order, again)


def _intervals(
    utc: Stamps,
    offsets_s: Ints,
    stated_s: np.ndarray | None,
    times: WallTimes,
    layout: Layout,
    file: SeriesFile,
) -> tuple[Stamps, Ints, float]:
    """The start and the length of each row, and where in it irradiance is centred."""
    if times.marks_end:
        mirrored = (-utc.astype(np.int64))[::-1].astype("M8[s]")
        lengths_s = row_lengths(mirrored, None, file.path)[::-1]
    else:
        lengths_s = row_lengths(utc, stated_s, file.path)
    share = _SHARE[file.stamp or layout.stamp or _mark(times)]
    centre = 0.5
    if layout.sampled and not file.stamp:
        centre = share = int(utc[0].astype(np.int64) + offsets_s[0]) % lengths_s[0] / lengths_s[0]
    if file.irradiance_stamp:
        centre = share + 0.5 - _SHARE[file.irradiance_stamp]
    elif layout.irradiance_centre is not None and not file.stamp:
        centre = layout.irradiance_centre
    return utc - np.round(share * lengths_s).astype(np.int64), lengths_s, float(centre)


def _in_years(wall: Stamps, file: SeriesFile) -> Bools:
    years = stamps.year_of(wall)
    first, last = file.years or (years.min(), years.max())
    if not (first in years and last in years):
        cause = f"`years` asks for {first} to {last}, but the file has {years[0]} to {years[-1]}"
        raise InputError(cause, "Change or remove that key.", file.path)
    return (years >= first) & (years <= last)
