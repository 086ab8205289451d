"""From wall-clock times to UTC: which zone, and the hours at which its clock changes."""

import re
from datetime import datetime

import numpy as np

from hppflow.core.arrays import SECOND, Bools, Ints, Stamps
from hppflow.core.errors import InputError
from hppflow.readers.layout import Layout, offset_name
from hppflow.readers.source import SeriesFile, key_hint, zone_of
from hppflow.readers.time_columns import WallTimes
from hppflow.readers.units import words

_HEADER_ZONES = {
    "Europe/Berlin": {"cet", "cest", "mez", "mesz"},
    "Europe/Helsinki": {"eet", "eest"},
    "Europe/Lisbon": {"wet", "west"},
    "Europe/London": {"bst"},
    "Asia/Kolkata": {"ist"},
}


def is_utc(zone: str | None) -> bool:
    return zone is not None and zone.split("/")[-1] in ("UTC", "GMT", "UTC+00:00", "Zulu", "UCT")


def to_wall(times: Stamps, zone: str) -> Stamps:
    """UTC times on the clock of `zone`."""
    import pandas as pd

    local = pd.DatetimeIndex(times, tz="UTC").tz_convert(zone_of(zone))
    return local.tz_localize(None).to_numpy().astype("M8[s]")


def from_wall(wall: Stamps, zone: str, first: bool = True) -> Stamps:
    """UTC for clock times: the first or last of a repeated time, and NaT for a skipped one."""
    import pandas as pd

    index, tz = pd.DatetimeIndex(wall), zone_of(zone)
    both = [
        index.tz_localize(tz, ambiguous=np.full(len(wall), summer), nonexistent="NaT")
        .tz_convert(None)
        .to_numpy()
        .astype("M8[s]")
        for summer in (True, False)
    ]
    return np.minimum(*both) if first else np.maximum(*both)


def find_zone(
    times: WallTimes, layout: Layout, file: SeriesFile, site_timezone: str | None
) -> tuple[str | None, tuple[str, ...]]:
    """The zone of stamps without an offset, if anything states it, and warnings."""
    in_header = zone_in(times.header)
    firm = layout.zone or (in_header if in_header and in_header.startswith("UTC") else None)
    if firm:
        ignored = (
            file.timezone and file.timezone != firm and not (is_utc(firm) and is_utc(file.timezone))
        )
        warning = f"the file says that its stamps are in {firm}, so `timezone` is not used."
        return firm, (warning,) if ignored else ()
    zone = file.timezone or in_header or layout.usual_zone
    if not layout.standard_time:
        return zone or ("UTC" if is_utc(site_timezone) else None), ()
    if zone or not site_timezone:
        return zone and _standard(zone, times.wall[0]), ()
    zone = _standard(site_timezone, times.wall[0])
    warning = f"{layout.format} files are in the site's standard time, so this is read as {zone}."
    return zone, (f"{warning} If it is not, give `timezone`.",)


def zone_in(header: str) -> str | None:
    """The zone that a header or a title names, if any."""
    if match := re.search(r"(?i)(?:UTC|GMT) ?([+-]) ?(\d\d?(?:\.7?5)?)[:.]?([0-5]\d)?", header):
        hours = float(match[2]) + int(match[3] or 0) / 60
        return offset_name(hours if match[1] == "+" else -hours) if hours <= 14 else None
    if match := re.search(r"(Africa|America|Asia|Atlantic|Australia|Europe)/[\w/]+", header):
        try:
            return str(zone_of(match[0]))
        except (KeyError, ValueError, OSError):
            return None
    parts = set(words(header))
    named = next((zone for zone, names in _HEADER_ZONES.items() if names & parts), None)
    return named or ("UTC" if any(part.endswith(("utc", "gmt")) for part in parts) else None)


def _standard(zone: str, when: np.datetime64) -> str:
    """The zone's winter offset. Typical years have made-up dates, so those use today's rules."""
    year = max(when.astype(datetime).year, 2010)
    offsets = (datetime(year, month, 1, tzinfo=zone_of(zone)).utcoffset() for month in (1, 7))
    return offset_name(
        min(offset.total_seconds() / 3600 for offset in offsets if offset is not None)
    )


def no_zone_error(times: WallTimes, site_timezone: str | None) -> InputError:
    row = int(np.argmax(np.isnan(times.offset_s)))
    cause = f"the stamp {times.wall[row]} has no time zone, and the file does not name one"
    hint = key_hint("timezone", site_timezone or "Asia/Kolkata")
    cure = f"State it, as {hint}; UTC and fixed offsets such as UTC+01:00 are taken too."
    return times.table.error(cause, cure, next(iter(times.columns), None), row)


def may_be_clock_change(wall: Stamps) -> Bools:
    """Which clock times lie where most zones skip or repeat an hour: early on certain Sundays."""
    days, month = wall.astype("M8[D]"), wall.astype("M8[M]").astype(np.int64) % 12 + 1
    hour = (wall - days).astype("m8[h]").astype(np.int64)
    sunday = np.is_busday(days, weekmask="Sun")
    return sunday & np.isin(month, (3, 4, 10, 11)) & (hour >= 1) & (hour <= 3)


def to_utc(times: WallTimes, zone: str | None, blank: Bools) -> Stamps:
    """The UTC time of each row. A `blank` row in an hour that the clock skips gets NaT."""
    stated = np.isfinite(times.offset_s)
    utc = times.wall - np.where(stated, times.offset_s, 0).astype(np.int64)
    if stated.all() or zone is None:
        return utc
    if not times.columns:
        return from_wall(times.wall[:1], zone)[0] + (times.wall - times.wall[0])
    if times.elapsed and _has_short_or_long_day(times):
        return _from_midnight(times, zone)
    # The end of an interval is on the clock that ran during it.
    nudge = np.timedelta64(int(times.marks_end and _skips_after(times, zone)), "s")
    early, late = (from_wall(times.wall - nudge, zone, first) + nudge for first in (True, False))
    skipped = np.flatnonzero(np.isnat(early) & ~stated & ~blank)
    if skipped.size:
        cause = f"{times.wall[skipped[0]]} does not exist in {zone}, where the clock skips it"
        hint = key_hint("timezone", _standard(zone, times.wall[0]))
        cure = f"If the stamps ignore summer time, give their offset, as {hint}."
        raise times.table.error(cause, cure, times.columns[0], skipped[0])
    twice = np.flatnonzero((early < late) & ~stated)
    second = _second_passes(times, twice)
    early[second] = late[second]
    return np.where(stated, utc, early)


def _skips_after(times: WallTimes, zone: str) -> bool:
    """Whether stamps such as 02:00 on the spring day close the last interval of winter time."""
    return bool(np.isnat(from_wall(times.wall, zone)).any())


def _day_of(times: WallTimes) -> Stamps:
    """The date in each row: a 25th hour has run into the next day."""
    days = times.wall.astype("M8[D]")
    numbers = times.table.numbers(times.columns[-1])
    overrun = (times.wall - days < np.timedelta64(1, "h")) & (numbers > 24)
    return (days - overrun.astype(np.int64)).astype("M8[s]")


def _has_short_or_long_day(times: WallTimes) -> bool:
    """Whether rows are numbered without holes, as against named after the clock's hours."""
    ordered, same_day = np.sort(times.wall), np.diff(np.sort(_day_of(times))) == 0 * SECOND
    steps = np.diff(ordered).astype(np.int64)[same_day]
    return bool(steps.size) and steps.max() <= np.median(steps)


def _from_midnight(times: WallTimes, zone: str) -> Stamps:
    days = _day_of(times)
    return from_wall(days, zone) + (times.wall - days)


def _second_passes(times: WallTimes, twice: Ints) -> Ints:
    """Of the rows in an hour that the clock runs twice, those in its second pass."""
    order = np.sign(np.diff(times.wall).astype(np.int64))
    rising = order.sum() >= 0
    seen, second = set(), []
    for row in twice if rising else twice[::-1]:
        if times.wall[row] in seen:
            second.append(row)
        seen.add(times.wall[row])
    against = (order == (-1 if rising else 1)).sum()
    if second and against > max(0.02 * len(order), len(second)):
        cause = f"{times.wall[second[0]]} comes twice as the clock is put back, and the rows are"
        cause += " in no order that tells which is summer time"
        cure = "Sort the rows by time, or write stamps with their offsets."
        raise times.table.error(cause, cure, times.columns[0], second[0])
    return np.array(second, dtype=np.int64)
