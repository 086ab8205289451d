"""Dates and times as files spell them, parsed a column at a time."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hppflow.core.arrays import Bools, Floats, Ints, Stamps

DAY_S = 86_400
NO_TIME = np.datetime64("NaT", "s")

_MONTHS = "jan|ene feb|fev|fév mar|mär|mrz apr|avr|abr may|mai|maj jun|juin jul|juil aug|aoû|ago"
_MONTHS += " sep oct|okt nov dec|dez|déc|dic"
_WORD = r"[a-zäéû]{3,9}"
_DATE = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    rf"(?P<a>\d{{4}}|\d{{1,2}}|{_WORD})(?P<mark>[./ -]+)(?P<b>\d{{1,2}}|{_WORD})[./, -]+"
    r"(?P<c>\d{4}|\d{1,2})\.?"
)
_CLOCK = (
    r"(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?:[:.]?(?P<second>\d\d(?:\.\d+)?))?)?"
    r" ?(?P<half>[ap]m)?"
)
_ZONE = r" ?\(?(?P<zone>(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?|[a-z]{1,4})?\)?$"
_COMPACT = r"^((?:19|20|21)\d\d)([01]\d)([0-3]\d)(?:[t: _]?(\d\d.*))?$"
_RANGE = r"^(?P<start>.*\d:\d\d.*?) (?:-|–|to) (?P<end>.*\d:\d\d.*)$"
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_ZONE_HOURS |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3}
_ANY_DATE = re.compile(_DATE + r"($|[t ,_:]+\d)|(19|20)\d\d[01]\d[0-3]\d[t: _]\d\d")


@dataclass(frozen=True, eq=False)
class Parsed:
    """Wall-clock times (NaT where a cell holds none), and their offsets (NaN where it has none)."""

    wall: Stamps
    offset_s: Floats
    has_clock: bool = True


def looks_like_date(cell: str) -> bool:
    match = _ANY_DATE.match(cell.lower())
    if match is None or match["a"] is None:
        return match is not None
    if match["a"].isalpha() or match["b"].isalpha():
        return bool(_month(match["a"]) or _month(match["b"]))
    return " " not in match["mark"] and "," not in match[0][:8]


def split_range(cells: pa.Array) -> tuple[pa.Array, pa.Array]:
    """The two ends of cells such as `01.01.2024 00:00 - 01.01.2024 01:00`; ends may be empty."""
    parts = pc.extract_regex(cells, _RANGE)
    start, end = (pc.struct_field(parts, name) for name in ("start", "end"))
    return pc.coalesce(start, cells), end.fill_null("")


def parse_dates(cells: pa.Array) -> dict[str, Parsed]:
    """The readings of a column: one, or `day_first` and `month_first` where it leaves that open."""
    text = pc.replace_substring_regex(_plain(cells), _COMPACT, r"\1-\2-\3 \4")
    pattern = rf"{_DATE}(?:[t ,_:]+{_CLOCK})?{_ZONE}"
    parts = _groups(pc.utf8_rtrim_whitespace(text), pattern)
    a, b, c = (_each(parts[name], _date_part) for name in "abc")
    seconds, offset_s = _seconds(parts), _offsets(parts["zone"])
    seconds[np.isinf(offset_s)] = np.nan
    year_first = a > 31
    named_a, named_b = (_each(parts[name], _month) > 0 for name in "ab")
    dotted = _each(parts["mark"], lambda mark: "." in mark) > 0
    year = np.where(year_first, a, np.where(c < 100, c + np.where(c < 69, 2000, 1900), c))
    has_clock = bool(pc.any(pc.not_equal(parts["hour"], "")).as_py())

    def reading(month_first: Bools) -> Parsed:
        month = np.where(month_first, a, b)
        day = np.where(year_first, c, np.where(month_first, b, a))
        return Parsed(from_parts(year, month, day, seconds), offset_s, has_clock)

    open_order = ~year_first & ~named_a & ~named_b & np.isfinite(a)
    if not open_order.any():
        return {"": reading(named_a)}
    both = {"day_first": reading(named_a), "month_first": reading(named_a | open_order)}
    if dotted[open_order].all() and not (b[open_order] > 12).any():
        both[""] = both["day_first"]  # nobody writes the month first with dots
    return both


def parse_clock(cells: pa.Array) -> Floats:
    """Seconds since midnight of `13:15`, `1:15 PM` or `13:15 - 13:30`; NaN for other cells."""
    text = pc.replace_substring_regex(_plain(cells), r"^(1899|1900)-\d\d-\d\d | ?[-–].*$", "")
    return _seconds(_groups(text, rf"^{_CLOCK}$")) + np.where(_each(text, len) > 0, 0, np.nan)


def from_parts(year: Floats, month: Floats, day: Floats, seconds: Floats) -> Stamps:
    """Times from their parts; NaT where those make no date."""
    valid = (year >= 1800) & (year <= 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    valid &= (day <= 31) & (np.abs(seconds) <= 2 * DAY_S)
    valid &= np.nan_to_num(year % 1 + month % 1 + day % 1, nan=1) == 0
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("M8[M]")
    days = months.astype("M8[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days.astype("M8[M]") == months
    within = np.where(valid, np.round(seconds), 0).astype(np.int64)
    return np.where(valid, days.astype("M8[s]") + within, NO_TIME)


def from_numbers(values: Floats) -> Parsed | None:
    """Times from spreadsheet serial days, or from Unix seconds or milliseconds."""
    known = np.isfinite(values)
    typical = np.median(values[known]) if known.any() else 0
    if 18_000 < typical < 80_000:
        seconds, offset_s = (values - 25_569) * DAY_S, np.nan
    elif 3e8 < typical < 4e9 or 3e11 < typical < 4e12:
        seconds, offset_s = values / (1 if typical < 4e9 else 1000), 0.0
    else:
        return None
    known &= np.abs(seconds) < 7e9
    wall = np.where(known, np.round(seconds), 0).astype(np.int64).astype("M8[s]")
    has_clock = offset_s == 0 or bool((values[known] % 1).any())
    return Parsed(np.where(known, wall, NO_TIME), np.full(len(values), offset_s), has_clock)


def month_and_day(times: Stamps) -> tuple[Ints, Ints]:
    """The month (1 to 12) and the day of the month (from 1)."""
    months = times.astype("M8[M]")
    days = times.astype("M8[D]") - months.astype("M8[D]")
    return months.astype(np.int64) % 12 + 1, days.astype(np.int64) + 1


def year_of(times: Stamps) -> Ints:
    return times.astype("M8[Y]").astype(np.int64) + 1970


def in_year(times: Stamps, year: Ints | int) -> Stamps:
    """The same dates and times in another year. 29 February becomes the 28th where it must."""
    month, day = month_and_day(times)
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    last = (months + np.timedelta64(1, "M")).astype("M8[D]") - np.timedelta64(1, "D")
    days = np.minimum(months.astype("M8[D]") + (day - 1).astype("m8[D]"), last)
    return days + (times - times.astype("M8[D]"))


def _plain(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(pc.utf8_lower(cells), r"[\s\p{Zs}]+", " ")


def _groups(text: pa.Array, pattern: str) -> dict[str, pa.Array]:
    parts = pc.extract_regex(text, pattern)
    groups = {field.name: pc.struct_field(parts, field.name) for field in parts.type}
    groups = {name: cells.fill_null("") for name, cells in groups.items()}
    return groups | {"matched": parts.is_valid()}


def _each(cells: pa.Array, function: Callable[[str], float]) -> Floats:
    """A function of each cell, called once for each distinct one."""
    coded = cells.dictionary_encode()
    values = np.array([function(cell) for cell in coded.dictionary.to_pylist()], dtype=float)
    return values[coded.indices.to_numpy()]


def _month(word: str) -> int:
    found = (i for i, names in enumerate(_MONTHS.split(), start=1) if re.match(names, word))
    return next(found, 0)


def _date_part(text: str) -> float:
    return int(text) if text.isdigit() else _month(text) or np.nan


def _seconds(parts: dict[str, pa.Array]) -> Floats:
    hour, minute, second = (
        _each(parts[name], lambda text: float(text or 0)) for name in ("hour", "minute", "second")
    )
    half = _each(parts["half"], ("", "am", "pm").index)
    valid = parts["matched"].to_numpy(zero_copy_only=False) & (minute < 60) & (second <= 60)
    valid &= (half == 0) | (hour <= 12)
    hour = np.where(half > 0, hour % 12 + 12 * (half - 1), hour)
    seconds = 3600 * hour + 60 * minute + second
    return np.where(valid & (seconds <= DAY_S), seconds, np.nan)


def _offsets(zones: pa.Array) -> Floats:
    """Seconds east of UTC: NaN where none is given, and infinity for a name that is not known."""
    irish = "gmt" in zones.unique().to_pylist()
    hours = _ZONE_HOURS | {"": np.nan, "ist": 1 if irish else 5.5}

    def offset(zone: str) -> float:
        match = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
        if match is None:
            return 3600 * hours.get(zone, np.inf)
        size = 3600 * int(match[2]) + 60 * int(match[3] or 0)
        return np.inf if size > 14 * 3600 else size if match[1] == "+" else -size

    return _each(zones, offset)
